"""Finding a cell or a distance class."""

import numpy as np

from geopp.base.arrays import Floats, Ints
from geopp.kernels.bins import SPLIT

from .jit import inlined


@inlined
def clamped(position: float, size: int) -> int:
    """Return the nearest of the cells 0 to size − 1."""
    return int(min(max(position, 0.0), size - 1.0))


@inlined
def slice_of(square: float, table: Ints, scale: float) -> np.uint32:
    """Return a squared distance's place in the table."""
    return np.uint32(np.int32(min(square * scale + 0.5, len(table) - 1.0)))


@inlined
def class_of(square: float, limits: Floats, table: Ints, scale: float) -> np.uint64:
    """Classify a squared distance as ``Bins.of_squares`` does."""
    found = np.uint64(table[slice_of(square, table, scale)])
    if found >= np.uint64(SPLIT):
        found -= np.uint64(SPLIT)
        while square > limits[found]:
            found += np.uint64(1)
    return found
