"""The reader that follows the manual agrees with prga."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
GOLDEN = sorted((ROOT / "snapshots").rglob("*.prga"))


def read(trace):
    command = [sys.executable, ROOT / "traces/examples/read_trace.py", trace]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def assert_agrees(prga, trace):
    done = read(trace)
    assert done.returncode == 0, done.stderr
    *records, end = map(json.loads, done.stdout.splitlines())
    exported = prga("export", trace, "--format", "records").splitlines()
    for ours, theirs in zip(records, exported, strict=True):
        assert ours == json.loads(theirs)

    summary = json.loads(prga("show", trace, "--json"))
    assert end["hashes"] == summary["hashes"]
    assert [end["header"][key] for key in ("system", "seed")] == [
        summary["system"],
        summary["seed"],
    ]
    events = {
        "epoch",
        "boundary",
        "arrival",
        "triaged",
        "fetched",
        "voted",
        "timed_out",
    }
    events |= {"decided"} if summary["system"] == "fb-inv" else set()
    counted = sum(record["record"] in events for record in records)
    asks = [ask for record in records for ask in record.get("asks", [])]
    counted += sum("new" in ask or "again" in ask for ask in asks)
    counted += sum(ask["along"]["count"] for ask in asks if "along" in ask)
    assert counted == end["closing"]["events"] == summary["events"]
    assert end["closing"]["epochs"] == summary["epochs"]


def test_there_are_golden_traces():
    assert GOLDEN


@pytest.mark.parametrize("golden", GOLDEN, ids=lambda path: path.stem)
def test_it_reads_a_golden_trace(prga, golden):
    assert_agrees(prga, golden)


def test_it_reads_a_new_trace(prga, trace):
    assert_agrees(prga, trace)


def test_it_reads_many_chunks_and_a_recovered_trace(prga, tmp_path):
    whole, cut, recovered = (tmp_path / name for name in ("whole", "cut", "recovered"))
    prga("run", "--epochs", 4000, "-o", whole)
    assert_agrees(prga, whole)
    cut.write_bytes(whole.read_bytes()[:600_000])
    assert "cut short" in read(cut).stderr
    prga("verify", cut, "--recover", recovered, code=1)
    assert_agrees(prga, recovered)


def test_it_notices_a_flipped_bit(trace, tmp_path):
    data = bytearray(trace.read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "flipped").write_bytes(data)
    assert "does not match its hash" in read(tmp_path / "flipped").stderr
