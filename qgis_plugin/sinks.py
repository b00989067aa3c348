"""Writing one of the engine's layers to a feature sink."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

from qgis.core import Qgis, QgsFeature, QgsField, QgsFields, QgsGeometry, QgsPoint, QgsWkbTypes
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QVariant

from geopp.core import runtime
from geopp.core.arrays import Column
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.names import SHAPEFILE_NAME_BYTES, distinct_names, inert
from geopp.toolkit.reporting.record import flat_columns
from geopp.toolkit.reporting.results import plain

from .crs import definition_of

#: Makes a sink from its fields, geometry type and CRS, and returns it with its id.
Opener = Callable[[QgsFields, Any, Any], tuple[Any, str]]

_SHAPEFILES, _TEXT_FILES = (".shp", ".dbf"), (".csv", ".tsv")
_SPREADSHEETS = (*_TEXT_FILES, ".xlsx", ".ods")
_LONGEST_SHAPEFILE_TEXT = 254
_ROWS_AT_ONCE = 2000
#: The names of each type in QVariant and in QMetaType.
_FIELD_TYPES = {
    bool: ("Bool", "Bool"),
    int: ("LongLong", "LongLong"),
    float: ("Double", "Double"),
    str: ("String", "QString"),
    date: ("Date", "QDate"),
    datetime: ("DateTime", "QDateTime"),
}
_ARRAY_TYPES: dict[str, type] = {"b": bool, "i": int, "u": int, "f": float}


def write_layer(
    layer: Layer, geometry: str, suffix: str, open_sink: Opener
) -> tuple[str, dict[str, str]]:
    """Write a layer whole. Return the sink's id, and the name under which each column went."""
    if suffix in _SPREADSHEETS:
        layer = Layer(flat_columns(layer))
    names = _stored_names(layer, suffix)
    fields, columns = QgsFields(), []
    for name, column in layer.columns.items():
        kind, values = _typed(column)
        fields.append(_field(names[name], kind))
        columns.append(_stored_texts(values, name, suffix) if kind is str else values)
    wkb_type = _wkb_type(layer, geometry, suffix)
    sink, identifier = open_sink(fields, wkb_type, definition_of(layer.crs))
    for start in range(0, len(layer), _ROWS_AT_ONCE):
        runtime.check_cancelled()
        rows = range(start, min(start + _ROWS_AT_ONCE, len(layer)))
        if not sink.addFeatures(list(_features(layer, fields, columns, rows))):
            raise GeoppError(f"Writing to '{identifier}' failed. {sink.lastError()}")
    if not sink.flushBuffer():
        raise GeoppError(f"Writing to '{identifier}' failed. {sink.lastError()}")
    return identifier, names


def _stored_names(layer: Layer, suffix: str) -> dict[str, str]:
    most = SHAPEFILE_NAME_BYTES if suffix in _SHAPEFILES else 200
    # A GeoPackage would take a column named fid for its key, and refuse repeated values.
    names = distinct_names(layer.columns, most, () if suffix in _SPREADSHEETS else ("fid", "geom"))
    return {
        name: inert(stored) if suffix in _TEXT_FILES else stored for name, stored in names.items()
    }


def _stored_texts(texts: list[Any], name: str, suffix: str) -> list[Any]:
    if suffix in _SHAPEFILES and any(
        len(text.encode()) > _LONGEST_SHAPEFILE_TEXT for text in texts if text
    ):
        raise GeoppError(
            f"The column '{name}' has text too long for a shapefile. Save the result as .gpkg or "
            ".csv."
        )
    return [text and inert(text) for text in texts] if suffix in _TEXT_FILES else texts


def _typed(column: Column) -> tuple[type, list[Any]]:
    """Return the one type that holds a column, and its values with None for a missing one."""
    if column.dtype.kind == "f":
        return float, [value if math.isfinite(value) else None for value in column.tolist()]
    if column.dtype.kind in _ARRAY_TYPES:
        return _ARRAY_TYPES[column.dtype.kind], column.tolist()
    if column.dtype == "datetime64[ns]":  # which NumPy would list as integers
        column = column.astype("datetime64[us]")
    values = [value if isinstance(value, date) else plain(value) for value in column.tolist()]
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {date}:
        return date, [value and QDate(value.year, value.month, value.day) for value in values]
    if kinds == {datetime}:
        iso = Qt.DateFormat.ISODateWithMs
        return datetime, [
            value and QDateTime.fromString(value.isoformat(), iso) for value in values
        ]
    kind: type = (
        float
        if kinds == {int, float}
        else kinds.pop()
        if kinds in ({bool}, {int}, {float})
        else str
    )
    return kind, [None if value is None else kind(value) for value in values]


def _field(name: str, kind: type) -> QgsField:
    old, new = _FIELD_TYPES[kind]
    is_new = Qgis.QGIS_VERSION_INT >= 33800
    return QgsField(name, getattr(QMetaType.Type, new) if is_new else getattr(QVariant, old))


def _wkb_type(layer: Layer, geometry: str, suffix: str) -> Any:
    types = QgsWkbTypes.Type
    if layer.points is not None:
        return types.PointZ if layer.points.shape[1] == 3 else types.Point
    if layer.shapes is None:
        # Without a geometry column, even an empty one, there would be no .shp file.
        return types.Point if suffix == ".shp" else types.NoGeometry
    several = {"point": types.MultiPoint, "line": types.MultiLineString}
    return several.get(geometry, types.MultiPolygon)


def _features(
    layer: Layer, fields: QgsFields, columns: list[list[Any]], rows: range
) -> Iterator[QgsFeature]:
    for row in rows:
        feature = QgsFeature(fields)
        feature.setAttributes([column[row] for column in columns])
        if layer.points is not None and math.isfinite(layer.points[row, 0]):
            feature.setGeometry(QgsGeometry(QgsPoint(*layer.points[row].tolist())))
        elif layer.shapes is not None and (shape := layer.shapes[row]) and not shape.is_empty:
            geometry = QgsGeometry()
            geometry.fromWkb(shape.wkb)
            geometry.convertToMultiType()
            feature.setGeometry(geometry)
        yield feature
