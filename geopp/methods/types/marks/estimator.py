"""Mark-weighted K and L, the mark correlation and variogram, the r-mark function and I(r)."""

from collections.abc import Sequence

import numpy as np

from geopp.core.arrays import Floats, ratio
from geopp.core.geometry.joining import apart
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.fixed_pairs import FixedPairs
from geopp.core.statistics.radii import Rings
from geopp.core.statistics.second_order import curve_from_k


class MarkFunction:
    """An estimator for events that stay in place while their marks change.

    If the pattern has the codes 0 and 1, pairs run from the first of those to the second.

    >>> from geopp import Region
    >>> pair = Pattern([(4, 5), (6, 5)], Region.box(0, 0, 10, 10), marks=[1, 3])
    >>> MarkFunction("correlation", pair, np.array([2.0]))(pair).tolist()
    [0.75]
    """

    def __init__(
        self,
        statistic: str,
        pattern: Pattern,
        radii: Floats,
        correction: str = "isotropic",
        ring_width: float | None = None,
    ) -> None:
        self.statistic, self.radii = statistic, radii
        self.rings = None if statistic in ("K", "L") else Rings.around(radii, ring_width)
        self.distances = radii if self.rings is None else self.rings.edges
        self.second: Pattern | None
        self.first, self.second = (pattern, None) if pattern.codes is None else apart(pattern)
        others = len(self.first) - 1 if self.second is None else len(self.second)
        self.pair_count = len(self.first) * others
        self._pairs = FixedPairs(self.first, self.second, self.distances, correction)
        self._weights: Floats | None = None

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve; NaN for a ring that holds no pair."""
        return np.asarray(self.many([pattern])[0])

    @property
    def batch_size(self) -> int:
        """The most patterns that one pass over the pairs can serve."""
        return self._pairs.cases_at_once(3 if self.statistic in ("variogram", "moran") else 1)

    def many(self, cases: Sequence[Pattern]) -> Floats:
        """Estimate the curves of many markings of the events, a row each."""
        u, v = (np.array(side) for side in zip(*map(_marks_of, cases), strict=True))
        if self.statistic == "r_mark":
            return self._curve(self._sums(u / u.mean(axis=1, keepdims=True), np.ones_like(v)))
        if self.statistic == "moran":
            return self._covariance(_standardised(u), _standardised(v))
        if self.statistic != "variogram":
            u /= u.mean(axis=1, keepdims=True)
            v = u if self.second is None else v / v.mean(axis=1, keepdims=True)
            return self._curve(self._sums(u, v))
        # Centred, the three sums do not cancel when marks are large and alike, as years are.
        u, v = (side - u.mean(axis=1, keepdims=True) for side in (u, v))
        u, v = np.vstack([u**2, np.ones_like(u), u]), np.vstack([np.ones_like(v), v**2, v])
        of_centres, of_neighbours, products = np.split(self._sums(u, v), 3)
        return self._curve(np.maximum((of_centres + of_neighbours) / 2 - products, 0))

    def under_random_marks(self, pattern: Pattern) -> Floats:
        """Return the curve that results if every pair has the mean value over all pairs."""
        u, v = _marks_of(pattern)
        among_one = self.second is None
        if self.statistic == "variogram":
            mean = (
                u.var(ddof=1) if among_one else (u.var() + v.var() + (u.mean() - v.mean()) ** 2) / 2
            )
        elif self.statistic == "r_mark":
            mean = 1.0
        elif self.statistic == "moran":
            mean = -1 / (len(u) - 1) if among_one else 0.0
        else:
            mean = 1 - among_one * u.var() / u.mean() ** 2 / max(len(u) - 1, 1)
        return (
            np.full(len(self.radii), mean) if self.rings else self._curve(mean * self._unmarked())
        )

    def _covariance(self, u: Floats, v: Floats) -> Floats:
        """Centre the marks on their means in each ring, as Schlather et al. (2004) do."""
        u, v = np.vstack([u, np.ones_like(u), u]), np.vstack([np.ones_like(v), v, v])
        mean_u, mean_v, mean_product = np.split(self._curve(self._sums(u, v)), 3)
        return np.asarray(mean_product - mean_u * mean_v)

    def _unmarked(self) -> Floats:
        if self._weights is None:
            others = self.first if self.second is None else self.second
            self._sums(np.empty((0, len(self.first))), np.empty((0, len(others))))
        return np.asarray(self._weights)

    def _sums(self, u: Floats, v: Floats) -> Floats:
        """Sum the products for each row. The first pass also sums the bare weights."""
        cases, is_first = len(u), self._weights is None
        if is_first:
            padded = np.vstack([u, np.ones(u.shape[1])])
            u, v = padded, padded if v is u else np.vstack([v, np.ones(v.shape[1])])
        cumulative = self._pairs.product_sums(u, v)
        sums = cumulative if self.rings is None else self.rings.across(cumulative)
        if is_first:
            self._weights = sums[-1]
        return sums[:cases]

    def _curve(self, sums: Floats) -> Floats:
        if self.rings is not None:
            return ratio(sums, self._unmarked())
        k = sums * self.first.region.area / self.pair_count
        return curve_from_k(self.statistic, k, self.radii)


def _standardised(marks: Floats) -> Floats:
    """Standardise rows that are shuffles of the same marks."""
    return (marks - marks[0].mean()) / marks[0].std() if np.ptp(marks[0]) else np.zeros_like(marks)


def _marks_of(pattern: Pattern) -> tuple[Floats, Floats]:
    """Return the marks of the centres and of the neighbours."""
    marks = np.asarray(pattern.marks)
    if pattern.codes is None:
        return marks, marks
    return marks[pattern.codes == 0], marks[pattern.codes == 1]
