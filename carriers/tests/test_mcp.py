"""What only MCP has: schemas, resources and standard input."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from google.genai._mcp_utils import mcp_to_gemini_tools
from mcp import MCPError
from support import (
    NO_FAULTS,
    PATIENCE_S,
    PRGA,
    TRACE,
    Refused,
    json_lines,
    over_mcp,
    prga,
    prga_json,
)

CLIENT = {"name": "test", "version": "1"}
HELLO = {"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": CLIENT}


def session(*calls):
    """The lines that open a session and make these calls, numbered from 1."""
    messages = [
        {"id": 0, "method": "initialize", "params": HELLO},
        {"method": "notifications/initialized"},
    ]
    for number, (name, arguments) in enumerate(calls, 1):
        messages.append(
            {
                "id": number,
                "method": "tools/call",
                "params": {"name": name, "arguments": arguments},
            }
        )
    return "".join(
        json.dumps({"jsonrpc": "2.0", **message}) + "\n" for message in messages
    )


@pytest.mark.anyio
@pytest.mark.parametrize("scenario", ["uc1", "uc2"])
async def test_the_catalog_and_an_observation_make_a_valid_intent_of_every_action(
    scenario,
):
    async with over_mcp(scenario) as planner:
        tools = {tool.name: tool for tool in (await planner.client.list_tools()).tools}
        assert list(tools) == [
            "observe",
            "act",
            "submit_intent",
            "advance",
            "fetch_c1_evidence",
        ]
        actions = (await planner.read("prga://catalog"))["actions"]
        assert len(actions) == 5
        for action in actions:
            seen = await planner.call("advance")
            times = {"state_epoch": seen["state_epoch"], "expires_at": seen["now"] + 30}
            target = seen["telemetry"][1]["name"]
            envelope = {
                "transaction_id": "t",
                "state": "proposed",
                "sender": "planner",
                "receiver": "executor",
                "policy_digest": seen["policy_digest"],
                "idempotency_key": action["intent_type"],
                "visibility_scope": "smo",
            }
            intent = times | {
                "intent_type": action["intent_type"],
                "proposed_action": {},
                "target_scope": [target],
                "resource_keys": [f"{target}/{action['resource']}"],
                "reversibility_class": action["reversibility_class"],
                "risk_score": 0.3,
                "rollback_handle": seen["rollback_handles"][0],
                "needs_upgrade": False,
                "blocking_req": [],
                "envelope": envelope | times,
            }
            for valid in [intent, seen["example_intent"]]:
                jsonschema.validate(
                    {"intent": valid}, tools["submit_intent"].input_schema
                )
            verdict = await planner.submit(intent)
            assert verdict["local_risk"] is not None, verdict


@pytest.mark.anyio
async def test_a_handle_that_was_spent_early_is_not_offered():
    async with over_mcp("uc1", *NO_FAULTS) as planner:
        intent = (await planner.call("observe"))["example_intent"]
        spent = intent["rollback_handle"]["id"].replace("rb-1-", "rb-2-")
        intent["rollback_handle"]["id"] = spent
        assert (await planner.submit(intent))["outcome"] == "commit"
        seen = await planner.call("observe")
        assert spent not in [handle["id"] for handle in seen["rollback_handles"]]
        assert seen["active_commits"][0]["resource_keys"] == intent["resource_keys"]
        assert (await planner.submit(intent))["reject_reason"] == "rollback"


@pytest.mark.anyio
@pytest.mark.parametrize("mode", ["auto", "legacy"])
async def test_resources_follow_the_run(mode):
    async with over_mcp("uc1", *NO_FAULTS, mode=mode) as planner:
        assert await planner.read("prga://log/c2") == []
        intent = (await planner.call("observe"))["example_intent"] | {
            "needs_upgrade": True
        }
        await planner.submit(intent)
        listed = [
            str(it.uri) for it in (await planner.client.list_resources()).resources
        ]
        assert listed == ["prga://catalog", "prga://log/c2", "prga://intents/1/c0"]
        assert (
            len((await planner.client.list_resource_templates()).resource_templates)
            == 2
        )
        (entry,) = await planner.read("prga://log/c2")
        cited = [await planner.read(uri) for uri in entry["c2"]["evidence_uris"]]
        assert cited == [intent, await planner.call("fetch_c1_evidence", intent=1)]
        with pytest.raises(MCPError, match="no intent 2"):
            await planner.read("prga://intents/2/c0")
        with pytest.raises(MCPError, match="did you mean `observe`"):
            await planner.call("obsrve")


@pytest.mark.anyio
@pytest.mark.parametrize(
    ("setting", "needs_upgrade", "complaint"),
    [
        ("--system=fb-inv", False, "not gated"),
        ("--set=faults.c1_loss=1", True, "no evidence came"),
    ],
)
async def test_evidence_needs_both_a_gate_and_a_fetch(
    setting, needs_upgrade, complaint
):
    async with over_mcp("uc1", *NO_FAULTS, setting) as planner:
        intent = (await planner.call("observe"))["example_intent"]
        verdict = await planner.submit(intent | {"needs_upgrade": needs_upgrade})
        assert not verdict["has_evidence"]
        with pytest.raises(Refused, match=complaint):
            await planner.call("fetch_c1_evidence", intent=1)


def test_piped_calls_are_all_answered_in_order_despite_bad_lines():
    lines = session(*[("advance", {})] * 200).splitlines(keepends=True)
    lines[50:50] = ["not json\n", json.dumps({"padding": "x" * 2**20}) + "\n"]
    answers = json_lines(prga("serve", "mcp", "uc1", input="".join(lines)).stdout)
    epochs = {
        it["id"]: it["result"]["structuredContent"]["epoch"]
        for it in answers
        if it.get("id")
    }
    assert epochs == {number: number for number in range(1, 201)}
    (trace,) = Path("runs").iterdir()
    assert prga_json("show", trace)["epochs"] == 200


def test_it_reads_only_so_far_ahead_of_its_answers():
    lines = session(*[("advance", {"epochs": 100})] * 100).splitlines(keepends=True)
    # The transport itself refuses this one, as soon as it is read.
    lines.append(json.dumps({"jsonrpc": "2.0", "id": 101, "method": 7}) + "\n")
    answers = json_lines(prga("serve", "mcp", "uc1", input="".join(lines)).stdout)
    assert [it["id"] for it in answers if "result" in it] == list(range(101))
    # It looks for a cancellation among the next 32 messages.
    assert ["result" in it for it in answers].index(False) >= 101 - 33


def test_a_client_that_stops_reading_ends_the_run():
    hello, *calls = session(*[("advance", {})] * 20).splitlines(keepends=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [PRGA, "serve", "mcp", "uc1", "-o", TRACE], text=True, **pipes
    ) as server:
        print(hello, end="", file=server.stdin, flush=True)
        server.stdout.readline()
        server.stdout.close()
        print("".join(calls), end="", file=server.stdin, flush=True)
        assert server.wait(PATIENCE_S) == 0
    assert prga_json("show", TRACE)["epochs"] == 1


def test_a_connection_that_changes_nothing_writes_nothing():
    idle = session(("observe", {}), ("advance", {"epochs": 0}))
    prga("serve", "mcp", "uc1", input=idle)
    assert list(Path().iterdir()) == []
    prga("serve", "mcp", "uc1", "-o", TRACE, input=session(("advance", {})))
    earlier = Path(TRACE).read_bytes()
    for lines in ("", idle):
        said = prga("serve", "mcp", "uc1", "-o", TRACE, input=lines).stderr
        assert "no trace is written" in said
    assert [it.read_bytes() for it in Path().iterdir()] == [earlier]


def test_a_restarted_server_moves_the_last_run_aside():
    for epochs in (1, 2, 3):
        calls = session(("advance", {"epochs": epochs}))
        said = prga("serve", "mcp", "uc1", "-o", TRACE, input=calls).stderr
    assert "was at live.prga is now live.earlier-2.prga" in said
    names = ["live.earlier-1.prga", "live.earlier-2.prga", TRACE]
    assert [prga_json("show", it)["epochs"] for it in names] == [1, 2, 3]


def line(method, number=None, **params):
    message = {"jsonrpc": "2.0", "method": method, "params": params}
    return json.dumps(message | ({"id": number} if number else {})) + "\n"


def test_a_cancelled_advance_stops_and_gets_no_answer():
    long = ("advance", {"epochs": 10_000})
    calls = session(long, long, ("observe", {"limit": 1})) + "".join(
        [
            line("ping", 9),
            line("notifications/cancelled", requestId=2),
            line("notifications/cancelled", requestId=1),
        ]
    )
    serve = ["serve", "mcp", "uc1", "--set", "network.cells=20000", "-o", TRACE]
    answers = json_lines(prga(*serve, input=calls).stdout)
    assert [it["id"] for it in answers] == [0, 9, 3]
    reached = answers[2]["result"]["structuredContent"]["epoch"]
    assert 0 < reached < 10_000
    assert prga_json("show", TRACE)["epochs"] == reached


def test_a_list_refuses_a_cursor_that_it_never_gave():
    lists = ["tools/list", "resources/list", "resources/templates/list"]
    calls = session() + "".join(
        line(it, n, cursor="x") for n, it in enumerate(lists, 1)
    )
    answers = json_lines(prga("serve", "mcp", "uc1", input=calls).stdout)
    assert [it["error"]["code"] for it in answers[1:]] == [-32602] * 3


def schemas_in(schema):
    yield schema
    inner = [*schema.get("properties", {}).values(), schema.get("items")]
    for part in filter(None, inner):
        yield from schemas_in(part)


@pytest.mark.anyio
@pytest.mark.parametrize("scenario", ["uc1", "energy", "slicing"])
async def test_the_schemas_keep_to_what_every_models_client_takes(scenario):
    common = "type description properties required enum items minimum maximum minItems"
    async with over_mcp(scenario) as planner:
        tools = (await planner.client.list_tools()).tools
        with pytest.raises(Refused, match="no argument `epoch`"):
            await planner.call("advance", epoch=2)
    assert len(mcp_to_gemini_tools(tools)) == 5
    for schema in (it for tool in tools for it in schemas_in(tool.input_schema)):
        assert set(schema) <= set(common.split())
        assert isinstance(schema["type"], str)
        assert schema["type"] != "object" or schema["properties"]
        assert schema.get("required") != []


def test_the_trace_cannot_share_standard_output():
    assert (
        "standard output"
        in prga("serve", "mcp", "uc1", "-o", "-", input="", status=2).stderr
    )


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_signal_loses_an_answered_call(stop):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [PRGA, "serve", "mcp", "uc1", "-o", TRACE], text=True, **pipes
    ) as server:
        server.stdin.write(
            session(("advance", {"epochs": 3}), ("submit_intent", {"intent": {}}))
        )
        server.stdin.flush()
        assert {json.loads(server.stdout.readline())["id"] for _ in range(3)} == {
            0,
            1,
            2,
        }
        server.send_signal(stop)
        status = server.wait(PATIENCE_S)
    if stop == signal.SIGKILL:
        (unfinished,) = Path().glob("*.unfinished")
        prga("verify", unfinished, "--recover", TRACE, status=1)
    else:
        assert status == 0
    prga("replay", TRACE)
    summary = prga_json("show", TRACE)
    assert (summary["counts"]["rejects"], summary["partial"]) == (
        1,
        stop == signal.SIGKILL,
    )


def test_a_full_disk_stops_the_run_and_keeps_what_was_answered():
    resource = pytest.importorskip("resource")
    done = prga(
        *["serve", "mcp", "uc1", "-o", TRACE],
        input=session(("advance", {}), ("advance", {"epochs": 5000}), ("advance", {})),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
        status=2,
    )
    answers = {answer["id"]: answer for answer in json_lines(done.stdout)}
    assert "cannot write" in answers[2]["error"]["message"]
    assert "has stopped" in answers[3]["result"]["content"][0]["text"]
    assert "--recover" in done.stderr
    (unfinished,) = Path().iterdir()
    prga("verify", unfinished, "--recover", TRACE, status=1)
    assert prga_json("show", TRACE)["epochs"] == 1


def test_the_example_planner_saves_energy():
    example = Path(__file__).parent.parent / "examples" / "planner.py"
    subprocess.run([sys.executable, example, PRGA], check=True, timeout=PATIENCE_S)
    prga("replay", "planner.prga")
    summary = prga_json("show", "planner.prga")
    assert summary["epochs"] == 120
    assert summary["metrics"]["energy_saving_pct"] > 0
