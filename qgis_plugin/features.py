"""Reading a feature source into the engine's layer."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource, QgsWkbTypes
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from geopp.base import limits, runtime
from geopp.base.arrays import Column
from geopp.base.errors import GeoppError
from geopp.inputs.layer import Layer

from .crs import crs_of
from .values import python_value

_NOWHERE = (math.nan, math.nan, math.nan)
_PLAIN = {int, float, str, bool, type(None)}
_ROWS_BETWEEN_CHECKS = 2000


def read_features(source: Any, name: str, context: Any, skipped: Collection[str] = ()) -> Layer:
    """Read the features that a source yields, with every field but those skipped."""
    limits.POINTS.check(source.featureCount(), "Analyse the site in parts.")
    kind = QgsWkbTypes.geometryType(source.wkbType())
    is_points = kind == QgsWkbTypes.GeometryType.PointGeometry
    rows, places = [], []
    for feature in _features(source, name):
        geometry = feature.geometry()
        found: list[Any] = _positions(geometry) if is_points else [_shape(geometry, name)]
        rows += [feature.attributes()] * len(found)
        places += found
    columns = {
        field: _column([row[k] for row in rows])
        for k, field in enumerate(source.fields().names())
        if field not in skipped
    }
    if kind == QgsWkbTypes.GeometryType.NullGeometry:
        return Layer(columns, name=name)
    crs = crs_of(source.sourceCrs(), context)
    if not is_points:
        return Layer.of_shapes(places, columns, crs, name)
    points = np.array(places, dtype=float).reshape(-1, 3)
    layer = Layer(columns, points=points, crs=crs, name=name)
    return layer if np.isfinite(points[:, 2]).any() else replace(layer, points=points[:, :2])


def _features(source: Any, name: str) -> Iterator[Any]:
    # The engine repairs an invalid polygon and says so, where QGIS would stop or drop it.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    total = source.featureCount()
    for done, feature in enumerate(source.getFeatures(QgsFeatureRequest(), unchecked)):
        if not done % _ROWS_BETWEEN_CHECKS:
            runtime.check_cancelled()
            if total > _ROWS_BETWEEN_CHECKS:
                runtime.current().on_progress(f"Reading '{name}'", done / total)
        yield feature


def _positions(geometry: Any) -> list[tuple[float, float, float]]:
    vertices = geometry.vertices() if geometry.isMultipart() else [geometry.constGet()]
    return [(p.x(), p.y(), p.z()) for p in vertices if p is not None] or [_NOWHERE]


def _shape(geometry: Any, name: str) -> BaseGeometry | None:
    if geometry.isEmpty():
        return None
    geometry.convertToStraightSegment()
    geometry.get().dropMValue()
    try:
        return wkb.loads(bytes(geometry.asWkb()))
    except ShapelyError:
        raise GeoppError(
            f"'{name}' has a geometry that cannot be read, such as a ring that is not closed. Run "
            "QGIS's 'Fix geometries' on it."
        ) from None


def _column(values: Sequence[Any]) -> Column:
    """Type a column as pandas would: whole numbers with gaps become floats with NaN."""
    if not set(map(type, values)) <= _PLAIN:
        values = [python_value(value) for value in values]
    kinds = set(map(type, values))
    if kinds in ({int}, {bool}):
        return np.array(values)
    if kinds & {int, float} and kinds <= {int, float, type(None)}:
        return np.array(values, dtype=float)
    if kinds & {list, dict}:
        values = [None if value is None else str(value) for value in values]
    return np.array(values, dtype=object)
