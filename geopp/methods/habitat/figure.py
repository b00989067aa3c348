"""The map of a covariate, under the events."""

from typing import TYPE_CHECKING, Any

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.surface import SurfaceGrid, default_cell_size
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points

from .covariates import Covariate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More events than this would hide the ground.
_MOST_DOTS = 20_000


def picture_of(covariate: Covariate) -> Raster:
    """Sample a covariate finely enough to draw it."""
    grid = SurfaceGrid.over(covariate.region, default_cell_size(covariate.region))
    return Raster.on(grid.cells, grid.spread(covariate.at(grid.centres())), covariate.name)


def draw_events(axes: "Axes", xy: Floats) -> None:
    """Dot the events over a surface, unless they would hide it."""
    if len(xy) <= _MOST_DOTS:
        draw_points(axes, xy, s=max(0.6 * dot_size(len(xy)), 0.3))


def ratio_ticks(reach: float) -> tuple[Any, list[str]]:
    """Return ticks for an axis of log₂ ratios, labelled as the ratios themselves.

    >>> ratio_ticks(1.2)[1]
    ['1/2', '1', '2']
    """
    step = int(reach // 4) + 1
    ticks = np.arange(-int(reach // step), int(reach // step) + 1) * step
    return ticks, [f"1/{2**-k:,}" if k < 0 else f"{2**k:,}" for k in ticks.tolist()]
