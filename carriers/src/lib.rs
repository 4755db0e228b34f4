//! A live planner for the PRGA simulator, over MCP or A2A.
