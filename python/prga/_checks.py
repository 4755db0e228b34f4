"""Holding runs against each other, against this build, and against the bare contract."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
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


class Check(dict[str, Any]):
    """What `prga check --json` prints. It is true if the check passed.

    `print` gives what the command prints.
    """

    def __init__(self, native: _native.Check, run: _native.Run) -> None:
        """Wrap a result. This is for the package's own use."""
        found, self._text, self._junit, self._markdown = native.forms()
        super().__init__(json.loads(found))
        self._native, self._run = native, run

    @property
    def passed(self) -> bool:
        """Whether every requirement is met."""
        return bool(self["passed"])

    def assert_passed(self) -> None:
        """Fail a test, with all that the command prints, unless the check passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(self._text)

    def junit(self, path: Path | None = None) -> str:
        """Give a JUnit report, and write it to `path` if there is one."""
        return self._saved(self._junit, path)

    def markdown(self, path: Path | None = None) -> str:
        """Give a comment for a pull request, and likewise."""
        return self._saved(self._markdown, path)

    def html(self, path: Path | None = None) -> str:
        """Give a page with both runs' timelines, and likewise."""
        return self._saved(self._native.page(), path)

    def _saved(self, text: str, path: Path | None) -> str:
        if path is not None:
            self._run.save_text(path, text)
        return text

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._text


def check(
    run: Run | Path,
    against: Run | Path | None = None,
    require: str | Iterable[str] = (),
) -> Check:
    """Hold a run to requirements such as `"harm_min<=100"`, as `prga check` does.

    Against an earlier run, a limit may be a change, such as `+30` or `-2%`. With no
    requirement, harm may then rise by 5% and the gain may fall by 2%. Runs that are not
    of the same load and layout raise `Error`.
    """
    native, earlier = (
        _native_run(run),
        None if against is None else _native_run(against),
    )
    texts = [require] if isinstance(require, str) else [str(it) for it in require]
    return Check(_native.Check(native, earlier, texts), native)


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
