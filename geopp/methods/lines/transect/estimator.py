"""K and L in one dimension, and the indices of the gaps between events."""

from dataclasses import dataclass

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, ratio
from geopp.methods.lines.geometry.network import LineEvents

_COUNTS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class TransectK:
    """K or L of one pattern, or of pattern 2 around pattern 1."""

    start: float
    end: float
    tie: float
    radii: Floats
    statistic: str
    correction: str

    def __call__(self, events: LineEvents) -> Floats:
        """Estimate the curve."""
        centres, targets = (events.offsets[events.of_pattern(code)] for code in (0, 1))
        itself, sums = int(events.codes is None), np.zeros(len(self.radii))
        step, r = max(_COUNTS_AT_ONCE // len(self.radii), 1), self.radii[:, None]
        for first in range(0, len(centres), step):
            runtime.check_cancelled()
            x = centres[first : first + step]
            counts = np.searchsorted(targets, x + (r + self.tie), side="right") - itself
            counts -= np.searchsorted(targets, x - (r + self.tie))
            sums += (counts * self._weights(x)).sum(axis=1)
        return self._scaled((self.end - self.start) * sums / len(centres) / (len(targets) - itself))

    def under_randomness(self) -> Floats:
        """Return the expected curve of events placed at random."""
        length = self.end - self.start
        r = np.minimum(self.radii, length)
        return self._scaled(2 * r - r * r / length if self.correction == "none" else 2 * self.radii)

    def _weights(self, x: Floats) -> Floats | float:
        """Return the reciprocal of the share of the bar from x − r to x + r that is inside."""
        if self.correction == "none":
            return 1.0
        # The least radius above 0 gives the limit at 0: 1 inside, and 2 at an end.
        r = np.maximum(self.radii, self.tie)[:, None]
        return ratio(2 * r, np.minimum(x - self.start, r) + np.minimum(self.end - x, r))

    def _scaled(self, k: Floats) -> Floats:
        return k / 2 - self.radii if self.statistic == "L" else k


@dataclass(frozen=True, eq=False)
class WithGapIndices:
    """A curve followed by W_n and h_n, so that one set of simulations tests all three."""

    curve: TransectK

    def __call__(self, events: LineEvents) -> Floats:
        """Estimate the curve and the indices."""
        indices = gap_indices(events.offsets, self.curve.start, self.curve.end)
        return np.concatenate([self.curve(events), indices])


def gap_indices(positions: Floats, start: float, end: float) -> Floats:
    """Return W_n = Σ u² and h_n = Σ u·u′ over the n + 1 gaps u, as shares of the length.

    >>> gap_indices(np.array([1.0, 2.0]), 0, 4).tolist()
    [0.375, 0.1875]
    """
    gaps = np.diff(positions, prepend=start, append=end) / (end - start)
    return np.array([np.sum(gaps * gaps), np.sum(gaps[:-1] * gaps[1:])])


def random_gap_indices(n: int) -> Floats:
    """Return the means of W_n and h_n for n events placed at random."""
    return np.array([2 / (n + 2), n / ((n + 1) * (n + 2))])


def default_r_max(length: float, n: int) -> float:
    """Return a quarter of the length, or the reach of 1,000 neighbours if that is less."""
    return min(length / 4, 500 * length / n)
