"""What only A2A has: the card, tasks, retries and the HTTP guards."""

import asyncio
import os
import signal

import httpx
import pytest
from a2a.client import A2ACardResolver
from a2a.types import CancelTaskRequest, GetTaskRequest, ListTasksRequest, TaskState
from a2a.utils.errors import (
    TaskNotCancelableError,
    TaskNotFoundError,
    UnsupportedOperationError,
)
from google.protobuf.json_format import MessageToDict
from support import (
    NO_FAULTS,
    PATIENCE_S,
    TRACE,
    Refused,
    a2a_server,
    artifacts,
    over_a2a,
    prga,
    prga_json,
)

TOKEN = "a-made-up-token-0123"
EXTENSION = "urn:prga:wireless-supervisory-control-v1"


def post(url, headers=None, parts=({"data": {"skill": "advance"}},)):
    message = {"messageId": os.urandom(8).hex(), "role": "ROLE_USER", "parts": parts}
    request = {
        "jsonrpc": "2.0",
        "id": 1,
        "method": "SendMessage",
        "params": {"message": message},
    }
    headers = {"A2A-Version": "1.0"} | (headers or {})
    return httpx.post(
        url, json=request, headers=headers, timeout=PATIENCE_S, trust_env=False
    )


@pytest.mark.anyio
async def test_the_card_declares_the_papers_descriptor_and_the_token():
    with a2a_server("uc2", token=TOKEN) as url:
        async with httpx.AsyncClient(trust_env=False) as http:
            card = await A2ACardResolver(http, url).get_agent_card()
    profile, vocabulary = card.capabilities.extensions
    assert profile.uri == EXTENSION
    assert MessageToDict(profile.params) == {
        "profileId": "wireless-supervisory-control-v1",
        "layers": {
            "C0": {"role": "required"},
            "C1": {"role": "fetchable"},
            "C2": {"role": "fetchable"},
        },
        "statemachine": "commit-gate-reject",
    }
    assert MessageToDict(vocabulary.params)["catalog"]["targets"][0]["name"] == "embb"
    assert card.supported_interfaces[0].url == f"{url}/"
    assert card.security_schemes["bearer"].http_auth_security_scheme.scheme == "Bearer"
    assert list(card.security_requirements[0].schemes) == ["bearer"]


@pytest.mark.anyio
async def test_outcomes_are_task_states_and_layers_are_artifacts():
    async with over_a2a("uc1", *NO_FAULTS, token=TOKEN) as planner:
        tasks = []
        for changes in [{}, {"needs_upgrade": True}, {"state_epoch": 0}]:
            intent = (await planner.call("advance", epochs=2))[
                "example_intent"
            ] | changes
            tasks.append((await planner.send(intent, context_id="night")).task)
        assert [(task.status.state, list(artifacts(task))) for task in tasks] == [
            (TaskState.TASK_STATE_COMPLETED, ["decision"]),
            (TaskState.TASK_STATE_COMPLETED, ["decision", "c1", "c2"]),
            (TaskState.TASK_STATE_REJECTED, ["decision"]),
        ]
        client = planner.client
        assert await client.get_task(GetTaskRequest(id=tasks[1].id)) == tasks[1]
        with pytest.raises(TaskNotFoundError):
            await client.get_task(GetTaskRequest(id="intent-4"))
        with pytest.raises(TaskNotCancelableError):
            await client.cancel_task(CancelTaskRequest(id=tasks[0].id))

        first = await client.list_tasks(
            ListTasksRequest(page_size=2, include_artifacts=True)
        )
        last = await client.list_tasks(
            ListTasksRequest(page_token=first.next_page_token)
        )
        assert list(first.tasks) == [tasks[2], tasks[1]]
        assert [(task.id, len(task.artifacts)) for task in last.tasks] == [
            ("intent-1", 0)
        ]
        for wanted, count in [
            ({"status": "TASK_STATE_REJECTED"}, 1),
            ({"context_id": "day"}, 0),
        ]:
            assert (
                await client.list_tasks(ListTasksRequest(**wanted))
            ).total_size == count


@pytest.mark.anyio
async def test_a_human_gate_waits_for_input():
    async with over_a2a("uc1", "--set", "faults.verifier=1") as planner:
        for _ in range(50):
            intent = (await planner.call("advance"))["example_intent"] | {
                "needs_upgrade": True
            }
            task = (await planner.send(intent)).task
            if artifacts(task)["decision"]["outcome"] == "human-gate":
                break
        assert task.status.state == TaskState.TASK_STATE_INPUT_REQUIRED
        with pytest.raises(UnsupportedOperationError, match="no operator"):
            await planner.send(intent, task_id=task.id)


