"""The binary, and a planner's calls over each carrier."""

import json
import os
import re
import signal
import subprocess
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

import httpx
from a2a.client import ClientConfig, create_client
from a2a.helpers import get_data_parts, new_data_message
from a2a.types import Role, SendMessageRequest
from a2a.utils.errors import InvalidParamsError
from mcp import Client, StdioServerParameters

if "PRGA_BIN" not in os.environ:
    raise RuntimeError("set PRGA_BIN to the prga binary, such as target/debug/prga")
PRGA = str(Path(os.environ["PRGA_BIN"]).resolve())
TRACE = "live.prga"
# Only so that a hang fails the test.
PATIENCE_S = 120
NO_FAULTS = ["--set", "faults.conflict=0", "--set", "faults.verifier=0"]


class Refused(Exception):
    """The server would not take a call."""


def prga(*arguments, status=0, **options):
    done = subprocess.run(
        [PRGA, *arguments],
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
        check=False,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def prga_json(*arguments):
    return json.loads(prga(*arguments, "--json").stdout)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


class McpPlanner:
    def __init__(self, client):
        self.client = client

    async def call(self, tool, **arguments):
        result = await self.client.call_tool(tool, arguments)
        if result.is_error:
            raise Refused(result.content[0].text)
        assert json.loads(result.content[0].text) == result.structured_content
        return result.structured_content

    async def submit(self, intent):
        return await self.call("submit_intent", intent=intent)

    async def read(self, uri):
        return json.loads((await self.client.read_resource(uri)).contents[0].text)


class A2aPlanner:
    def __init__(self, client):
        self.client = client

    async def send(self, data, **fields):
        message = new_data_message(data, role=Role.ROLE_USER)
        for name, value in fields.items():
            setattr(message, name, value)
        try:
            request = SendMessageRequest(message=message)
            (response,) = [event async for event in self.client.send_message(request)]
        except InvalidParamsError as error:
            raise Refused(str(error)) from error
        return response

    async def call(self, skill, **arguments):
        response = await self.send({"skill": skill, **arguments})
        return get_data_parts(response.message.parts)[0]

    async def submit(self, intent):
        return artifacts((await self.send(intent)).task)["decision"]


def artifacts(task):
    return {
        artifact.name: get_data_parts(artifact.parts)[0] for artifact in task.artifacts
    }


@asynccontextmanager
async def over_mcp(*arguments, mode="auto"):
    server = StdioServerParameters(
        command=PRGA, args=["serve", "mcp", *arguments, "-o", TRACE]
    )
    async with Client(server, mode=mode) as client:
        yield McpPlanner(client)


@contextmanager
def a2a_server(*arguments, token=None, stop=signal.SIGTERM):
    """Gives the URL of a server on a free loopback port."""
    command = [PRGA, "serve", "a2a", *arguments, "--port", "0", "-o", TRACE]
    environment = os.environ | ({"PRGA_A2A_TOKEN": token} if token else {})
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
            server.send_signal(stop)
            assert server.wait(PATIENCE_S) == 0, server.stderr.read()
        finally:
            server.kill()


@asynccontextmanager
async def over_a2a(*arguments, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with a2a_server(*arguments, token=token) as url:
        async with httpx.AsyncClient(
            headers=headers, timeout=PATIENCE_S, trust_env=False
        ) as http:
            yield A2aPlanner(await create_client(url, ClientConfig(httpx_client=http)))
