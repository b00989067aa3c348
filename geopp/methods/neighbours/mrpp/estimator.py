"""The mean distance between events of one type, which is the statistic of MRPP."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist, pdist

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.search import search_between
from geopp.toolkit import limits
from geopp.toolkit.estimators import check_pairs

_HELD_AT_ONCE = 1 << 18
#: Below this many events, measuring every pair is quicker than searching for the close ones.
_FEW = 400


@dataclass(frozen=True)
class GroupDistances:
    """Gives each type's mean distance and then δ, their mean weighted by the sizes of the types.

    A distance beyond the cap counts as the cap. Every type must have two events or more.
    """

    cap: float | None = None

    def __call__(self, pattern: Pattern) -> Floats:
        """Measure a pattern."""
        groups = _by_type(pattern)
        means = [mean_distance(xy, self.cap) for xy in groups]
        return np.append(means, np.average(means, weights=[len(xy) for xy in groups]))

    def check_size(self, pattern: Pattern, simulations: int) -> None:
        """Refuse a job with too many pairs. Without simulations, all pairs give the expectation."""
        cure = "Lower simulations, or set a small max_distance."
        for xy in _by_type(pattern) if simulations else [pattern.xy]:
            if self.cap is None:
                limits.PAIRS.check(len(xy) ** 2 * (simulations + 1), cure)
            else:
                check_pairs(search_between(xy, None, self.cap), simulations, cure)


def mean_distance(xy: Floats, cap: float | None = None) -> float:
    """Return the mean over all pairs of points.

    >>> mean_distance(np.array([(0.0, 0), (3, 0), (0, 4)])), mean_distance(np.eye(2), cap=1)
    (4.0, 1.0)
    """
    n = len(xy)
    if cap is not None and n > _FEW:
        shortfalls = search_between(xy, None, cap).map_pairs(lambda p: np.sum(cap - p.distance))
        return float(cap - sum(shortfalls) / (n * (n - 1)))
    step = max(_HELD_AT_ONCE // n, 1)

    def summed(start: int) -> float:
        rows, later = xy[start : start + step], xy[start + step :]
        blocks = [pdist(rows), cdist(rows, later)] if len(later) else [pdist(rows)]
        return float(sum((d if cap is None else np.minimum(d, cap)).sum() for d in blocks))

    total = sum(runtime.parallel_map(summed, range(0, n, step), "Measuring distances"))
    return total / (n * (n - 1) / 2)


def _by_type(pattern: Pattern) -> list[Floats]:
    codes = np.asarray(pattern.codes)
    ordered = pattern.xy[np.argsort(codes, kind="stable")]
    return np.split(ordered, np.cumsum(np.bincount(codes))[:-1])
