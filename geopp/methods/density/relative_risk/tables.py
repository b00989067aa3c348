"""The zones of ``relative_risk``: patches of cells that are significantly high or low."""

import numpy as np
from scipy import ndimage
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, ratio
from geopp.core.geometry import shapes
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.surface import SurfaceGrid
from geopp.toolkit.inputs.layer import Layer


def zones_layer(pattern: Pattern, grid: SurfaceGrid, sides: Floats, usual: Floats) -> Layer:
    """Outline each patch within the region, and sum up the events in its cells."""
    (above, highs), (below, lows) = (ndimage.label(sides == side) for side in (1, -1))
    patches = np.where(below > 0, below + highs, above)
    corner, size = np.array([grid.cells.left, grid.cells.bottom]), grid.cells.size
    region, outlines = shapes.own_copy(pattern.region.geometry), []
    for number, window in enumerate(ndimage.find_objects(patches), start=1):
        runtime.check_cancelled()
        outline = _outline(patches[window] == number, window[0].start, window[1].start)
        outlines.append(
            shapes.clipped(shapes.mapped(outline, lambda xy: corner + xy * size), region)
        )
    # The nudge keeps an event on a line between cells in the same cell wherever the plot lies.
    patch = patches[grid.cells.locate(pattern.xy + 1e-6 * size)]
    n, total, expected = (
        np.bincount(patch, w, highs + lows + 1)[1:] for w in (None, pattern.marks, usual)
    )
    columns = {
        "departure": np.array(["above"] * highs + ["below"] * lows, dtype=object),
        "area": np.array([outline.area for outline in outlines], dtype=float),
        "n": n,
        "observed": ratio(total, n),
        "expected": np.where(n > 0, ratio(expected, n), usual.mean()),
    }
    return Layer(columns, shapes=shapes.shape_array(outlines))


def _outline(marked: Bools, first_row: int, first_column: int) -> BaseGeometry:
    """Join the runs of marked cells, in units of cells, where the corners are exact."""
    changes = np.diff(marked.astype(np.int8), axis=1, prepend=0, append=0)
    (rows, starts), (_, stops) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    runs = zip(rows + first_row, starts + first_column, stops + first_column, strict=True)
    return unary_union([box(start, row, stop, row + 1) for row, start, stop in runs])
