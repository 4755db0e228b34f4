"""Making a run, and the run that comes of it."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _frames, _keywords, _native
from ._caveats import announce
from ._notebook import framed
from ._observation import Planner
from ._options import Path, RunOptions, WhatIfOptions

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack


class Run:
    """A recorded run, from `prga.run`, `prga.open` or a what-if.

    In a notebook it shows its page, and `print` gives what `prga show` prints.
    """

    changes: dict[str, Any] | None
    """After a what-if with no planner, what `prga whatif --json` prints."""

    def __init__(self, native: _native.Run) -> None:
        """Wrap a trace. This is for the package's own use."""
        self._native = native
        self.changes = None

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The hashes, counts, metrics and caveats, as `prga run --json` prints them."""
        return dict(json.loads(self._native.summary()))

    @property
    def notes(self) -> list[str]:
        """How the files were understood, if this run was made from them."""
        return self._native.remarks()[0]

    @cached_property
    def decisions(self) -> DataFrame:
        """A row for each intent, as in `prga export --format decisions`."""
        return _frames.frame_of(self._native.table("decisions"))

    @cached_property
    def epochs(self) -> DataFrame:
        """A row for each epoch, as in `prga export --format epochs`."""
        return _frames.frame_of(self._native.table("epochs"))

    @cached_property
    def cells(self) -> DataFrame:
        """A row for each cell or slice and each reading, as in the `cells` export."""
        return _frames.frame_of(self._native.table("cells"))

    def save(self, path: Path) -> None:
        """Write the trace, whole or not at all, and never over one of its inputs."""
        self._native.save(path)

    def html(self, path: Path | None = None) -> str:
        """Give the page, and write it to `path` if there is one."""
        page = self._native.page()
        if path is not None:
            self._native.save_text(path, page)
        return page

    def replay(self) -> bool:
        """Run the recorded inputs again, and say whether every byte is the same."""
        return self._native.replay() is None

    def whatif(
        self, *, planner: Planner | None = None, **options: Unpack[WhatIfOptions]
    ) -> Run:
        """Run the same inputs under another `system`, `tau_commit`, `set` or stress.

        With a `planner`, only the load and the seed are the same, and the planner reacts
        to the changed gate.
        """
        typed = _keywords.typed(options, WhatIfOptions)
        if planner is not None:
            return _announced(in_the_loop(planner, typed, self._native))
        native, changes = self._native.whatif(typed)
        after = Run(native)
        after.changes = json.loads(changes)
        announce([*after.changes["caveats"], *after.summary["caveats"]])
        return after

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"<prga.Run {self._native.name()!r}>"

    def _repr_html_(self) -> str:
        return framed(self.html())

    def __reduce__(self) -> tuple[Callable[..., Run], tuple[str, bytes], Any]:
        trace = (self._native.name(), self._native.to_bytes())
        return _unpickled, trace, {"changes": self.changes}


def run(
    scenario: Path | None = None,
    *,
    planner: Planner | None = None,
    **options: Unpack[RunOptions],
) -> Run:
    """Simulate and record a run, with the hashes that `prga run` would give.

    `scenario` is a preset or a TOML file. Your own files belong under `"energy"` or
    `"slicing"`. `intents`, `load` and `topology` take paths or DataFrames, and the other
    keywords follow the command's flags.

    `planner` is called with an `Observation` at the start and after each reading, and
    returns its actions. If it raises, the exception reaches you with the run so far as
    its attribute `partial_run`.

    Bad input raises `Error`, and each caveat is a `Caveat` warning.
    """
    typed = _keywords.typed(options, RunOptions, scenario)
    if planner is None:
        return _announced(Run(_native.Run.record(typed)))
    if options.get("intents") is not None:
        raise _native.Error("`intents` and `planner` both give the actions; give one")
    return _announced(in_the_loop(planner, typed, None))


def open(path: Path) -> Run:
    """Open a stored trace. A damaged one raises `Error`."""
    return _announced(Run(_native.Run.open(path)))


def _announced(made: Run) -> Run:
    announce(made.summary["caveats"], *made._native.remarks())
    return made


def _unpickled(name: str, trace: bytes) -> Run:
    return Run(_native.Run.from_bytes(name, trace))


def _listed(actions: Any) -> list[Any]:
    if actions is None:
        return []
    if isinstance(actions, Mapping | str) or hasattr(actions, "model_dump"):
        return [actions]
    if _frames.is_frame(actions):
        if actions.ndim == 1:
            return [actions.dropna().to_dict()]
        return [row.dropna().to_dict() for _, row in actions.astype(object).iterrows()]
    if isinstance(actions, set | frozenset):
        return sorted(actions)
    if isinstance(actions, Iterable):
        return list(actions)
    found = type(actions).__name__
    raise _native.Error(f"the planner returned a {found}; return a list of actions")


def in_the_loop(
    planner: Planner, typed: _native.Options, earlier: _native.Run | None
) -> Run:
    """Record a planner's run, and announce nothing. This is for the package's own use."""
    if not callable(planner):
        raise _native.Error(
            "`planner` must be a function from an observation to actions"
        )
    underway = _native.Planned(typed, earlier)
    try:
        layout = json.loads(underway.layout())
        while (seen := underway.observation()) is not None:
            observation = json.loads(seen)
            observation["layout"] = layout
            actions = _listed(planner(observation))
            underway.act(_keywords.to_json(actions, "the planner's actions"))
    except BaseException as error:
        # Nothing that goes wrong here may hide the planner's own exception.
        with contextlib.suppress(Exception):
            vars(error)["partial_run"] = Run(underway.finish())
            if add_note := getattr(error, "add_note", None):
                add_note("The run so far is this exception's `partial_run`.")
        raise
    return Run(underway.finish())
