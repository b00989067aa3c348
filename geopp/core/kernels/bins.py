"""Distance classes, with a table that finds most pairs' class without a search."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints

#: Added to the class of a slice that a limit crosses.
SPLIT = 1 << 15
_LEAST_SLICES = 6000
#: From so many pairs, counting two at a time repays its larger table.
_MANY = 1 << 16
#: Up to so many steps from zero, single precision places a distance to within 1e-4 of a step.
_MOST_STEPS = 256


class Bins(NamedTuple):
    """Class ``k`` holds the distances above radius ``k - 1`` and up to radius ``k``.

    Tables that only NumPy reads are no fields, as those slowed numba's cached kernels by half.
    """

    #: Squared upper limits, then infinity for whatever lies beyond them.
    limits: Floats
    #: The lowest class in each equal slice of the squared distances. The last is past the reach.
    table: Ints
    #: A power of two. A square times this, rounded to a whole number, is its slice.
    scale: float
    reach: float
    #: If the limits are evenly spaced, a distance times ``slope`` plus ``offset``, rounded down, is
    #: its class. Both are 0 otherwise.
    slope: float
    offset: float

    @property
    def size(self) -> int:
        """The number of classes."""
        return len(self.limits) - 1

    def of(self, distances: Floats) -> Ints:
        """Classify distances; those past the reach get the class ``size``."""
        return self.of_squares(distances * distances)

    def of_squares(self, squares: Floats) -> Ints:
        """Classify squared distances; those past the reach get the class ``size``."""
        return self._classes(squares).astype(np.intp)

    def sums(self, squares: Floats, values: Floats | None = None) -> Floats:
        """Sum values, or count, by the class of squared distances; the last is past the reach."""
        classes, size = self._classes(squares), self.size + 1
        if values is not None or classes.itemsize > 1 or len(classes) < _MANY:
            return np.bincount(classes, values, size).astype(float)
        # Counting is the slowest step, so the bytes of two classes are read as one number.
        even = len(classes) // 2 * 2
        twos = np.bincount(classes[:even].view(np.uint16), minlength=256 * size).reshape(size, 256)
        counts = twos.sum(axis=1, dtype=float) + twos.sum(axis=0)[:size]
        counts[classes[even:]] += 1
        return np.asarray(counts)

    def _classes(self, squares: Floats) -> Ints:
        """Classify squared distances in the fewest bytes."""
        table = self.table.astype(np.min_scalar_type(self.size + 1))
        table[self.table >= SPLIT] = self.size + 1
        classes = table.take(slices_of(squares, self.scale), mode="clip")
        doubtful = np.flatnonzero(classes > self.size)
        classes[doubtful] = np.searchsorted(self.limits, squares.take(doubtful))
        return classes


def slices_of(squares: Floats, scale: float, out: Floats | None = None) -> Ints:
    """Return the slice of each square, or some larger number if it is far beyond the table.

    Adding a number whose last binary digit is one slice wide leaves the slice in the low bits of
    the sum. That is faster than a cast, and cannot overflow.

    >>> slices_of(np.array([0.0, 0.3, 2.0]), 4.0).tolist()
    [0, 1, 8]
    """
    shift = np.float64(2**52 / scale)
    slices = np.add(squares, shift, out=out, dtype=np.float64).view(np.int64)
    slices -= shift.view(np.int64)
    return np.asarray(slices)


def bins_for(radii: Floats, tie: float) -> Bins:
    """Make classes that end at increasing radii, ties included."""
    return _bins_for(tuple(radii.tolist()), tie)


@lru_cache(maxsize=16)
def _bins_for(radii: tuple[float, ...], tie: float) -> Bins:
    limits = np.append((np.array(radii) + tie) ** 2, np.inf)
    scale = 2.0 ** math.ceil(math.log2(_LEAST_SLICES / limits[-2]))
    middles = np.arange(math.ceil(limits[-2] * scale) + 2)
    lowest, highest = (
        np.searchsorted(limits, (middles + half) / scale) for half in (-0.501, 0.501)
    )
    lowest = np.minimum(lowest, SPLIT - 1)
    table = np.where(lowest == highest, lowest, lowest + SPLIT)
    return Bins(limits, table.astype(np.uint16), scale, radii[-1] + tie, *_line_through(limits))


def _line_through(limits: Floats) -> tuple[float, float]:
    """Return the slope and the offset of ``Bins``, where single precision can follow them."""
    ends = np.sqrt(limits[:-1])
    slope = (len(ends) - 1) / ((ends[-1] - ends[0]) or np.inf)
    offset = 1 - slope * ends[0]
    is_even = np.abs(slope * ends + offset - np.arange(1, len(ends) + 1)).max() < 1e-6
    if is_even and 0 < slope * ends[-1] < _MOST_STEPS:
        return float(slope), float(offset)
    return 0.0, 0.0
