"""A numbering of the trios of events that lie close enough together to define a small circle.

A trio belongs to its first event in the order of a grid of cells. The other two are among that
event's followers, which fill one run of the order in each of a few rows of cells. So any trio can
be found from its number, and a sample of numbers is a sample of trios.
"""

import math
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError

#: No tolerance exceeds this share of a circle's radius, however thin its triangle.
MOST_SLACK = 1e-4
#: The rounding of the arithmetic, as a share of the radius.
LEAST_SLACK = 4e-15
#: With cells of half a radius, how many columns a diameter reaches in each row, from the own up.
_COLUMNS_REACHED = np.array([4, 4, 4, 4, 3])
ROWS = len(_COLUMNS_REACHED)
# An odd width keeps the sides of cells off the lines of gridded data, where rounding would decide.
_CELL = 0.5 * (1 + math.pi * MOST_SLACK)


class Candidates(NamedTuple):
    """Events in cell order, each with ``ROWS`` runs of followers."""

    x: Floats
    y: Floats
    #: The position of each event in the array that was sorted.
    order: Ints
    #: Where each run begins if all are laid end to end, and then where the last ends.
    offsets: Ints
    #: What to add to a place in a run to get the event.
    shifts: Ints
    #: The number of each event's first trio, and then the number of trios.
    firsts: Ints

    @property
    def total(self) -> int:
        """The number of trios."""
        return int(self.firsts[-1])


def candidates_for(x: Floats, y: Floats, radius: float) -> Candidates:
    """Number the trios that a radius does not rule out. No coordinate may be negative."""
    size = max(radius, 1e-6 * float(x.max()), 1e-6 * float(y.max())) * _CELL
    column, row = ((values / size + 1 / math.e).astype(np.int64) for values in (x, y))
    stride = int(column.max()) + ROWS
    order = np.argsort(row * stride + column, kind="stable")
    cell = (row * stride + column)[order]
    above = cell + stride * np.arange(ROWS)[:, None]
    starts = np.searchsorted(cell, above - _COLUMNS_REACHED[:, None])
    starts[0] = np.arange(1, len(x) + 1)
    lengths = np.searchsorted(cell, above + _COLUMNS_REACHED[:, None], side="right") - starts
    followers = lengths.sum(axis=0)
    trios = followers * (followers - 1) // 2
    if trios.sum(dtype=float) > 1e18:
        raise GeoppError("There are too many trios of events even to sample them. Lower `r_max`.")
    offsets, firsts = (np.append(0, np.cumsum(counts)) for counts in (lengths.T, trios))
    return Candidates(x[order], y[order], order, offsets, starts.T.ravel() - offsets[:-1], firsts)
