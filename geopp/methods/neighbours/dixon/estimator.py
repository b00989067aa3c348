"""Dixon's (2002) table of neighbours' types, with its exact moments under random labelling.

Links may carry shares of an event, as tied neighbours do. With whole links, the sums over pairs of
links below are Dixon's counts of reflexive and shared neighbours.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import chdtrc

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.search import Pairs

#: A difference of large sums is zero if it is below this share of them.
_CANCELLED = 1e-13
#: The shuffles that give the moments where there is no formula.
_PILOTS = 400


class Overlaps(NamedTuple):
    """Sums of the products of weights over ordered pairs of links, by the events they share."""

    #: A link with itself; n without ties.
    same: float
    #: i → j with j → i: Dixon's R.
    reflexive: float
    #: Two links from one event; 0 without ties.
    forked: float
    #: Two links to one event: Dixon's Q.
    shared: float
    #: i → j with j → k, in either order.
    chained: float
    #: No event in common.
    apart: float


@dataclass(frozen=True, eq=False)
class NeighbourTable:
    """The links of at least four fixed events, and the number of events of each type."""

    links: Pairs
    sizes: Ints

    def counts(self, codes: Ints) -> Floats:
        """Return the table: a row for the event's type, a column for its neighbour's."""
        types = len(self.sizes)
        cells = codes.take(self.links.i) * types + codes.take(self.links.j)
        return np.bincount(cells, self.links.weight, types**2).reshape(types, types).astype(float)

    @cached_property
    def overlaps(self) -> Overlaps:
        """The sums on which the moments depend."""
        n, (i, j, _, weight) = self._n, self.links
        matrix = sparse.csr_matrix((weight, (i, j)), shape=(int(n), int(n)))
        same, reflexive = float(np.sum(weight**2)), float(matrix.multiply(matrix.T).sum())
        shared = float(np.sum(np.bincount(j, weight) ** 2)) - same
        touching = (same, reflexive, n - same, shared, 2 * (n - reflexive))
        return Overlaps(*touching, n * n - sum(touching))

    @cached_property
    def expected(self) -> Floats:
        """The mean of each cell."""
        return self._pairs / (self._n - 1)

    @cached_property
    def variance(self) -> Floats:
        """The variance of each cell."""
        sums, chance = self.overlaps, self._chance
        a, b = self.sizes[:, None], self.sizes[None, :]
        squares = (
            sums.same * chance(a, 1, b, 1)
            + sums.forked * chance(a, 1, b, 2)
            + sums.shared * chance(a, 2, b, 1)
            + sums.apart * chance(a, 2, b, 2)
        )
        np.fill_diagonal(
            squares,
            (sums.same + sums.reflexive) * chance(self.sizes, 2)
            + (sums.forked + sums.shared + sums.chained) * chance(self.sizes, 3)
            + sums.apart * chance(self.sizes, 4),
        )
        return _less(squares, self.expected**2)

    def under(self, shuffled: Callable[[np.random.Generator], Pattern]) -> "NeighbourTable":
        """Return the table with the moments of a shuffle that is not free."""
        rng, total, squares = np.random.default_rng(0), *np.zeros((2, *self.expected.shape))
        for _ in runtime.cancellable(range(_PILOTS)):
            counts = self.counts(np.asarray(shuffled(rng).codes))
            total, squares = total + counts, squares + counts**2
        mean = total / _PILOTS
        return _RestrictedTable(
            self.links, self.sizes, self, mean, _less(squares / _PILOTS, mean**2)
        )

    def p_asymptotic(self, df: Ints | int, chi_square: Floats | float) -> Floats:
        """Return p by the χ² distribution."""
        return np.asarray(chdtrc(df, chi_square))[()]

    def z(self, counts: Floats) -> Floats:
        """Standardise each cell; NaN where it cannot vary."""
        return ratio(counts - self.expected, np.sqrt(self.variance))

    def segregation(self, counts: Floats) -> Floats:
        """Return each type's log₁₀ odds ratio of a neighbour of its own type; NaN if infinite."""
        own = np.diag(counts)
        others = (counts - np.diag(own)).sum(axis=1)
        odds = ratio(own * (self._n - self.sizes), others * (self.sizes - 1))
        return np.log10(np.where(odds > 0, odds, np.nan))

    def chi_square(self, counts: Floats) -> float:
        """Return Dixon's overall χ² without forming the covariance matrix, which has S⁴ entries.

        Shuffling does not mix three parts of the table: its column totals, and what is left of its
        symmetric and antisymmetric halves. Each part has one variance in all its dimensions, so χ²
        is three sums of squares, each over its variance.
        """
        excess, n = counts - self.expected, self._n
        totals = float(np.sum(excess.sum(axis=0) ** 2 / self.sizes))
        pairs = np.maximum(self._pairs, 1)
        squares = [
            totals,
            np.sum((excess + excess.T) ** 2 / pairs) / 4 - totals / (2 * (n - 2)),
            np.sum((excess - excess.T) ** 2 / pairs) / 4 - totals / (2 * n),
        ]
        parts = ratio(np.maximum(squares, 0), self._part_variances)
        return float(np.nansum(parts)) if self.df else np.nan

    @cached_property
    def df(self) -> int:
        """The rank of the covariance matrix: S(S − 1) unless something cannot vary."""
        types, lone = len(self.sizes), int(np.sum(self.sizes == 1))
        ranks = [types - 1, types * (types - 1) // 2 - lone, (types - 1) * (types - 2) // 2]
        return int(np.sum(ranks, where=self._part_variances > 0))

    def type_chi_squares(self, counts: Floats) -> Floats:
        """Return the χ² of each row: its own cell, plus how the rest divide among other types."""
        foreign = counts - np.diag(np.diag(counts))
        fair = (foreign.sum(axis=1) / (self._n - self.sizes))[:, None] * self.sizes
        np.fill_diagonal(fair, 0)
        own = ratio(np.diag(counts - self.expected) ** 2, np.diag(self.variance))
        rest = ratio(((foreign - fair) ** 2 / self.sizes).sum(axis=1), self._foreign_variance)
        return np.where(self.type_df > 0, np.nansum([own, rest], axis=0), np.nan)

    @cached_property
    def type_df(self) -> Ints:
        """The degrees of freedom of each row; 0 for a type with one event, which is not tested."""
        ranks = (np.diag(self.variance) > 0) + (len(self.sizes) - 2) * (self._foreign_variance > 0)
        return np.where(self.sizes > 1, ranks, 0)

    @property
    def _n(self) -> float:
        return float(self.sizes.sum())

    @cached_property
    def _pairs(self) -> Floats:
        """The number of ordered pairs of events in each cell."""
        return np.asarray(np.outer(self.sizes, self.sizes) - np.diag(self.sizes), dtype=float)

    def _chance(self, a: Ints, of_a: int, b: Ints | int = 0, of_b: int = 0) -> Floats:
        """Return the chance that given events fall in a type of size a, and others in one of b."""
        return np.asarray(_falling(a, of_a) * _falling(b, of_b) / _falling(self._n, of_a + of_b))

    @cached_property
    def _part_variances(self) -> Floats:
        """Each part's sum of squares in the matrix of links, over its dimensions there."""
        sums, n = self.overlaps, self._n
        uneven = sums.shared + sums.same - n
        whole = [sums.shared + sums.same, *((sums.same + s * sums.reflexive) / 2 for s in (1, -1))]
        explained = [n, n / (n - 1) + uneven / (2 * (n - 2)), uneven / (2 * n)]
        left = np.subtract(whole, explained)
        dimensions = [n - 1, n * (n - 3) / 2, (n - 1) * (n - 2) / 2]
        return np.where(left > _CANCELLED * n, left, 0) / dimensions

    @cached_property
    def _foreign_variance(self) -> Floats:
        """The variance, among events of other types, of the weight received from each type."""
        sums, sizes, others = self.overlaps, self.sizes, (self._n - self.sizes).astype(np.int64)
        squares = sums.same * self._chance(sizes, 1, others, 1)
        squares += sums.shared * self._chance(sizes, 2, others, 1)
        total_squared = np.diag(self.variance) + (sizes - np.diag(self.expected)) ** 2
        return np.asarray(_less(squares, total_squared / others) / np.maximum(others - 1, 1))


@dataclass(frozen=True, eq=False)
class _RestrictedTable(NeighbourTable):
    """A table under shuffles within strata, or of whole plants, whose moments are simulated.

    Its χ² values weigh the departures from that mean as under free shuffling. Simulations can rank
    them, but they follow no χ² distribution.
    """

    free: NeighbourTable
    mean: Floats
    spread: Floats

    @cached_property
    def expected(self) -> Floats:
        return self.mean

    @cached_property
    def variance(self) -> Floats:
        return self.spread

    @cached_property
    def type_df(self) -> Ints:
        return self.free.type_df

    def type_chi_squares(self, counts: Floats) -> Floats:
        return self.free.type_chi_squares(counts - self.mean + self.free.expected)

    def p_asymptotic(self, df: Ints | int, chi_square: Floats | float) -> Floats:
        return np.full(np.shape(chi_square), np.nan)[()]


def _falling(top: Ints | float, factors: int) -> Floats:
    """Return top · (top − 1) · ..., in floats, since whole numbers would overflow."""
    return np.asarray(np.prod([np.subtract(top, float(k)) for k in range(factors)], axis=0))


def _less(whole: Floats, part: Floats) -> Floats:
    return np.where(whole - part > _CANCELLED * whole, whole - part, 0.0)


@dataclass(frozen=True)
class TableScores:
    """The overall χ², the links within types, each type's χ², and the cells."""

    table: NeighbourTable

    def __call__(self, pattern: Pattern) -> Floats:
        """Score one labelling."""
        counts = self.table.counts(np.asarray(pattern.codes))
        overall = [self.table.chi_square(counts), np.trace(counts)]
        return np.concatenate([overall, self.table.type_chi_squares(counts), counts.ravel()])
