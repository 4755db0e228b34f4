"""What bears on an answer, as Python warnings."""

import logging
import sys
import warnings
from collections.abc import Sequence


class Caveat(UserWarning):
    """An assumption or a doubt that bears on an answer."""


def announce(
    caveats: Sequence[str], notes: Sequence[str] = (), doubts: Sequence[str] = ()
) -> None:
    """Log how the files were read, and warn of each caveat and each doubt about a file."""
    for note in notes:
        logging.getLogger("prga").info("%s", note)
    for text in dict.fromkeys([*caveats, *doubts]):
        inert = "".join(it if it.isprintable() else repr(it)[1:-1] for it in text)
        warnings.warn(inert, Caveat, stacklevel=_callers_level())


def _callers_level() -> int:
    """How far above `announce` the user's own code is."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level
