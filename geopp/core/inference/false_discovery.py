"""Adjusting the p-values of many tests in one table."""

import numpy as np

from geopp.core.arrays import Floats


def benjamini_hochberg(p_values: Floats) -> Floats:
    """Return Benjamini and Hochberg's (1995) adjusted p-values; NaN is no test and stays NaN.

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
