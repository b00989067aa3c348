"""G and F in three dimensions."""

import math

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.fixed_points import lattice_points
from geopp.core.statistics.neighbours.nearest import NearestSearch, distribution
from geopp.methods.volume.geometry import Pattern3D, Prism

from .sums import radius_of


def default_nearest_reach(prism: Prism, events: int) -> float:
    """Return where a random pattern's F reaches 0.99, or a quarter of the shortest side if less."""
    return min(float(radius_of(math.log(100) * prism.volume / events)), prism.shortest_side / 4)


class NearestInVolume:
    """An estimator of G, from pattern 1 to pattern 2 if there are two, or of F."""

    def __init__(self, observed: Pattern3D, statistic: str, radii: Floats, correction: str) -> None:
        self._prism, self._radii, self._correction = observed.prism, radii, correction
        self._reach = radii[-1] + observed.prism.tie
        #: The test points of F, which are the same for every pattern.
        self.test_points = _test_points(observed) if statistic == "F" else np.empty((0, 3))
        self._test_point_clearances = self._clearances(self.test_points)

    def __call__(self, pattern: Pattern3D) -> Floats:
        """Estimate the curve."""
        xyz = pattern.xyz
        if len(self.test_points):
            distances = NearestSearch(xyz, self._reach).from_points(self.test_points)
            clearances = self._test_point_clearances
        elif pattern.codes is None:
            distances = NearestSearch(xyz, self._reach).among_events()
            clearances = self._clearances(xyz)
        else:
            centres = xyz[pattern.codes == 0]
            distances = NearestSearch(xyz[pattern.codes == 1], self._reach).from_points(centres)
            clearances = self._clearances(centres)
        return distribution(distances, clearances, self._radii, self._prism.tie, self._correction)

    def _clearances(self, xyz: Floats) -> Floats:
        return self._prism.boundary_distance(xyz, 2 * self._reach)


def _test_points(pattern: Pattern3D) -> Floats:
    """Give the plane's test points heights in steps of √2, which cannot fall in with their own."""
    xy = lattice_points(pattern.region, 2 * len(pattern))
    shares = (np.arange(len(xy)) + 0.5) * math.sqrt(2) % 1
    return np.column_stack([xy, pattern.prism.bottom + shares * pattern.prism.height])
