"""One script, over MCP with each kind of handshake and over A2A."""

import functools
from pathlib import Path

import pytest
from support import NO_FAULTS, TRACE, Refused, over_a2a, over_mcp, prga, prga_json

pytestmark = pytest.mark.anyio

CARRIERS = {
    "mcp": over_mcp,
    "mcp-legacy": functools.partial(over_mcp, mode="legacy"),
    "mcp-no-handshake": functools.partial(over_mcp, mode="2026-07-28"),
    "a2a": over_a2a,
}


async def script(planner):
    """A commit, a gate with evidence, two rejections and some malformed calls."""
    seen = await planner.call("observe")
    assert (seen["now"], seen["state_epoch"], seen["policy_version"]) == (1, -1, "p1")
    commit = await planner.submit(seen["example_intent"])
    assert (commit["outcome"], commit["path"]) == ("commit", "c0")
    with pytest.raises(Refused, match="not gated"):
        await planner.call("fetch_c1_evidence", intent=1)

    seen = await planner.call("advance", epochs=2)
    assert (seen["epoch"], seen["now"]) == (2, 121)
    gate = await planner.submit(seen["example_intent"] | {"needs_upgrade": True})
    assert (gate["gate_reason"], gate["path"]) == ("planner-upgrade", "c1")
    evidence = await planner.call("fetch_c1_evidence", intent=gate["intent"])
    assert [vote["vote"] for vote in evidence["verifier_votes"]] == [
        "approve",
        "approve",
    ]
    assert (await planner.call("observe"))["now"] == gate["decided_at"]

    seen = await planner.call("advance")
    stale = await planner.submit(seen["example_intent"] | {"state_epoch": 7})
    assert (stale["outcome"], stale["reject_reason"]) == ("reject", "stale")

    await planner.call("advance")
    broken = await planner.submit(
        {"intent_type": "CELL_SLEEP", "proposed_action": {"hold_s": 7}}
    )
    assert broken["reject_reason"] == "schema"
    assert broken["failed_checks"][0]["check"] == "schema"

    for tool, arguments, complaint in [
        ("advance", {"epochs": 1.5}, "whole number"),
        ("advance", {"epochs": 10**9}, "from 1 to 10000"),
        ("advance", {"epoch": 1}, "only `epochs`"),
        ("submit_intent", {}, "needs the argument `intent`"),
        ("submit_intent", {"intent": "sleep"}, "JSON object"),
        ("fetch_c1_evidence", {"intent": 5}, "no intent 5"),
    ]:
        with pytest.raises(Refused, match=complaint):
            await planner.call(tool, **arguments)
    return [commit, gate, evidence, stale, broken]


@pytest.mark.parametrize("scenario", ["uc1", "uc2"])
@pytest.mark.parametrize("carrier", CARRIERS)
async def test_a_recording_replays_audits_and_takes_a_whatif(carrier, scenario):
    async with CARRIERS[carrier](scenario, *NO_FAULTS) as planner:
        await script(planner)
    prga("replay", TRACE)
    assert prga_json("audit", TRACE)["violations"] == dict.fromkeys(
        ["p1", "p2", "p3", "p4", "p5"], 0
    )
    whatif = prga_json("whatif", TRACE, "--tau-commit", "0.01")
    before, after = whatif["before"], whatif["after"]
    assert (before["live"], before["partial"], before["epochs"]) == (True, False, 5)
    assert [before["counts"][key] for key in ["intents", "commits", "c0_commits"]] == [
        4,
        2,
        1,
    ]
    assert after["counts"]["c0_commits"] == 0


async def test_every_carrier_gives_the_same_answers_and_the_same_bytes():
    results = []
    for connect in CARRIERS.values():
        async with connect("uc1", *NO_FAULTS) as planner:
            answers = await script(planner)
        results.append((answers, Path(TRACE).read_bytes()))
        Path(TRACE).unlink()
    assert all(result == results[0] for result in results)


@pytest.mark.parametrize("carrier", ["mcp", "a2a"])
@pytest.mark.parametrize("preset", ["energy", "slicing"])
async def test_a_setting_that_lasts_is_unchanged_when_repeated(carrier, preset):
    outcomes = []
    async with CARRIERS[carrier](preset) as planner:
        for _ in range(2):
            seen = await planner.call("observe")
            outcomes.append((await planner.submit(seen["example_intent"]))["outcome"])
            seen = await planner.call("advance", epochs=3)
        assert [commit["intent"] for commit in seen["active_commits"]] == [1]
    assert outcomes == ["commit", "unchanged"]
    assert prga_json("show", TRACE)["counts"]["unchanged"] == 1
    prga("replay", TRACE)
    prga("audit", TRACE)
