"""The cells of a surface: their option, and the limit on their number."""

import math
from collections.abc import Sequence
from typing import Annotated

from geopp.core.geometry.cells import Cells
from geopp.core.geometry.region import Region
from geopp.core.geometry.surface import (
    SurfaceGrid,
    default_cell_size,
)

from . import limits
from .options import Option

CellSize = Annotated[
    float | None,
    Option(
        "Cell size",
        "The side of the cells of the surface. By default, a round size that gives about 150 "
        "cells a side.",
        distance=True,
        above=0,
        advanced=True,
    ),
]


def cells_covering(bounds: Sequence[float], size: float, cure: str) -> Cells:
    """Lay cells over a box, or refuse too many."""
    cells = Cells.covering(bounds, size)
    limits.CELLS.check(cells.rows * cells.columns, cure)
    return cells


def surface_grid(region: Region, cell_size: float | None, at_most: float = math.inf) -> SurfaceGrid:
    """Lay the grid of a surface, or refuse too many cells. Default cells are ``at_most`` wide."""
    size = cell_size or default_cell_size(region, at_most)
    cells_covering(region.bounds, size, "Raise cell_size.")
    return SurfaceGrid.over(region, size)
