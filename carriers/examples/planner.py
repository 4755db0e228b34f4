"""A small planner: each epoch it puts the idlest cell to sleep, if that cell is idle enough.

pip install mcp
python planner.py [PATH_TO_PRGA]
"""

import asyncio
import sys

from mcp import Client, StdioServerParameters

EPOCHS = 120
IDLE_BELOW = 0.3


async def plan(prga: str) -> None:
    server = StdioServerParameters(
        command=prga, args=["serve", "mcp", "uc1", "-o", "planner.prga"]
    )
    async with Client(server) as client:
        seen = (await client.call_tool("observe")).structured_content
        for _ in range(EPOCHS):
            cell = min(seen["telemetry"], key=lambda cell: cell["load"])
            if cell["load"] < IDLE_BELOW:
                # The example has the times and a rollback handle that are valid now.
                intent = seen["example_intent"] | {
                    "intent_type": "CELL_SLEEP",
                    "proposed_action": {"hold_s": 60},
                    "target_scope": [cell["name"]],
                    "resource_keys": [f"{cell['name']}/power"],
                    "risk_score": 0.2 + 0.2 * cell["load"],
                }
                answer = await client.call_tool("submit_intent", {"intent": intent})
                verdict = answer.structured_content
                print(seen["epoch"], cell["name"], verdict["outcome"], verdict["path"])
            seen = (await client.call_tool("advance")).structured_content


if __name__ == "__main__":
    asyncio.run(plan(sys.argv[1] if len(sys.argv) > 1 else "prga"))
