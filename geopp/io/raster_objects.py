"""Rasters that are given in Python: arrays with bounds, rasterio's datasets and xarray's grids."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.bands import Band, InMemory, classes_of_flags
from geopp.toolkit.inputs.grid_tables import regular_axis
from geopp.toolkit.inputs.raster_file import RasterFile
from geopp.toolkit.text import listing

from .rasters import open_raster, raster_of_dataset

_AXES = [("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("easting", "northing")]


def is_placed_array(value: Any) -> bool:
    """Recognise ``(array, bounds)`` or ``(array, transform)``, perhaps followed by a CRS."""
    if not (isinstance(value, tuple | list) and len(value) in (2, 3)):
        return False
    array, place = value[:2]
    is_bounds = isinstance(place, tuple | list | np.ndarray) and len(place) == 4
    is_place = hasattr(place, "to_gdal") or (is_bounds and all(map(np.isscalar, place)))
    return isinstance(array, np.ndarray) and array.ndim in (2, 3) and is_place


def raster_of_object(value: Any, name: str) -> RasterFile | None:
    """Return the raster that a value is, if it is one."""
    if is_placed_array(value):
        return _of_array(name, *value)
    if hasattr(type(value), "isel"):
        return _of_xarray(value, name)
    if not hasattr(type(value), "read_masks"):
        return None
    if (path := file_of(value)) and (value.closed or _is_as_stored(value, path)):
        return open_raster(path)
    if value.closed or value.mode == "w":
        raise GeoppError(f"The dataset for {name} cannot be read. Open it again for reading.")
    return raster_of_dataset(value, name)


def file_of(value: Any) -> Path | None:
    """Return the file that a dataset of rasterio was opened from."""
    is_file = hasattr(type(value), "read_masks") and Path(value.name).is_file()
    return Path(value.name) if is_file else None


def _is_as_stored(dataset: Any, path: Path) -> bool:
    """An overview differs from its file, and so may a dataset that is being edited."""
    return dataset.mode == "r" and open_raster(path).shape == dataset.shape


def _of_array(name: str, array: Any, place: Any, crs: Any = None) -> RasterFile:
    from .crs import crs_from

    if array.dtype.kind not in "fiub" or not array.size:
        raise GeoppError(f"The array for {name} must hold numbers. Give each class a number.")
    rows, columns = array.shape[-2:]
    if hasattr(place, "to_gdal"):
        transform = place.to_gdal()
    else:
        left, bottom, right, top = map(float, place)
        if not (left < right and bottom < top):
            raise GeoppError(f"The bounds of {name} must be in the order xmin, ymin, xmax, ymax.")
        transform = (left, (right - left) / columns, 0, top, 0, (bottom - top) / rows)
    if np.ma.isMaskedArray(array):
        array = np.ma.filled(array.astype(float), np.nan)
    layers = array.reshape(-1, rows, columns)
    bands = [Band(InMemory(values), k) for k, values in enumerate(layers, 1)]
    return RasterFile.placed(bands, (rows, columns), transform, crs_from(crs), name)


def _of_xarray(grid: Any, name: str) -> RasterFile:
    """Its coordinates are the cells' centres. Variables, and a third dimension, become bands."""
    from .crs import crs_from

    dims = {str(dim).lower(): dim for dim in grid.dims if dim in grid.coords}
    keys = next((pair for pair in _AXES if set(pair) <= set(dims)), None)
    if keys is None:
        raise GeoppError(
            f"{name} needs dimensions with coordinates named x and y, or lon and lat. It has "
            f"{listing(grid.dims)}; rename them."
        )
    x, y = (dims[key] for key in keys)
    grid = grid.sortby([x, y])
    (xs, columns), (ys, rows) = (regular_axis(np.asarray(grid[dim], float), name) for dim in (x, y))
    if any(np.any(np.diff(places) != 1) for places in (rows, columns)):
        raise GeoppError(f"The coordinates of {name} are not evenly spaced. Interpolate it.")
    every = list(grid.data_vars.values()) if hasattr(grid, "data_vars") else [grid]
    layers = [each for one in every if {x, y} <= set(one.dims) for each in _layers(one, x, y)]
    bands = [
        Band(_Window(one), k, label, str(one.attrs.get("units", "")), classes_of_flags(one.attrs))
        for k, (label, one) in enumerate(layers, 1)
    ]
    about = [each.attrs for each in (grid, *every, *grid.coords.values())]
    stated = (a[key] for key in ("crs_wkt", "spatial_ref", "crs") for a in about if key in a)
    crs = crs_from(next(stated, "EPSG:4326" if keys[0].startswith("lon") else None))
    own = bands[0].name if len(bands) == 1 else ""
    return RasterFile.around_points(bands, xs, ys, crs, own or name)


def _layers(variable: Any, x: Any, y: Any) -> list[tuple[str, Any]]:
    variable = variable.squeeze().transpose(..., y, x)
    if variable.ndim == 2:
        return [(str(variable.name or ""), variable)]
    if variable.ndim > 3:
        raise GeoppError(f"The grid has the dimensions {listing(variable.dims)}. Select one map.")
    names = variable.attrs.get("long_name")  # where rioxarray keeps the names of bands
    if not (isinstance(names, tuple | list) and len(names) == len(variable)):
        names = [
            label if isinstance(label, str) else ""
            for label in variable[variable.dims[0]].values.tolist()
        ]
    return list(zip(names, variable, strict=True))


@dataclass(frozen=True, eq=False)
class _Window:
    """Reads a part of a variable, and decodes it if xarray has not."""

    variable: Any

    def __call__(self, rows: range, columns: range) -> Floats:
        about = self.variable.attrs
        part = self.variable[rows.start : rows.stop, columns.start : columns.stop].values
        marks = [about[key] for key in ("_FillValue", "missing_value", "nodata") if key in about]
        values = np.where(np.isin(part, np.array(marks).astype(part.dtype)), np.nan, part)
        return np.asarray(
            values.astype(float) * about.get("scale_factor", 1) + about.get("add_offset", 0)
        )
