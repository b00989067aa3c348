"""Reading Parquet and GeoParquet, through the ``parquet`` extra."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer

SUFFIXES = (".parquet", ".geoparquet")


def read_parquet(path: Path) -> Layer:
    """Read a file, with its geometry if it declares one."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise GeoppError(
            "Parquet files need pyarrow. Install geopp's 'parquet' extra, or: pip install pyarrow"
        ) from None
    import geopandas

    from .frames import layer_of_frame

    try:
        table = pyarrow.parquet.read_table(path)
        has_geometry = b"geo" in (table.schema.metadata or {})
        frame = geopandas.read_parquet(path) if has_geometry else _native(path, table)
    except (pyarrow.ArrowException, ValueError) as error:
        raise GeoppError(
            f"'{path.name}' cannot be read as Parquet ({error}). Save it again, or as a GeoPackage."
        ) from None
    # pandas would make floats of whole numbers with gaps, and so round large ids.
    for field, values in zip(table.schema, table.columns, strict=True):
        if pyarrow.types.is_integer(field.type) and values.null_count and field.name in frame:
            frame[field.name] = np.array(values.to_pylist(), dtype=object)
    return replace(layer_of_frame(frame, path.name), index=None)


def _native(path: Path, table: Any) -> Any:
    """Read a file that has no GeoParquet metadata, but may have Parquet's own geometry type."""
    import geopandas
    import pyarrow.parquet

    frame = table.to_pandas()
    for column in pyarrow.parquet.read_metadata(path).schema:
        declared = json.loads(column.logical_type.to_json())
        if declared["Type"] in ("Geometry", "Geography") and column.path in frame:
            crs = declared.get("crs") or "OGC:CRS84"
            if str(crs).startswith("projjson:"):  # the key under which the file holds it
                crs = pyarrow.parquet.read_metadata(path).metadata[crs[9:].encode()].decode()
            crs = None if crs == "srid:0" else str(crs).replace("srid:", "EPSG:")
            shapes = geopandas.GeoSeries.from_wkb(frame.pop(column.path), crs=crs)
            return geopandas.GeoDataFrame(frame, geometry=shapes)
    return frame
