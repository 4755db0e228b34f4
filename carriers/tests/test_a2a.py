"""What only A2A has: the card, tasks, retries and the HTTP guards."""

import asyncio
import json
import os
import signal
import time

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
        with pytest.raises(Refused, match="not that of the task"):
            await planner.send(intent, task_id=task.id, context_id="another")
        looked = await planner.send({"skill": "observe"}, task_id=task.id)
        assert looked.message.task_id == task.id
        revised = (
            await planner.send(intent | {"state_epoch": -900}, task_id=task.id)
        ).task
        assert (revised.id, revised.context_id) == (task.id, task.context_id)
        assert revised.status.state == TaskState.TASK_STATE_REJECTED
        assert len(revised.history) == 2
        with pytest.raises(UnsupportedOperationError, match="has ended"):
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


def test_a_message_needs_one_object():
    with a2a_server("uc1") as url:
        for parts, code in [
            ([{"raw": "AAAA", "mediaType": "image/png"}], -32005),
            ([], -32602),
            ([{"text": "{broken"}], -32602),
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
            {"message": {"messageId": "n", "role": 1, "parts": [{"data": intent}]}},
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
            ("ListTasks", None, "1.1", -32009),
            *(("ListTasks", {"pageSize": it}, "1.0", -32602) for it in (0, -1, 101)),
            ("ListTasks", {"historyLength": -1}, "1.0", -32602),
            ("ListTasks", {"pageToken": "update-9"}, "1.0", -32602),
            ("ListTasks", {"statusTimestampAfter": "noon"}, "1.0", -32602),
            ("", None, "1.0", -32600),
            ("Sleep", None, "1.0", -32601),
            ("SendMessage", [], "1.0", -32602),
            ("GetTaskPushNotificationConfig", None, "1.0", -32003),
            ("SubscribeToTask", None, "1.0", -32004),
        ]:
            answer = call(url, method, params, version)
            assert (answer["id"], answer["error"]["code"]) == ("a", code)
        assert "result" in call(f"{url}/?A2A-Version=1.0", "ListTasks", None, None)
        for body, kind, code in [
            ("{", "application/json", -32700),
            ("[]", "application/json", -32600),
            ("<a/>", "text/xml", -32005),
        ]:
            stated = {"Content-Type": kind}
            answer = httpx.post(
                url, content=body, headers=stated, trust_env=False
            ).json()
            assert (answer["id"], answer["error"]["code"]) == (None, code)


def say(url, text, **fields):
    message = {"messageId": os.urandom(8).hex(), "role": "ROLE_USER"}
    message |= {"parts": [{"text": text}], **fields}
    return call(url, "SendMessage", {"message": message})


def test_only_a_users_message_is_taken():
    with a2a_server("uc1") as url:
        for role in ("ROLE_AGENT", "ROLE_UNSPECIFIED", "user", None):
            assert (
                say(url, '{"skill": "advance"}', role=role)["error"]["code"] == -32602
            )
    assert not os.path.exists(TRACE)


def test_json_may_come_as_text_and_prose_opens_a_task_that_waits_for_it():
    with a2a_server("uc1", *NO_FAULTS) as url:
        seen = say(url, '```json\n{"skill": "observe"}\n```')["result"]["message"]
        intent = json.dumps(seen["parts"][0]["data"]["example_intent"])
        first, second = (say(url, "Save energy.")["result"]["task"] for _ in range(2))
        assert first["status"]["state"] == "TASK_STATE_INPUT_REQUIRED"
        assert "skill" in first["status"]["message"]["parts"][0]["text"]
        done = say(url, intent, taskId=first["id"])["result"]["task"]
        assert (done["id"], done["status"]["state"]) == (
            first["id"],
            "TASK_STATE_COMPLETED",
        )
        latest = call(url, "GetTask", {"id": first["id"], "historyLength": 1})["result"]
        assert [it["parts"][0]["text"] for it in latest["history"]] == [intent]
        cancelled = call(url, "CancelTask", {"id": second["id"]})["result"]
        assert cancelled["status"]["state"] == "TASK_STATE_CANCELED"
        assert say(url, intent, taskId=second["id"])["error"]["code"] == -32004
    assert prga_json("show", TRACE)["counts"]["intents"] == 1


def test_tasks_are_listed_by_their_last_update_and_filtered_by_its_time():
    with a2a_server("uc1") as url:
        ids = [say(url, "Hello.")["result"]["task"]["id"] for _ in range(3)]
        time.sleep(0.01)
        updated = say(url, "Again.", taskId=ids[0])["result"]["task"]["status"][
            "timestamp"
        ]
        assert updated.endswith("Z")
        page = call(url, "ListTasks", {"pageSize": 2})["result"]
        rest = call(url, "ListTasks", {"pageToken": page["nextPageToken"]})["result"]
        assert [it["id"] for it in page["tasks"] + rest["tasks"]] == [
            ids[0],
            ids[2],
            ids[1],
        ]
        assert (page["totalSize"], rest["nextPageToken"]) == (3, "")
        for since, count in [
            ("2000-01-01T00:00:00Z", 3),
            (updated, 1),
            ("2999-01-01T00:00:00Z", 0),
        ]:
            found = call(url, "ListTasks", {"statusTimestampAfter": since})["result"]
            assert len(found["tasks"]) == count


def test_the_card_can_be_cached():
    with a2a_server("uc1") as url, httpx.Client(trust_env=False) as http:
        card = f"{url}/.well-known/agent-card.json"
        headers = http.get(card).headers
        assert "max-age" in headers["Cache-Control"] and "Last-Modified" in headers
        for tag, status in [(headers["ETag"], 304), ('"another"', 200)]:
            assert http.get(card, headers={"If-None-Match": tag}).status_code == status
