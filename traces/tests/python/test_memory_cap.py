"""Under a cap on memory, a file that is too large gets a message and no abort."""

import gzip
import json
import resource

import pytest

CAP_BYTES = 200 << 20


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def repeated(head, row, mebibytes):
    block = gzip.compress((row * max(1, (1 << 20) // len(row))).encode())
    return gzip.compress(head.encode()) + block * mebibytes


@pytest.mark.parametrize(
    ("head", "row", "complaint"),
    [
        ("", "x", "limit of 64 MiB"),
        ("action,target\n", "cell_wake,cell-1\n", "memory"),
        ("action,target,note\n", f"cell_wake,cell-1,{'x' * 100_000}\n", "memory"),
    ],
    ids=["one line", "many rows", "long rows"],
)
def test_a_capture_that_does_not_fit(prga, tmp_path, head, row, complaint):
    (tmp_path / "capture").write_bytes(repeated(head, row, 400))
    arguments = ["run", "--intents", tmp_path / "capture", "-o", tmp_path / "run"]
    assert complaint in prga(*arguments, code=2, preexec_fn=cap_memory)
    assert not (tmp_path / "run").exists()


def test_large_values_are_not_all_held_at_once(prga, tmp_path):
    row = json.dumps({"intent_type": "CELL_WAKE", "unused": [0] * 100_000}) + "\n"
    (tmp_path / "capture").write_text(row * 40)
    arguments = ["run", "--intents", tmp_path / "capture", "-o", "/dev/null", "--json"]
    summary = json.loads(prga(*arguments, preexec_fn=cap_memory))
    assert summary["counts"]["intents"] == 40
