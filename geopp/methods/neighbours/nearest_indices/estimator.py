"""Single numbers that describe a pattern by the distances to its nearest events."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import poch

from geopp.core.arrays import Floats
from geopp.core.geometry.fixed_points import scattered_points
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.neighbours.links import ranked_distances

_POLLARD_RANKS, _DISTANCE_RANKS = range(1, 6), range(1, 11)
#: Each index, with the rank of the neighbour that it uses.
INDICES = (
    ("clark_evans", 1),
    ("pielou", 1),
    *(("pollard", j) for j in _POLLARD_RANKS),
    *(("mean_distance", k) for k in _DISTANCE_RANKS),
)
_FEWEST_TEST_POINTS, _MOST_TEST_POINTS = 1000, 100_000
# A stream of its own: a pattern that a user simulates must not coincide with the test points.
_TEST_POINT_SEED = (0x706F6C6C, 0x617264)


@dataclass(frozen=True, eq=False)
class NeighbourIndices:
    """Gives the values of ``INDICES``, with no edge correction; NaN if the events are too few."""

    #: Where Pollard's index measures from.
    test_points: Floats

    @classmethod
    def for_pattern(cls, pattern: Pattern) -> "NeighbourIndices":
        """Scatter the same test points in every run. A grid could line up with an orchard."""
        wanted = min(max(len(pattern), _FEWEST_TEST_POINTS), _MOST_TEST_POINTS)
        points = scattered_points(pattern.region, wanted, _TEST_POINT_SEED)
        return cls(points[cKDTree(points).indices])

    def __call__(self, pattern: Pattern) -> Floats:
        """Measure a pattern."""
        if len(pattern) < 2:
            return np.full(len(INDICES), np.nan)
        tree = cKDTree(pattern.xy, balanced_tree=False)
        # An event is its own nearest, so its neighbours start at the second rank. In the tree's
        # order, each search finds its part of the tree in the processor's cache.
        blocks = ranked_distances(
            tree, pattern.xy[tree.indices], range(2, _DISTANCE_RANKS.stop + 1)
        )
        sums = np.sum([np.append(d.sum(axis=0), np.sum(d[:, 0] ** 2)) for d in blocks], axis=0)
        means, mean_square = sums[:-1] / len(pattern), sums[-1] / len(pattern)
        from_points = np.concatenate(list(ranked_distances(tree, self.test_points, _POLLARD_RANKS)))
        clark_evans = 2 * np.sqrt(pattern.intensity) * means[0]
        pielou = np.pi * pattern.intensity * mean_square
        return np.concatenate([[clark_evans, pielou], pollard(from_points), means])

    def under_randomness(self, pattern: Pattern) -> Floats:
        """Return the values for a Poisson process in a plane without edges."""
        means = poch(np.array(_DISTANCE_RANKS), 0.5) / np.sqrt(np.pi * pattern.intensity)
        return np.concatenate([np.ones(len(INDICES) - len(means)), means])


def pollard(distances: Floats) -> Floats:
    """Return p(j) from the distances to the j-th nearest event: a row a test point, a column a j.

    >>> pollard(np.array([[2.0], [2.0]])).tolist()
    [0.0]
    """
    m, j, squares = len(distances), np.arange(1.0, distances.shape[1] + 1), distances**2
    logs = np.log(np.where(squares > 0, squares, np.nan))
    spread = m * np.log(squares.mean(axis=0)) - logs.sum(axis=0)
    return np.asarray(12 * j**2 * m * spread / ((6 * j * m + m + 1) * (m - 1)))
