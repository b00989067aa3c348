"""The curves of ``fate``: two mark connections, the difference in crowding, and a share."""

from collections.abc import Sequence

import numpy as np

from geopp.core.arrays import Floats, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.fixed_pairs import FixedPairs
from geopp.core.statistics.radii import Rings

#: The curves, in the order of their rows.
CURVES = ("p11", "p12", "crowding", "around")


class FateCurves:
    """An estimator for plants that stay in place while their fates change. Code 0 is the fate.

    With S_ab the edge-weighted pairs in a ring from a plant of a to one of b, and S all of them,
    p11 = S_11/S and p12 = S_12/S. Crowding is g_1,1+2 − g_2,1+2 (Raventós et al. 2010).
    Any marks stand in for the fates in crowding and around the adults: see ``FateShuffling``.

    >>> from geopp import Region
    >>> row = Pattern([(4, 5), (5, 5), (6, 5)], Region.box(0, 0, 10, 10), ["dead", "dead", "live"])
    >>> FateCurves(row, None, Rings.around(np.ones(1), 1), "none")(row)[:2].tolist()
    [[0.5], [0.25]]
    """

    def __init__(
        self, plants: Pattern, adults: Pattern | None, rings: Rings, correction: str
    ) -> None:
        self._rings, self._n = rings, len(plants)
        self._n_fate = int(np.count_nonzero(plants.codes == 0))
        self._to_g = plants.region.area / (len(plants) - 1) / rings.areas
        self._among = FixedPairs(plants, None, rings.edges, correction)
        self._from_adults = (
            None if adults is None else FixedPairs(adults, plants, rings.edges, correction)
        )
        self._n_adults = 0 if adults is None else len(adults)

    @property
    def names(self) -> tuple[str, ...]:
        """The curves that it estimates."""
        return CURVES if self._from_adults else CURVES[:-1]

    @property
    def batch_size(self) -> int:
        """The most patterns that one pass over the pairs can serve."""
        return self._among.cases_at_once(8)

    def __call__(self, plants: Pattern) -> Floats:
        """Estimate the curves, a row each; NaN for a ring that holds no pair."""
        return np.asarray(self.many([plants])[0])

    def many(self, cases: Sequence[Pattern]) -> Floats:
        """Estimate the curves of many labellings, along a new first axis."""
        # A last labelling in which every plant has the fate gives the sums over all pairs.
        fates = np.array([*(case.codes == 0 for case in cases), np.ones(self._n)], dtype=float)
        patchy = fates.copy()
        for row, case in enumerate(cases):
            if case.marks is not None:
                patchy[row] = case.marks
        both = self._rings.across(self._among.product_sums(fates, fates))
        centres = np.vstack([fates[:-1], patchy[:-1]])
        of_fate, of_patchy = np.split(
            self._rings.across(self._among.product_sums(centres, np.ones_like(centres))), 2
        )
        both, total = both[:-1], both[-1]
        crowding = of_patchy / self._n_fate - (total - of_patchy) / (self._n - self._n_fate)
        curves = [ratio(both, total), ratio(of_fate - both, total), crowding * self._to_g]
        curves[2][:, total == 0] = np.nan
        if self._from_adults:
            adults = np.ones((len(fates), self._n_adults))
            near = self._rings.across(self._from_adults.product_sums(adults, patchy))
            curves.append(ratio(near[:-1], near[-1]))
        return np.stack(curves, axis=1)

    def under_random_labelling(self) -> Floats:
        """Return the level of each curve if every plant is as likely to meet it."""
        n, n_fate = self._n, self._n_fate
        share = n_fate / n
        levels = [share * (n_fate - 1) / (n - 1), share * (n - n_fate) / (n - 1), 0, share]
        return np.array(levels[: len(self.names)])
