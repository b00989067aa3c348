"""Between pandas frames and the engine's layers."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geopp.core.arrays import Column
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster

from .crs import crs_from
from .tables import column_names


def layer_of_frame(frame: Any, name: str = "") -> Layer:
    """Convert a GeoDataFrame, a GeoSeries, a plain DataFrame or an Arrow table."""
    if not isinstance(frame, pd.DataFrame | pd.Series):
        frame = _from_arrow(frame, name)
    if isinstance(frame, geopandas.GeoSeries):
        frame = geopandas.GeoDataFrame(geometry=frame)
    plain = [
        (str(label), values) for label, values in frame.items() if str(values.dtype) != "geometry"
    ]
    names = column_names([label for label, _ in plain], name)
    columns = {own: _column(values) for own, (_, values) in zip(names, plain, strict=True)}
    layer = _with_geometry(columns, frame)
    return replace(
        layer, name=name, index=frame.index.to_numpy(), index_names=tuple(frame.index.names)
    )


def _with_geometry(columns: dict[str, Column], frame: Any) -> Layer:
    if not isinstance(frame, geopandas.GeoDataFrame) or not hasattr(frame, "geometry"):
        return Layer(columns)
    shapes, crs = np.asarray(frame.geometry.array), crs_from(frame.crs)
    if np.any(shapely.get_type_id(shapes) > shapely.GeometryType.POINT):
        return Layer.of_shapes(shapes, columns, crs)
    found, rows = shapely.get_coordinates(
        shapes, include_z=bool(shapely.has_z(shapes).any()), return_index=True
    )
    points = np.full((len(shapes), found.shape[1]), np.nan)
    points[rows] = found
    return Layer(columns, points=points, crs=crs)


def frame_of(table: Layer | Raster) -> Any:
    """Convert a table to a DataFrame, or a GeoDataFrame if it has geometry."""
    layer = table.as_layer() if isinstance(table, Raster) else table
    frame = _unlabelled(layer)
    if layer.index is not None:
        frame.index = pd.Index(layer.index.tolist() if layer.index.dtype == object else layer.index)
        if len(layer.index_names) == frame.index.nlevels:
            frame.index.names = layer.index_names
    return frame


def _from_arrow(table: Any, name: str) -> Any:
    try:
        try:
            return geopandas.GeoDataFrame.from_arrow(table)
        except ValueError:  # it has no geometry
            return table.to_pandas()
    except (AttributeError, ImportError, TypeError, ValueError):
        raise GeoppError(
            f"{name} cannot be this {type(table).__name__}. Convert it to a pandas DataFrame or a "
            "GeoDataFrame."
        ) from None


def _unlabelled(layer: Layer) -> Any:
    layer = replace(layer, columns={k: _typed(values) for k, values in layer.columns.items()})
    if layer.points is None and layer.shapes is None:
        return pd.DataFrame(dict(layer.columns))
    shapes = layer.shapes if layer.points is None else shapely.points(layer.points)
    columns = layer.with_columns({"geometry": np.asarray(shapes)}).columns
    return geopandas.GeoDataFrame(
        dict(columns), geometry="geometry", crs=layer.crs.wkt if layer.crs else None
    )


def _typed(values: Any) -> Any:
    """Give whole numbers and flags with gaps the types that pandas has for them."""
    if isinstance(values, np.ndarray) and values.dtype == object and pd.isna(values).any():
        kind = {"integer": "Int64", "boolean": "boolean"}.get(pd.api.types.infer_dtype(values))
        with suppress(OverflowError, TypeError):
            return pd.array(values.tolist(), dtype=kind) if kind else values
    return values


def _column(values: pd.Series) -> Column:
    """Use None for a missing value, wherever NaN is not the array's own way."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiub":
        return values.to_numpy()
    array: Column = values.astype(object).to_numpy(copy=True)
    array[values.isna().to_numpy()] = None
    return array
