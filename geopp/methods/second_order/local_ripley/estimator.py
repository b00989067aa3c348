"""Getis and Franklin's (1987) L around single events or other points."""

from dataclasses import dataclass

import numpy as np

from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.corrections import map_weighted_pairs
from geopp.core.statistics.search import Pairs, search_between
from geopp.core.statistics.second_order import centre_weights, l_from_k

#: Classes of the ranked events. They narrow at the ends, or one small clump would go unnoticed.
_CLASS_ENDS = np.array([0, 1, 2.5, 5, 10, 25, 50, 75, 90, 95, 97.5, 99, 100])
PERCENTILES = (_CLASS_ENDS[:-1] + _CLASS_ENDS[1:]) / 2


@dataclass(frozen=True, eq=False)
class LocalScores:
    """An estimator of local L: a row a centre, a column a radius.

    >>> from geopp import Region
    >>> pair = Pattern([(4, 5), (6, 5)], Region.box(0, 0, 10, 10))
    >>> LocalScores(np.array([1.0, 2.0])).at_events(pair).round(2).tolist()
    [[-1.0, 3.64], [-1.0, 3.64]]
    """

    radii: Floats
    correction: str = "isotropic"

    def at_events(self, pattern: Pattern) -> Floats:
        """Score each event by the other events around it."""
        k = self._neighbours(pattern, None) * pattern.region.area / (len(pattern) - 1)
        return l_from_k(k, self.radii)

    def at_points(self, xy: Floats, pattern: Pattern) -> Floats:
        """Score points of the region that are no events."""
        centres = Pattern([], pattern.region).moved_to(xy)
        return l_from_k(self._neighbours(centres, pattern) / pattern.intensity, self.radii)

    def ranked(self, pattern: Pattern) -> Floats:
        """Return the mean score, at the last radius, of each class of events from the lowest
        up.
        """
        scores = self.at_events(pattern)[:, -1] if len(pattern) > 1 else np.empty(0)
        scores = np.sort(scores[~np.isnan(scores)])
        if not len(scores):
            return np.full(len(PERCENTILES), np.nan)
        cuts = _CLASS_ENDS / 100 * len(scores)
        # Shifted to start at 0, so that the many events with no neighbour tie exactly.
        running = np.concatenate([[0], np.cumsum(scores - scores[0])])
        return (
            np.diff(np.interp(cuts, np.arange(len(running)), running)) / np.diff(cuts) + scores[0]
        )

    def _neighbours(self, centres: Pattern, events: Pattern | None) -> Floats:
        """Return the edge-corrected number of neighbours; NaN where the border rule forbids one."""
        if self.correction in ("area", "border"):
            factor, divisor = centre_weights(
                centres, np.arange(len(centres)), self.radii, self.correction
            )
            return ratio(neighbour_counts(centres, events, self.radii) * factor, divisor)
        bins = bins_for(self.radii, shape_of(centres.region).tie)

        def summed(pairs: Pairs) -> tuple[Ints, Floats]:
            is_first = np.diff(pairs.i, prepend=-1) != 0
            rows, size = pairs.i[is_first], bins.size
            cells = (np.cumsum(is_first) - 1) * size + np.minimum(bins.of(pairs.distance), size - 1)
            return rows, np.bincount(cells, pairs.weight, len(rows) * size).reshape(
                -1, size
            ).astype(float)

        sums = np.zeros((len(centres), bins.size))
        for rows, block in map_weighted_pairs(
            summed, centres, events, self.radii[-1], self.correction
        ):
            sums[rows] = block
        return np.cumsum(sums, axis=1)


def neighbour_counts(centres: Pattern, events: Pattern | None, radii: Floats) -> Floats:
    """Count the events, or else the other centres, within each radius of each centre."""
    bins = bins_for(radii, shape_of(centres.region).tie)
    counts = np.zeros((len(centres), bins.size))
    if events is None or len(events):
        search = search_between(centres.xy, None if events is None else events.xy, bins.reach)
        for rows, block in search.map_counts(lambda rows, block: (rows, block), bins):
            counts[rows] = block
    return counts
