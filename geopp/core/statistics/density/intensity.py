"""Estimating how the density of events varies over a region."""

from abc import ABC, abstractmethod
from typing import Final

import numpy as np

from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.geometry.region import Region, shape_of
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.search import search_between

from .gaussian import GaussianSums

MOVING_WINDOW: Final = "moving_window"
GAUSSIAN: Final = "gaussian"
#: The radius, in bandwidths, of the moving window that smooths as much as each kernel.
WINDOW_RADII = {MOVING_WINDOW: 1.0, GAUSSIAN: 2.0}


class Smoother(ABC):
    """A kernel estimator of intensity, in events per unit of area.

    λ(u) = Σᵢ k(u − xᵢ) / e(u), where e(u) is the share of the kernel about u that lies in the
    region (Diggle 1985). The bandwidth is the radius of a disc, or the standard deviation of a
    Gaussian. ``events`` is (n, 2) and ``places`` (m, 2); each result has a value for each place.

    >>> window = smoother(MOVING_WINDOW, 2.0, Region.box(0, 0, 10, 10))
    >>> corner = np.zeros((1, 2))
    >>> (window.at(np.array([(1.0, 1.0), (5.0, 5.0)]), corner) * np.pi).round(9).tolist()
    [1.0]
    """

    kernel: str

    def __init__(self, bandwidth: float, region: Region) -> None:
        self.bandwidth, self.region = bandwidth, region

    @abstractmethod
    def sums(self, events: Floats, places: Floats | None) -> Floats:
        """Sum the kernels at places, or else those of the other events at each event."""

    @abstractmethod
    def share_inside(self, places: Floats) -> Floats:
        """Return the share of the kernel about each place that lies in the region."""

    @property
    def radius(self) -> float:
        """The radius of a moving window that smooths as much."""
        return self.bandwidth * WINDOW_RADII[self.kernel]

    def at(self, events: Floats, places: Floats) -> Floats:
        """Estimate the intensity at places."""
        return ratio(self.sums(events, places), self.share_inside(places))

    def at_events(self, events: Floats) -> Floats:
        """Estimate the intensity at each event from the others."""
        return ratio(self.sums(events, None), self.share_inside(events))


class _MovingWindow(Smoother):
    kernel = MOVING_WINDOW

    def sums(self, events: Floats, places: Floats | None) -> Floats:
        counts = window_counts(events, places, np.array([self.bandwidth]), self.region)
        return counts[:, 0] / (np.pi * self.bandwidth**2)

    def share_inside(self, places: Floats) -> Floats:
        return self.region.disc_area(places, [self.bandwidth])[:, 0] / (np.pi * self.bandwidth**2)


class _Gaussian(Smoother):
    kernel = GAUSSIAN

    def __init__(self, bandwidth: float, region: Region) -> None:
        super().__init__(bandwidth, region)
        self._sums = GaussianSums(region, bandwidth)

    def sums(self, events: Floats, places: Floats | None) -> Floats:
        return self._sums.at_events(events) if places is None else self._sums.at(events, places)

    def share_inside(self, places: Floats) -> Floats:
        return self._sums.share_inside(places)


def smoother(kernel: str, bandwidth: float, region: Region) -> Smoother:
    """Make the smoother of a kernel."""
    return (_Gaussian if kernel == GAUSSIAN else _MovingWindow)(bandwidth, region)


def window_counts(events: Floats, places: Floats | None, radii: Floats, region: Region) -> Floats:
    """Count the events, (n, 2), within each radius of each place, (m, 2); the result is (m, radii).

    Without places, count the other events around each event.
    """
    centres, bins = events if places is None else places, bins_for(radii, shape_of(region).tie)
    search = search_between(centres, None if places is None else events, bins.reach)
    counts = np.zeros((len(centres), len(radii)))
    for rows, block in search.map_counts(_as_they_are, bins):
        counts[rows] = block
    return counts


def _as_they_are(rows: Ints, counts: Floats) -> tuple[Ints, Floats]:
    return rows, counts


def distinct_positions(xy: Floats, most: int | None = None) -> Floats:
    """Drop duplicates, and thin to at most so many in a way that ignores the order of the rows."""
    ordered = np.unique(xy[:, 0] + 1j * xy[:, 1])
    if most is not None and len(ordered) > most:
        ordered = np.random.default_rng(0).choice(ordered, most, replace=False)
    return np.column_stack([ordered.real, ordered.imag])


def median_spacing(xy: Floats) -> float:
    """Return the median distance from a position to the nearest other; 0 if there is only one."""
    from scipy.spatial import cKDTree

    positions = distinct_positions(xy)
    if len(positions) < 2:
        return 0.0
    some = positions[:: len(positions) // 10_000 + 1]
    return float(np.median(cKDTree(positions, balanced_tree=False).query(some, 2)[0][:, 1]))
