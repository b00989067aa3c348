"""Curves of a pattern whose events have the codes 0 (pattern 1) and 1 (pattern 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geopp.core.arrays import Floats, ratio
from geopp.core.geometry.joining import apart
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.fixed_pairs import FixedPairs
from geopp.core.statistics.neighbours.empty_space import EmptySpace, poisson_share
from geopp.core.statistics.neighbours.nearest import j_function
from geopp.core.statistics.second_order import SecondOrder, l_from_k
from geopp.methods.types.corrections import PAIR_CORRECTIONS
from geopp.toolkit.estimators import check_second_order

#: The codes of the centres and neighbours of a statistic's term, and of any that it subtracts.
TERMS = {
    **{name: [(0, 1)] for name in ("K", "L", "g", "O")},
    "K11": [(0, 0)],
    "K11-K22": [(0, 0), (1, 1)],
    "K11-K12": [(0, 0), (0, 1)],
    "K22-K21": [(1, 1), (1, 0)],
    "L11-L22": [(0, 0), (1, 1)],
    "g11": [(0, 0)],
    "g11-g22": [(0, 0), (1, 1)],
    "g11-g12": [(0, 0), (0, 1)],
    "g22-g21": [(1, 1), (1, 0)],
}


def is_ring(statistic: str) -> bool:
    """Tell whether a statistic counts the neighbours at a distance, and not all within it."""
    return statistic[0] in "gO"


#: Below this share of all pairs, finding them anew costs less than going through all.
_RARE = 0.04


@dataclass(frozen=True, eq=False)
class CrossSecondOrder:
    """An estimator of a statistic in ``TERMS``.

    ``base`` estimates its terms: g for the ring statistics, and K for the others.
    """

    statistic: str
    base: SecondOrder
    symmetric: bool = False
    #: The pairs of all events, if they never move.
    pairs: FixedPairs | None = None

    def for_relabelling(self, pattern: Pattern) -> "CrossSecondOrder":
        """Return the estimator for other labellings of these events, which keeps their pairs.

        If those do not fit the budget and one type is rare, searching only from it is faster.
        """
        if self.base.correction not in PAIR_CORRECTIONS:
            return self
        pairs = FixedPairs(pattern, None, self.base.distances, self.base.correction)
        shares = np.bincount(np.asarray(pattern.codes), minlength=2) / max(len(pattern), 1)
        searched = sum(shares[a] * shares[b] for a, b in TERMS[self.statistic])
        return replace(self, pairs=pairs) if searched > _RARE or pairs.is_kept else self

    @property
    def batch_size(self) -> int:
        """The most labellings that one pass over the pairs can serve."""
        return 1 if self.pairs is None else self.pairs.cases_at_once(2 * len(self._terms))

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve; NaN if a term has no pair of events."""
        if self.pairs is not None:
            return np.asarray(self.many([pattern])[0])
        sides = apart(pattern)
        terms = {(a, b): self.base(sides[a], None if a == b else sides[b]) for a, b in self._terms}
        return self._curve(pattern, terms)

    def many(self, cases: Sequence[Pattern]) -> Floats:
        """Estimate the curves of many labellings of the events, a row each."""
        if self.pairs is None:
            return np.array(list(map(self, cases)))
        codes = np.array([pattern.codes for pattern in cases])
        u, v = (np.vstack([codes == term[side] for term in self._terms]) for side in (0, 1))
        own = np.repeat([a == b for a, b in self._terms], len(cases))
        possible = u.sum(axis=1, dtype=float) * (v.sum(axis=1) - own)
        k = ratio(self.pairs.product_sums(u, v) * cases[0].region.area, possible[:, None])
        values = np.split(self.base.from_k(k), len(self._terms))
        return np.array(
            [
                self._curve(pattern, dict(zip(self._terms, rows, strict=True)))
                for pattern, *rows in zip(cases, *values, strict=True)
            ]
        )

    @property
    def _terms(self) -> list[tuple[int, int]]:
        terms = TERMS[self.statistic]
        return list(dict.fromkeys([*terms, *((b, a) for a, b in terms if self.symmetric)]))

    def _curve(self, pattern: Pattern, between: dict[tuple[int, int], Floats]) -> Floats:
        sizes = np.bincount(np.asarray(pattern.codes), minlength=2)

        def term(a: int, b: int) -> Floats:
            value = between[a, b]
            if self.symmetric and a != b:
                value = (sizes[b] * value + sizes[a] * between[b, a]) / max(len(pattern), 1)
            return l_from_k(value, self.base.radii) if self.statistic[0] == "L" else value

        curve, *subtracted = (term(a, b) for a, b in TERMS[self.statistic])
        if self.statistic == "O":
            return np.asarray(curve * sizes[1] / pattern.region.area)
        return curve - subtracted[0] if subtracted else curve

    def under_randomness(self, pattern: Pattern) -> Floats:
        """Return the theoretical curve."""
        if len(TERMS[self.statistic]) > 1:
            return np.zeros(len(self.base.radii))
        return replace(self.base, statistic=self.statistic[0]).under_randomness(*apart(pattern))

    def check_size(self, pattern: Pattern, simulations: int) -> None:
        """Refuse a job with too many pairs."""
        sides = apart(pattern)
        for a, b in TERMS[self.statistic]:
            check_second_order(self.base, sides[a], None if a == b else sides[b], simulations)


@dataclass(frozen=True, eq=False)
class CrossNearest:
    """An estimator of G₁₂, or of J₁₂ = (1 − G₁₂)/(1 − F₂)."""

    statistic: str
    space: EmptySpace

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve."""
        first, second = apart(pattern)
        g = self.space.g(first, second)
        return g if self.statistic == "G" else j_function(g, self.space.f(second.xy))

    def under_randomness(self, pattern: Pattern) -> Floats:
        """Return the theoretical curve."""
        random = poisson_share(apart(pattern)[1].intensity, self.space.radii)
        return random if self.statistic == "G" else np.ones(len(random))
