"""The table of associations, with the test that suits the region."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Column, Floats, Ints, ratio
from geopp.base.errors import GeoppError
from geopp.base.text import count, quantity
from geopp.inference.envelopes import departure_words
from geopp.inference.false_discovery import benjamini_hochberg
from geopp.inference.monte_carlo import MonteCarlo, run_trials
from geopp.inference.ranks import p_values
from geopp.methods.habitat.classes import Classes
from geopp.methods.habitat.nulls import habitat_null, warn_of_poisson
from geopp.space.pattern import Pattern
from geopp.space.region import shape_of

from .estimator import AllShifts, Shares, binomial_p_values

PLAIN = "toroidal_shift"


class Tests(NamedTuple):
    """A p-value for each type and class."""

    p_values: Floats
    #: What the counts were compared with, as a phrase; empty if they were not tested.
    against: str = ""
    #: How many patterns that was.
    shifts: int = 0
    #: The step of the grid of shifts.
    cell_size: float = math.nan

    @property
    def least_p_value(self) -> float:
        """The least that so many shifts allow. A grid of shifts already includes the data."""
        return 2 / (self.shifts + math.isnan(self.cell_size)) if self.shifts else 0.0


def tested(
    pattern: Pattern,
    classes: Classes,
    counts: Ints,
    null: str,
    test: MonteCarlo,
    cell_size: float | None,
    unit: str,
) -> Tests:
    """Try every shift of a rectangle, and random shifts of any other region."""
    if not test.simulations:
        return Tests(np.full(counts.shape, np.nan))
    if null == "csr":
        warn_of_poisson("null='csr'")
        shares = classes.areas / classes.areas.sum()
        return Tests(binomial_p_values(counts, shares), "independent events (binomial test)")
    if shape_of(pattern.region).is_rectangle:
        grid = AllShifts(classes, cell_size, plain=null == PLAIN)
        words = (
            f"all {grid.count:,} toroidal shifts and flips on a grid of {quantity(grid.step, unit)}"
        )
        words += "" if null == PLAIN else ", allowing for the clumps that they cut"
        return Tests(grid.p_values(pattern), words, grid.count, grid.step)
    if null == PLAIN:
        raise GeoppError(f"null='{PLAIN}' needs a rectangular region. Leave null out.")
    if cell_size is not None:
        runtime.warn("cell_size has no effect, because the region is not a rectangle.")
    trials = run_trials(Shares(classes), habitat_null(null, pattern, classes), pattern, test)
    words = f"{count(test.simulations, 'random shift')} of the whole pattern"
    return Tests(p_values(*trials), words, test.simulations)


@dataclass(frozen=True, eq=False)
class Associations:
    """Arrays with a row for each type and a column for each class."""

    types: tuple[str, ...]
    classes: Classes
    counts: Ints
    tests: Tests
    alpha: float

    @cached_property
    def expected(self) -> Floats:
        """Each type's events, shared out by the area of the classes."""
        return np.outer(self.counts.sum(axis=1), self.classes.areas / self.classes.areas.sum())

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
