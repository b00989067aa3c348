"""The space-time K function of Diggle et al. (1995). Events carry their times as marks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.kernels.binned import BinnedPairs
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.fixed_pairs import FixedPairs
from geopp.toolkit import limits
from geopp.toolkit.options import Option

from .inputs import Period


@dataclass(frozen=True)
class Lags:
    """The parameters that choose the lags."""

    t_max: Annotated[
        float | None,
        Option(
            "Largest lag",
            "The longest time between two events to look at; in days for dates. By default, a "
            "quarter of the study period.",
            above=0,
            unless={"lags": True},
        ),
    ] = None
    time_steps: Annotated[
        int,
        Option(
            "Number of lags",
            "How many evenly spaced lags there are up to the largest.",
            at_least=1,
            advanced=True,
            unless={"lags": True},
        ),
    ] = 10
    lags: Annotated[
        Sequence[float] | None,
        Option(
            "List of lags",
            "Increasing lags, in place of the largest lag and the number of lags. A lag of 0 "
            "counts events of the same time.",
            at_least=0,
            advanced=True,
        ),
    ] = None

    def resolve(self, times: Floats, period: Period, radii: int) -> Floats:
        """Return the lags. Times from a few censuses get the multiples of their interval."""
        limits.SPACE_TIME_CELLS.check(
            radii * (len(self.lags or ()) or self.time_steps), "Lower steps or time_steps."
        )
        if self.lags is not None:
            if self.t_max is not None:
                raise GeoppError("Both lags and t_max were given. Give one of them.")
            if np.any(np.diff(self.lags) <= 0):
                raise GeoppError(
                    f"The lags must increase, as in 1,7,30; they are {list(self.lags)}."
                )
            return np.array(self.lags, dtype=float)
        largest, gaps = self.t_max or period.length / 4, np.diff(np.sort(times))
        interval = float(gaps[gaps > period.tie].min())
        if (
            self.t_max is None
            and np.any(gaps <= period.tie)
            and interval > largest / self.time_steps
        ):
            return interval * np.arange(int((largest + period.tie) / interval) + 1)
        return np.arange(1, self.time_steps + 1) * largest / self.time_steps


class SpaceTimeK:
    """An estimator of K(r, t) for events that stay in place: a row a lag, a column a radius.

    A pair weighs 2 in time if the moment as far from the centre's, but on its other side, lies
    outside the period.
    """

    def __init__(
        self, pattern: Pattern, period: Period, radii: Floats, lags: Floats, correction: str
    ) -> None:
        self._pairs = FixedPairs(pattern, None, radii, correction)
        self._period, self._lags, self._radii = period, lags, radii
        self._corrected = correction != "none"
        self._area, self._n = pattern.region.area, len(pattern)

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the surface from a pattern's times."""
        return np.asarray(self.many([pattern])[0])

    @property
    def batch_size(self) -> int:
        """How many shuffles share a search for the pairs, if those are too many to keep."""
        cells = len(self._radii) * len(self._lags)
        return 1 if self._pairs.is_kept else min(self._pairs.cases_at_once(2), (1 << 20) // cells)

    def many(self, cases: Sequence[Pattern]) -> Floats:
        """Estimate the surface from the times of each pattern."""
        bins, size = bins_for(self._lags, self._period.tie), len(self._radii)
        shuffles = [np.asarray(pattern.marks) for pattern in cases]
        clearances = list(map(self._clearances, shuffles))

        def summed(block: BinnedPairs) -> Floats:
            counts, sums = np.diff(block.starts), np.empty((len(cases), (bins.size + 1) * size))
            for times, clear, row in zip(shuffles, clearances, sums, strict=True):
                runtime.check_cancelled()
                apart = np.abs(np.repeat(times[block.centres], counts) - times.take(block.j))
                close = np.flatnonzero(apart <= bins.reach)
                apart, weight = apart.take(close), block.weight.take(close)
                # Of the two moments so far from the centre's, one is the neighbour's own.
                doubled = apart > np.repeat(clear[block.centres], counts).take(close)
                cells = bins.of(apart) * size + block.ring.take(close)
                row[:] = np.bincount(cells, weight + weight * doubled, len(row))
            return sums

        sums = sum(self._pairs.map(summed), np.zeros((len(cases), (bins.size + 1) * size)))
        within = sums.reshape(len(cases), -1, size)[:, :-1].cumsum(axis=1).cumsum(axis=2)
        return within * self._area * self._period.length / (self._n * (self._n - 1))

    def in_space(self) -> Floats:
        """Return K(r), which ignores the times."""
        ones = np.ones(self._n)
        return self._pairs.product_sums(ones, ones) * self._area / (self._n * (self._n - 1))

    def in_time(self, pattern: Pattern) -> Floats:
        """Return K(t), which ignores the places."""
        times = np.sort(np.asarray(pattern.marks))

        def within(reach: Floats | float) -> Floats:
            later = np.searchsorted(times, times + reach, side="right")
            return np.asarray(later - np.searchsorted(times, times - reach) - 1.0)

        single = within(self._clearances(times))
        counts = (within(lag + self._period.tie) for lag in self._lags)
        sums = np.array([np.sum(near + np.maximum(near - single, 0)) for near in counts])
        return sums * self._period.length / (self._n * (self._n - 1))

    def _clearances(self, times: Floats) -> Floats:
        """Return the longest lag that each centre sees on both sides."""
        if not self._corrected:
            return np.full(len(times), np.inf)
        return np.minimum(times, self._period.length - times) + self._period.tie
