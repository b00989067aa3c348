"""A plot's limits as text: a rectangle or a circle, spelt as for the command, or a polygon."""

import re

from shapely import wkt
from shapely.errors import ShapelyError
from shapely.geometry import Polygon

from geopp.core.errors import GeoppError
from geopp.core.geometry.region import Region

RECTANGLE, CIRCLE, POLYGON = "rectangle", "circle", "polygon"


def parts_of(text: str) -> tuple[str, list[str]]:
    """Return the kind of shape, and the numbers of a rectangle or a circle as they were typed."""
    if POLYGON in text.lower():
        return POLYGON, []
    numbers, is_circle = re.subn(rf"(?i)^\s*{CIRCLE}\s*:?", "", text)
    return CIRCLE if is_circle else RECTANGLE, [part.strip() for part in numbers.split(",")]


def region_of(text: str) -> Region:
    """Read limits, or say how to write them."""
    kind, parts = parts_of(text)
    try:
        numbers = [float(part) for part in parts]
        shape = wkt.loads(text) if kind == POLYGON else None
    except (ValueError, ShapelyError):
        numbers, shape = [], None
    if isinstance(shape, Polygon) and not shape.is_empty:
        if not shape.is_valid:
            raise GeoppError("The outline crosses itself. Go once around the plot, in order.")
        return Region(shape)
    if (kind, len(numbers)) == (RECTANGLE, 4):
        return Region.box(*numbers)
    if (kind, len(numbers)) == (CIRCLE, 3):
        return Region.circle(*numbers)
    raise GeoppError(
        f"The limits '{text}' cannot be read. Write xmin,ymin,xmax,ymax, such as 0,0,100,50, or "
        "circle:x,y,radius, or a polygon as WKT. Decimals take a point."
    )
