"""The grid on which objects are drawn, and the cells that polygons and discs cover on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from geopp.core.arrays import Bools, Floats, Ints, ranges
from geopp.core.geometry import shapes
from geopp.core.geometry.outline import Rectangle
from geopp.core.geometry.region import Region, shape_of
from geopp.toolkit import limits

from .subcells import CENTRE, SAMPLES, WHOLE, Traces, traced

#: Rounded outlines often run through the centres of cells, so samples are moved by this share of
#: one.
_NUDGE = np.array([1e-5, 1.7e-5])


@dataclass(frozen=True, eq=False)
class ObjectGrid:
    """Square cells over a region, numbered row by row from the frame's corner."""

    frame: Rectangle
    size: float
    #: The samples of each cell that lie in the region, indexed ``[row, column]``.
    ground: Ints

    @classmethod
    def over(cls, region: Region, size: float) -> "ObjectGrid":
        """Lay cells over a region; along its sides if it is a rectangle, so that it can wrap."""
        frame = frame_of(region)
        columns, rows = np.maximum(np.ceil(frame.sides / size - 0.5 - _NUDGE), 1)
        limits.CELLS.check(rows * columns, "Raise cell_size, or analyse the site in parts.")
        grid = cls(frame, size, np.full((int(rows), int(columns)), WHOLE))
        return grid if shape_of(region).is_rectangle else grid.within(region)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.ground.shape[0], self.ground.shape[1]

    @cached_property
    def inside(self) -> Bools:
        """The cells of the region: those whose centres lie in it."""
        return np.asarray(self.ground & CENTRE != 0)

    def within(self, region: Region) -> "ObjectGrid":
        """Keep the ground that lies in a region."""
        bits = np.zeros(self.ground.size)
        for _, cell, part in self.trace_polygons([region.geometry]):
            bits += np.bincount(cell, part, len(bits))
        return replace(self, ground=self.ground & bits.astype(np.int64).reshape(self.shape))

    def marked(self, cells: Ints) -> Bools:
        """Return an array that is true at some cells."""
        marks = np.zeros(self.ground.size, bool)
        marks[cells] = True
        return marks.reshape(self.shape)

    def centres(self, cells: Ints) -> Floats:
        """Return the centres of cells."""
        row, column = np.divmod(cells, self.shape[1])
        return self._in_plane(np.column_stack([column, row]) + 0.5)

    def locate(self, xy: Floats) -> Ints:
        """Return the nearest cell to each point."""
        place = np.floor(self.frame.to_local(xy) / self.size + _NUDGE)
        column, row = np.clip(place, 0, np.array(self.shape[::-1]) - 1).T
        return np.asarray(row * self.shape[1] + column, dtype=np.intp)

    def locate_inside(self, xy: Floats) -> Ints:
        """Return each point's cell; beside the boundary, the nearest cell of the region."""
        cells = self.locate(xy)
        if (outside := ~self.inside.ravel()[cells]).any() and self.inside.any():
            rim = np.flatnonzero(self.inside & ~ndimage.binary_erosion(self.inside))
            cells[outside] = rim[cKDTree(self.centres(rim)).query(xy[outside])[1]]
        return cells

    def trace_polygons(
        self, polygons: Sequence[BaseGeometry], allowance: float = 0.0
    ) -> Iterator[Traces]:
        """Trace valid polygons, in parts. Each is named by its position."""
        rings = [(k, ring) for k, shape in enumerate(polygons) for ring in shapes.paths(shape)]
        lengths = [len(ring) for _, ring in rings]
        x, y = self._sampled(np.concatenate([ring for _, ring in rings])).T
        start = np.delete(np.arange(len(x)), np.cumsum(lengths) - 1)
        edge, row = self._rows_between(*np.sort([y[start], y[start + 1]], axis=0))
        a = start[edge]
        crossing = x[a] + (row - y[a]) * (x[a + 1] - x[a]) / (y[a + 1] - y[a])
        owner = np.repeat([k for k, _ in rings], lengths)[a]
        enters, leaves = np.lexsort([crossing, row, owner]).reshape(-1, 2).T
        return traced(
            owner[enters], row[enters], crossing[enters], crossing[leaves], self.shape[1], allowance
        )

    def trace_discs(self, xy: Floats, radii: Floats, allowance: float = 0.0) -> Iterator[Traces]:
        """Do as ``trace_polygons`` for true circles."""
        (x, y), reach = self._sampled(xy).T, radii / self.size * SAMPLES
        disc, row = self._rows_between(y - reach, y + reach)
        half = np.sqrt(np.maximum(reach[disc] ** 2 - (row - y[disc]) ** 2, 0))
        return traced(disc, row, x[disc] - half, x[disc] + half, self.shape[1], allowance)

    def outline(self, cells: Ints) -> BaseGeometry:
        """Return cells as one shape."""
        runs: list[list[int]] = []
        for cell in sorted(cells.tolist()):
            row, column = divmod(cell, self.shape[1])
            if runs and runs[-1][0] == row and runs[-1][2] == column:
                runs[-1][2] += 1
            else:
                runs.append([row, column, column + 1])
        boxes = [[(a, row), (b, row), (b, row + 1), (a, row + 1)] for row, a, b in runs]
        if len(boxes) == 1:
            return Polygon(self._in_plane(np.array(boxes[0])))
        # Whole numbers join without cracks, so the shape is taken to the plane afterwards.
        joined = unary_union([Polygon(corners) for corners in boxes]).simplify(0)
        return shapes.mapped(joined, self._in_plane)

    def _in_plane(self, in_cells: Floats) -> Floats:
        return self.frame.from_local(in_cells * self.size)

    def _sampled(self, xy: Floats) -> Floats:
        """Measure points so that the samples lie at whole numbers."""
        return (self.frame.to_local(xy) / self.size - _NUDGE) * SAMPLES - 0.5

    def _rows_between(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """List the rows of samples in each span [low, high), with the span's position."""
        most = self.shape[0] * SAMPLES
        first, stop = (np.clip(np.ceil(end), 0, most).astype(np.intp) for end in (low, high))
        return np.repeat(np.arange(len(first)), stop - first), ranges(first, stop - first)


def frame_of(region: Region) -> Rectangle:
    """Return the sides of a slanting rectangular plot, or else the region's bounding box."""
    if shape_of(region).is_rectangle and not shape_of(region).fills_bounds:
        return shape_of(region).frame
    low, high = np.reshape(region.bounds, (2, 2))
    return Rectangle(low, np.eye(2), high - low)
