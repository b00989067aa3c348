"""Saying early that a batch will be long."""

from collections.abc import Callable, Sequence

from geopp.core.forecast import Forecast, clock
from geopp.toolkit.declare import Tool

#: Jobs differ, so an estimate waits for so many of them, or else for so many seconds.
_LEAST_JOBS, _LEAST_SECONDS = 3, 10.0


class Pace:
    """Projects the length of a batch from the jobs so far, the one in hand included."""

    def __init__(self, tools: Sequence[Tool], announce: Callable[[str], None]) -> None:
        # The jobs' values differ, so the cures are all that any of their tools has.
        parameters = {name: None for tool in tools for name in tool.parameters}
        self._forecast = Forecast(announce, parameters, "batch")
        self._jobs, self._ended = len(tools), 0
        self._started = self._last_end = clock()

    def job_will_take(self, seconds: float) -> None:
        """Take in the estimate of the job in hand."""
        if self._jobs > 1:
            self._project(self._last_end - self._started + seconds, self._ended + 1)

    def job_ended(self) -> None:
        """Count a job as over."""
        self._ended, self._last_end = self._ended + 1, clock()
        self._project(self._last_end - self._started, self._ended)

    def _project(self, seconds: float, jobs: int) -> None:
        elapsed = clock() - self._started
        if self._ended >= _LEAST_JOBS or elapsed >= _LEAST_SECONDS:
            self._forecast.observe(elapsed, elapsed / seconds * jobs / self._jobs, 1)
