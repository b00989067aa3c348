"""Checking the text of an Esri ASCII grid before GDAL reads it.

GDAL reads a word such as NA as 0, and lets a short row shift all later cells, without a word.
"""

import re

from geopp.core.errors import GeoppError
from geopp.toolkit import limits
from geopp.toolkit.text import count

from .layer import MISSING_NUMBERS

_HEADER_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata_value)\s+(\S+)",
    re.IGNORECASE,
)
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_NO_NUMBER = re.compile(rf"(?<!\S)(?!{_NUMBER}(?!\S))\S+")
_EMPTY = MISSING_NUMBERS | {"*", "-nan", "inf", "-inf"}


def is_ascii_grid(start: bytes) -> bool:
    """Recognise one by its first bytes, in any encoding."""
    return bool(re.match(rb"\W*n(cols|rows)\s+\d", start.replace(b"\0", b""), re.IGNORECASE))


def has_words(text: str) -> bool:
    """Tell whether text that should be numbers holds letters."""
    return bool(re.search(r"[a-df-z]", text, re.IGNORECASE))


def checked_grid(text: str, name: str) -> str:
    """Return the grid with a number in every cell and a mark for no data, or refuse it."""
    header, position = {}, 0
    while line := _HEADER_LINE.match(text, position):
        header[line[1].lower().replace("centre", "center")], position = line[2], line.end()
    declared = header.pop("nodata_value", "-9999")
    mark = declared if re.fullmatch(_NUMBER, declared) else "-1.7e308"
    rows, columns = _shape(header, name)
    limits.CELLS.check(rows * columns, "Clip the raster to the region, or save it as a GeoTIFF.")

    def mended(word: re.Match[str]) -> str:
        if word[0].lower() in _EMPTY or word[0] == declared:
            return mark
        line = text.count("\n", 0, position + word.start()) + 1
        raise GeoppError(
            f"'{word[0][:20]}' on line {line} of '{name}' is not a number. Correct it, and "
            "separate the values by spaces."
        )

    cells = text[position:]
    if re.search(r"[^\d\s.-]|[.-]\s", cells):  # which is quick to rule out
        cells = _NO_NUMBER.sub(mended, cells)
    lines = enumerate(cells.splitlines(), text.count("\n", 0, position) + 1)
    lengths = {k: length for k, line in lines if (length := len(line.split()))}
    odd = next((k for k, length in lengths.items() if length != columns), None)
    # The format lets rows wrap at any point.
    if sum(lengths.values()) != rows * columns or (odd and len(lengths) == rows):
        where = f" Line {odd} has {count(lengths[odd], 'value')}." if odd else ""
        raise GeoppError(
            f"'{name}' holds {count(sum(lengths.values()), 'value')}, which do not make the "
            f"{rows:,} rows of {columns:,} in its header.{where} Mend the file, or export it again."
        )
    head = "".join(f"{key} {value}\n" for key, value in header.items())
    return f"{head}nodata_value {mark}\n{cells.strip()}\n".replace(",", ".")


def _shape(header: dict[str, str], name: str) -> tuple[int, int]:
    sizes = ["nrows", "ncols", *(("dx", "dy") if "dx" in header else ("cellsize",))]
    corner = [f"{axis}ll{'center' if 'xllcenter' in header else 'corner'}" for axis in "xy"]
    for key in (*sizes, *corner):
        if not re.fullmatch(_NUMBER, header.get(key, "")):
            raise GeoppError(
                f"'{name}' is not an ASCII grid: its header gives no number for {key}. It must "
                "begin with ncols, nrows, xllcorner, yllcorner and cellsize."
            )
    figures = [float(header[key].replace(",", ".")) for key in sizes]
    if min(figures) <= 0:
        raise GeoppError(f"In '{name}', ncols, nrows and cellsize must be above 0. Mend them.")
    return int(figures[0]), int(figures[1])
