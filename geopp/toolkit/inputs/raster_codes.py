"""Codes for missing values that a raster does not declare, and the zeros that a clip leaves."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.core.geometry import shapes
from geopp.core.geometry.region import Region
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count

from .codes import codes_in
from .raster import Raster, in_own_crs

_MOST_JUDGED = 1_000_000
#: A code this many times further from the values than they span, in patches that all reach the
#: raster's edge, is the fill of a clip.
_FAR = 5
#: At a cliff, values change so many times more from cell to cell than they do elsewhere.
_CLIFF = 10
#: Fewer different values may be classes, whose numbers jump at every border.
_VARIED = 50


def without_sure_codes(raster: Raster) -> Raster:
    """Empty the cells with a code such as −9999. In a mask or a map of ids, 65535 may be meant."""
    found = codes_in(_sample(raster.values))
    return _emptied(raster, [c for c, is_sure in found.items() if is_sure and not 0 <= c < 1e19])


def without_codes_in(raster: Raster, region: Region, real: Collection[float] = ()) -> Raster:
    """Empty the cells with a code, and stop at one in the region that could be a true value.

    The values in ``real`` are known to be true.
    """
    thinned, sample = _thinned(raster), _sample(raster.values)
    values = thinned.values
    found = {code: is_sure for code, is_sure in codes_in(sample).items() if code not in real}
    others = sample[~np.isin(sample, [0, *found])]
    if 0 not in real and 0 not in found and (sample == 0).any():
        if _fills_outside(thinned, region):
            found[0.0] = True
        elif len(np.unique(others)) > _VARIED and _lies_below_cliff(values, others):
            found[0.0] = False
    codes = []
    for code, is_sure in found.items():
        is_far = len(others) > 1 and np.abs(others - code).min() > _FAR * np.ptp(others) > 0
        cells = values == code
        if is_sure or (is_far and _reach_edge(cells)) or not cells[_inside(thinned, region)].any():
            codes.append(code)
        else:
            stop_unless_accepted(
                "codes",
                f"{_held(raster, code)}, like a code for no data or the fill that a clip leaves.",
                "Declare it as the raster's no-data value, so that those cells are left out.",
            )
    return _emptied(raster, codes)


def _sample(values: Floats) -> Floats:
    """Return the known values; of very many, some and both extremes."""
    flat = values.ravel()
    if flat.size > _MOST_JUDGED:
        some = np.random.default_rng(0).integers(flat.size, size=_MOST_JUDGED)
        flat = np.append(flat[some], [np.fmin.reduce(flat), np.fmax.reduce(flat)])
    return flat[np.isfinite(flat)]


def _emptied(raster: Raster, codes: list[float]) -> Raster:
    for code in codes:
        notice(f"{_held(raster, code)}, which was read as no data.")
    if not codes:
        return raster
    return replace(raster, values=np.where(np.isin(raster.values, codes), np.nan, raster.values))


def _held(raster: Raster, code: float) -> str:
    cells = count(int(np.count_nonzero(raster.values == code)), "cell")
    return f"'{raster.name or 'The raster'}' holds {code:.7g} in {cells}"


def _inside(raster: Raster, region: Region) -> Bools:
    """Tell which cells have their centre in the region, which is how a clip chooses them."""
    corner, size = (raster.left, raster.bottom), (raster.cell_width, raster.cell_height)
    outline = shapes.mapped(
        region.geometry,
        lambda xy: (in_own_crs(xy, raster.plane, raster.crs, raster.bounds) - corner) / size,
    )
    centres = np.indices(raster.values.shape)[::-1].reshape(2, -1).T + 0.5
    return shapes.contains(shapes.prepared(outline), centres).reshape(raster.values.shape)


def _thinned(raster: Raster) -> Raster:
    """Keep every so many cells of a large raster, with their centres where they were."""
    stride = int(np.ceil(np.sqrt(raster.values.size / _MOST_JUDGED)))
    width, height = raster.cell_width, raster.cell_height
    return replace(
        raster,
        values=raster.values[::stride, ::stride],
        left=raster.left - (stride - 1) / 2 * width,
        bottom=raster.bottom - (stride - 1) / 2 * height,
        cell_width=stride * width,
        cell_height=stride * height,
    )


def _fills_outside(raster: Raster, region: Region) -> bool:
    """Tell whether the zeros are just the cells outside the region."""
    from scipy import ndimage

    inside, zeros = _inside(raster, region), raster.values == 0
    # Another program may keep every cell that the outline touches.
    beyond = ~ndimage.binary_dilation(inside, np.ones((3, 3)))
    return bool(beyond.any() and not zeros[inside].any() and zeros[beyond].all())


def _reach_edge(cells: Bools) -> bool:
    """Tell whether every patch of these cells touches the edge of the array."""
    from scipy import ndimage

    return bool(ndimage.label(np.pad(cells, 1, constant_values=True), np.ones((3, 3)))[1] == 1)


def _lies_below_cliff(values: Floats, others: Floats) -> bool:
    """Tell whether zeros come in from the edge, and the other values neither lead down to them
    nor come near them.
    """
    values = np.where(np.abs(values) <= np.abs(others).max(), values, np.nan)  # no other codes
    before = np.append(values[:-1], values[:, :-1])
    after = np.append(values[1:], values[:, 1:])
    steps, zeros = np.abs(after - before), (before == 0) * 1 + (after == 0)
    usual, at_border = (steps[(zeros == k) & np.isfinite(steps)] for k in (0, 1))
    return bool(
        len(usual)
        and len(at_border)
        and np.median(at_border) > _CLIFF * usual.mean()
        and np.abs(others).min() > 2 * usual.mean()
        and _reach_edge(values == 0)
    )
