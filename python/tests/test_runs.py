import copy
import html
import json
import pickle
import re
import shutil
import warnings
from datetime import datetime, timedelta, timezone
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import DAY, EXPORT, ROOT, command, command_json, flags, real, thrifty

import prga
from prga import _options


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("uc1", {}),
        ("uc2-busy", {"seed": 2**64 - 1, "epochs": 50, "system": "st-inv"}),
        ("energy", DAY | {"tau_commit": 0.1, "until": "2026-03-02 12:00"}),
    ],
)
def test_a_run_is_the_commands_byte_for_byte(scenario, options):
    run = prga.run(scenario, **options)
    assert run.summary == command_json("run", scenario, *flags(options), "-o", "a.prga")
    run.save("b.prga")
    assert Path("a.prga").read_bytes() == Path("b.prga").read_bytes()
    assert prga.open("a.prga").replay() is True
    assert str(run).split() == command("show", "a.prga").stdout.split()


def test_pythons_own_values_mean_what_their_text_does():
    settings = {
        "executor.rollback": np.False_,
        "executor.tau_commit": np.float32(0.4),
        "executor.weights": {"headroom": 0.2},
        "network.never_sleep": ["oak-a-2100", "elm-b-2100"],
        "network.wake_delay_s": timedelta(minutes=2),
    }
    start = datetime(2026, 3, 2, 3, tzinfo=timezone.utc)
    end = np.datetime64("2026-03-02T09:00", "ns")
    run = prga.run("energy", **DAY, set=settings, from_=start, until=end, seed=None)
    written = [
        "--set=executor.rollback=false",
        "--tau-commit=0.4",
        "--set=executor.weights.headroom=0.2",
        "--set=network.never_sleep=oak-a-2100,elm-b-2100",
        "--set=network.wake_delay_s=120",
        "--from=2026-03-02 03:00",
        "--until=2026-03-02 09:00",
    ]
    assert run.summary == command_json(
        "run", "energy", *flags(DAY), *written, "-o", "a"
    )


@pytest.mark.parametrize(
    ("name", "kind"), [("run", _options.RunOptions), ("assess", _options.AssessOptions)]
)
def test_every_flag_has_its_keyword(name, kind):
    listed = re.findall(
        r"^ +(?:-\w, )?--([\w-]+)", command(name, "--help").stdout, re.MULTILINE
    )
    keywords = {key.rstrip("_").replace("_", "-") for key in kind.__optional_keys__}
    of_output = {"output", "json", "html", "details", "strict", "help"}
    assert keywords == set(listed) - of_output


@pytest.mark.parametrize(
    "options",
    [
        {"load": "absent.csv"},
        {"set": "executor.tau_comit=0.1"},
        {"tau_commit": 7},
        {"system": "our"},
        {"seed": -1},
        {"load": DAY["load"], "load_value": "nothing"},
    ],
)
def test_bad_input_raises_the_commands_message(options):
    said = command("run", "energy", *flags(options), status=2).stderr
    with pytest.raises(prga.Error) as raised:
        prga.run("energy", **options)
    assert said.splitlines()[0] == f"error: {raised.value}"


def test_a_wrong_keyword_or_kind_is_named():
    with pytest.raises(prga.Error, match="did you mean `load_value`"):
        prga.run(load_valu="x")
    with pytest.raises(prga.Error, match="paths or DataFrames, not a dict"):
        prga.run(load={"a": [1]})
    with pytest.raises(prga.Error, match="no keyword `seed`"):
        prga.run(epochs=5).whatif(seed=1)


def test_a_whatif_equals_the_direct_run():
    run = prga.run("energy", **DAY)
    strict = run.whatif(tau_commit=0)
    assert prga.diff(strict, prga.run("energy", **DAY, tau_commit=0)).identical
    run.save("a.prga")
    assert strict.changes == command_json(
        "whatif", "a.prga", "--tau-commit=0", "-o", "b"
    )
    found = prga.diff("a.prga", strict)
    assert found and found.differing == ["trace", "decisions", "trajectory"]
    assert found == json.loads(
        command("diff", "a.prga", "b", "--json", status=1).stdout
    )
    assert "First difference" in str(found)