@pytest.mark.anyio
async def test_a_retried_message_acts_once():
    async with over_a2a("uc2", *NO_FAULTS) as planner:
        intent = (await planner.call("observe"))["example_intent"]
        answers = await asyncio.gather(
            *[planner.send(intent, message_id="m1") for _ in range(5)]
        )
        for _ in range(2):
            await planner.send({"skill": "advance"}, message_id="m2")
        answers.append(await planner.send(intent, message_id="m1"))
        assert all(answer == answers[0] for answer in answers)
        assert answers[0].task.status.state == TaskState.TASK_STATE_COMPLETED
        with pytest.raises(Refused, match="another call"):
            await planner.send(intent | {"risk_score": 0.5}, message_id="m1")
    summary = prga_json("show", TRACE)
    assert (summary["epochs"], summary["counts"]["intents"]) == (1, 1)


def test_only_the_requests_that_pass_the_guards_reach_the_run():
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    with a2a_server(
        "uc1", "--allow-host", "gate.test", token=TOKEN, stop=signal.SIGINT
    ) as url:
        for headers, status in [
            ({}, 401),
            ({"Authorization": f"Bearer {TOKEN}4"}, 401),
            (bearer | {"Host": "other.test"}, 403),
            (bearer | {"Origin": "http://other.test"}, 403),
            (bearer | {"Origin": "null"}, 403),
            (bearer | {"Origin": url}, 200),
            (bearer | {"Host": "gate.test"}, 200),
        ]:
            assert post(url, headers).status_code == status, headers
        padded = [{"data": {"skill": "advance"}}, {"text": "x" * 2**20}]
        assert post(url, bearer, padded).status_code == 413
    assert prga_json("show", TRACE)["epochs"] == 2


def test_a_message_needs_one_data_part():
    with a2a_server("uc1") as url:
        for parts, code in [
            ([{"text": "sleep cell-1"}], -32005),
            ([{"data": {}}, {"data": {}}], -32602),
            ([{"data": {"skill": "obsrve"}}], -32602),
        ]:
            assert post(url, parts=parts).json()["error"]["code"] == code
        assert (
            post(url, {"A2A-Extensions": EXTENSION}).headers["A2A-Extensions"]
            == EXTENSION
        )
    assert prga_json("show", TRACE)["counts"]["intents"] == 0


def test_a_server_that_cannot_start_writes_nothing(tmp_path):
    serve = ["serve", "a2a", "uc1", "--port", "0"]
    assert "PRGA_A2A_TOKEN" in prga(*serve, "--host", "0.0.0.0", status=2).stderr
    short = os.environ | {"PRGA_A2A_TOKEN": "short"}
    assert "at least 16" in prga(*serve, env=short, status=2).stderr
    assert list(tmp_path.iterdir()) == []
    with a2a_server("uc1") as url:
        taken = url.rsplit(":", 1)[1]
        assert "in use" in prga("serve", "a2a", "uc1", "--port", taken, status=2).stderr


def call(url, method, params, version="1.0"):
    request = {"jsonrpc": "2.0", "id": "a", "method": method, "params": params}
    headers = {"A2A-Version": version} if version else {}
    return httpx.post(url, json=request, headers=headers, trust_env=False).json()


def test_every_spelling_that_protobuf_allows_is_read():
    with a2a_server("uc1", *NO_FAULTS) as url:
        data = {"skill": "advance", "epochs": 2.0}
        message = {"message_id": "m", "role": 1, "task_id": "", "context_id": None}
        parts = [{"text": ""}, {"data": data, "media_type": "application/json"}]
        sent = call(url, "SendMessage", {"message": message | {"parts": parts}})
        intent = sent["result"]["message"]["parts"][0]["data"]["example_intent"]
        call(
            url,
            "SendMessage",
            {"message": {"messageId": "n", "parts": [{"data": intent}]}},
        )
        for status, count in [(3, 1), (7, 0)]:
            page = call(url, "ListTasks", {"page_size": "7", "status": status})[
                "result"
            ]
            assert (page["pageSize"], page["totalSize"]) == (7, count)
    # Two epochs pass, and the intent arrives in a third.
    assert prga_json("show", TRACE)["epochs"] == 3


def test_a_request_that_cannot_be_served_gets_its_own_code():
    with a2a_server("uc1") as url:
        for method, params, version, code in [
            ("ListTasks", None, None, -32009),
            ("ListTasks", None, "2.0", -32009),
            ("", None, "1.0", -32600),
            ("Sleep", None, "1.0", -32601),
            ("SendMessage", [], "1.0", -32602),
            ("GetTaskPushNotificationConfig", None, "1.0", -32003),
            ("SubscribeToTask", None, "1.0", -32004),
        ]:
            answer = call(url, method, params, version)
            assert (answer["id"], answer["error"]["code"]) == ("a", code)
        assert "result" in call(f"{url}/?A2A-Version=1.0", "ListTasks", None, None)
        for body, code in [("{", -32700), ("[]", -32600)]:
            answer = httpx.post(url, content=body, trust_env=False).json()
            assert (answer["id"], answer["error"]["code"]) == (None, code)
