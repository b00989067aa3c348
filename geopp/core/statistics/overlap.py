"""The area that a region shares with a shifted copy of itself, for the translation correction."""

import math
import threading
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from shapely.affinity import translate

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.cells import Cells
from geopp.core.geometry.region import Region, shape_of

#: The share of the area that may lie in a one-cell band along the boundary.
_EDGE_SHARE = 0.004
_MOST_CELLS = 30_000_000
#: Below this share of the area, the table's error could matter.
_SMALL_OVERLAP = 0.02
_LOCK = threading.Lock()


def overlap_of(region: Region, reach: float) -> Callable[[Floats], Floats]:
    """Return the region's set covariance: from shifts h, (n, 2), to the areas |W ∩ (W + h)|, (n,).

    No shift may be longer than the reach. It is exact for discs and rectangles, and tabulated for
    other regions.
    """
    if shape_of(region).is_disc:
        return partial(_of_circle, shape_of(region).circle[2])
    if shape_of(region).is_rectangle and math.isclose(
        region.area, shape_of(region).frame.sides.prod(), rel_tol=1e-7
    ):
        return partial(_of_rectangle, region)
    with _LOCK:
        return _tabulated(region, reach)


def _of_rectangle(region: Region, shifts: Floats) -> Floats:
    (x, y), frame = shifts.T, shape_of(region).frame
    one, two = (
        np.maximum(side - np.abs(x * axis[0] + y * axis[1]), 0)
        for side, axis in zip(frame.sides, frame.axes, strict=True)
    )
    return np.asarray(one * two)


def _of_circle(radius: float, shifts: Floats) -> Floats:
    half = np.minimum(np.sqrt(shifts[:, 0] ** 2 + shifts[:, 1] ** 2) / (2 * radius), 1)
    return np.asarray(2 * radius**2 * (np.arccos(half) - half * np.sqrt(1 - half * half)))


@lru_cache(maxsize=2)
def _tabulated(region: Region, reach: float) -> Callable[[Floats], Floats]:
    """Correlate a fine map of the region with itself, in the frame of its smallest rectangle."""
    from scipy import fft

    frame = shape_of(region).frame
    lags = np.minimum(frame.sides, reach)
    fine = min(_EDGE_SHARE * region.area / region.geometry.length, float(frame.sides.max()) / 1000)
    size = float(
        np.clip(math.sqrt(np.prod(frame.sides + lags) / (_MOST_CELLS / 4)), fine, 2.5 * fine)
    )
    if np.prod(frame.sides + lags) / size**2 > _MOST_CELLS:
        raise GeoppError(
            "The region is too thin or winding for the translation correction to be accurate. "
            "Use the isotropic correction, which is exact on any polygon."
        )
    columns, rows = np.ceil(frame.sides / size).astype(np.int64)
    cover = Cells(0.0, 0.0, size, rows, columns).coverage(
        [frame.to_local(ring) for ring in shape_of(region).rings]
    )
    across, up = np.ceil(lags / size).astype(np.int64) + 2
    shape = [
        fft.next_fast_len(int(rows + up), real=True),
        fft.next_fast_len(int(columns + across), real=True),
    ]
    runtime.check_cancelled()
    power = np.abs(fft.rfft2(cover, shape)) ** 2
    runtime.check_cancelled()
    table = (
        fft.irfft2(power, shape)[np.ix_(np.arange(-up, up + 1), np.arange(-across, across + 1))]
        * size**2
    )
    table[up, across] = region.area

    def look_up(shifts: Floats) -> Floats:
        (x, y), (one, two) = shifts.T, frame.axes / size
        areas = _interpolated(table, x * two[0] + y * two[1] + up, x * one[0] + y * one[1] + across)
        for row in np.flatnonzero(
            (areas < _SMALL_OVERLAP * region.area) & (areas > region.area / 400)
        ):
            runtime.check_cancelled()
            areas[row] = region.geometry.intersection(translate(region.geometry, *shifts[row])).area
        return areas

    return look_up


def _interpolated(table: Floats, row: Floats, column: Floats) -> Floats:
    """Interpolate bilinearly, several times faster than scipy; beyond the table, give 0."""
    rows, columns = table.shape
    outside = np.flatnonzero((row < 0) | (row >= rows - 1) | (column < 0) | (column >= columns - 1))
    row[outside] = column[outside] = 0
    below, left = np.floor(row), np.floor(column)
    cells, flat = (below * columns + left).astype(np.intp), table.ravel()
    row -= below
    column -= left
    lower, upper = flat.take(cells), flat[columns:].take(cells)
    lower += column * (flat[1:].take(cells) - lower)
    upper += column * (flat[columns + 1 :].take(cells) - upper)
    lower += row * (upper - lower)
    lower[outside] = 0
    return lower
