"""What a planner in the loop sees, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypedDict


class Verdict(TypedDict):
    """What the gate made of one action."""

    intent: int
    action: str
    target: str
    outcome: str
    """`commit`, `reject`, `human-gate`, or `unchanged` if it asked for no change."""
    reason: str | None
    """Why it was not committed, in one word such as `veto`."""
    detail: str | None
    """The same with the figures that were compared."""


class Undone(TypedDict):
    """A commit that does not stand."""

    intent: int
    action: str
    target: str
    reason: str
    """`rollback` if it did harm, `preempted` if it would have on the bound, or `failed`."""


class Observation(TypedDict):
    """A plain dict, which can go to a language model as JSON."""

    now: float
    """Seconds since the run's start."""
    time: str | None
    """The same in ISO 8601, if the load has dates."""
    reading_s: float
    """The usual time until the next turn."""
    load: dict[str, float]
    """Each cell's or slice's offered load in the latest reading, where 1 is full."""
    forecast: dict[str, float] | None
    """Each one's likely load in the coming reading. None unless the gate looks ahead."""
    bound: dict[str, float] | None
    """The load on which the gate tries changes, and which is seldom passed."""
    settings: dict[str, dict[str, Any]]
    """Each one's settings in force, such as `asleep` or `max_ratio`."""
    speed: dict[str, float | None]
    """The speed of each awake cell's users on that load, in the unit of its top speed."""
    slow: list[str]
    """The cells that the settings in force make slow on that load."""
    out: list[str]
    """The cells that are out of service now."""
    was_off: list[str]
    """The cells that the operator had switched off in that reading."""
    layout: dict[str, dict[str, Any]]
    """Each cell's `sector`, `gives_coverage`, `top_mbps` and more, or a slice's contract."""
    verdicts: list[Verdict]
    """Those that have come since the last turn."""
    undone: list[Undone]
    """Likewise."""
    warnings: list[str]
    """What could not be understood in the last turn."""
    actions: list[str]
    """The actions that this network takes."""
    default_hold_s: float | None
    """How long a change with no `hold_s` stays. None means until another ends it."""
    default_amount: float
    """The `amount` of an action that states none."""


Planner: TypeAlias = Callable[
    [Observation], Iterable[Mapping[str, Any] | str] | Mapping[str, Any] | None
]
"""Gives actions in the words of a log, such as `{"action": "sleep", "target": "a1"}`."""
