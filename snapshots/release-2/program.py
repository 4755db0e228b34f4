"""A program written against release 2's Python package. Every later release must run it.

It runs in any folder, and its files are made up.
"""

import datetime
import json
import pickle
import tempfile
import warnings
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import pandas as pd
import prga

HERE = Path(__file__).parent
ENERGY, SLICING = HERE / "energy.toml", HERE / "slicing.toml"
LOG, LOAD, SITES = (HERE / f"files/{it}.csv" for it in ("planner", "load", "sites"))


def thrifty(seen: prga.Observation) -> list[dict[str, Any]]:
    """Sleeps each upper-band cell while it is quiet."""
    return [
        {"action": "sleep" if load < 0.5 else "wake", "target": cell}
        for cell, load in seen["load"].items()
        if seen["layout"][cell]["frequency_mhz"] > 1000
    ]


def recorded_runs(folder: Path) -> dict[str, prga.Run]:
    """Runs from files, DataFrames and a planner, with keywords of every type."""
    day = prga.run(ENERGY, intents=LOG, load=LOAD, topology=SITES)
    day.save(folder / "day.prga")
    assert prga.open(folder / "day.prga").replay()
    assert prga.diff(day, pickle.loads(pickle.dumps(day))).identical
    assert len(day.decisions) and len(day.epochs) and len(day.cells)
    assert "<html" in day.html() and "τ_commit" in str(day)
    prga.assert_replays(folder, day)

    frames = prga.run(
        str(ENERGY),
        intents=pd.read_csv(LOG),
        load=[pd.read_csv(LOAD, float_precision="round_trip")],
        topology=pd.read_csv(SITES),
        system="FB-INV",
        seed=7,
        tau_commit=0.25,
        from_=datetime.timedelta(hours=1),
        until=datetime.time(20),
        zone="Europe/Berlin",
        load_cumulative=False,
        load_blank="zero",
        action={"nap": "sleep"},
        set={
            "executor.rollback": False,
            "executor.weights": {"headroom": np.float32(0.3)},
            "link.fetch_ms": [100, 900.0],
            "name": "frames",
        },
    )
    strict = day.whatif(tau_commit=0)
    assert strict.changes and prga.diff(day, strict).differing
    return {
        "day": day,
        "frames": frames,
        "strict": strict,
        "planner": prga.run(ENERGY, load=LOAD, topology=SITES, planner=thrifty),
        "reacting": day.whatif(planner=thrifty, system="c0-only"),
        "slices": prga.run(SLICING, epochs=300),
    }


def episode(name: str, scenario: Path) -> tuple[float, prga.Run]:
    """The reward and the trace of twenty steps."""
    env = gymnasium.make(f"prga/{name}-v0", scenario=scenario)
    env.reset(seed=3)
    size, total = (env.action_space.shape or (0,))[0], 0.0
    for step in range(20):
        pattern = (np.arange(size) + step // 4) % 3
        action = np.int8(pattern > 0) if name == "Energy" else np.float32(pattern / 3)
        total += float(env.step(action)[1])
    return total, env.get_wrapper_attr("record")()


def results() -> dict[str, Any]:
    """All that release 2 gave, which `program.json` holds."""
    with tempfile.TemporaryDirectory() as folder:
        runs = recorded_runs(Path(folder))
    found: dict[str, Any] = {}
    for name, scenario in (("Energy", ENERGY), ("Slicing", SLICING)):
        found[f"{name} reward"], runs[name] = episode(name, scenario)
    assessment = prga.assess(LOG, load=LOAD, topology=SITES, scenario=ENERGY, jobs=1)
    assert assessment.answer and assessment.caveats and "<html" in assessment.html()
    assert {"confirmed", "reason", "settings"} <= assessment.recommendation.keys()
    runs["assessed"] = assessment.run
    found["harm"] = assessment.rows["harm_min"][["proposed", "gate"]].tolist()
    view = {"now": 0, "utilization": 0.3, "bandwidth_bytes": 8192}
    found["decided"] = prga.decide("uc1", {"intent": {}, "view": view})["outcome"]
    return found | {name: run.summary["hashes"]["trace"] for name, run in runs.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", prga.Caveat)
    now, then = results(), json.loads((HERE / "program.json").read_text())
    assert now == then, {key: it for key, it in now.items() if it != then[key]}
