"""An intensity that is known everywhere in a region: from a raster, or from polygons."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.cells import Cells
from geopp.core.geometry.region import Region, shape_of
from geopp.core.geometry.surface import SurfaceGrid
from geopp.toolkit import limits
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_codes import without_codes_in
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count, extent, listing, number

#: Shares of the region: what may be filled in along a raster's rim, and lost between polygons.
_MOST_FILLED, _MOST_SLIVERS = 0.1, 1e-3
_LARGEST_BATCH = 1 << 18


class IntensityMap(ABC):
    """Events per unit of area, or anything in proportion to that."""

    #: The integral over the region: the expected number of events, if it is a true intensity.
    total: float

    @abstractmethod
    def at(self, xy: Floats) -> Floats:
        """Return the value at points of the region."""

    @abstractmethod
    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw n independent points of the region that follow the intensity."""

    def at_events(self, xy: Floats) -> Floats:
        """Return the value at each of all the events of a pattern."""
        return self.at(xy)

    def redraw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw all the events of a pattern."""
        return self.sample(n, rng)


class GridIntensity(IntensityMap):
    """An intensity that is constant in each cell of a raster in the plane of the analysis."""

    def __init__(self, raster: Raster, region: Region) -> None:
        from scipy import ndimage

        self._region, coverage = region, _coverage(raster, region)
        values = np.where(coverage > 0, np.nan_to_num(raster.values), 0)
        # A point on the edge of the region may be looked up in the cell beyond that edge.
        beyond = ndimage.maximum_filter(values, 3)
        size = (raster.cell_width, raster.cell_height)
        self._raster = Raster(
            np.where(coverage > 0, values, beyond), raster.left, raster.bottom, *size
        )
        self._cells = np.flatnonzero(values)
        self._cumulative = np.cumsum(values.ravel()[self._cells])
        self._is_cut = coverage.ravel()[self._cells] < 1
        self._peak = float(values.max())
        self.total = float(np.sum(values * coverage)) * size[0] * size[1]

    def at(self, xy: Floats) -> Floats:
        """Return the value of each point's cell."""
        return self._raster.values_at(xy)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw by cell, or from the region where that wastes fewer draws, as in a thin strip."""
        by_cell = self._cumulative[-1] * self._raster.cell_width * self._raster.cell_height
        by_region = self._peak * self._region.area
        draw = self._by_cell if by_cell <= by_region else self._by_region
        return collected(n, lambda size: draw(size, rng), self.total / min(by_cell, by_region))

    def _by_cell(self, size: int, rng: np.random.Generator) -> Floats:
        raster = self._raster
        chosen = self._cumulative[:-1].searchsorted(
            rng.random(size) * self._cumulative[-1], "right"
        )
        row, column = np.divmod(self._cells[chosen], raster.values.shape[1])
        x = raster.left + (column + rng.random(size)) * raster.cell_width
        y = raster.bottom + (row + rng.random(size)) * raster.cell_height
        xy, keep = np.column_stack([x, y]), ~self._is_cut[chosen]
        keep[~keep] = self._region.contains(xy[~keep])
        return xy[keep]

    def _by_region(self, size: int, rng: np.random.Generator) -> Floats:
        xy = self._region.sample(size, rng)
        return xy[rng.random(size) * self._peak < self.at(xy)]


class PolygonIntensity(IntensityMap):
    """An intensity that is constant in each of some parts of a region, given by rising value."""

    def __init__(self, parts: list[Region], values: Floats, region: Region) -> None:
        self._parts, self._values, self._region = parts, values, region
        self._masses = values * [part.area for part in parts]
        self.total = float(self._masses.sum())

    def at(self, xy: Floats) -> Floats:
        """Return the value of each point's polygon; on a border, the higher one."""
        found = np.full(len(xy), np.nan)
        for part, value in zip(self._parts, self._values, strict=True):
            found[part.contains(xy)] = value
        for row in np.flatnonzero(np.isnan(found)):
            gaps = [part.geometry.distance(Point(xy[row])) for part in self._parts]
            found[row] = self._values[np.argmin(gaps)]
        return found

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Share the points out among the polygons."""

        def draw(size: int) -> Floats:
            counts = rng.multinomial(size, self._masses / self.total)
            drawn = [self._parts[k].sample(counts[k], rng) for k in np.flatnonzero(counts)]
            xy = rng.permutation(np.concatenate(drawn))
            # The polygon of a circular plot strays a little beyond the circle.
            return xy[self._region.contains(xy)] if shape_of(self._region).circle[2] else xy

        return collected(n, draw, 1.0)


def collected(n: int, draw: Callable[[int], Floats], kept_share: float) -> Floats:
    """Gather n points from a function that tries so many and keeps about this share of them."""
    found: list[Floats] = [np.empty((0, 2))]
    missing = n
    while missing > 0:
        runtime.check_cancelled()
        found.append(draw(min(math.ceil(1.03 * missing / kept_share) + 16, _LARGEST_BATCH)))
        missing -= len(found[-1])
    return np.concatenate(found)[:n]


def given_intensity(source: Layer | Raster, attribute: str | None, region: Region) -> IntensityMap:
    """Check a user's raster or polygons against the region, and make an intensity of them."""
    name = f"'{source.name}'" if source.name else "the intensity"
    made: IntensityMap
    if isinstance(source, Raster):
        made = GridIntensity(_checked_raster(source, region, name), region)
    else:
        made = _of_polygons(source, attribute, region, name)
    if not made.total > 0:
        raise GeoppError(f"All values of {name} in the region are 0, so no event could lie there.")
    return made


