"""Tables that give most pairs their ring and their sector of direction without trigonometry."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Ints

from .bins import SPLIT, Bins

#: Marks a slice that a line between two classes crosses. Any sum with it is negative.
DOUBTFUL = -(1 << 30)
#: A slice of the slopes is all floats that are alike but for so many last bits.
SLOPE_BITS = 44
#: A direction is doubtful within so many radians of the line between two sectors.
_MARGIN = 1e-4


class SectorTables(NamedTuple):
    """A pair's cell is the sum of two look-ups and its block's first cell.

    Cells are in the order of ``shape``: the row and column of the block that holds the pair's
    midpoint, the ring, and the sector. There is a spare row and column for midpoints on the far
    edge, and a spare ring for pairs beyond reach.
    """

    shape: tuple[int, int, int, int]
    #: By the slice of the squared distance, as in ``Bins``: the ring times the number of sectors.
    rings: Ints
    scale: float
    #: By the slice of the slope dx / dy: the sector.
    sectors: Ints
    #: The corner and the side of the blocks.
    left: float
    bottom: float
    side: float


def sector_tables(
    bins: Bins, sectors: int, tie: float, blocks: tuple[float, float, float, int, int]
) -> SectorTables:
    """Make the tables; ``blocks`` is their left, bottom, side, rows and columns."""
    # The direction of a pair that is hardly longer than the rounding is uncertain.
    is_short = (np.arange(len(bins.table)) - 1) / bins.scale <= (8 * tie / _MARGIN) ** 2
    rings = np.where((bins.table >= SPLIT) | is_short, DOUBTFUL, bins.table * np.array([sectors]))
    left, bottom, side, rows, columns = blocks
    return SectorTables(
        (int(rows) + 1, int(columns) + 1, bins.size + 1, int(sectors)),
        rings.astype(np.int32),
        bins.scale,
        _by_slope(int(sectors)),
        float(left),
        float(bottom),
        float(side),
    )


@lru_cache(maxsize=2)
def _by_slope(sectors: int) -> Ints:
    """Fill in the sectors from north to east, and their mirror images for the negative slopes."""
    table = np.full((2, 1 << (63 - SLOPE_BITS)), DOUBTFUL, np.int32)
    half = np.pi / sectors / 2 - _MARGIN
    for k in range(sectors // 2 + 1):
        ends = np.clip(k * np.pi / sectors + np.array([-half, half]), 0, np.pi / 2)
        first, last = np.tan(ends).view(np.int64) >> SLOPE_BITS
        table[:, first + (k > 0) : last] = [[k], [-k % sectors]]
    return table.ravel()
