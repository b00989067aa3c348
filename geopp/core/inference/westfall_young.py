"""Adjusted p-values for thousands of tests from a few simulations.

A simulated p is never below 1/(simulations + 1), so no adjustment of the p-values themselves can
pick a few findings from thousands. Westfall and Young (1993) compare each test's statistic with
the largest in each whole simulated table instead, and that needs no more simulations than one test.
"""

from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints

from .monte_carlo import Trials
from .ranks import p_values

_VALUES_AT_ONCE = 1 << 20
_NORMAL_IQR = 1.349


class MultipleTests(NamedTuple):
    """The outcome of each test; NaN where there is none."""

    #: The largest deviation, in standard deviations of the simulations, and its scale.
    z: Floats
    scale: Ints
    p_value: Floats
    #: The share of tables, the observed one included, whose largest |z| is at least this one.
    p_adjusted: Floats


def westfall_young(
    trials: Trials, least_spread: float, *, is_robust: bool = False
) -> MultipleTests:
    """Test scores that have a row for each test and a column for each of its scales.

    The least spread keeps a test that hardly varies from making a huge z of one chance event.
    ``is_robust`` standardises by quartiles, for simulations of which some keep a real effect.
    """
    (tests, scales), tables = trials.observed.shape, len(trials.simulated) + 1
    z, tested, p = np.full((3, tests), np.nan)
    scale, largest = np.full(tests, scales - 1), np.zeros(tables)
    step = max(_VALUES_AT_ONCE // (tables * scales), 1)
    for start in range(0, tests if tables > 1 else 0, step):
        runtime.check_cancelled()
        part = slice(start, start + step)
        # The observed table is standardised with the others, which keeps the test exact.
        values = np.concatenate([trials.observed[None, part], trials.simulated[:, part]])
        values = _standardised(values, values, least_spread, is_robust)
        sizes = np.nan_to_num(np.abs(values), nan=-1)
        scale[part] = scales - 1 - sizes[0, :, ::-1].argmax(axis=1)
        tested[part] = np.take_along_axis(values[0], scale[part, None], 1)[:, 0]
        # That value can never pass √simulations, so the z shown is from the simulations alone.
        seen, simulated = trials.observed[part], trials.simulated[:, part]
        shown = _standardised(seen, simulated, least_spread, is_robust)
        z[part] = np.take_along_axis(shown, scale[part, None], 1)[:, 0]
        sizes = sizes.max(axis=2)
        p[part] = p_values(np.abs(tested[part]), sizes[1:], "above")
        largest = np.maximum(largest, sizes.max(axis=1))
    smaller = np.searchsorted(np.sort(largest[1:]), np.abs(tested) * (1 - 1e-9) - 1e-9)
    return MultipleTests(z, scale, p, np.where(np.isnan(z), np.nan, (tables - smaller) / tables))


def _standardised(values: Floats, among: Floats, least_spread: float, is_robust: bool) -> Floats:
    if not is_robust:
        return np.asarray((values - among.mean(0)) / np.maximum(among.std(0), least_spread))
    low, middle, high = np.quantile(among, [0.25, 0.5, 0.75], axis=0)
    return np.asarray((values - middle) / np.maximum((high - low) / _NORMAL_IQR, least_spread))
