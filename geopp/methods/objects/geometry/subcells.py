"""Outlines traced more finely than the grid: each cell is sampled at 7 × 7 points, a bit each.

Two crowns can overlap without sharing the centre of a cell. If simulated ones could do so, they
would pack closer than mapped ones, and random crowns would seem to repel each other.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints, ranges

SAMPLES = 7
#: The bit of the centre, which decides whether a cell is covered, and all the bits.
CENTRE, WHOLE = np.int64(1 << (SAMPLES**2 // 2)), np.int64((1 << SAMPLES**2) - 1)
#: Round outlines must overlap by about 0.3 of a step between samples before they share one. Rows of
#: samples that run on this far at each end make up for that, on average over the directions.
ALLOWANCE = 0.25
_MIDDLE_ROW = np.int64((1 << SAMPLES) - 1 << SAMPLES * (SAMPLES // 2))
_ROW_ENDS = np.int64(sum(1 << SAMPLES * (row + 1) - 1 for row in range(SAMPLES)))


class Traces(NamedTuple):
    """An object, a cell that it touches, and the samples of that cell that it covers."""

    owner: Ints
    cell: Ints
    bits: Ints

    @classmethod
    def joined(cls, parts: Iterable["Traces"]) -> "Traces":
        """Put traces together, with one entry for each object and cell, in that order."""
        owner, cell, bits = map(np.concatenate, zip(*parts, strict=True))
        order = np.lexsort([cell, owner])
        owner, cell = owner[order], cell[order]
        first = np.flatnonzero(np.diff(owner, prepend=-1) | np.diff(cell, prepend=-1))
        return cls(owner[first], cell[first], np.bitwise_or.reduceat(bits[order], first))

    def take(self, chosen: np.ndarray) -> "Traces":
        """Return some of the entries."""
        return Traces(self.owner[chosen], self.cell[chosen], self.bits[chosen])

    def on_grid(self, shape: tuple[int, int]) -> Ints:
        """Return the samples of each cell that any object covers."""
        bits = np.zeros(shape[0] * shape[1], np.int64)
        np.bitwise_or.at(bits, self.cell, self.bits)
        return bits.reshape(shape)


def clashes(owner: Ints, cells: Ints, bits: Ints, *, beyond_touching: bool = False) -> Ints:
    """List the bodies that share a sample, as two rows. A pair comes once for each such cell.

    Outlines that only touch may share one sample of a row, through the allowance.

    >>> clashes(np.arange(4), np.array([7, 7, 7, 8]), np.array([1, 2, 1, 1])).tolist()
    [[0], [2]]
    """
    order, found = np.argsort(cells, kind="stable"), [np.empty((2, 0), np.intp)]
    ordered = cells[order]
    at = np.arange(len(cells))
    for lag in range(1, len(cells)):
        at = at[at + lag < len(cells)]
        if not len(at := at[ordered[at + lag] == ordered[at]]):
            break
        a, b = order[at], order[at + lag]
        shared = bits[a] & bits[b]
        if beyond_touching:
            shared &= _MIDDLE_ROW | (shared >> 1 & ~_ROW_ENDS)
        clash = (shared != 0) & (owner[a] != owner[b])
        found.append(np.array([owner[a[clash]], owner[b[clash]]]))
    return np.hstack(found)


def traced(
    owner: Ints, row: Ints, left: Floats, right: Floats, columns: int, allowance: float
) -> Iterator[Traces]:
    """Turn spans [left, right) along rows of samples into traces, a row of a cell at a time.

    Spans are lengthened by the allowance, except through the centres, which decide the cover.
    """
    extra = allowance * (row % SAMPLES != SAMPLES // 2)
    first, stop = (
        np.clip(np.ceil(x), 0, columns * SAMPLES).astype(np.intp)
        for x in (left - extra, right + extra)
    )
    for level in range(SAMPLES):
        runtime.check_cancelled()
        spans = np.flatnonzero((row % SAMPLES == level) & (first < stop))
        start = first[spans] // SAMPLES
        cells = (stop[spans] - 1) // SAMPLES - start + 1
        span, column = np.repeat(spans, cells), ranges(start, cells)
        low, high = (np.clip(end[span] - column * SAMPLES, 0, SAMPLES) for end in (first, stop))
        bits = ((1 << high) - (1 << low)).astype(np.int64) << level * SAMPLES
        yield Traces(owner[span], row[span] // SAMPLES * columns + column, bits)


def eight_turns(row: Ints, column: Ints) -> list[tuple[Ints, Ints]]:
    """Turn and mirror offsets. The first four keep rows as rows."""
    return [
        (up * a, right * b)
        for a, b in [(row, column), (column, row)]
        for up in (1, -1)
        for right in (1, -1)
    ]


def turned_bits(bits: Ints) -> Ints:
    """Return the samples of cells in each of the eight turns."""
    kinds, kind = np.unique(bits, return_inverse=True)
    sample, half = np.arange(SAMPLES**2), SAMPLES // 2
    turns = np.array(eight_turns(sample // SAMPLES - half, sample % SAMPLES - half)) + half
    turned = np.zeros((8, len(kinds)), np.int64)
    for k, target in enumerate((turns[:, 0] * SAMPLES + turns[:, 1]).T):
        turned |= (kinds >> k & 1) << target[:, None]
    return np.ascontiguousarray(turned[:, kind])
