"""Summing the pairs of points in a box."""

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.bins import Bins
from geopp.core.kernels.boundary import WEIGHT_CAP
from geopp.core.kernels.spheres import Tile

from .bins import class_of
from .jit import kernel, loop


@kernel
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
    indices, around, size = tile.indices, tile.around, len(tile.indices)
    squares, weights, first, capped = np.empty(size), np.empty(size), 0, 0
    for i in range(tile.start, tile.stop):
        while first < size and indices[first] <= i:
            first += 1
        xs, ys, zs = around[0, first:], around[1, first:], around[2, first:]
        capped += _weigh(points[i], xs, ys, zs, inverse_sides, bins.reach**2, squares, weights)
        if len(values) or len(sums) > 1:
            value = values[i] if len(values) else 1.0
            _add_carried(
                indices[first:], squares, weights, bins, codes, value, values, sums[codes[i]]
            )
        else:
            _add(squares[: size - first], weights, bins, sums[0, 0])
    return capped


@loop
def _weigh(
    centre: Floats,
    xs: Floats,
    ys: Floats,
    zs: Floats,
    inverse_sides: Floats,
    farthest: float,
    squares: Floats,
    weights: Floats,
) -> int:
    """Measure and weigh every candidate, with no branch, so that the loop vectorises."""
    x, y, z, capped = centre[0], centre[1], centre[2], 0
    across, along, up = inverse_sides[0], inverse_sides[1], inverse_sides[2]
    for k in range(len(xs)):
        dx, dy, dz = abs(xs[k] - x), abs(ys[k] - y), abs(zs[k] - z)
        square = dx * dx + dy * dy + dz * dz
        shared = (1 - dx * across) * (1 - dy * along) * (1 - dz * up)
        squares[k], weights[k] = square, 1 / max(shared, 1 / WEIGHT_CAP)
        capped += (shared < 1 / WEIGHT_CAP) & (square <= farthest)
    return capped


@loop
def _add(squares: Floats, weights: Floats, bins: Bins, sums: Floats) -> None:
    """Candidates past the reach fall in the last class, which nobody reads."""
    limits, table, scale = bins.limits, bins.table, bins.scale
    for k in range(len(squares)):
        sums[class_of(squares[k], limits, table, scale)] += weights[k]


@loop
def _add_carried(
    indices: Ints,
    squares: Floats,
    weights: Floats,
    bins: Bins,
    codes: Ints,
    value: float,
    values: Floats,
    sums: Floats,
) -> None:
    limits, table, scale = bins.limits, bins.table, bins.scale
    for k in range(len(indices)):
        j, ring = np.uint64(indices[k]), class_of(squares[k], limits, table, scale)
        sums[np.uint64(codes[j]), ring] += weights[k] * (value * values[j] if len(values) else 1.0)