def test_an_assessment_is_the_commands():
    assessment = prga.assess(DAY["intents"], load=DAY["load"], topology=DAY["topology"])
    assert assessment == command_json("assess", *flags(DAY), "--html", "a.html")
    assert assessment.run.summary == assessment["summary"]
    assert (
        assessment.rows.loc["gate", "harm_min"]
        == assessment["rows"]["gate"]["harm_min"]
    )
    assert pickle.loads(pickle.dumps(assessment)) == assessment
    assessment.html("b.html")
    pages = [Path(it).read_text().split("<footer")[0] for it in ("a.html", "b.html")]
    assert pages[0] == pages[1]


def test_a_notebook_shows_the_page_in_a_frame_of_its_own():
    Path("log.csv").write_text(
        'action,target\nsleep,cell-2\nsleep,cell-4\nsleep,"</iframe><b>"\n'
    )
    for shown in (prga.run("energy", intents="log.csv"), prga.assess("log.csv")):
        frame = shown._repr_html_()
        assert frame.count("<") == 2
        assert html.unescape(frame.split('"')[1]) == shown.html()
        assert "<svg" in shown.html()


def test_each_caveat_is_one_warning_at_the_callers_line():
    Path("log.csv").write_text("action,target\nsleep,cell-2\nsleep,cell-4\nsleep,x\n")
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        run = prga.run("energy", intents="log.csv")
    assert [str(it.message) for it in seen] == run.summary["caveats"]
    assert any('no target "x"' in caveat for caveat in run.summary["caveats"])
    assert {(it.category, it.filename) for it in seen} == {(prga.Caveat, __file__)}
    assert "read as an action log" in " ".join(run.notes)


def test_a_run_never_replaces_its_input_or_half_writes_a_file():
    shutil.copy(DAY["load"], "load.csv")
    run = prga.run("energy", load="load.csv")
    for write in (run.save, run.html, run.whatif(tau_commit=0).save):
        with pytest.raises(prga.Error, match="it is an input"):
            write("load.csv")
    with pytest.raises(prga.Error, match="cannot write"):
        run.save("absent/a.prga")
    assert [it.name for it in Path().iterdir()] == ["load.csv"]
    assert Path("load.csv").read_bytes() == DAY["load"].read_bytes()


def test_a_run_can_be_copied_and_saved_over_its_own_file():
    prga.run(epochs=20).save("a.prga")
    run = prga.open("a.prga")
    run.save("a.prga")
    for same in (pickle.loads(pickle.dumps(run)), copy.deepcopy(run), "a.prga"):
        assert prga.diff(run, same).identical


def test_a_trace_too_long_for_memory_is_kept_whole():
    run = prga.run("uc1", epochs=4200, set={"network.cells": 1000})
    run.save("a.prga")
    assert Path("a.prga").stat().st_size > 16 << 20
    assert run.summary["hashes"]["trace"] in command("verify", "a.prga").stdout


def test_the_replay_check_passes_on_stored_traces_and_never_on_nothing():
    prga.assert_replays(ROOT / "snapshots/format-1", prga.run(epochs=5))
    for nothing in ([], ["."], ["absent.prga"]):
        with pytest.raises(prga.Error):
            prga.assert_replays(*nothing)


