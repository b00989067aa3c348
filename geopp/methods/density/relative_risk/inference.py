"""One test of a whole map, from its highest peak and its deepest hollow."""

from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.ranks import global_p_values, p_values, rounding_of
from geopp.toolkit.significance import MonteCarlo


class MapTest(NamedTuple):
    """The p-value of the map, and for each cell 1 if it is too high, −1 if too low, else 0."""

    p_value: float
    sides: Floats


def tested_map(z: Floats, extremes: Trials, test: MonteCarlo) -> MapTest:
    """Mark the cells beyond the global envelope of z.

    Peaks and hollows are ranked apart, because the z of a rare type has a long upper tail, which
    would hide every hollow.
    """
    if not test.simulations:
        return MapTest(np.nan, np.zeros(len(z)))
    maps = np.vstack(extremes)
    shares = global_p_values(maps, "above")
    if not test.rejects(shares[0]):
        return MapTest(float(shares[0]), np.zeros(len(z)))
    rounding = rounding_of(maps)
    limits = maps[shares > test.alpha * (1 + 1e-9)].max(axis=0) + rounding
    if not np.any(maps[0] > limits):  # with tied values, a significant map may only touch a limit
        p = p_values(*extremes, "above")
        limits = np.where(p <= p.min(), maps[0] - rounding, np.inf)
    return MapTest(float(shares[0]), 1.0 * (z > limits[0]) - 1.0 * (-z > limits[1]))
