import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
INSTALLED = Path(sys.executable).with_name("prga")
COMMAND = Path(os.environ.get("PRGA_BIN", INSTALLED)).resolve()
# Only so that a hang fails the test.
PATIENCE_S = 300


def sample(name):
    files = {"intents": "planner", "load": "load", "topology": "sites"}
    folder = ROOT / "cli/samples" / name
    return {keyword: folder / f"{file}.csv" for keyword, file in files.items()}


DAY, WEEK = sample("made-up-day"), sample("made-up-week")
EXPORT = sample("made-up-export") | {
    "load": ROOT / "cli/samples/made-up-export/kpi.csv"
}
NETWORK = {"load": DAY["load"], "topology": DAY["topology"]}


def flags(options):
    return [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]


def finished(*arguments, status=0):
    done = subprocess.run(
        arguments, capture_output=True, text=True, timeout=PATIENCE_S, check=False
    )
    assert done.returncode == status, done.stderr
    return done


def command(*arguments, status=0):
    return finished(COMMAND, *arguments, status=status)


def command_json(*arguments):
    return json.loads(command(*arguments, "--json").stdout)


def python(code):
    return finished(sys.executable, "-c", code).stdout


def real(path):
    if "PRGA_TEST_DATA" not in os.environ:
        pytest.skip("PRGA_TEST_DATA is not set")
    return Path(os.environ["PRGA_TEST_DATA"]) / path


def thrifty(observation):
    """Sleeps each upper-band cell while it is quiet."""
    return [
        {"action": "sleep" if load < 0.5 else "wake", "target": cell}
        for cell, load in observation["load"].items()
        if observation["layout"][cell]["frequency_mhz"] > 1000
    ]