def test_the_replay_check_gives_the_first_difference():
    blake3 = pytest.importorskip("blake3").blake3
    prga.run("uc1", epochs=50, tau_commit=0.3).save("a.prga")
    # Another threshold in the header, with each chunk's hash made right again.
    old = Path("a.prga").read_bytes().replace(b'"tau_commit":0.3', b'"tau_commit":0.1')
    new = old[:12]
    while len(new) < len(old):
        length = int.from_bytes(old[len(new) :][:4], "little")
        new += old[len(new) :][: 13 + length]
        new += blake3(new).digest()
    Path("a.prga").write_bytes(new)
    assert prga.open("a.prga").replay() is False
    with pytest.raises(
        AssertionError, match=r"first at epoch \d+.*\n.*recorded .*replayed"
    ):
        prga.assert_replays("a.prga")


def test_decide_gives_the_reference_answers():
    for line in real("contract/uc1.jsonl").read_text().splitlines()[:200]:
        case = json.loads(line)
        answer = prga.decide("uc1", case, set={"executor.conflict_max": 4})
        assert answer == {"id": case["id"], **case["expect"]["ours"]}


def test_decide_rejects_a_malformed_intent_and_refuses_a_malformed_case():
    view = {"now": 0, "utilization": np.float64(0.3), "bandwidth_bytes": np.int64(8192)}
    assert prga.decide("uc1", {"intent": {}, "view": view})["reject_reason"] == "schema"
    with pytest.raises(prga.Error, match="view"):
        prga.decide("uc1", {"intent": {}})


def test_a_planner_a_run_and_a_trace_are_assessed_alike():
    files = {key: EXPORT[key] for key in ("load", "topology")}
    assessment = prga.assess(planner=thrifty, **files, price=0.3)
    assert assessment.verdict == "safe-behind-gate"
    assert assessment["saving"]["yearly_money"] > 0
    run = prga.run("energy", planner=thrifty, **files)
    assert prga.diff(assessment.run, run).identical
    run.save("run.prga")
    assert (
        prga.assess(run)["rows"]
        == prga.assess("run.prga")["rows"]
        == assessment["rows"]
    )
    with pytest.raises(prga.Error, match="give one"):
        prga.assess(EXPORT["intents"], planner=thrifty)


def test_with_no_input_the_made_up_week_is_assessed():
    assessment = prga.assess()
    assert "made up" in assessment.caveats[0]
    assert assessment["summary"] == prga.run("energy", **EXPORT).summary


def test_check_is_the_commands_and_fails_a_test_with_its_words():
    old = prga.run("energy", **DAY)
    new = old.whatif(system="c0-only", set={"executor.rollback": False})
    old.save("old.prga")
    new.save("new.prga")
    found = prga.check("new.prga", against=old)
    printed = command("check", "new.prga", "--against=old.prga", "--json", status=1)
    assert found == json.loads(printed.stdout)
    assert not found
    with pytest.raises(AssertionError, match="over its limit"):
        found.assert_passed()
    assert ElementTree.fromstring(found.junit()).find(".//failure") is not None
    assert "Failed" in found.markdown()
    assert "in the earlier run" in found.html()
    prga.check(old, require="harm_min<=1e6").assert_passed()
    with pytest.raises(prga.Error, match="same load"):
        prga.check(old.whatif(load_scale=1.1), against=old)


def test_stress_and_several_planners_are_keywords():
    stress = {"load_scale": 1.2, "outage": "oak-a-800@02:00..05:00"}
    direct = prga.run("energy", **DAY, **stress)
    assert prga.run("energy", **DAY).whatif(**stress).summary == direct.summary
    event = {"kind": "outage", "cells": ["oak-a-800"], "from_s": 7200, "until_s": 18000}
    keys = {"network.load_scale": 1.2, "events": [event]}
    assert prga.run("energy", **DAY, set=keys).summary == direct.summary

    seen = []
    prga.run(
        "energy", load=DAY["load"], planner=lambda it: seen.extend(it["out"]), **stress
    )
    assert set(seen) == {"oak-a-800"}
    both = prga.run(
        "energy",
        **{**DAY, "intents": [DAY["intents"], shutil.copy(DAY["intents"], ".")]},
    )
    assert set(both.decisions["planner"]) == {"planner.csv", "planner.csv (2)"}
