"""One band of a raster, as an input or an output."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.cells import Cells, cell_values_at
from geopp.core.statistics.density.fitted_maps import FittedModel

from .crs import Crs, Plane
from .layer import Layer


@dataclass(frozen=True, eq=False)
class Raster:
    """Values indexed ``[row, column]`` with row 0 at the bottom, and NaN where there are none.

    A raster is never resampled: it stays in its own CRS, and points are taken to it.
    """

    values: Floats
    left: float
    bottom: float
    cell_width: float
    cell_height: float
    crs: Crs | None = None
    #: For an output, the name of the quantity, which becomes its column in a table.
    name: str = ""
    plane: Plane = field(default_factory=Plane)
    #: The model whose surface this is, as long as it stays in memory.
    model: FittedModel | None = None

    @classmethod
    def on(cls, cells: Cells, values: Floats, name: str) -> "Raster":
        """Make an output from values on a grid in the plane of the analysis."""
        return cls(
            values.reshape(cells.shape), cells.left, cells.bottom, cells.size, cells.size, name=name
        )

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges: xmin, ymin, xmax, ymax."""
        rows, columns = self.values.shape
        right, top = self.left + columns * self.cell_width, self.bottom + rows * self.cell_height
        return self.left, self.bottom, right, top

    @property
    def in_plane(self) -> bool:
        """Whether its own coordinates are those of the analysis."""
        return self.crs is None or self.plane.crs is None or self.crs.same_as(self.plane.crs)

    def vertices(self) -> Floats:
        """Return its corners."""
        left, bottom, right, top = self.bounds
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])

    def values_at(self, xy: Floats) -> Floats:
        """Look up points given in the plane of the analysis; NaN for those off the raster."""
        xy = in_own_crs(xy, self.plane, self.crs, self.bounds)
        size = (self.cell_width, self.cell_height)
        return cell_values_at(self.values, (self.left, self.bottom), size, xy)

    def as_layer(self) -> Layer:
        """List the cells that have a value as points at their centres."""
        row, column = np.nonzero(~np.isnan(self.values))
        x, y = (
            self.left + (column + 0.5) * self.cell_width,
            self.bottom + (row + 0.5) * self.cell_height,
        )
        columns = {self.name or "value": self.values[row, column]}
        return Layer(columns, points=np.column_stack([x, y]), crs=self.crs)


def in_own_crs(xy: Floats, plane: Plane, crs: Crs | None, bounds: Sequence[float]) -> Floats:
    """Take points from the plane to a raster, whose longitudes may run to 180 or to 360."""
    if crs is None or plane.crs is None or crs.same_as(plane.crs):
        return xy
    x, y = plane.crs.transform(xy, crs).T
    if crs.kind == "geographic":
        with np.errstate(invalid="ignore"):  # a point that has no place stays so
            x = x - 360 * np.floor((x - (bounds[0] + bounds[2]) / 2) / 360 + 0.5)
    return np.column_stack([x, y])
