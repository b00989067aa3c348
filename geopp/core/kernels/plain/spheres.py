"""Summing the pairs of points in a box."""

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.bins import Bins
from geopp.core.kernels.boundary import WEIGHT_CAP
from geopp.core.kernels.spheres import Tile, close_pairs


def add_box_pairs(
    points: Floats,
    tile: Tile,
    inverse_sides: Floats,
    bins: Bins,
    codes: Ints,
    values: Floats,
    sums: Floats,
) -> int:
    """Add translation weight · value · value to sums[type, type, class], for each pair once.

    Inverse sides of 0 give weights of 1. Return the number of weights that were capped.
    """
    i, j, squares = close_pairs(points, tile, bins.reach, once=True)
    shared = np.ones(len(i))
    for axis in np.flatnonzero(inverse_sides):
        along = points[:, axis]
        shared *= 1 - np.abs(along[i] - along[j]) * inverse_sides[axis]
    weights, cells = 1 / np.maximum(shared, 1 / WEIGHT_CAP), bins.of_squares(squares)
    if len(values):
        weights *= values.take(i) * values.take(j)
    if len(sums) > 1:
        cells += (codes.take(i) * len(sums) + codes.take(j)) * sums.shape[2]
    sums += np.bincount(cells, weights, sums.size).reshape(sums.shape)
    return int(np.count_nonzero(shared < 1 / WEIGHT_CAP))
