"""Adjusting the p-values of many tests in one table."""

from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints

from .monte_carlo import Trials
from .ranks import p_values


def benjamini_hochberg(p_values: Floats) -> Floats:
    """Return Benjamini and Hochberg's (1995) adjusted p-values; NaN is no test and stays NaN.

    The i-th least of m becomes the least p₍ⱼ₎·m/j over j ≥ i, and any shape is kept.

    They bound the share of false discoveries. A bound on any false alarm at all would need more
    simulations than anyone runs once a table has hundreds of tests.

    >>> benjamini_hochberg(np.array([0.01, np.nan, 0.04, 0.03])).round(3).tolist()
    [0.03, nan, 0.04, 0.04]
    """
    flat = np.ravel(p_values)
    order = np.argsort(flat)[: np.count_nonzero(~np.isnan(flat))]
    scaled = flat[order] * len(order) / np.arange(1, len(order) + 1)
    result = np.full(len(flat), np.nan)
    result[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)
    return result.reshape(np.shape(p_values))


_VALUES_AT_ONCE = 1 << 20
_NORMAL_IQR = 1.349


class MultipleTests(NamedTuple):
    """The outcome of each test, in arrays of the shape (tests,); NaN where there is none."""

    #: The largest deviation, in standard deviations of the simulations, and its scale.
    z: Floats
    scale: Ints
    p_value: Floats
    #: The share of tables, the observed one included, whose largest |z| is at least this one.
    p_adjusted: Floats


def westfall_young(
    trials: Trials, least_spread: float, *, is_robust: bool = False
) -> MultipleTests:
    """Test scores, (tests, scales), against simulated ones, (simulations, tests, scales).

    A simulated p is never below 1/(simulations + 1), so no adjustment of the p-values themselves
    can pick a few findings from thousands. Westfall and Young (1993) compare each test's largest
    |z| with the largest in each whole simulated table, which needs no more simulations than one
    test.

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
