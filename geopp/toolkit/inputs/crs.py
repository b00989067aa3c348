"""What the engine needs of a coordinate reference system. pyproj and QGIS each provide it."""

import re
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from geopp.core.arrays import Bools, Floats

#: The unit of coordinates that have no CRS.
PLAIN_UNIT = "units"
LONLAT = "+proj=longlat +datum=WGS84 +no_defs"
_EQUATOR_RADIUS, ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3


class Crs(Protocol):
    """A coordinate reference system, with its axes in the order in which files store them."""

    @property
    def name(self) -> str:
        """A name that the user would recognise."""

    @property
    def wkt(self) -> str:
        """The full definition."""

    @property
    def kind(self) -> Literal["geographic", "projected", "local"]:
        """Whether it holds degrees, a map projection, or plot coordinates tied to no place."""

    @property
    def metres_per_unit(self) -> float:
        """The length of its unit; 1 if it is geographic."""

    def same_as(self, other: "Crs") -> bool:
        """Tell whether coordinates mean the same in both."""

    def transform(self, xy: Floats, target: "Crs") -> Floats:
        """Transform points; those that cannot be transformed are not finite afterwards."""

    def accuracy_to(self, target: "Crs", lonlat: Floats) -> float | None:
        """Return the accuracy in metres of ``transform`` at a place; None if it is unknown."""

    def from_proj(self, definition: str) -> "Crs":
        """Make another CRS of the same library from a PROJ string."""


def in_space(lonlat: Floats) -> Floats:
    """Return Earth-centred coordinates, in which neither a pole nor the antimeridian is special."""
    longitude, latitude = np.radians(lonlat).T
    normal = _EQUATOR_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    up = normal * (1 - ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), up])


def beyond_degrees(xy: Floats) -> Bools:
    """Tell which positions cannot be longitude and latitude."""
    return np.asarray((np.abs(xy) > (360.001, 90.001)).any(axis=1))


def is_placeholder(name: str) -> bool:
    """Recognise the name that a GeoPackage gives to having no CRS."""
    return bool(re.match(r"(GCS_)?Undefined[ _]", name, re.IGNORECASE))


def height_unit_of(wkt: str) -> float | None:
    """Return the length in metres of the unit of heights, if a CRS in WKT 2 has a vertical axis."""
    axis = r'AXIS\["[^"]*",\s*(?:up|down)\b.*?LENGTHUNIT\["[^"]*",([^,\]]+)'
    found = re.search(axis, wkt, re.DOTALL)
    return float(found[1]) if found else None


def unit_of(crs: Crs) -> str:
    """Return the symbol of a CRS's unit of length."""
    known = {
        1.0: "m",
        0.3048: "ft",
        1200 / 3937: "US ft",
        1e3: "km",
        0.01: "cm",
        1e-3: "mm",
        0.9144: "yd",
    }
    length = crs.metres_per_unit
    close = (symbol for metres, symbol in known.items() if abs(length / metres - 1) < 1e-7)
    return next(close, f"units of {length:.7g} m")


@dataclass(frozen=True)
class Plane:
    """The flat coordinates in which an analysis is done."""

    crs: Crs | None = None
    unit: str = PLAIN_UNIT
    #: How far reprojection may have moved a point off an edge; 0 if nothing was reprojected.
    slack: float = 0.0
