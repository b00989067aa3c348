"""The table of associations, with the test that suits the region."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Column, Floats, Ints, ratio
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.core.geometry.region import shape_of
from geopp.core.inference.monte_carlo import derived_seed
from geopp.core.inference.multiple_tests import benjamini_hochberg
from geopp.core.inference.ranks import p_values
from geopp.methods.habitat.classes import Classes
from geopp.methods.habitat.nulls import habitat_null, warn_of_poisson
from geopp.toolkit import limits
from geopp.toolkit.messages import warn
from geopp.toolkit.significance import MonteCarlo, departure_words, run_trials
from geopp.toolkit.text import count, quantity

from .estimator import (
    AllShifts,
    Shares,
    SharesOfStems,
    binomial_p_values,
    codes_of,
    default_steps,
    hypergeometric_p_values,
)

PLAIN = "toroidal_shift"
#: A p-value within this factor of the least that the shifts allow could be far smaller.
_NEAR_LEAST = 3
#: Further shifts multiply their number by this, and move at most so many events in all.
_GROWTH, _MOST_MOVED = 10, 200_000_000


class Tests(NamedTuple):
    """A p-value for each type and class."""

    p_values: Floats
    #: What the counts were compared with, as a phrase; empty if they were not tested.
    against: str = ""
    #: How many patterns that was, at least.
    shifts: int = 0
    #: The step of the grid of shifts.
    cell_size: float = math.nan
    #: The least p-value that its shifts allow, for all types or in a row for each.
    least: Floats | float = 0.0

    def undecided(self, alpha: float, near: float = 1) -> Bools:
        """Mark the tests that only a lack of shifts may keep from being significant."""
        needed = alpha / max(int(np.isfinite(self.p_values).sum()), 1)
        is_near = (self.p_values <= near * self.least * (1 + 1e-9)) & (self.least > needed)
        return np.asarray(is_near & (benjamini_hochberg(self.p_values) > alpha * (1 + 1e-9)))


def shift_steps(
    classes: Classes, null: str, cell_size: float | None, *, of_stems: bool
) -> list[float]:
    """Return the steps of the grids of shifts to try, coarsest first; none without a grid."""
    if null == "csr":
        warn_of_poisson("null='csr'")
        return []
    if shape_of(classes.region).is_rectangle:
        if cell_size:
            return [cell_size]
        return list(default_steps(classes, as_forestgeo=of_stems and null == PLAIN))
    if null == PLAIN:
        raise GeoppError(f"`null='{PLAIN}'` needs a rectangular region. Leave `null` out.")
    if cell_size is not None:
        warn("`cell_size` has no effect, because the region is not a rectangle.")
    return []


def association_tests(
    pattern: Pattern,
    classes: Classes,
    counts: Ints,
    null: str,
    test: MonteCarlo,
    steps: Sequence[float],
    unit: str,
    *,
    of_stems: bool,
) -> Tests:
    """Try every shift of a rectangle, and random shifts of any other region."""
    if not test.simulations:
        return Tests(np.full(counts.shape, np.nan))
    if null == "csr":
        if of_stems:
            return Tests(hypergeometric_p_values(counts), "independent events (Fisher's test)")
        shares = classes.areas / classes.areas.sum()
        return Tests(binomial_p_values(counts, shares), "independent events (binomial test)")
    if not steps:
        return _by_random_shifts(pattern, classes, test, of_stems=of_stems)
    for step in steps:
        grid = AllShifts(classes, step, plain=null == PLAIN)
        words = (
            f"all {grid.count:,} toroidal shifts and flips on a grid of {quantity(grid.step, unit)}"
        )
        words += "" if null == PLAIN else ", allowing for the clumps that they cut"
        found = grid.p_values(pattern, of_stems=of_stems)
        tests = Tests(found, words, grid.count, grid.step, 2 / grid.count)
        if not tests.undecided(test.alpha, _NEAR_LEAST).any() or grid.cost * 4 > limits.CELLS.most:
            break
    return tests


def _by_random_shifts(
    pattern: Pattern, classes: Classes, test: MonteCarlo, *, of_stems: bool
) -> Tests:
    """Shift again, more often, the types that are undecided."""

    def p_values_of(rows: Ints, test: MonteCarlo) -> Floats:
        statistic: Callable[[Pattern], Floats] = Shares(classes)
        moved = _only(pattern, rows)
        if of_stems:
            moved, statistic = (
                replace_unchecked(pattern, codes=None, labels=()),
                SharesOfStems(classes, pattern),
            )
        trials = run_trials(statistic, habitat_null("shift", moved, classes), moved, test)
        return p_values(*trials)[rows if of_stems else slice(None)]

    found = p_values_of(np.arange(max(len(pattern.labels), 1)), test)
    least = np.full((len(found), 1), 2 / (test.simulations + 1))
    words = f"{count(test.simulations, 'random shift')} of the whole pattern"
    tests, more = Tests(found, words, test.simulations, least=least), test
    enough = min(math.ceil(2 * _NEAR_LEAST * found.size / test.alpha), limits.SIMULATIONS.most)
    while (
        test.rejects(least.max()) and (undecided := tests.undecided(test.alpha, _NEAR_LEAST)).any()
    ):
        rows = np.flatnonzero(undecided.any(axis=1))
        events = len(pattern if of_stems else _only(pattern, rows))
        room = limits.SIMULATED_VALUES.most // found.size if of_stems else enough
        runs = int(min(_GROWTH * (more.simulations + 1) - 1, enough, room, _MOST_MOVED // events))
        if runs <= more.simulations:
            break
        more = replace(test, simulations=runs, seed=derived_seed(test.seed or 0, runs))
        found[rows], least[rows] = p_values_of(rows, more), 2 / (runs + 1)
        tests = tests._replace(against=f"{words}, and up to {runs:,} where those were too few")
    return tests


def _only(pattern: Pattern, types: Ints) -> Pattern:
    """Keep some types, numbered anew."""
    if len(types) >= len(pattern.labels):
        return pattern
    kept = pattern.subset(np.isin(codes_of(pattern), types))
    labels = tuple(pattern.labels[k] for k in types)
    return replace_unchecked(kept, codes=types.searchsorted(codes_of(kept)), labels=labels)


@dataclass(frozen=True, eq=False)
class Associations:
    """Arrays with a row for each type and a column for each class."""

    types: tuple[str, ...]
    classes: Classes
    counts: Ints
    tests: Tests
    alpha: float
    #: Whether a type is set against all the stems in a class, and not against its area.
    of_stems: bool = False

    @cached_property
    def expected(self) -> Floats:
        """Each type's events, shared out by the area of the classes or by their stems."""
        sizes = self.counts.sum(axis=0) if self.of_stems else self.classes.areas
        return np.outer(self.counts.sum(axis=1), sizes / sizes.sum())

    @property
    def ratios(self) -> Floats:
        """Observed over expected."""
        return ratio(self.counts, self.expected)

    @cached_property
    def adjusted(self) -> Floats:
        """The p-values, adjusted over the whole table."""
        return benjamini_hochberg(self.tests.p_values)

    @property
    def sides(self) -> Ints:
        """1 for a significant preference, -1 for an avoidance, else 0."""
        sides = np.sign(self.counts - self.expected).astype(np.intp)
        return np.where(self.adjusted <= self.alpha * (1 + 1e-9), sides, 0)

    @property
    def p_value(self) -> float:
        """The least adjusted p-value, which tests that no type is associated with any class."""
        return float(np.fmin.reduce(self.adjusted, axis=None))

    def columns(self) -> dict[str, Column]:
        """Return the columns of the table."""
        types, habitats = (
            np.array(names, dtype=object) for names in (self.types, self.classes.labels)
        )
        return {
            "type": np.repeat(types, len(habitats)),
            "habitat": np.tile(habitats, len(types)),
            "area": np.tile(self.classes.areas, len(types)),
            "n": self.counts.ravel(),
            "expected": self.expected.ravel(),
            "ratio": self.ratios.ravel(),
            "p_value": self.tests.p_values.ravel(),
            "p_adjusted": self.adjusted.ravel(),
            "departure": departure_words(self.sides.ravel()),
        }
