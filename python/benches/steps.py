"""Steps a second with random actions, beside CartPole-v1 in the same run."""

import statistics
import time
import warnings

import gymnasium

import prga

ROUNDS = 9
STEPS = 20_000
PEER = "CartPole-v1"


def steps_a_second(name: str) -> float:
    """Sampling the actions and resetting count in the time."""
    env = gymnasium.make(name)
    env.reset(seed=1)
    env.action_space.seed(1)
    start = time.perf_counter()
    for _ in range(STEPS):
        *_, terminated, truncated, _ = env.step(env.action_space.sample())
        if terminated or truncated:
            env.reset()
    return STEPS / (time.perf_counter() - start)


def main() -> None:
    warnings.simplefilter("ignore", prga.Caveat)
    names = [PEER, "prga/Energy-v0", "prga/Slicing-v0"]
    # The environments take turns, so that a slow spell hits them alike.
    rounds = [{name: steps_a_second(name) for name in names} for _ in range(ROUNDS)]
    for name in names:
        speed = statistics.median(it[name] for it in rounds)
        ratio = statistics.median(it[name] / it[PEER] for it in rounds)
        print(f"{name:16} {speed:9,.0f} steps a second, {ratio:.2f} of {PEER}")


if __name__ == "__main__":
    main()
