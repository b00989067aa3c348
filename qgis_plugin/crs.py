"""Coordinate reference systems through QGIS, since pyproj can crash on Qt's worker threads."""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsGeometry,
)

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.crs import LONLAT, height_unit_of, in_space, is_placeholder

from . import lasting

_LINE_HEADER = struct.Struct("<BII")


@dataclass(frozen=True, eq=False)
class QgisCrs:
    """A QGIS CRS as the engine needs it; see ``inputs.crs.Crs``."""

    definition: QgsCoordinateReferenceSystem
    #: The project's choice of datum transformations.
    transform_context: Any

    @cached_property
    def name(self) -> str:
        """A name that the user would recognise."""
        name = self.definition.description()
        if name and name.lower() != "unknown":
            return name
        if self.kind == "projected":
            return f"a local {self.definition.operation().description().lower()} projection"
        return "a custom CRS"

    @cached_property
    def wkt(self) -> str:
        """The full definition."""
        return self.definition.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)

    @property
    def kind(self) -> Literal["geographic", "projected", "local"]:
        """Whether it holds degrees, a map projection, or plot coordinates."""
        if self.definition.isGeographic():
            return "geographic"
        return "projected" if "PROJCRS[" in self.wkt else "local"

    @property
    def metres_per_unit(self) -> float:
        """The length of its unit. ``mapUnits`` would not tell one foot from another."""
        unit = re.search(r'\bCS\[Cartesian.*?LENGTHUNIT\["[^"]*",([^,\]]+)', self.wkt, re.DOTALL)
        return 1.0 if unit is None or self.kind == "geographic" else float(unit[1]) or 1.0

    def same_as(self, other: Any) -> bool:
        """Tell whether coordinates mean the same in both."""
        return self is other or self.definition == other.definition

    def transform(self, xy: Floats, target: Any) -> Floats:
        """Transform points."""
        way = QgsCoordinateTransform(self.definition, target.definition, self.transform_context)
        if not way.isValid():
            raise GeoppError(
                f"There is no way to transform {self.name} to {target.name}. Give all layers the "
                "same CRS."
            )
        moved, known = np.full((len(xy), 2), np.nan), np.isfinite(xy[:, :2]).all(axis=1)
        if known.any():
            moved[known] = _transformed(xy[known, :2], way)
        return moved

    def accuracy_to(self, target: Any, lonlat: Floats) -> float | None:
        """Hold what QGIS does against each transformation that is valid at the place.

        QGIS takes the project's choice, or else one for the whole CRS, such as Canada's for a site
        in Florida. So the accuracy that it states may not hold there.
        """
        degrees, bounds = self.from_proj(LONLAT), []
        xy = degrees.transform(lonlat[None], self)

        def placed(source: QgisCrs) -> Floats:
            return in_space(target.transform(source.transform(xy, target), degrees))

        for way in QgsDatumTransform.operations(self.definition, target.definition):
            if way.isAvailable and way.accuracy >= 0 and _covers(way.bounds, *lonlat):
                context = QgsCoordinateTransformContext()
                context.addCoordinateOperation(self.definition, target.definition, way.proj, False)
                gap = np.linalg.norm(
                    placed(self) - placed(replace(self, transform_context=context))
                )
                bounds += [way.accuracy + float(gap)] if np.isfinite(gap) else []
        return min(bounds, default=None)

    def from_proj(self, definition: str) -> "QgisCrs":
        """Make a CRS from a PROJ string."""
        made = lasting.call(QgsCoordinateReferenceSystem.fromProj, definition)
        return QgisCrs(made, self.transform_context)


def crs_of(definition: QgsCoordinateReferenceSystem, context: Any) -> QgisCrs | None:
    """Wrap a layer's CRS. A file's placeholder for having none means plot coordinates."""
    if not definition.isValid() or is_placeholder(definition.description()):
        return None
    return QgisCrs(definition, context.transformContext())


def crs_named(text: str, context: Any) -> QgisCrs:
    """Make a CRS from what ``text_of`` wrote, on any thread."""
    return QgisCrs(lasting.call(QgsCoordinateReferenceSystem, text), context.transformContext())


def text_of(definition: QgsCoordinateReferenceSystem) -> str:
    """Spell a CRS so that QGIS makes the same of it on any computer."""
    code: str = definition.authid()
    if code and not code.startswith("USER:"):
        return code
    return f"WKT:{definition.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)}"


def height_unit_in(path: Path | None, layer: str | None) -> float | None:
    """Ask a file for the unit of its heights: older QGIS drops the vertical part of a CRS."""
    try:
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR) if path else None
    except RuntimeError:
        return None
    table = None if file is None else file.GetLayerByName(layer) if layer else file.GetLayer(0)
    crs = None if table is None else table.GetSpatialRef()
    return None if crs is None else height_unit_of(crs.ExportToWkt(["FORMAT=WKT2"]))


def definition_of(crs: Any) -> QgsCoordinateReferenceSystem:
    """Unwrap the CRS of a result, which is invalid for plot coordinates."""
    return QgsCoordinateReferenceSystem() if crs is None else crs.definition


def spare_custom_crs(systems: Iterable[Any]) -> None:
    """Call it after writing layers in these systems, on a thread that will end.

    A new layer makes its CRS afresh, unless that has a code. When the thread ends, QGIS empties
    those of its CRSs that are still in the cache; see ``lasting.py``.
    """
    if any(crs and text_of(crs.definition).startswith("WKT:") for crs in systems):
        QgsCoordinateReferenceSystem.invalidateCache()


def _covers(area: Any, longitude: float, latitude: float) -> bool:
    """An area of use that crosses the antimeridian has its west above its east."""
    width = (area.xMaximum() - area.xMinimum()) % 360 or 360
    is_within = (longitude - area.xMinimum()) % 360 <= width
    return bool(is_within and area.yMinimum() <= latitude <= area.yMaximum())


def _transformed(xy: Floats, way: QgsCoordinateTransform) -> Floats:
    """Pass the points through QGIS as one line. If it refuses, halve them to find the culprits."""
    runtime.check_cancelled()
    line = QgsGeometry()
    line.fromWkb(_LINE_HEADER.pack(1, 2, len(xy)) + xy.astype("<f8").tobytes())
    try:
        line.transform(way)
    except QgsCsException:
        if len(xy) == 1:
            return np.full((1, 2), np.inf)
        return np.concatenate([_transformed(half, way) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), float, offset=_LINE_HEADER.size).reshape(-1, 2)
