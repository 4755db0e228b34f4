"""Other tools read what prga writes. PRGA_BIN names the binary."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[3]
CROWDED = ["--set", "planner.intents_per_epoch=6", "--set", "clock.epoch_s=4"]
LOSSY = ["--set", "faults.c1_loss=0.2", "--set", "faults.deadline_squeeze=0.3"]
RUNS = {
    "cells": ["uc1", "--epochs", "300", *LOSSY],
    "slices": ["uc2-busy", "--epochs", "40", "--seed", str(2**64 - 1), *CROWDED],
    "eager": ["uc1", "--epochs", "40", "--system", "fb-inv", *CROWDED, *LOSSY],
}


def run_prga(*arguments: object, code: int = 0, **options: Any) -> str:
    """Standard output, or standard error if the input is to be refused."""
    command = [
        os.environ.get("PRGA_BIN", ROOT / "target/debug/prga"),
        *map(str, arguments),
    ]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", check=False, **options
    )
    assert done.returncode == code, done.stderr
    return done.stderr if code == 2 else done.stdout


def awkward_capture() -> str:
    """Made-up intents, with text and mistakes that the built-in planner never makes."""
    sound = {
        "intent_type": "CELL_WAKE",
        "proposed_action": {},
        "target_scope": ["cell-3"],
        "resource_keys": ["cell-3/power", "другой"],
        "state_epoch": -0.5,
        "expires_at": 30,
        "reversibility_class": "reversible",
        "risk_score": 1e-7,
        "needs_upgrade": True,
        "blocking_req": [],
    }
    handle = {
        "id": "é",
        "scope": "cell-3",
        "policy_version": "p1",
        "procedure": "restore",
    }
    changes: list[dict[str, object]] = [
        {"rollback_handle": handle | {"expires_at": 900}},
        {"rollback_handle": handle, "envelope": 7},
        {"intent_type": '=cmd|"a",\nb\x1b[2J', "target_scope": ["@x"]},
        {"target_scope": ["nowhere"], "blocking_req": ["", "k-1", "k-01"]},
    ]
    return "".join(
        json.dumps({"at": at} | sound | it) + "\n" for at, it in enumerate(changes)
    )


@pytest.fixture(scope="session")
def prga() -> Callable[..., str]:
    return run_prga


@pytest.fixture(scope="session", params=[*RUNS, "awkward"])
def trace(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Path:
    folder = tmp_path_factory.mktemp(request.param)
    capture = folder / "capture.jsonl"
    capture.write_text(awkward_capture())
    run_prga(
        "run",
        *RUNS.get(request.param, ["--intents", capture]),
        "-o",
        folder / "run.prga",
    )
    return folder / "run.prga"


@pytest.fixture(scope="session")
def summary(trace: Path) -> object:
    return json.loads(run_prga("show", trace, "--json"))
