"""Eastings without a CRS are in the UTM zone that their table's own degrees show."""

from dataclasses import replace
from typing import Any

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Floats
from geopp.base.text import listing
from geopp.inputs.layer import Layer
from geopp.inputs.projection import main_crs
from geopp.toolkit.layers import layers_in, with_layers

from .coordinates import degree_columns, own_positions
from .wkt import epsg

#: In metres. Modern datums differ by less, and a receiver's fixes by about as much.
_LEAST_SHIFT = 5.0


def with_true_datums(values: dict[str, Any]) -> dict[str, Any]:
    """Give that zone to each table which would otherwise take a wrong CRS from the others."""
    sources = layers_in(values)
    if (crs := main_crs(sources)) is None or crs.kind == "local":
        return values
    tables = {
        name: _checked(layer, crs)
        for name, layer in sources.items()
        if isinstance(layer, Layer) and layer.crs is None and layer.points is not None
    }
    return with_layers(values, tables)


def _checked(table: Layer, crs: Any) -> Layer:
    pair = degree_columns(table)
    if pair is None or (degrees := own_positions(table, pair)) is None:
        return table
    xy = np.asarray(table.points)[:, :2]
    known = np.isfinite(xy).all(axis=1) & (np.abs(degrees) <= (360, 90)).all(axis=1)
    xy, degrees, wgs84 = xy[known][:1000], degrees[known][:1000], epsg("4326")
    if not len(xy):
        return table
    datums = (wgs84, epsg(crs.definition.geodetic_crs.to_wkt()))
    if any(_agree(xy, datum.transform(degrees, crs), crs) for datum in datums):
        return table
    longitude, latitude = np.median(degrees, axis=0)
    # A survey near the edge of a zone may keep to the one beside it.
    for zone in (int((longitude + 180) // 6 + step) % 60 + 1 for step in (0, -1, 1)):
        utm = epsg(str((32600 if latitude >= 0 else 32700) + zone))
        if _agree(xy, wgs84.transform(degrees, utm), utm):
            runtime.notice(f"By its own {listing(pair)}, '{table.name}' is in {utm.name}.")
            return replace(table, crs=utm)
    return table


def _agree(xy: Floats, expected: Floats, crs: Any) -> bool:
    """Tell whether two sets of positions differ by no more than their scatter."""
    if not np.isfinite(expected).all():
        return False
    gaps = (xy - expected) * (111_000 if crs.kind == "geographic" else crs.metres_per_unit)
    shift = np.median(gaps, axis=0)
    return bool(np.hypot(*shift) <= max(_LEAST_SHIFT, 2 * np.median(np.hypot(*(gaps - shift).T))))
