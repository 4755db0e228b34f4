"""Times prga against its peers. `.ci/benchmark` builds what it needs and starts it."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path

ROUNDS = 5
EPOCHS = 1_000_000
PRGA, PEERS = (str(Path(path).resolve()) for path in sys.argv[1:3])
ALL_CORES = sorted(os.sched_getaffinity(0))

Measure = Callable[[], float]


def medians(*measures: Measure) -> list[float]:
    """The measures take turns, so that a slow spell of the machine hits all alike."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def seconds(command: str, cores: int = 1, program: str = PRGA) -> float:
    # Replacing a file waits for the disk, and that is not what is being timed.
    Path("new.prga").unlink(missing_ok=True)
    os.sched_setaffinity(0, ALL_CORES[:cores])
    start = time.perf_counter()
    subprocess.run([program, *command.split()], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def rust_rate(kernel: str, pending: int) -> float:
    os.sched_setaffinity(0, ALL_CORES[:1])
    return float(subprocess.check_output([PEERS, kernel, str(pending), "2000000"]))


def simpy_rate(pending: int, events: int = 500_000) -> float:
    os.sched_setaffinity(0, ALL_CORES[:1])
    # Imported by name, since only this script's own environment has it.
    environment, delay = import_module("simpy").Environment(), random.Random(1).random

    def hold() -> Iterator[object]:
        while True:
            yield environment.timeout(delay())

    for _ in range(pending):
        environment.process(hold())
    for _ in range(pending):
        environment.step()
    start = time.perf_counter()
    for _ in range(events):
        environment.step()
    return events / (time.perf_counter() - start)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def kernel() -> None:
    header("pending", "SimPy", "NeXosim", "prga", "× NeXosim", "× SimPy")
    for pending in (16, 1_000, 100_000):
        simpy, nexosim, own = medians(
            partial(simpy_rate, pending),
            partial(rust_rate, "nexosim", pending),
            partial(rust_rate, "prga", pending),
        )
        rates = (f"{rate / 1e6:.2f}" for rate in (simpy, nexosim, own))
        row(f"{pending:,}", *rates, f"{own / nexosim:.1f}", f"{own / simpy:.0f}")


def commands() -> None:
    figures = []
    for preset in ("uc1", "uc2"):
        seconds(f"run {preset} --epochs {EPOCHS} -o run.prga")
        whatif = "whatif run.prga --tau-commit 0.4 -o new.prga"
        simpy, nexosim, run, replay, asked, asked_on_two, verify, b3sum = medians(
            partial(simpy_rate, 16),
            partial(rust_rate, "nexosim", 16),
            partial(seconds, f"run {preset} --epochs {EPOCHS} -o new.prga"),
            partial(seconds, "replay run.prga"),
            partial(seconds, whatif),
            partial(seconds, whatif, cores=2),
            partial(seconds, "verify run.prga"),
            partial(seconds, "--num-threads 1 run.prga", program="b3sum"),
        )
        figures.append(
            {
                "`run`, millions of intents a second": EPOCHS / run / 1e6,
                "that ÷ SimPy's empty events": EPOCHS / run / simpy,
                "that ÷ NeXosim's empty events": EPOCHS / run / nexosim,
                "time of `replay` ÷ `run`": replay / run,
                "time of `whatif` ÷ `run`": asked / run,
                "the same, `whatif` on two cores": asked_on_two / run,
                "time of `verify` ÷ `b3sum`": verify / b3sum,
            }
        )
    header("", "uc1", "uc2")
    for name in figures[0]:
        row(name, *(f"{column[name]:.2f}" for column in figures))


def sweep() -> None:
    grid = "sweep uc1-busy --epochs 20000 --vary executor.tau_commit=0.1:0.6:0.05"
    one, two, paper = medians(
        partial(seconds, f"{grid} --jobs 1"),
        partial(seconds, f"{grid} --jobs 2", cores=2),
        partial(seconds, "paper", cores=2),
    )
    header("on two cores", "")
    row("speed of a sweep of 110 runs ÷ its speed on one", f"{one / two:.2f}")
    row("`prga paper`, seconds", f"{paper:.1f}")


def memory() -> None:
    def peak_mb(command: str) -> str:
        os.sched_setaffinity(0, ALL_CORES)
        timed = ["/usr/bin/time", "-q", "-f", "%M", PRGA, *command.split()]
        done = subprocess.run(timed, capture_output=True, text=True, check=False)
        if done.returncode != int(command.startswith("diff")):
            raise RuntimeError(done.stderr)
        return f"{int(done.stderr.split()[-1]) / 1024:.1f}"

    header("peak MB at", "`run`", "`replay`", "`whatif`", "`diff`")
    for epochs in (EPOCHS, 10 * EPOCHS):
        jobs = [
            f"run uc1-busy --epochs {epochs} -o a.prga",
            "replay a.prga",
            "whatif a.prga --tau-commit 0.4 -o b.prga",
            "diff a.prga b.prga",
        ]
        row(f"{epochs:,} epochs", *map(peak_mb, jobs))
        for name in ("a.prga", "b.prga"):
            Path(name).unlink()


def scaling() -> None:
    header("cells", "ns for each cell and epoch")
    for cells in (100, 1_000, 10_000):
        epochs = 30_000_000 // cells
        job = f"run uc1 --set network.cells={cells} --epochs {epochs} -o /dev/null"
        row(f"{cells:,}", f"{medians(partial(seconds, job))[0] / 30e6 * 1e9:.0f}")
    header("intents an epoch, nearly all in flight at once", "ns for each intent")
    for intents in (10, 1_000, 50_000):
        job = (
            f"run uc1 --set planner.intents_per_epoch={intents} --set clock.epoch_s=2 "
            f"--set planner.hold_s=[1,1] --epochs {EPOCHS // intents} -o /dev/null"
        )
        row(f"{intents:,}", f"{medians(partial(seconds, job))[0] / EPOCHS * 1e9:.0f}")


def main() -> None:
    parts = {it.__name__: it for it in (kernel, commands, sweep, memory, scaling)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[3:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
