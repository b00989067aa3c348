"""Coordinate reference systems through pyproj."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pyproj

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.crs import LONLAT, is_placeholder


@dataclass(frozen=True)
class ProjCrs:
    """A pyproj CRS as the engine needs it; see ``inputs.crs.Crs``."""

    definition: pyproj.CRS
    #: The same with its vertical axis, if it has one.
    with_heights: pyproj.CRS | None = None

    @property
    def name(self) -> str:
        """A name that the user would recognise."""
        operation = self.definition.coordinate_operation
        if self.definition.name == "unknown" and operation is not None:
            return f"a local {operation.method_name.lower()} projection"
        return self.definition.name

    @property
    def wkt(self) -> str:
        """The full definition."""
        return (self.with_heights or self.definition).to_wkt()

    @property
    def kind(self) -> Literal["geographic", "projected", "local"]:
        """Whether it holds degrees, a map projection, or plot coordinates."""
        if self.definition.is_geographic:
            return "geographic"
        return "projected" if self.definition.is_projected else "local"

    @property
    def metres_per_unit(self) -> float:
        """The length of its unit."""
        return (
            1.0
            if self.kind == "geographic"
            else self.definition.axis_info[0].unit_conversion_factor
        )

    def same_as(self, other: Any) -> bool:
        """Tell whether coordinates mean the same in both."""
        return self is other or self.definition.equals(other.definition, ignore_axis_order=True)

    def transform(self, xy: Floats, target: Any) -> Floats:
        """Transform points."""
        x, y = _transformer(self.definition, target.definition).transform(
            xy[:, 0].tolist(), xy[:, 1].tolist()
        )
        return np.column_stack([x, y]).astype(float)

    def accuracy_to(self, target: Any, lonlat: Floats) -> float | None:
        """Ask PROJ which operation it used: it takes a rougher one where a grid is missing."""
        xy = self.from_proj(LONLAT).transform(lonlat[None], self)
        self.transform(xy, target)
        way = _transformer(self.definition, target.definition)
        with suppress(pyproj.exceptions.ProjError):  # raised if there was no choice
            way = way.get_last_used_operation()
        return way.accuracy if way.accuracy >= 0 else None

    def from_proj(self, definition: str) -> "ProjCrs":
        """Make a CRS from a PROJ string. A UTM zone gets its usual name."""
        crs = pyproj.CRS(definition)
        return ProjCrs(pyproj.CRS(crs.to_epsg() or crs) if crs.utm_zone else crs)


@lru_cache(maxsize=32)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise GeoppError(
            f"There is no way to transform {source.name} to {target.name}. Give all layers the "
            "same CRS."
        ) from None


def stepped(crs: ProjCrs, stations: Floats, metres: Floats) -> Floats:
    """Go so far east and north from each station: on the grid, if its axes point that way."""
    directions = {axis.direction for axis in crs.definition.axis_info}
    if crs.kind == "local" or (crs.kind == "projected" and directions == {"east", "north"}):
        return stations + metres / crs.metres_per_unit
    degrees = ProjCrs(pyproj.CRS(4326))
    start, azimuths = crs.transform(stations, degrees), np.degrees(np.arctan2(*metres.T))
    geod = pyproj.Geod(ellps="WGS84")
    lon, lat, _ = geod.fwd(start[:, 0], start[:, 1], azimuths, np.hypot(*metres.T))
    return degrees.transform(np.column_stack([lon, lat]), crs)


def crs_from(given: Any) -> ProjCrs | None:
    """Read a code, WKT or pyproj CRS. "none" and a file's placeholders mean plot coordinates."""
    if given is None or (isinstance(given, str) and given.strip().lower() == "none"):
        return None
    try:
        crs = pyproj.CRS.from_user_input(int(given) if str(given).isdigit() else given)
    except pyproj.exceptions.CRSError:
        raise GeoppError(
            f"'{given}' is not a known CRS. Give a code such as EPSG:32632, or 'none' for plot "
            "coordinates."
        ) from None
    if is_placeholder(crs.name):
        return None
    return ProjCrs(crs.to_2d(), crs) if len(crs.axis_info) > 2 else ProjCrs(crs)
