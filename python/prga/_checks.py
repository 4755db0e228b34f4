"""Holding runs against each other, against this build, and against the bare contract."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _keywords, _native
from ._options import GateOptions, Path
from ._run import Run

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Diff(dict[str, Any]):
    """What `prga diff --json` prints. It is true if the traces differ.

    `print` gives what the command prints.
    """

    def __init__(self, found: Mapping[str, Any], text: str) -> None:
        """Wrap a result. This is for the package's own use."""
        super().__init__(found)
        self._text = text

    @property
    def identical(self) -> bool:
        """Whether every byte is the same."""
        return not self.differing

    @property
    def differing(self) -> list[str]:
        """Those that differ of `trace`, `inputs`, `decisions` and `trajectory`."""
        return [it["layer"] for it in self["layers"] if not it["identical"]]

    def __bool__(self) -> bool:
        return not self.identical

    def __repr__(self) -> str:
        return self._text


def diff(a: Run | Path, b: Run | Path) -> Diff:
    """Find where two runs or stored traces part, layer by layer."""
    found, text = _native_run(a).diff(_native_run(b))
    return Diff(json.loads(found), text)


def assert_replays(*traces: Run | Path) -> None:
    """Fail a test unless each trace, or each one in a folder, replays bit for bit.

    The `AssertionError` gives the first difference. A path with no trace, or with a
    damaged one, raises `Error`.
    """
    __tracebackhide__ = True
    if not traces:
        raise _native.Error("give a trace, or a folder of traces, to replay")
    faults = []
    for given in traces:
        for trace in [given] if isinstance(given, Run) else _native.traces_at(given):
            native = _native_run(trace)
            if difference := native.replay():
                faults.append(f"{native.name()} differs, {difference}")
    if faults:
        raise AssertionError("\n".join(faults))


def decide(
    scenario: Path, case: Mapping[str, Any], **options: Unpack[GateOptions]
) -> dict[str, Any]:
    """Ask the bare contract about one case, as `prga decide` does.

    The case has `intent` (a C0 object), `view` and `votes`. The answer has `outcome`,
    `path`, `gate_reason`, `reject_reason` and `local_risk`.
    """
    typed = _keywords.typed(options, GateOptions, scenario)
    return dict(json.loads(typed.decide(_keywords.to_json(case, "the case"))))


def _native_run(trace: Run | Path) -> _native.Run:
    return trace._native if isinstance(trace, Run) else _native.Run.open(trace)
