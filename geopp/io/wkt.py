"""Reading well-known text."""

import re
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer

from .encodings import read_text
from .numbers import is_missing_number


def read_wkt(path: Path, encoding: str | None) -> Layer:
    """Read a file of well-known text: one geometry, or several in a row."""
    text = "\n".join(
        line for line in read_text(path, encoding).splitlines() if not line.lstrip().startswith("#")
    )
    codes = set(re.findall(r"(?i)SRID=(\d+);", text))
    text = re.sub(r"(?i)SRID=\d+;", "", text).replace('"', "")
    depth, start, pieces = 0, 0, []
    for bracket in re.finditer(r"[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            pieces.append(text[start : bracket.end()])
            start = bracket.end()
    pieces = [piece.strip(" \t\n\u00a0,;") for piece in [*pieces, text[start:]]]
    shapes = [parse_wkt(piece, f"'{path.name}'") for piece in pieces if piece]
    if not shapes or len(codes) > 1:
        raise GeoppError(
            f"'{path.name}' must hold well-known text in one CRS, such as POLYGON ((0 0, 9 0, 9 "
            "9, 0 0))."
        )
    return Layer.of_shapes(shapes, crs=epsg(codes.pop()) if codes - {"0"} else None, name=path.name)


def parse_wkt(text: str, where: str) -> BaseGeometry | None:
    """Parse well-known text; None if it is missing."""
    try:
        return None if is_missing_number(text) else shapely.from_wkt(text.replace("\u00a0", " "))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise GeoppError(
            f"The geometry in {where} is not valid well-known text ({error}). It begins "
            f"'{text[:40]}'."
        ) from None


def epsg(code: str) -> Any:
    """Return a CRS by its code, loading pyproj only now."""
    from .crs import crs_from

    return crs_from(code)
