"""Reading and writing rasters, all but ASCII grids through the ``raster`` extra."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits, runtime
from ..base.errors import GeoppError
from ..inputs.raster import Raster
from .ascii_grids import read_ascii_grid

SUFFIXES = (".tif", ".tiff", ".asc", ".img")


def read_raster(path: Path) -> Raster:
    """Read the first band of a raster whose rows run east to west."""
    if path.suffix.lower() == ".asc":
        return read_ascii_grid(path)
    from .crs import crs_from

    rasterio = _rasterio()
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as source:
            limits.CELLS.check(
                source.width * source.height, "Clip the raster to the region, or use larger cells."
            )
            _warn_of_oddities(source, path)
            width, shear_x, left, shear_y, height, top = source.transform[:6]
            if source.transform.is_identity:
                height, top = -1.0, float(source.height)
            values = (
                source.read(1, masked=True).astype(float).filled(np.nan) * source.scales[0]
                + source.offsets[0]
            )
            crs = crs_from(source.crs.to_wkt() if source.crs else None)
    except rasterio.errors.RasterioError as error:
        raise GeoppError(
            f"'{path}' cannot be read as a raster: {error} Save it again as a GeoTIFF."
        ) from None
    if shear_x or shear_y or width <= 0:
        raise GeoppError(
            f"The raster '{path.name}' is rotated or mirrored. Warp it so that north is up."
        )
    if height < 0:
        return Raster(
            values[::-1], left, top + height * len(values), width, -height, crs, path.name
        )
    return Raster(values, left, top, width, height, crs, path.name)


def _warn_of_oddities(source: Any, path: Path) -> None:
    bands = sum(kind.name != "alpha" for kind in source.colorinterp)
    if bands > 1:
        runtime.warn(
            f"'{path.name}' has {bands} bands, and only the first was read. If it is a colour "
            "image, classify it into one band first."
        )
    if source.transform.is_identity:
        runtime.warn(
            f"'{path.name}' does not say where it lies or how large its cells are, so distances "
            "are in cells, from its lower left corner. Georeference it to get true distances."
        )


def write_raster(raster: Raster, path: Path, tags: dict[str, Any]) -> None:
    """Write a GeoTIFF."""
    rasterio = _rasterio()
    rows, columns = raster.values.shape
    placing = rasterio.Affine(
        raster.cell_width, 0, raster.left, 0, -raster.cell_height, raster.bounds[3]
    )
    profile = {
        "driver": "GTiff",
        "count": 1,
        "dtype": "float64",
        "nodata": np.nan,
        "compress": "deflate",
    }
    with rasterio.MemoryFile() as memory:
        with memory.open(
            width=columns,
            height=rows,
            transform=placing,
            crs=raster.crs.wkt if raster.crs else None,
            **profile,
        ) as target:
            target.write(raster.values[::-1], 1)
            target.set_band_description(1, raster.name)
            target.update_tags(**tags)
        # GDAL only logs a full disk, whereas Python raises.
        path.write_bytes(memory.read())


def _rasterio() -> Any:
    try:
        import rasterio
    except ImportError:
        raise GeoppError(
            "Raster files need rasterio. Install geopp's 'raster' extra, or: pip install rasterio"
        ) from None
    return rasterio
