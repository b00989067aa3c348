"""Saying early that a run will be long."""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from geopp.toolkit.text import and_list

#: A run that will take longer than this is announced.
LONG_SECONDS = 60.0
#: Shorter work says too little about the whole, as it includes imports and other first steps.
_LEAST_SECONDS = 2.0
#: The parameters that set the length of a run.
_CURES = (
    "simulations",
    "max_circles",
    "r_max",
    "max_distance",
)

_waited = [0.0]


def clock() -> float:
    """Return the seconds on a clock that leaves out what ``discount`` was told."""
    return time.perf_counter() - _waited[0]


def discount(seconds: float) -> None:
    """Leave out a wait that will not recur, such as that for the compiler."""
    _waited[0] += seconds


class Forecast:
    """Projects the length of a run from its loops, and announces a long one.

    It speaks again only if a later loop shows that the run is at least twice as long as it said.
    """

    def __init__(
        self,
        announce: Callable[[str], None],
        parameters: Mapping[str, Any],
        what: str = "run",
        on_estimate: Callable[[float], None] = lambda seconds: None,
    ) -> None:
        self._announce, self._what, self._on_estimate = announce, what, on_estimate
        self._cures = [name for name in _CURES if parameters.get(name, 0) != 0]
        if "r_max" in self._cures and parameters.get("radii") is not None:
            self._cures[self._cures.index("r_max")] = "radii"
        self._started, self._threshold = clock(), LONG_SECONDS
        self._lock = threading.Lock()

    def observe(self, seconds: float, share: float, repeats: float) -> None:
        """Note that a share of some work took so long, and that the run repeats that work."""
        if seconds < _LEAST_SECONDS:
            return
        elapsed, whole = clock() - self._started, seconds / share
        total = max(whole * repeats, elapsed + whole - seconds)
        self._on_estimate(total)
        with self._lock:
            if total <= self._threshold or total - elapsed < LONG_SECONDS / 6:
                return
            self._threshold = 2 * total
        cure = f"lower {and_list(self._cures, 'or')}" if self._cures else "analyse less at a time"
        estimate = f"This {self._what} will take about {duration(total)}."
        self._announce(f"{estimate} To shorten it, {cure}.")


def duration(seconds: float) -> str:
    """Write a length of time as roughly as it is known.

    >>> duration(70), duration(400), duration(2000), duration(9000), duration(4e5)
    ('70 seconds', '7 minutes', '35 minutes', '2.5 hours', '5 days')
    """
    if seconds < 100:
        return f"{round(seconds / 10) * 10} seconds"
    if seconds < 6000:
        step = 1 if seconds < 1200 else 5
        return f"{round(seconds / 60 / step) * step} minutes"
    if seconds < 48 * 3600:
        return f"{round(seconds / 1800) / 2:g} hours"
    return f"{round(seconds / 86400):,} days"
