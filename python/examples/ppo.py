"""Train PPO with the gate and without, and test it on days that it has not seen.

    pip install stable-baselines3
    python ppo.py --load cells.csv --topology sites.csv

It trains on the load's even days and is tested on the odd ones, beside the built-in rule.
Without --load it takes the made-up week.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import prga
from prga.envs import EnergyEnv

WEEK = Path(__file__).resolve().parents[2] / "cli/samples/made-up-week"
GATES: dict[str, dict[str, Any]] = {
    "gate": {},
    "no gate": {"system": "c0-only", "set": {"executor.rollback": False}},
}


def train(options: dict[str, Any], steps: int, seed: int) -> tuple[PPO, VecNormalize]:
    envs = DummyVecEnv([lambda: gymnasium.make("prga/Energy-v0", **options)] * 8)
    scaled = VecNormalize(envs, gamma=0.5)
    # A sleep pays or harms within a reading or two, so the horizon is short.
    model = PPO("MlpPolicy", scaled, gamma=0.5, n_steps=192, batch_size=256, seed=seed)
    return model.learn(steps), scaled


def play(model: PPO, scaled: VecNormalize, env: EnergyEnv, day: int) -> prga.Run:
    observation, _ = env.reset(seed=day, options={"day": day})
    is_over = False
    while not is_over:
        seen = np.asarray(scaled.normalize_obs(observation))
        action, _ = model.predict(seen, deterministic=True)
        observation, _, _, is_over, _ = env.step(action)
    return env.record()


def report(planner: str, gate: str, days: list[prga.Run]) -> None:
    metrics = [day.summary["metrics"] for day in days]
    saved = np.mean([it["network_energy_saving_pct"] for it in metrics])
    harm = np.mean([it["harm_min"] for it in metrics])
    print(f"{planner:26} {gate:8} saved {saved:5.2f}%, harm {harm:6.0f} min a day")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--load", type=Path)
    parser.add_argument("--topology", type=Path)
    parser.add_argument("--steps", type=int, default=500_000)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    files = {"load": given.load, "topology": given.topology}
    if given.load is None:
        files = {"load": WEEK / "load.csv", "topology": WEEK / "sites.csv"}

    days = EnergyEnv(**files).days
    warnings.simplefilter("ignore", prga.Caveat)
    if len(days) < 2:
        parser.error("the load needs two days at least, to train on and to test on")
    tests = {name: EnergyEnv(**files, **gate) for name, gate in GATES.items()}
    for name, env in tests.items():
        report("the rule", name, [env.baseline(day, seed=day) for day in days[1::2]])
    for trained_with, gate in GATES.items():
        model = train(files | gate | {"days": days[::2]}, given.steps, given.seed)
        for name, env in tests.items():
            runs = [play(*model, env, day) for day in days[1::2]]
            report(f"PPO, trained with {trained_with}", name, runs)


if __name__ == "__main__":
    main()
