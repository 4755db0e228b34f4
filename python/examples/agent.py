"""A tool-calling agent in the loop.

The model is any function from messages and tools to the next message, in the shape of
OpenAI's chat API, which most providers and local servers speak. For example:

    def model(messages, tools):
        reply = client.chat.completions.create(model=NAME, messages=messages, tools=tools)
        return reply.choices[0].message.model_dump(exclude_none=True)

Run as it is, this file uses a scripted stand-in, which is no language model.
"""

import json
from collections.abc import Callable
from typing import Any

import prga

Message = dict[str, Any]
Model = Callable[[list[Message], list[Message]], Message]

BRIEF = (
    "You save energy in a radio network. Put idle cells to sleep, and wake them before "
    "their sector is overloaded. A sleeping cell's traffic goes to the rest of its sector. "
    "A gate checks each change, and you will see its verdicts. The layout is: "
)
MOST_ROUNDS = 4


def tool(name: str, description: str) -> Message:
    cell = {"type": "string", "description": "The cell's name."}
    parameters = {"type": "object", "properties": {"cell": cell}, "required": ["cell"]}
    function = {"name": name, "description": description, "parameters": parameters}
    return {"type": "function", "function": function}


TOOLS = [tool("sleep_cell", "Switch a cell off."), tool("wake_cell", "Switch it on.")]


def agent(model: Model) -> prga.Planner:
    """A planner that asks the model after each reading, until it calls no more tools."""

    def plan(observation: prga.Observation) -> list[Message]:
        seen = dict(observation)
        messages: list[Message] = [
            {"role": "system", "content": BRIEF + json.dumps(seen.pop("layout"))},
            {"role": "user", "content": json.dumps(seen)},
        ]
        calls: list[Message] = []
        for _ in range(MOST_ROUNDS):
            reply = model(messages, TOOLS)
            if not reply.get("tool_calls"):
                break
            messages.append(reply)
            for call in reply["tool_calls"]:
                calls.append(call)
                messages.append(
                    {"role": "tool", "tool_call_id": call["id"], "content": "Proposed."}
                )
        # prga reads tool calls as they are, just as it does in a log.
        return calls

    return plan


def scripted(messages: list[Message], tools: list[Message]) -> Message:
    """Sleeps each upper-band cell while it is quiet, and waits a turn after a refusal."""
    if messages[-1]["role"] == "tool":
        return {"role": "assistant", "content": "Done."}
    layout = json.loads(messages[0]["content"].removeprefix(BRIEF))
    seen = json.loads(messages[1]["content"])
    refused = {it["target"] for it in seen["verdicts"] if it["reason"]}
    calls = []
    for cell, place in layout.items():
        is_quiet = seen["load"][cell] < 0.45
        is_change = is_quiet != seen["settings"][cell]["asleep"]
        if place["frequency_mhz"] > 1000 and is_change and cell not in refused:
            name = "sleep_cell" if is_quiet else "wake_cell"
            function = {"name": name, "arguments": json.dumps({"cell": cell})}
            calls.append({"id": cell, "type": "function", "function": function})
    return {"role": "assistant", "tool_calls": calls}


def main() -> None:
    planner = agent(scripted)
    day = prga.run("energy", planner=planner, until=86_400)
    strict = day.whatif(tau_commit=0, planner=planner)
    for name, run in {"the gate as it is": day, "everything verified": strict}.items():
        metrics = run.summary["metrics"]
        saved, harm = metrics["network_energy_saving_pct"], metrics["harm_min"]
        print(f"With {name}, it saved {saved:.1f}% and did {harm:.0f} minutes of harm.")
    day.save("agent.prga")


if __name__ == "__main__":
    main()
