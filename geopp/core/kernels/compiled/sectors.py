"""Summing unordered pairs by block, ring and sector."""

import math
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.grid import Grid
from geopp.core.kernels.plain.sectors import sums_weighed
from geopp.core.kernels.sectors import SLOPE_BITS, SectorTables

from .bins import clamped, slice_of
from .jit import in_vectors, loop

__all__ = ["sums_in_box", "sums_weighed"]


class _Room(NamedTuple):
    """For each pair of a run: its slice of distance, its block's first cell, slope and weight."""

    slices: Ints
    blocks: Ints
    slopes: Floats
    slope_bits: Ints
    weights: Floats


def sums_in_box(
    grid: Grid, own: Ints, tables: SectorTables, width: float, height: float
) -> tuple[Floats, Ints, Ints]:
    """Do as ``sums_weighed``, with the translation weights of an upright rectangle."""
    sums, found, done = np.zeros(math.prod(tables.shape)), [np.empty((2, 0), np.intp)], 0
    slopes, weights = np.empty((2, len(grid.x)))
    slices, blocks = np.empty((2, len(grid.x)), np.uint32)
    room = _Room(slices, blocks, slopes, slopes.view(np.uint64), weights)
    while done < len(own):
        doubtful = np.empty((2, 2 * len(grid.x) + 4096), np.intp)
        centres, size = _add(grid, own[done:], tables, width, height, room, sums, doubtful)
        found.append(doubtful[:, :size])
        done += centres
    firsts, seconds = np.hstack(found)
    return sums, firsts, seconds


@loop
def _add(
    grid: Grid,
    own: Ints,
    tables: SectorTables,
    width: float,
    height: float,
    room: _Room,
    sums: Floats,
    doubtful: Ints,
) -> tuple[int, int]:
    """Go through centres while ``doubtful`` has room; return how many, and how full it is."""
    layout, rings, sectors, size = grid.layout, tables.rings, tables.sectors, 0
    for done in range(len(own)):
        if size + len(grid.x) > doubtful.shape[1]:
            return done, size
        i = own[done]
        across, up = grid.x[i] - layout.left, grid.y[i] - layout.bottom
        home = clamped(up / layout.height, layout.rows)
        for row in range(home, clamped((up + layout.search) / layout.height, layout.rows) + 1):
            half = math.sqrt(max(layout.search**2 - max(row * layout.height - up, 0.0) ** 2, 0.0))
            cell = row * layout.columns
            first = grid.starts[cell + clamped((across - half) / layout.width, layout.columns)]
            stop = grid.starts[cell + clamped((across + half) / layout.width, layout.columns) + 1]
            first = i + 1 if row == home else first
            _measure(grid, i, first, stop, tables, width, height, room)
            for k in range(np.uint64(stop - first)):
                sector = sectors[room.slope_bits[k] >> np.uint64(SLOPE_BITS)]
                within = np.int64(rings[room.slices[k]]) + np.int64(sector)
                if within >= 0:
                    sums[np.uint64(within) + room.blocks[k]] += room.weights[k]
                else:
                    doubtful[0, size], doubtful[1, size] = i, first + np.int64(k)
                    size += 1
    return len(own), size


@loop
def _measure(
    grid: Grid,
    i: int,
    first: int,
    stop: int,
    tables: SectorTables,
    width: float,
    height: float,
    room: _Room,
) -> None:
    """Find each pair's slices, block and weight, in loops that vectorise."""
    xs, ys, source, x, y = grid.x, grid.y, np.uint64(first), grid.x[i], grid.y[i]
    across, up = (x - tables.left) / tables.side, (y - tables.bottom) / tables.side
    step, scale, columns = 0.5 / tables.side, tables.scale, np.int32(tables.shape[1])
    each_block = np.int32(tables.shape[2] * tables.shape[3])
    slices, blocks, slopes, _, weights = room
    rings, size = tables.rings, np.uint64(min(in_vectors(stop - first), len(xs) - first))
    for k in range(size):
        dx, dy = xs[source + k] - x, ys[source + k] - y
        slices[k] = slice_of(dx * dx + dy * dy, rings, scale)
        slopes[k] = dx / (dy if dy else 1e-150)
    for k in range(size):
        dx, dy = xs[source + k] - x, ys[source + k] - y
        blocks[k] = (np.int32(up + dy * step) * columns + np.int32(across + dx * step)) * each_block
        weights[k] = width * height / max((width - abs(dx)) * (height - abs(dy)), 1e-150)
