"""Tests of each row of a table on its own."""

import numpy as np

from geopp.core.arrays import Column, Floats
from geopp.toolkit.messages import warn
from geopp.toolkit.text import count

from .envelopes import departure_words
from .false_discovery import benjamini_hochberg
from .monte_carlo import MonteCarlo, Trials
from .ranks import Side, p_values


def adjusted_columns(p: Floats, excess: Floats, test: MonteCarlo) -> dict[str, Column]:
    """Return the columns p_value, p_adjusted and departure, which follows the adjusted p.

    >>> p = np.array([0.01, 0.04, 0.9])
    >>> adjusted_columns(p, np.array([-1.0, 1, 1]), MonteCarlo())["departure"]
    array(['below', '', ''], dtype=object)
    """
    p_adjusted = benjamini_hochberg(p)
    sides = np.where(p_adjusted <= test.alpha * (1 + 1e-9), np.sign(np.nan_to_num(excess)), 0)
    departure = departure_words(sides)
    return {"p_value": p, "p_adjusted": p_adjusted, "departure": departure}


def tested_rows(
    trials: Trials, expected: Floats, test: MonteCarlo, side: Side, rows: str
) -> dict[str, Column]:
    """Test each value against its own simulations, and say if they are too few for so many rows."""
    p = p_values(*trials, side)
    columns = adjusted_columns(p, trials.observed - expected, test)
    smallest = (2 if side == "both" else 1) / (test.simulations + 1)
    at_floor = p <= smallest * (1 + 1e-9)
    if test.can_reject and np.any(at_floor & (columns["departure"] == "")):
        tests = np.count_nonzero(~np.isnan(p))
        warn(
            f"{count(test.simulations, 'simulation')} are too few to judge {tests:,} {rows} one by "
            f"one: the smallest possible p, reached by {np.count_nonzero(at_floor):,}, is not "
            "significant once adjusted. Raise simulations. The overall test is not affected."
        )
    return columns


def reasons(*causes: tuple[Column, str]) -> Column:
    """Give each row the first reason whose mask holds, or empty text."""
    masks, texts = zip(*causes, strict=True)
    return np.array([*texts, ""], dtype=object)[np.select(masks, list(range(len(texts))), -1)]
