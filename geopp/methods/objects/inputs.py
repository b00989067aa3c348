"""Mapped objects in any of their forms, and the forms that a layer holds: crowns and discs."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from geopp.core import runtime
from geopp.core.arrays import Bools, Column, Floats, Ints, split_by_cost
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.region import Region, shape_of
from geopp.toolkit import limits
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.units import lengths_in
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, extent, listing, quantity

from .geometry import ALLOWANCE, CENTRE, ObjectGrid, Traces, frame_of

#: The default cell size is never so small as to give more cells than this.
_MOST_DEFAULT_CELLS = 1_000_000
_CELLS_AT_ONCE = 100_000
#: With points among the objects, cells are so much finer, to tell under a crown from beside it.
_FINER_FOR_POINTS = 3
_ROUND_SIZES = np.array([1, 2, 2.5, 5, 10])


class Rasterised(NamedTuple):
    """The parts of objects that lie in the region, on a grid."""

    grid: ObjectGrid
    traces: Traces


@dataclass(frozen=True, eq=False)
class MappedObjects(ABC):
    """The objects that reach into a region."""

    region: Region
    unit: str
    #: Each object's type; all empty if there are no types.
    names: Column
    #: Each object's area as it was mapped.
    areas: Floats
    #: Whether each object touches or crosses the boundary.
    at_edge: Bools

    @abstractmethod
    def drawn(self, chosen: Bools, cell_size: float | None) -> Rasterised:
        """Draw some of the objects on a grid."""


@dataclass(frozen=True, eq=False)
class _LayerObjects(MappedObjects):
    #: The centroid of each object.
    xy: Floats

    @abstractmethod
    def _traced(self, grid: ObjectGrid, rows: Ints) -> Iterator[Traces]: ...

    def drawn(self, chosen: Bools, cell_size: float | None) -> Rasterised:
        rows, areas = np.flatnonzero(chosen), self.areas[chosen]
        refuse_larger_than(self.region, areas, self.unit)
        grid = ObjectGrid.over(self.region, cell_size or self._default_size(areas))
        limits.CELLS.check(
            float(areas.sum()) / grid.size**2,
            "Raise `cell_size`, or check the sizes of the objects.",
        )
        blocks = [rows[part] for part in split_by_cost(areas / grid.size**2 + 50, _CELLS_AT_ONCE)]
        parts = list(
            runtime.parallel_map(partial(self._in_region, grid), blocks, "Drawing objects")
        )
        covering = np.concatenate([part.owner[part.bits & CENTRE != 0] for part in parts])
        # A crown that barely reaches over the boundary is no speck: it lies outside.
        specks = np.setdiff1d(rows[~self.at_edge[rows] | (areas < grid.size**2)], covering)
        spots = Traces(specks, grid.locate_inside(self.xy[specks]), np.full(len(specks), CENTRE))
        if small := int(np.count_nonzero(self.areas[specks])):
            notice(
                f"{count(small, 'object')} covered the centre of no cell of "
                f"{quantity(grid.size, self.unit)}, so each was given the cell that it lies in. "
                "Lower `cell_size` to keep their sizes and shapes."
            )
        # A speck has lost its shape, so it takes up nothing but the centre of its cell.
        parts = [part.take(~np.isin(part.owner, specks)) for part in parts]
        return Rasterised(
            grid, Traces.joined([*parts, spots.take(grid.inside.ravel()[spots.cell])])
        )

    def _in_region(self, grid: ObjectGrid, rows: Ints) -> Traces:
        owner, cell, bits = Traces.joined(self._traced(grid, rows))
        bits &= grid.ground.ravel()[cell]
        return Traces(rows[owner], cell, bits).take(bits != 0)

    def _default_size(self, areas: Floats) -> float:
        """Give the smallest objects four cells or more, leaving aside a few slivers."""
        if not areas.any():
            raise GeoppError(
                "Every radius is 0. Give `cell_size`, or analyse the points with `tool:ripley`."
            )
        small = float(np.quantile(areas[areas > 0], 0.05, method="lower"))
        wanted = _round_size(math.sqrt(small) / 2 / (1 if areas.all() else _FINER_FOR_POINTS))
        finest = math.sqrt(frame_of(self.region).sides.prod() / _MOST_DEFAULT_CELLS)
        size = max(wanted, _round_size(finest, up=True))
        reason = (
            "to suit the smallest objects"
            if size == wanted
            else f"to keep the grid within {_MOST_DEFAULT_CELLS:,} cells, though the smallest "
            f"objects call for {quantity(wanted, self.unit)}"
        )
        notice(f"`cell_size` was set to {quantity(size, self.unit)}, {reason}.")
        return size


@dataclass(frozen=True, eq=False)
class _Crowns(_LayerObjects):
    polygons: Column

    def _traced(self, grid: ObjectGrid, rows: Ints) -> Iterator[Traces]:
        return grid.trace_polygons(list(self.polygons[rows]), ALLOWANCE)


@dataclass(frozen=True, eq=False)
class _Discs(_LayerObjects):
    radii: Floats

    def _traced(self, grid: ObjectGrid, rows: Ints) -> Iterator[Traces]:
        return grid.trace_discs(self.xy[rows], self.radii[rows], ALLOWANCE)


def objects_of_layer(
    layer: Layer, region: Region, types: str | None, radius: str | None
) -> MappedObjects:
    """Read polygons, points with a radius, or both, and warn of those left out."""
    limits.POINTS.check(len(layer), "Analyse the site in parts.")
    if not len(layer):
        raise GeoppError(
            f"'{layer.name or 'objects'}' has no objects. Check the layer and any filter or "
            "selection on it."
        )
    if types is not None:
        layer = _keep(layer, layer.texts(types) != "", f"no value of '{types}'")
    if layer.points is not None:
        return _discs(layer, region, types, radius)
    if radius is not None and "point" not in layer.kinds:
        warn("`radius` has no effect on polygons; it is for points.")
        radius = None
    return _crowns(layer, region, types, radius)


def radii_in(layer: Layer, radius: str) -> Floats:
    """Return the radius of each point: an attribute, or one number for all. 0 if missing."""
    if layer.find(radius) is None and re.fullmatch(r"-?\d*\.?\d+(e-?\d+)?", radius):
        radii = np.full(len(layer), float(radius))
    else:
        radii = lengths_in(layer, radius)
    if negative := int(np.count_nonzero(radii < 0)):
        raise GeoppError(
            f"The radius is negative for {count(negative, 'point')}. Correct it, or leave it empty "
            "where it was not measured."
        )
    if unknown := int(np.count_nonzero(np.isnan(radii))):
        if unknown == len(radii) and layer.points is not None:
            raise GeoppError(f"Every object has no value of '{radius}'. Name another attribute.")
        notice(f"Took {count(unknown, 'plant')} with no value of '{radius}' as points.")
    return np.nan_to_num(radii)


def refuse_larger_than(region: Region, areas: Floats, unit: str) -> None:
    """Refuse an object that has the area of the whole region."""
    if areas.max() >= region.area * (1 - 1e-6):
        raise GeoppError(
            f"An object of {quantity(areas.max(), unit, 2)} is as large as the region "
            f"({quantity(region.area, unit, 2)}) or larger. Check that the outline of the plot is "
            "not among the objects, and that any radius is in the unit of the coordinates."
        )


def _discs(layer: Layer, region: Region, types: str | None, radius: str | None) -> MappedObjects:
    if radius is None:
        raise GeoppError(
            "Points have no size, so name the attribute that holds each one's radius (`radius`). "
            f"The attributes are: {listing(layer.columns)}."
        )
    layer = _keep(layer, np.isfinite(_positions(layer).sum(axis=1)), "no geometry")
    xy, radii = _positions(layer), radii_in(layer, radius)
    at_edge = (
        region.boundary_distance(xy, 2 * float(radii.max()) + 1)
        < radii - shape_of(region).tolerance
    )
    kept = _in_region(layer, region, region.contains(xy) | at_edge)
    names, areas = _names(layer, types)[kept], np.pi * radii[kept] ** 2
    return _Discs(region, layer.plane.unit, names, areas, at_edge[kept], xy[kept], radii[kept])


def _crowns(layer: Layer, region: Region, types: str | None, radius: str | None) -> MappedObjects:
    given = [] if layer.shapes is None else list(layer.shapes)
    points = np.flatnonzero([isinstance(shape, Point) and not shape.is_empty for shape in given])
    radii = radii_in(layer.take(points), radius) if radius else np.zeros(len(points))
    for k, size in zip(points.tolist(), radii.tolist(), strict=True):
        given[k] = given[k].buffer(max(size, 1e-6 * math.sqrt(region.area)))
    polygons = _valid(given)
    areas = _each(attrgetter("area"), polygons)
    usable, areas[points] = areas > 0, np.pi * radii**2
    layer, polygons = _keep(layer, usable, "no geometry or no area"), polygons[usable]
    # Crowns that were clipped to the plot touch its boundary only to within rounding.
    core = prep(region.geometry.buffer(-max(100 * shape_of(region).tolerance, layer.plane.slack)))
    at_edge, outline = ~_each(core.contains, polygons), prep(region.geometry)
    reaches = [not edge or outline.intersects(p) for p, edge in zip(polygons, at_edge, strict=True)]
    kept = _in_region(layer, region, np.array(reaches))
    xy = _each(lambda polygon: polygon.centroid.coords[0][:2], polygons[kept])
    names, areas = _names(layer, types)[kept], areas[usable][kept]
    return _Crowns(region, layer.plane.unit, names, areas, at_edge[kept], xy, polygons[kept])


def _each(measure: Callable[[BaseGeometry], Any], polygons: Iterable[BaseGeometry]) -> Column:
    values = []
    for polygon in polygons:
        runtime.check_cancelled()
        values.append(measure(polygon))
    return np.array(values)


def _valid(given: list[BaseGeometry | None]) -> Column:
    polygons = [Polygon() if shape is None else shape for shape in given]
    broken = np.flatnonzero(~_each(attrgetter("is_valid"), polygons)).tolist()
    for k in broken:
        polygons[k] = unary_union([shapes.repaired(p) for p in shapes.parts(polygons[k], Polygon)])
    if broken:
        before = sum(shape.area for k in broken if (shape := given[k]) is not None)
        warn(
            f"Repaired {count(len(broken), 'invalid polygon')}, whose area changed from "
            f"{before:.6g} to {sum(polygons[k].area for k in broken):.6g}."
        )
    return shapes.shape_array(polygons)


def _keep(layer: Layer, good: Bools, fault: str) -> Layer:
    if not good.any():
        raise GeoppError(f"Every object has {fault}. Check the layer and any filter on it.")
    if not good.all():
        warn(f"Left out {count(int(np.count_nonzero(~good)), 'object')} with {fault}.")
    return layer.take(good)


def _in_region(layer: Layer, region: Region, reaches: Bools) -> Bools:
    if not reaches.any():
        xy = layer.vertices()
        raise GeoppError(
            "No object lies in the region. The objects span "
            f"{extent([*xy.min(axis=0), *xy.max(axis=0)])}; the region spans "
            f"{extent(region.bounds)}. Check the CRS of both, and that x and y are not swapped."
        )
    _keep(layer, reaches, "a position outside the region")
    return reaches


def _positions(layer: Layer) -> Floats:
    return np.empty((0, 2)) if layer.points is None else layer.points[:, :2]


def _names(layer: Layer, types: str | None) -> Column:
    return np.full(len(layer), "") if types is None else layer.texts(types)


def _round_size(size: float, *, up: bool = False) -> float:
    """Round to 1, 2, 2.5 or 5 times a power of ten, allowing for a projection's distortion.

    >>> _round_size(0.07), _round_size(0.07, up=True), _round_size(0.09999)
    (0.05, 0.1, 0.1)
    """
    size *= 0.99 if up else 1.01
    sizes = _ROUND_SIZES * 10.0 ** math.floor(math.log10(size))
    return float(f"{sizes[np.searchsorted(sizes, size, side='right') - (not up)]:.3g}")