def _coverage(raster: Raster, region: Region) -> Floats:
    corner, size = (raster.left, raster.bottom), (raster.cell_width, raster.cell_height)
    share = Cells(0, 0, 1, *raster.values.shape).coverage(
        [(ring - corner) / size for ring in shape_of(region).rings]
    )
    return np.where(share > 1e-7, share, 0)


def _checked_raster(source: Raster, region: Region, name: str) -> Raster:
    from scipy import ndimage

    source = without_codes_in(source, region, real=[0])
    raster = _around(source, region) if source.in_plane else _resampled(source, region, name)
    coverage, missing = _coverage(raster, region), ~np.isfinite(raster.values)
    inside = coverage > 0
    if missing[inside].all():
        raise GeoppError(
            f"The raster {name} has no values in the region. It spans {extent(source.bounds)}; the "
            f"region spans {extent(region.bounds)}. Check the CRS of both."
        )
    _refuse_negative(raster.values[inside & ~missing], name)
    if not missing[inside].any():
        return raster
    share = coverage[missing].sum() / coverage.sum()
    steps, nearest = ndimage.distance_transform_edt(missing, return_indices=True)
    if share > _MOST_FILLED or steps[inside].max() > 1.5:
        raise GeoppError(
            f"The raster {name} has no values in {number(100 * share)}% of the region. Use one "
            "that covers it, fill the gaps with 0, or exclude them from the region."
        )
    notice(
        f"The raster {name} has no values in {number(100 * share)}% of the region. Those cells "
        "took the value of the cell beside them."
    )
    return replace(raster, values=raster.values[tuple(nearest)])


def _around(raster: Raster, region: Region) -> Raster:
    """Cut or extend a raster to the cells that the region's box touches, and one more all round."""
    corner, size = (raster.left, raster.bottom), (raster.cell_width, raster.cell_height)
    low, high = np.floor((np.reshape(region.bounds, (2, 2)) - corner) / size).astype(np.int64)
    limits.CELLS.check(float(np.prod(high - low + 3.0)), "Give the raster larger cells.")
    columns, rows = (np.arange(a - 1, b + 2) for a, b in zip(low, high, strict=True))
    height, width = raster.values.shape
    values = raster.values[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))]
    on = np.outer((rows >= 0) & (rows < height), (columns >= 0) & (columns < width))
    left, bottom = corner + (low - 1) * np.array(size)
    return Raster(np.where(on, values, np.nan), left, bottom, *size)


def _resampled(raster: Raster, region: Region, name: str) -> Raster:
    """Look a raster in another CRS up once, so that simulations need no transformation."""
    grid = SurfaceGrid.over(region, at_most=0.0)
    notice(
        f"The raster {name} is in another CRS, so it was read at points "
        f"{number(grid.cells.size)} apart."
    )
    return Raster.on(grid.cells, grid.spread(raster.values_at(grid.centres())), "")


def _refuse_negative(values: Floats, name: str) -> None:
    if values.min() < 0:
        raise GeoppError(
            f"An intensity cannot be negative, but {name} has "
            f"{count(int(np.sum(values < 0)), 'negative value')} in the region, down to "
            f"{number(float(values.min()))}. If they stand for missing data, mark them so; "
            "otherwise rescale the values."
        )


def _of_polygons(layer: Layer, attribute: str | None, region: Region, name: str) -> IntensityMap:
    if attribute is None:
        raise GeoppError(
            f"Name the attribute of {name} that holds the intensity, with intensity_value. The "
            f"attributes are: {listing(layer.columns)}."
        )
    pieces: dict[float, list[BaseGeometry]] = {}
    polygons = [] if layer.shapes is None else list(layer.shapes)
    for shape, value in zip(polygons, layer.numbers(attribute).tolist(), strict=False):
        runtime.check_cancelled()
        if shape is not None and not shape.is_empty and not math.isnan(value):
            valid = shape if shape.is_valid else Region(shape).geometry
            piece = shapes.polygonal(valid.intersection(region.geometry))
            if piece.area > 1e-12 * region.area:
                pieces.setdefault(value, []).append(piece)
    values = np.array(sorted(pieces))
    parts = [Region(*pieces[value]) for value in values]
    _check_cover(parts, region, name)
    _refuse_negative(values, name)
    return PolygonIntensity(parts, values, region)


def _check_cover(parts: list[Region], region: Region, name: str) -> None:
    covered = unary_union([part.geometry for part in parts]).area / region.area
    if covered < 1 - _MOST_SLIVERS:
        raise GeoppError(
            f"The polygons of {name} that have a value leave out {number(100 * (1 - covered))}% of "
            "the region. Check their CRS, cover the rest with a polygon of value 0, or exclude it "
            "from the region."
        )
    if (twice := sum(part.area for part in parts) / region.area - covered) > _MOST_SLIVERS:
        raise GeoppError(
            f"Polygons of {name} with different values overlap on {number(100 * twice)}% of the "
            "region. Remove the overlaps, so that each place has one value."
        )
