"""Using the unit of length that a column states, or questioning it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted

from .crs import PLAIN_UNIT, Plane, unit_of
from .layer import Layer
from .names import named_unit
from .raster import Raster
from .raster_file import RasterFile

METRES = {
    "mm": 0.001,
    "cm": 0.01,
    "dm": 0.1,
    "m": 1.0,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
}


def stated_unit(layer: Layer, name: str) -> str | None:
    """Return the unit in a column's name, or in the row of units below it."""
    name = layer.find(name) or name
    return named_unit(name) or layer.units.get(name)


def symbol_of(unit: str) -> str | None:
    """Return the symbol of a unit of length as a user or a CRS spells it; None if it is unknown."""
    symbol = named_unit(f"({unit.removeprefix('US ')})")
    return symbol if symbol in METRES else None


def coordinate_unit(layer: Layer) -> tuple[str, str] | None:
    """Return the column that the x coordinates came from and its unit, if it states a length.

    The column is known by its values, since QGIS does not say which it took.
    """
    if layer.points is None:
        return None
    rows = np.flatnonzero(np.isfinite(layer.points[:1000, 0]))
    for name in layer.columns:
        if len(rows) and (unit := stated_unit(layer, name)) in METRES:
            try:
                values = layer.take(rows).numbers(name)
            except GeoppError:
                continue
            if np.array_equal(values, layer.points[rows, 0]):
                return name, str(unit)
    return None


def unit_of_positions(source: Layer | Raster | RasterFile) -> str | None:
    """Return the unit of length that a source's table stated for its coordinates."""
    if not isinstance(source, Layer):
        return None
    return source.unit if source.unit in METRES else (coordinate_unit(source) or (None, None))[1]


def with_stated_unit(plane: Plane, sources: Mapping[str, Layer | Raster | RasterFile]) -> Plane:
    """Take the unit of plot coordinates from the headings of their columns, or question it."""
    is_given, main = plane.unit != PLAIN_UNIT, next(iter(sources.values()), Layer())
    for name, source in sources.items():
        if (stated := unit_of_positions(source)) is None:
            continue
        if plane.unit == PLAIN_UNIT:
            plane = replace(plane, unit=stated)
        used = unit_of(source.crs) if source.crs else plane.unit
        is_degrees = source.crs is not None and source.crs.kind == "geographic"
        if not is_degrees and symbol_of(used) in (stated, None):
            continue
        fault = (
            f"The coordinates of '{source.name or name}' are in {stated} by their heading, but "
            f"the CRS, unit or the other layers say {'degrees' if is_degrees else used}."
        )
        if is_given and not source.crs and stated == unit_of_positions(main):
            notice(f"{fault} The unit that was given holds, and nothing was converted.")
        else:
            stop_unless_accepted("units", fault, "Convert them, or correct the heading.")
    return plane


def lengths_in(layer: Layer, name: str) -> Floats:
    """Return an attribute of lengths in the unit of the analysis."""
    values, own = layer.numbers(name), stated_unit(layer, name)
    unit = symbol_of(layer.plane.unit)
    if own not in METRES or own == unit:
        return values
    if unit is None:
        if METRES[str(own)] < METRES["ft"]:  # in which few plots are mapped
            raise GeoppError(
                f"'{name}' is in {own} by its heading, but the unit of the coordinates is not "
                "known. Name it with `unit (--unit m)`, and it will be converted."
            )
        notice(f"'{name}' is in {own} by its heading, so the coordinates must be too.")
        return values
    notice(f"'{name}' is in {own} by its heading, and was converted to {layer.plane.unit}.")
    return values * (METRES[str(own)] / METRES[unit])
