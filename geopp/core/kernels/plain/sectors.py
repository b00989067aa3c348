"""Summing unordered pairs by block, ring and sector."""

import math
from collections.abc import Callable

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.bins import slices_of
from geopp.core.kernels.grid import Grid
from geopp.core.kernels.sectors import SLOPE_BITS, SectorTables

from .candidates import Candidates, candidates_of


def sums_in_box(
    grid: Grid, own: Ints, tables: SectorTables, width: float, height: float
) -> tuple[Floats, Ints, Ints]:
    """Do as ``sums_weighed``, with the translation weights of an upright rectangle."""

    def weights(found: Candidates, rings: Ints) -> Floats:
        across, up = np.abs(found.dx, out=found.dx), np.abs(found.dy, out=found.dy)
        np.subtract(width, across, out=across)
        across *= np.subtract(height, up, out=up)
        return np.divide(width * height, across, out=across)

    return _sums(grid, own, tables, weights)


def sums_weighed(
    grid: Grid, own: Ints, tables: SectorTables, weigh: Callable[[Floats], Floats]
) -> tuple[Floats, Ints, Ints]:
    """Sum by cell the pairs of some of the grid's points with later ones, given their shifts.

    Also return the two ends of the doubtful pairs, which are left out and may be beyond reach.
    """
    beyond = (tables.shape[2] - 1) * tables.shape[3]

    def weights(found: Candidates, rings: Ints) -> Floats:
        close, values = np.flatnonzero((rings >= 0) & (rings < beyond)), np.zeros(len(rings))
        values[close] = weigh(np.array([found.dx.take(close), found.dy.take(close)]).T)
        return values

    return _sums(grid, own, tables, weights)


def _sums(
    grid: Grid, own: Ints, tables: SectorTables, weights: Callable[[Candidates, Ints], Floats]
) -> tuple[Floats, Ints, Ints]:
    x, y, size = grid.x[own], grid.y[own], math.prod(tables.shape)
    across, up = (x - tables.left) / tables.side, (y - tables.bottom) / tables.side
    sums, firsts, seconds = np.zeros(size + 1), [own[:0]], [own[:0]]
    # Pairs at one position divide zero by zero, and are doubtful. Those beyond reach are spare.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for found in candidates_of(grid, x, y, own, later=True):
            # One array serves each step in turn, which keeps the work in the cache.
            room = found.squares
            rings = tables.rings.take(slices_of(room, tables.scale, out=room), mode="clip")
            cells = _sectors(found, tables, room)
            cells += rings
            doubtful = np.flatnonzero(cells < 0)
            cells += _block_cells(found, across, up, tables, room)
            cells[doubtful] = size
            added = np.bincount(cells, weights(found, rings))
            sums[: len(added)] += added
            centres = np.cumsum(found.counts).searchsorted(doubtful, "right")
            firsts.append(own[found.centres].take(centres))
            seconds.append(found.j.take(doubtful))
    return sums[:-1], np.concatenate(firsts), np.concatenate(seconds)


def _sectors(found: Candidates, tables: SectorTables, room: Floats) -> Ints:
    bits = np.divide(found.dx, found.dy, out=room).view(np.uint64)
    bits >>= np.uint64(SLOPE_BITS)
    return tables.sectors.take(bits.view(np.int64), mode="clip")


def _block_cells(
    found: Candidates, across: Floats, up: Floats, tables: SectorTables, room: Floats
) -> Ints:
    """Return the first cell of the block that holds each pair's midpoint."""

    def block(steps: Floats, centres: Floats) -> Ints:
        place = np.multiply(steps, 0.5 / tables.side, out=room)
        place += found.each(centres)
        return np.asarray(place.astype(np.int32))

    cells = block(found.dy, up)
    cells *= tables.shape[1]
    cells += block(found.dx, across)
    cells *= tables.shape[2] * tables.shape[3]
    return cells
