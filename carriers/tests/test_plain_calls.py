"""Actions in the words of a log, and what a model is told."""

import json

import prga as package
import pytest
from support import TRACE, Refused, over_a2a, over_mcp, prga, prga_json

pytestmark = [
    pytest.mark.anyio,
    pytest.mark.filterwarnings("ignore::prga.Caveat"),
]
both = pytest.mark.parametrize("carrier", [over_mcp, over_a2a])


def plan(seen):
    return [
        {"action": "sleep" if load < 0.14 else "wake", "target": cell, "to": ""}
        for cell, load in sorted(seen["load"].items())
    ]


@both
@pytest.mark.parametrize("scenario", ["energy", "uc1"])
async def test_a_planner_sees_and_does_what_it_would_in_python(carrier, scenario):
    in_python = []

    def watched(seen):
        in_python.append(seen)
        return plan(seen)

    run = package.run(scenario, planner=watched, epochs=60)
    run.save("python.prga")
    async with carrier(scenario) as planner:
        seen = await planner.call("observe")
        for expected in in_python:
            assert {key: seen[key] for key in expected} == expected
            seen = await planner.call("act", actions=plan(seen))
    for layer in ("inputs", "decisions", "trajectory"):
        prga("diff", "python.prga", TRACE, "--layer", layer)
    prga("replay", TRACE)


@both
async def test_a_slip_in_an_action_is_refused_or_told(carrier):
    sleep = {"action": "sleep", "target": "cell-2"}
    async with carrier("energy") as planner:
        for arguments, complaint in [
            ({"actions": [sleep | {"hodl_s": 60}]}, "no key `hodl_s`"),
            ({"actions": [sleep], "hold_s": 60}, "no argument `hold_s`"),
            ({"actions": [sleep], "cursor": "x"}, "next_cursor"),
            ({"actions": sleep}, "a list"),
        ]:
            with pytest.raises(Refused, match=complaint):
                await planner.call("act", **arguments)
        seen = await planner.call("act", actions=[sleep, sleep | {"target": "cel-4"}])
    assert [it["outcome"] for it in seen["verdicts"]] == ["commit", "reject"]
    assert 'did you mean "cell-4"' in seen["warnings"][0]
    assert prga_json("show", TRACE)["epochs"] == 15


@both
async def test_a_key_of_an_intent_is_never_ignored_in_silence(carrier):
    async with carrier("uc1") as planner:
        seen = await planner.call("observe")
        assert seen["default_hold_s"] > 0
        intent = seen["example_intent"]
        with pytest.raises(Refused, match="`hold_s` belongs inside `proposed_action`"):
            await planner.submit(intent | {"hold_s": 600})
        verdict = await planner.submit(
            intent | {"proposed_action": {"to": "", "hold": 9}}
        )
    assert (verdict["intent"], verdict["outcome"]) == (1, "commit")
    assert verdict["warnings"] == ["the key `proposed_action.hold` is not read"]


async def test_an_observation_comes_in_pages_of_those_that_pass_a_filter():
    async with over_mcp(
        "energy", "--set=network.cells=1000", "--tau-commit=0.5"
    ) as planner:
        pages = [await planner.call("observe")]
        while cursor := pages[-1]["next_cursor"]:
            pages.append(await planner.call("observe", cursor=cursor))
        loads = {cell: load for page in pages for cell, load in page["load"].items()}
        assert list(loads) == [f"cell-{it}" for it in range(1, 1001)]
        assert {len(page["telemetry"]) for page in pages} == {50}
        assert max(len(json.dumps(page)) for page in pages) < 30_000

        idle = await planner.call("observe", load_below=0.13, load_above=0.12, limit=3)
        expected = [cell for cell, load in loads.items() if 0.12 < load < 0.13]
        assert (list(idle["load"]), idle["matching"]) == (expected[:3], len(expected))
        seen = await planner.call("act", actions=["sleep cell-998"], asleep=True)
        assert list(seen["settings"]) == ["cell-998"]
        seen = await planner.call("advance", targets=["cell-7"], cursor="")
        assert "cell-8" in seen["layout"]["cell-7"]["neighbours"]
        for wrong in ({"cursor": "from-1000"}, {"limit": 0}, {"targets": ["cell"]}):
            with pytest.raises(Refused):
                await planner.call("observe", **wrong)


async def test_the_papers_networks_give_all_telemetry_unless_asked_for_less():
    async with over_mcp("uc1", "--set", "network.cells=200") as planner:
        assert len((await planner.call("observe"))["telemetry"]) == 200
        assert len((await planner.call("observe", limit=5))["telemetry"]) == 5


async def test_a_run_on_measured_load_says_when_it_is_over(tmp_path):
    (tmp_path / "load.csv").write_text("time,a,b\n0,0.1,0.2\n900,0.1,0.2\n")
    async with over_mcp("energy", "--load", "load.csv") as planner:
        for is_over in (False, True):
            assert (await planner.call("act", actions=[]))["is_over"] == is_over
        with pytest.raises(Refused, match="lasts 30 epochs"):
            await planner.call("act", actions=[])
