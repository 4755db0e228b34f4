"""A long step shows a bar on a terminal. PRGA_BIN names the binary."""

import fcntl
import os
import pty
import select
import signal
import struct
import subprocess
import termios

import pytest

PATIENCE_S = 60


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("run --epochs 60000000 -o /dev/null", b"/60000000 epochs"),
        ("sweep uc1 --epochs 50000 --vary faults.stale=0:1:0.01", b"/1010 runs"),
        ("run --intents long.csv -o /dev/null", b"reading long.csv"),
    ],
)
def test_a_long_step_shows_how_far_it_is(tmp_path, command, shown):
    if "long.csv" in command:
        rows = '"cell_wake","cell-1"\n' * 9_000_000
        (tmp_path / "long.csv").write_text(f"action,target\n{rows}")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    arguments = [os.environ["PRGA_BIN"], *command.split()]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        arguments, cwd=tmp_path, env=environment, stderr=terminal
    ) as job:
        seen = b""
        while shown not in seen and select.select([screen], [], [], PATIENCE_S)[0]:
            seen += os.read(screen, 4096)
        job.send_signal(signal.SIGKILL)
    assert shown in seen
