import json
from collections import Counter, defaultdict

import pytest


@pytest.fixture
def events(prga, trace):
    return json.loads(prga("export", trace, "--format", "perfetto"))["traceEvents"]


def spans(events):
    return [event for event in events if event["ph"] == "X"]


def test_each_triage_fetch_and_vote_has_a_span(events, summary):
    kinds, counts = Counter(span["cat"] for span in spans(events)), summary["counts"]
    assert kinds["intent"] == kinds["triage"] == counts["intents"]
    assert kinds["fetch"] == counts["c1_fetches"]
    assert kinds["verifier"] == 2 * (counts["c1_fetches"] - counts["c1_timeouts"])
    assert kinds["digest"] == (
        counts["intents"] if summary["system"] == "fb-inv" else 0
    )


def test_spans_are_in_microseconds(events, summary):
    commits = [
        it["dur"] for it in spans(events) if it["args"].get("outcome") == "commit"
    ]
    assert sum(commits) / len(commits) / 1000 == pytest.approx(
        summary["metrics"]["ttfsa_ms"]
    )


def test_the_spans_of_a_track_nest(events):
    open_until = defaultdict(list)
    for span in spans(events):
        ends = open_until[span["pid"], span["tid"]]
        start, end = round(span["ts"] * 1000), round((span["ts"] + span["dur"]) * 1000)
        while ends and ends[-1] <= start:
            ends.pop()
        assert not ends or (end <= ends[-1] and span["cat"] != "intent"), span
        ends.append(end)
    named = {(it["pid"], it["tid"]) for it in events if it["name"] == "thread_name"}
    assert set(open_until) <= named


def test_each_boundary_has_its_counters(events, summary):
    assert sum(event["name"] == "served" for event in events) == summary["epochs"] + 1
