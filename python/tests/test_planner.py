import json

import numpy as np
import pandas as pd
import pytest
from support import DAY, EXPORT, NETWORK, command, thrifty

import prga


def watched(planner):
    seen = []

    def plan(observation):
        seen.append(observation)
        return planner(observation)

    return plan, seen


def at_first(*actions):
    return watched(lambda observation: actions if observation["now"] < 60 else None)


def shares(observation):
    total = sum(observation["load"].values())
    return [
        {"action": "set_share", "target": name, "amount": round(0.99 * load / total, 3)}
        for name, load in observation["load"].items()
    ]


def test_a_planner_sees_the_bound_and_what_was_preempted():

    plan, seen = watched(thrifty)
    files = {key: EXPORT[key] for key in NETWORK}
    run = prga.run("energy", planner=plan, **files)
    for key in ("forecast", "bound"):
        shown = [value for it in seen[1:] for value in it[key].values()]
        assert shown == run.cells[key][18:].tolist()
    undone = [it["reason"] for turn in seen for it in turn["undone"]]
    counts = run.summary["counts"]
    assert undone.count("preempted") == counts["preempted"] > 0
    assert undone.count("rollback") == counts["rollbacks"] > 0
    assert any(it["slow"] for it in seen) and "oak-A2" in seen[2]["speed"]
    assert [bool(it["was_off"]) for it in seen[1:7]] == [0, 1, 1, 1, 1, 0]


def naps(observation):
    idlest = min(observation["load"], key=observation["load"].get)
    return [{"action": "sleep", "target": idlest, "hold_s": 120}]


@pytest.mark.parametrize(
    ("scenario", "planner"), [("energy", thrifty), ("slicing", shares), ("uc1", naps)]
)
def test_the_run_is_that_of_a_log_of_the_same_actions(scenario, planner):
    plan, seen = watched(planner)
    run = prga.run(scenario, planner=plan, epochs=600)
    log = pd.DataFrame({"time": it["now"], **row} for it in seen for row in planner(it))
    logged = prga.run(scenario, intents=log, epochs=600)
    assert prga.diff(run, logged).differing == ["trace"]
    assert run.summary["counts"]["commits"] > 0
    assert run.replay()
    run.save("a.prga")
    command("audit", "a.prga")


def test_a_planner_sees_the_reading_that_has_ended_and_the_settings_in_force():
    plan, seen = watched(thrifty)
    run = prga.run("energy", planner=plan, **NETWORK)
    assert [it["now"] for it in seen] == list(range(0, 86_400, 900))
    assert seen[4]["time"] == "2026-03-02T01:00:00Z"
    loads = run.cells.pivot(index="start_s", columns="cell", values="load")
    for observation in seen:
        ended = max(observation["now"] - 900, 0)
        assert observation["load"] == loads.loc[ended].to_dict()
    asleep = [sum(it["asleep"] for it in turn["settings"].values()) for turn in seen]
    assert asleep == list(run.epochs["asleep"][::15]) and max(asleep) > 0
    place = seen[0]["layout"]["oak-a-800"]
    assert place["sector"] == ["oak-a-800", "oak-a-2100"]
    assert "oak-b-800" in place["neighbours"]
    assert json.loads(json.dumps(seen[9])).keys() == prga.Observation.__required_keys__


def test_a_planner_hears_each_verdict_and_rollback_once():
    plan, seen = watched(thrifty)
    run = prga.run("energy", planner=plan, **NETWORK)
    verdicts = [verdict for it in seen for verdict in it["verdicts"]]
    decisions = run.decisions[run.decisions["at_s"] < seen[-1]["now"]]
    assert [it["outcome"] for it in verdicts] == list(decisions["outcome"])
    assert [it["target"] for it in verdicts] == list(decisions["target"])
    veto = next(it for it in verdicts if it["reason"] == "veto")
    assert "verifier forecast" in veto["detail"]
    undone = [it["intent"] for turn in seen for it in turn["undone"]]
    rolled_back = decisions[decisions["ended_by"].isin(["rollback", "preempted"])][
        "intent"
    ]
    assert sorted(undone) == list(rolled_back) != []


