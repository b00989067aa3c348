"""An intensity that the user gives as a raster or as polygons, checked against the region."""

import math
from dataclasses import replace

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.region import Region
from geopp.core.geometry.surface import SurfaceGrid
from geopp.core.statistics.density.intensity_maps import (
    GridIntensity,
    IntensityMap,
    PolygonIntensity,
    coverage_of,
)
from geopp.toolkit import limits
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count, extent, listing, number

from .layer import Layer
from .raster import Raster
from .raster_codes import without_codes_in

#: Shares of the region: what may be filled in along a raster's rim, and lost between polygons.
_MOST_FILLED, _MOST_SLIVERS = 0.1, 1e-3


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


def _checked_raster(source: Raster, region: Region, name: str) -> Raster:
    from scipy import ndimage

    source = without_codes_in(source, region, real=[0])
    raster = _around(source, region) if source.in_plane else _resampled(source, region, name)
    coverage, missing = coverage_of(raster, region), ~np.isfinite(raster.values)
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
            f"Name the attribute of {name} that holds the intensity, with `intensity_value`. The "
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
