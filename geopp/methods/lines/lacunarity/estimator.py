"""Lacunarity by gliding box, over the cells of a region or the one row of a transect."""

from dataclasses import dataclass

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints, ratio
from geopp.core.errors import GeoppError
from geopp.core.geometry.cells import Cells
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of
from geopp.methods.lines.geometry.network import LineEvents
from geopp.toolkit.messages import notice
from geopp.toolkit.surfaces import cells_covering
from geopp.toolkit.text import quantity

#: A default grid has no more cells than this.
_MOST_DEFAULT_CELLS = 250_000
_WHOLE = 1 - 1e-6
_CURE = "Raise cell_size."


@dataclass(frozen=True, eq=False)
class GlidingBox:
    """The second moment of the counts in a box, over the square of the first."""

    cells: Cells
    #: The sides of the boxes, in cells.
    sides: Ints
    #: For each cell, the largest side of a box that has its corner there and lies inside.
    room: Ints
    #: The number of positions of each box.
    positions: Ints
    dimensions: int
    #: An event this close to the start of a cell is in it.
    tie: float

    @classmethod
    def over(cls, region: Region, size: float, sides: Ints) -> "GlidingBox":
        """Lay cells over a region from the lower left corner of its bounds."""
        cells = cells_covering(region.bounds, size, _CURE)
        return cls._on(
            cells, cells.coverage(shape_of(region).rings) >= _WHOLE, sides, 2, shape_of(region).tie
        )

    @classmethod
    def along(cls, start: float, end: float, tie: float, size: float, sides: Ints) -> "GlidingBox":
        """Lay cells along a transect from its start."""
        cells = cells_covering((start, 0, end, size), size, _CURE)
        inside = (end - start) / size - np.arange(cells.columns) >= _WHOLE
        return cls._on(cells, inside[None], sides, 1, tie)

    @classmethod
    def _on(
        cls, cells: Cells, inside: Bools, sides: Ints, dimensions: int, tie: float
    ) -> "GlidingBox":
        table, room, positions = _summed(inside), np.zeros(cells.shape, np.int32), []
        for side in sides.tolist():
            runtime.check_cancelled()
            fits = _in_boxes(table, side, dimensions) == side**dimensions
            room[: fits.shape[0], : fits.shape[1]][fits] = side
            positions.append(np.count_nonzero(fits))
        return cls(cells, sides, room, np.array(positions), dimensions, tie)

    @property
    def radii(self) -> Floats:
        """The sides of the boxes as lengths."""
        return self.sides * self.cells.size

    def __call__(self, data: Pattern | LineEvents) -> Floats:
        """Estimate the curve. It is NaN where no box fits, or none holds an event."""
        xy = data.xy if isinstance(data, Pattern) else np.outer(data.offsets, [1.0, 0.0])
        row, column = self.cells.locate(xy + self.tie)
        counts = np.bincount(row * self.cells.columns + column, minlength=self.room.size)
        table = _summed(counts.reshape(self.cells.shape))
        moments = np.zeros((2, len(self.sides)))
        for k, side in enumerate(self.sides.tolist()):
            runtime.check_cancelled()
            boxes = _in_boxes(table, side, self.dimensions)
            if self.positions[k] < boxes.size:
                boxes *= self.room[: boxes.shape[0], : boxes.shape[1]] >= side
            flat = boxes.ravel().astype(float)
            moments[:, k] = flat.sum(), np.einsum("i,i", flat, flat)
        return ratio(self.positions * moments[1], moments[0] ** 2)

    def under_randomness(self, n: int, measure: float) -> Floats:
        """Return the lacunarity of binomial counts, given the length or area that they fill."""
        return np.where(self.positions, 1 + (measure / self.radii**self.dimensions - 1) / n, np.nan)


def box_sides(
    radii: Floats, cell_size: float | None, extent: float, dimensions: int, unit: str
) -> tuple[float, Ints]:
    """Choose the cell size, and turn the radii into whole numbers of cells.

    ``extent`` is the length or area that the cells must cover.

    >>> size, sides = box_sides(np.array([2.0, 5.0]), 0.5, 100, 1, "m")
    >>> size, sides.tolist()
    (0.5, [4, 10])
    """
    if radii[0] <= 0:
        raise GeoppError("A box must have a size above 0. Remove 0 from the radii.")
    size = cell_size or _default_cell(radii, (extent / _MOST_DEFAULT_CELLS) ** (1 / dimensions))
    if size > radii[-1] * (1 + 1e-9):
        raise GeoppError(
            f"cell_size is {quantity(size, unit)}, which is more than the largest box, "
            f"{quantity(radii[-1], unit)}. Lower cell_size or raise r_max."
        )
    sides = np.unique(np.clip(np.floor(radii / size + 0.5 + 1e-6), 1, 2**31 - 1)).astype(np.intp)
    if not _are_whole(radii / size):
        notice(
            f"The sizes of the box were rounded to whole cells of {quantity(size, unit)}, which "
            f"leaves {len(sides):,} of {len(radii):,}."
        )
    return size, sides


def _default_cell(radii: Floats, finest: float) -> float:
    """Prefer a cell that divides every box, and moves the largest by a fiftieth or less."""
    sizes = radii[0] / np.arange(1, 101)
    exact = [size for size in sizes[sizes >= finest] if _are_whole(radii / size)]
    smooth = [size for size in exact if size <= radii[-1] / 50 * (1 + 1e-9)]
    if exact:
        return float(smooth[0] if smooth else exact[-1])
    return float(radii[-1] / np.clip(np.floor(radii[-1] / finest), 1, 100))


def _are_whole(values: Floats) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= 1e-9 * values))


def _summed(counts: Ints | Bools) -> Ints:
    """Return the totals below and to the left of each corner of the cells."""
    table = np.zeros((counts.shape[0] + 1, counts.shape[1] + 1), np.int32)
    np.cumsum(np.cumsum(counts, axis=1, dtype=np.int32), axis=0, out=table[1:, 1:])
    return table


def _in_boxes(table: Ints, side: int, dimensions: int) -> Ints:
    """Return the total in the box at each position on the grid."""
    height = side if dimensions == 2 else 1
    strips = table[height:] - table[:-height]
    return strips[:, side:] - strips[:, :-side]
