"""Makes the environments known to Gymnasium."""

import os
import sys


def register() -> None:
    """Register both environments, if Gymnasium is installed."""
    # Importing Gymnasium takes longer than most commands do.
    program = os.path.basename(next(iter(sys.argv), ""))
    if program in ("prga", "prga.exe"):
        return
    try:
        import gymnasium
    except ImportError:
        return
    for name in ("Energy", "Slicing"):
        gymnasium.register(f"prga/{name}-v0", entry_point=f"prga.envs:{name}Env")
