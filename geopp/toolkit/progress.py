"""Telling the time elapsed and the share done, where there is no progress bar."""

import sys
from collections.abc import Callable
from time import monotonic

from .text import count

#: The wait for the first line, and the longest between two. It doubles from one to the other.
_FIRST_SECONDS, _LONGEST_SECONDS = 30.0, 600.0


def to_standard_error(text: str) -> None:
    """Show a status line where it cannot mix with results."""
    print(text, file=sys.stderr)


class ProgressLines:
    """Takes a run's progress, and now and then says it in a line. A short run says nothing."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._started, self._due = say, monotonic(), _FIRST_SECONDS

    def __call__(self, stage: str, share: float) -> None:
        """Hear the stage in hand and the share of it that is done."""
        seconds = monotonic() - self._started
        if seconds >= self._due:
            self._due = seconds + min(seconds, _LONGEST_SECONDS)
            self._say(progress_line(stage, share, seconds))


def progress_line(stage: str, share: float, seconds: float) -> str:
    """Write how far a stage is, and how long the whole run has taken.

    >>> progress_line("Simulating", 0.999, 61)
    'Simulating: 99% done, 61 seconds elapsed'
    >>> progress_line("Simulating", 0.29, 9000)
    'Simulating: 29% done, 150 minutes elapsed'
    """
    time = count(int(seconds), "second") if seconds < 120 else count(int(seconds / 60), "minute")
    return f"{stage}: {int(100 * share + 1e-9)}% done, {time} elapsed"
