"""The kernel-weighted mean of a value over the cells of a grid, and how unusual it is."""

import math

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.surface import SurfaceGrid, round_down
from geopp.core.statistics.density.gaussian import GridSums
from geopp.toolkit.text import number

#: A cell has a value if the events around it weigh as much as this many at its very centre.
LEAST_WEIGHT = 2.0


def default_bandwidth(pattern: Pattern) -> float:
    """Return Scott's rule for events spread over a square of the region's area, rounded down.

    It does not look at the types or marks: a bandwidth that suited them would spoil the test.
    """
    return round_down(math.sqrt(pattern.region.area / 12) * len(pattern) ** (-1 / 6))


class LocalMeans:
    """An estimator for events that stay in place while their marks change.

    The mean at u is Σ k_i·m_i / Σ k_i, with k_i = exp(−|u − x_i|²/2σ²). An edge correction would
    divide both sums alike. Results have a value for each cell of the mask ``known``.
    ``usual`` is each event's mean mark under shuffling, if that is not the mean of all.
    """

    def __init__(
        self, pattern: Pattern, grid: SurfaceGrid, bandwidth: float, usual: Floats | None = None
    ) -> None:
        marks, ones = np.asarray(pattern.marks), np.ones(len(pattern))
        self._mean = float(marks.mean())
        self._usual = self._mean if usual is None else usual
        self._sums = GridSums(pattern.xy, grid.cells, bandwidth)
        weights = self._sums(ones)
        self.known = grid.mask & (weights >= LEAST_WEIGHT)
        if not self.known.any():
            raise GeoppError(
                f"With a bandwidth of {number(bandwidth)}, no place has enough events around it "
                "for a mean. Raise bandwidth."
            )
        self._weights = weights[self.known]
        squares = GridSums(pattern.xy, grid.cells, bandwidth / math.sqrt(2))(ones)[self.known]
        # The variance of Σ k_i·m_i over all shuffles; the floor is the precision of the sums.
        spread = np.maximum(squares - self._weights**2 / len(pattern), 1e-4 * squares)
        self._deviation = np.sqrt(spread * ((marks - self._usual).var(ddof=1) or 1))

    def means(self, pattern: Pattern) -> Floats:
        """Return the local means."""
        marks = np.asarray(pattern.marks)
        return np.clip(
            self._mean + self._excess(pattern, self._mean) / self._weights, marks.min(), marks.max()
        )

    def z(self, pattern: Pattern) -> Floats:
        """Return how far each lies from its mean under shuffling, in standard deviations."""
        return self._excess(pattern, self._usual) / self._deviation

    def __call__(self, pattern: Pattern) -> Floats:
        """Return the height of the highest peak of z, and the depth of the deepest hollow."""
        z = self.z(pattern)
        return np.array([z.max(), -z.min()])

    def _excess(self, pattern: Pattern, over: Floats | float) -> Floats:
        return np.asarray(self._sums(np.asarray(pattern.marks) - over)[self.known])
