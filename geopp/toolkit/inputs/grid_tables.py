"""A regular table of x, y and values as a raster, whether it gives corners or centres."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import encoded
from geopp.toolkit import limits
from geopp.toolkit.messages import notice
from geopp.toolkit.options import Option
from geopp.toolkit.text import number

from .bands import Band, InMemory
from .layer import MISSING_NUMBERS, Layer
from .raster_file import RasterFile

GridPoints = Annotated[
    Literal["centres", "corners"] | None,
    Option(
        "Points of a grid table",
        "Where the x and y of a regular table lie in their cells. By default, wherever makes the "
        "table fit the region.",
        choices={"centres": "At the centres", "corners": "At the south-west corners"},
        advanced=True,
    ),
]
#: The share of a step by which rounding may have moved a point.
_SLACK = 0.05
#: Fewer of the grid's nodes than this are samples with rounded positions.
_LEAST_FILLED = 0.2


def raster_of_table(table: Layer) -> RasterFile:
    """Make a band of each column but the coordinates. Text becomes named classes."""
    points = np.asarray(table.points)
    if points.shape[1] > 2 and not table.columns:
        table = table.with_columns({"z": points[:, 2]})
    table = table.take(np.isfinite(points[:, :2]).all(axis=1))
    xy, name = table.vertices(), table.name or "the table"
    (x, column), (y, row) = (regular_axis(side, name) for side in xy.T)
    shape = len(y), len(x)
    if len(xy) < _LEAST_FILLED * shape[0] * shape[1]:
        raise _irregular(name)
    limits.CELLS.check(shape[0] * shape[1], "Clip the table to the region.")
    if len(np.unique(row * shape[1] + column)) < len(xy):
        raise GeoppError(
            f"'{name}' has several rows for one place, so it is not one grid. Keep one row for "
            "each cell, with a column for each variable."
        )
    bands: list[Band] = []
    for key in table.columns:
        values, classes = _column(table, key)
        is_row_name = key == "column_1" and np.all(np.diff(values) == 1)  # as R and pandas save
        if not is_row_name and not any(np.array_equal(values, side) for side in xy.T):
            cells = np.full(shape, np.nan)
            cells[row, column] = values
            unit = table.units.get(key, "")
            bands.append(Band(InMemory(cells), len(bands) + 1, key, unit, classes))
    if not bands:
        raise GeoppError(f"'{name}' has only positions. Add a column with the value at each.")
    return replace(RasterFile.around_points(bands, x, y, table.crs, name), is_table=True)


def regular_axis(positions: Floats, name: str) -> tuple[Floats, Ints]:
    """Return evenly spaced nodes, and the node of each position."""
    distinct = np.unique(positions)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-4 * gaps.max(initial=0)]  # the rest is noise in the last digits
    if not len(gaps):
        raise _irregular(name)
    span = float(distinct[-1] - distinct[0])
    steps = int(np.round(gaps / gaps.min()).sum())
    places = (positions - distinct[0]) / span * steps
    if np.abs(places - np.round(places)).max() > _SLACK or steps * _LEAST_FILLED > len(distinct):
        raise _irregular(name)
    return np.linspace(distinct[0], distinct[-1], steps + 1), np.round(places).astype(np.int64)


def anchored(
    raster: RasterFile, site: Layer | None, stated: str | None, *, can_state: bool = True
) -> RasterFile:
    """Move a table's cells so that its points are the centres or corners that the site shows.

    ``stated`` is the value of ``grid_points``, and ``can_state`` whether the tool has it.

    >>> from geopp.core.geometry.region import Region
    >>> xy = np.array([(0.0, 0), (20, 0), (0, 20), (20, 20)])
    >>> table = raster_of_table(Layer({"soil": np.arange(4)}, points=xy))
    >>> anchored(table, Layer.of_region(Region.box(0, 0, 40, 40)), None).bounds
    (0.0, 0.0, 40.0, 40.0)
    """
    size = np.array([raster.cell_width, raster.cell_height])
    shift = np.full(2, 0.5 * (stated == "corners")) if stated else _shift(raster, site, size)
    if shift is None:
        cure = (
            "Give `grid_points='corners'`, as for ForestGEO's habitats, or 'centres', as for its "
            "elevations."
            if can_state
            else "If they are corners, add half a cell to each x and y. "
            "If they are centres, save the table as a raster, such as a GeoTIFF."
        )
        raise GeoppError(
            f"'{raster.name}' is a grid whose points could be the centres of its cells or their "
            f"south-west corners, and the region does not show which. {cure}"
        )
    notice(
        f"'{raster.name}' was read as a grid of {number(size[0])} by {number(size[1])}, with its "
        f"points at the cells' {'corners' if shift.any() else 'centres'}."
    )
    left, bottom, right, top = (raster.bounds + np.tile(shift * size, 2)).tolist()
    return replace(raster, bounds=(left, bottom, right, top), is_anchored=True)


def _shift(raster: RasterFile, site: Layer | None, size: Floats) -> Floats | None:
    """Return the shift of each axis in cells: ½ for corners, 0 for centres, None if unclear."""
    first, _, last, _ = raster.vertices()
    is_plot_grid = bool(np.all(np.abs(first) < _SLACK * size))
    is_alike = site is not None and not (
        site.crs and raster.crs and not site.crs.same_as(raster.crs)
    )
    if site is not None and is_alike and len(xy := site.vertices()):
        # How far the site reaches beyond the outermost points, in cells.
        below, above = (first - xy.min(axis=0)) / size, (xy.max(axis=0) - last) / size
        starts, ends = np.abs(below) < _SLACK, np.abs(above) < _SLACK
        needs_next, needs_last = (
            (beyond > 0.5 + _SLACK) & (beyond < 1 + _SLACK) for beyond in (above, below)
        )
        if np.all((starts & needs_next) | (ends & needs_last)):
            return np.where(starts, 0.5, -0.5)
        if is_plot_grid and needs_next.any():
            return np.full(2, 0.5)
        if np.all(starts & ends):  # values at the nodes, such as the heights of a plot's stakes
            return np.zeros(2)
        is_plot_grid |= bool(starts.all())
    return None if is_plot_grid else np.zeros(2)


def _column(table: Layer, name: str) -> tuple[Floats, dict[float, str]]:
    try:
        return table.numbers(name), {}
    except GeoppError:
        texts, values = table.texts(name), np.full(len(table), np.nan)
        known = ~np.isin(np.char.lower(texts), list(MISSING_NUMBERS - {"none"}))
        labels, values[known] = encoded(texts[known])
        return values, {float(k): label for k, label in enumerate(labels)}


def _irregular(name: str) -> GeoppError:
    return GeoppError(
        f"The points of '{name}' do not form a regular grid, so they are no raster. Interpolate "
        "them to one first, or give polygons."
    )
