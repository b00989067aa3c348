"""A result as plain columns, rows and JSON."""

import json
from typing import Any

import numpy as np

from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster

from .results import RunResult, plain


def flat_columns(table: Layer | Raster) -> dict[str, Any]:
    """Return a table's columns, with its geometry as x and y or as WKT."""
    layer = table.as_layer() if isinstance(table, Raster) else table
    if layer.points is not None:
        layer = layer.with_columns(dict(zip("xyz", layer.points.T, strict=False)))
    elif layer.shapes is not None:
        texts = [None if shape is None else shape.wkt for shape in layer.shapes]
        layer = layer.with_columns({"wkt": np.array(texts, dtype=object)})
    return dict(layer.columns)


def rows_of(table: Layer | Raster) -> list[dict[str, Any]]:
    """Return a table's rows as plain values."""
    columns = plain(flat_columns(table))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def as_json(result: RunResult) -> str:
    """Write the summary, tables and warnings, with null for undefined values."""
    tables = {name: rows_of(table) for name, table in result.tables.items()}
    warnings = [message.text for message in result.messages]
    return json.dumps(
        {"summary": plain(result.summary), "tables": tables, "warnings": warnings}, allow_nan=False
    )