@pytest.mark.parametrize(
    "action",
    [
        "sleep cell-2",
        {"action": "CELL_SLEEP", "target": np.int64(2), "to": "", "amount": None},
        {"cell": "Cell-2", "asleep": np.True_},
        {"name": "put_cell_to_sleep", "arguments": '{"cell_id": 2}'},
        {"action": "nap", "target": "cell-2"},
    ],
)
def test_actions_are_in_the_words_of_a_log(action):
    plan, seen = at_first(action)
    prga.run("energy", planner=plan, epochs=30, action={"nap": "sleep"})
    assert seen[1]["settings"]["cell-2"]["asleep"], seen[1]["warnings"]


def test_to_do_nothing_is_no_fault():
    for nothing in (
        {"action": "noop"},
        {"role": "assistant", "content": "All is well."},
    ):
        plan, seen = at_first(nothing)
        prga.run("energy", planner=plan, epochs=30)
        assert seen[1]["verdicts"] == seen[1]["warnings"] == []


def test_a_planners_slip_is_rejected_and_told_to_it():
    plan, seen = at_first(
        {"action": "sleep", "target": "cel-2"},
        {"action": "explode", "target": "cell-4"},
        {"action": "reduce_power", "target": "cell-6", "amout": 0.5},
    )
    with pytest.warns(prga.Caveat) as warned:
        run = prga.run("energy", planner=plan, epochs=45)
    assert [it["reason"] for it in seen[1]["verdicts"]] == ["schema", "schema", None]
    for told in (
        seen[1]["warnings"],
        run.summary["caveats"],
        [it.message for it in warned],
    ):
        for word in ("amout", 'did you mean "cell-2"', "explode"):
            assert word in " ".join(map(str, told))
    assert seen[2]["warnings"] == []


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (7, "returned a int"),
        ([object()], "it holds a object"),
        ([{"action": "sleep", "target": "cell-1", "hold_s": float("nan")}], "JSON"),
        ([{"foo": 1}], "no action can be found"),
        ([{"action": "set_power", "target": "cell-1", "amount": 5}], "outside 0 to 1"),
        # One turn is too little to tell full power from.
        ([{"target": "cell-1", "tx_power_dbm": 40}], "full_power_dbm"),
    ],
)
def test_actions_that_cannot_be_read_stop_the_run(actions, message):
    with pytest.raises(prga.Error, match=message) as raised:
        prga.run("energy", planner=lambda _: actions)
    assert raised.value.partial_run.replay()


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_reaches_the_caller_with_the_run_so_far(kind):
    def plan(observation):
        if observation["now"] == 9000:
            raise kind("mine")
        return thrifty(observation)

    with pytest.raises(kind, match="mine") as raised:
        prga.run("energy", planner=plan, **NETWORK)
    raised.value.partial_run.save("a.prga")
    so_far = prga.open("a.prga")
    assert (so_far.summary["partial"], so_far.summary["epochs"]) == (True, 150)
    assert so_far.replay() and so_far.summary["counts"]["commits"] > 0


def test_in_a_whatif_the_planner_reacts_to_the_changed_gate():
    def shy(observation):
        refused = {it["target"] for it in observation["verdicts"] if it["reason"]}
        return [it for it in thrifty(observation) if it["target"] not in refused]

    prga.run("energy", planner=shy, system="c0-only", **NETWORK).save("a.prga")
    stored, strict = prga.open("a.prga"), {"system": "ours", "tau_commit": 0}
    reacting = stored.whatif(planner=shy, **strict)
    assert "inputs" in prga.diff(reacting, stored.whatif(**strict)).differing
    direct = prga.run("energy", planner=shy, **strict, **NETWORK)
    assert prga.diff(reacting, direct).identical
    from_a_log = prga.run("energy", **DAY).whatif(planner=shy, **strict)
    assert prga.diff(from_a_log, direct).identical


def test_a_whatif_with_a_planner_works_on_the_papers_network():
    run = prga.run("uc1", epochs=50).whatif(planner=naps)
    assert prga.diff(run, prga.run("uc1", epochs=50, planner=naps)).identical


def test_a_gap_in_the_load_has_no_turns():
    load = pd.read_csv(NETWORK["load"]).drop(range(10, 30))
    plan, seen = watched(thrifty)
    run = prga.run("energy", planner=plan, load=load, topology=NETWORK["topology"])
    assert [it["now"] / 900 for it in seen] == [*range(11), *range(31, 96)]
    assert run.replay()


def test_a_log_and_a_planner_exclude_each_other():
    with pytest.raises(prga.Error, match="give one"):
        prga.run("energy", planner=thrifty, **DAY)
