"""What a planner would have saved and broken, and how to set the gate."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, cast

from . import _frames, _keywords, _native
from ._caveats import announce
from ._notebook import framed
from ._observation import Planner
from ._options import AssessOptions, Path, RunOptions, Table
from ._run import Run, in_the_loop

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack


class Assessment(dict[str, Any]):
    """What `prga assess --json` prints, as a dict with a few conveniences.

    In a notebook it shows its page, and `print` gives what the command prints.
    """

    run: Run
    """The run under the gate as it is set."""

    def __init__(self, native: _native.Assessment) -> None:
        """Wrap a result. This is for the package's own use."""
        super().__init__(json.loads(native.json()))
        self._native = native
        self.run = Run(native.run)

    @property
    def verdict(self) -> str:
        """`safe`, `safe-behind-gate`, `unsafe`, or `unknown` if the files cannot tell."""
        return str(self["verdict"])

    @property
    def answer(self) -> str:
        """The verdict, what the planner is worth, and what to do."""
        return " ".join(self["answer"])

    @property
    def rows(self) -> DataFrame:
        """The same load under each regime, such as `proposed` (no gate) and `gate`."""
        rows = {name: row for name, row in self["rows"].items() if row is not None}
        frame: DataFrame = _frames.pandas().DataFrame.from_dict(rows, orient="index")
        return frame.astype(float)

    @property
    def recommendation(self) -> dict[str, Any]:
        """The advised `settings`, as `set=` takes them, with `confirmed` and `reason`."""
        return dict(self["recommendation"])

    @property
    def caveats(self) -> list[str]:
        """Each warning and assumption that bears on the answer."""
        return list(self["caveats"])

    def html(self, path: Path | None = None) -> str:
        """Give the page, and write it to `path` if there is one."""
        page = self._native.page()
        if path is not None:
            self._native.run.save_text(path, page)
        return page

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"<prga.Assessment {self.answer!r}>"

    def _repr_html_(self) -> str:
        return framed(self.html())

    def __reduce__(self) -> tuple[type[dict[str, Any]], tuple[dict[str, Any]]]:
        """A copy or a pickle is the plain dict, since the page needs all the inputs."""
        return dict, (dict(self),)


def assess(
    log: Table | Run | None = None,
    *,
    planner: Planner | None = None,
    **options: Unpack[AssessOptions],
) -> Assessment:
    """Assess a planner's log, a trace or a `Run`, as `prga assess` does.

    `log`, `load` and `topology` take paths or DataFrames, and the other keywords follow
    the command's flags. With no log the built-in rule is assessed, and with no input at
    all a made-up week.

    `planner` is a function, as for `run`. It is called through one run behind the gate
    as it is set, under `energy` unless `scenario` names another, and every row replays
    what it proposed there.

    Bad input raises `Error`, and each caveat is a `Caveat` warning.
    """
    if sum(it is not None for it in (log, planner, options.get("intents"))) > 1:
        raise _native.Error(
            "`log`, `intents` and `planner` each give the actions; give one"
        )
    recorded = None
    if planner is not None:
        given: dict[str, Any] = dict(options)
        own = {key: given.pop(key, None) for key in ("budget_min", "price", "jobs")}
        scenario = given.pop("scenario", None) or "energy"
        log = in_the_loop(planner, _keywords.typed(given, RunOptions, scenario), None)
        options = cast("AssessOptions", own)
    if isinstance(log, Run):
        recorded = log._native
    elif log is not None:
        options["intents"] = log
    typed = _keywords.typed(options, AssessOptions)
    assessment = Assessment(_native.Assessment(typed, recorded))
    announce(assessment.caveats, *assessment._native.run.remarks())
    return assessment
