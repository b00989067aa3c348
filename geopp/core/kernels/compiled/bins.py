"""Finding a cell or a distance class."""

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.bins import SPLIT, Bins

from .jit import in_vectors, inlined, loop

#: A step between limits is cut in 2¹³ parts. Those on either side of a limit are left undecided.
_BITS = 13
_PARTS = 1 << _BITS
_UNDECIDED = 1 << 30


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


@loop
def guess_classes(squares: Floats, first: int, stop: int, bins: Bins, guesses: Ints) -> None:
    """Classify a run of squares by arithmetic, which vectorises as a table does not.

    Those near a limit, and all if the limits are uneven, are left for ``settled``.
    """
    scale, offset = (bins.slope * _PARTS) ** 2, np.float32(bins.offset * _PARTS + 1)
    low = np.float32(_PARTS / 2 if scale else 0)
    high = np.float32((len(bins.limits) - 0.5) * _PARTS)
    start = np.uint64(first)
    for j in range(np.uint64(in_vectors(stop - first))):
        place = np.sqrt(np.float32(min(squares[start + j] * scale, 1e30))) + offset
        part = np.int32(min(max(place, low), high))
        is_clear = np.int32(part & (_PARTS - 1)) > np.int32(1)
        guesses[start + j] = np.int32(part >> _BITS) if is_clear else np.int32(_UNDECIDED)


@inlined
def settled(guesses: Ints, squares: Floats, j: int, bins: Bins) -> np.uint64:
    """Return the class of one of the squares, by the table if its guess was undecided."""
    if guesses[j] == _UNDECIDED:
        return class_of(squares[j], bins.limits, bins.table, bins.scale)
    return np.uint64(guesses[j])
