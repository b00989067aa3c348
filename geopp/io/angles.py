"""Reading angles as people write them: with signs, minutes, seconds and points of the compass."""

import re
from typing import Literal

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.names import bare

from .numbers import is_missing_number

Axis = Literal["longitude", "latitude", "azimuth"]

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+−])?\s*(?P<degrees>{_PART})
    (?:\s*[°º˚d*:\s-]\s*(?:(?P<minutes>{_PART})
        (?:\s*(?:['′’´:\s-]|(?P<letters>m))\s*(?:(?P<seconds>{_PART})\s*(?:["″”]|['′’´]{{2}}|(?(letters)s))?)?)?)?)?
    \s*(?P<after>[NSEWnsew])?""",
    re.VERBOSE,
)
_LETTERS = {"longitude": "EW", "latitude": "NS", "azimuth": ""}
_EXAMPLES = {"longitude": "8°30'15.2\"E", "latitude": "47°18'03.2\"N", "azimuth": "135° or S45E"}


def is_angle(text: str) -> bool:
    """Tell whether a text has a degree sign, or minutes and a hemisphere. 150E may be metres."""
    found = _ANGLE.fullmatch(text)
    has_minutes = found and found["minutes"] and (found["before"] or found["after"])
    return bool(has_minutes or (found and re.search("[°º˚]", text)))


def degrees_in(text: str, axis: Axis) -> float | None:
    """Return an angle in degrees; None if the text is no angle of that kind.

    >>> degrees_in("8°30'W", "longitude"), degrees_in("S 0 30 36", "latitude")
    (-8.5, -0.51)
    >>> degrees_in("S30W", "azimuth"), degrees_in("8°30'N", "longitude")
    (210.0, None)
    """
    if not (found := _ANGLE.fullmatch(text)):
        return None
    given = [found[name] for name in ("degrees", "minutes", "seconds") if found[name]]
    parts = [float(part.replace(",", ".")) for part in given]
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    size = sum(part / 60**k for k, part in enumerate(parts))
    letters = ((found["before"] or "") + (found["after"] or "")).upper()
    if axis == "azimuth" and size <= 90 and letters in ("NE", "SE", "SW", "NW"):
        return {"NE": size, "SE": 180 - size, "SW": 180 + size, "NW": 360 - size}[letters]
    is_negative = found["sign"] in ("-", "−")
    if letters and (letters not in list(_LETTERS[axis]) or (is_negative and letters in "NE")):
        return None
    return -size if is_negative or letters in ("S", "W") else size


def angles_of(table: Layer, name: str, axis: Axis) -> Floats:
    """Read a column of angles, or name the row that holds something else."""
    texts = table.texts(name).tolist()
    read = {t: np.nan if is_missing_number(t) else degrees_in(t, axis) for t in set(texts)}
    for row, text in enumerate(texts):
        if read[text] is None:
            raise GeoppError(
                f"'{text}' in column '{name}', {table.row_name(row)} of '{table.name}', is no "
                f"{axis}. Write it like {_EXAMPLES[axis]}, or in decimal degrees."
            )
    return np.array([read[text] for text in texts], dtype=float)


def with_other_columns(degrees: Floats, table: Layer, name: str) -> Floats:
    """Add the minutes, seconds and hemisphere that columns such as lat_min hold."""
    known = {bare(other): other for other in table.columns}

    def beside(*endings: str) -> str | None:
        return next((known[key] for end in endings if (key := bare(name) + end) in known), None)

    size, sign = np.abs(degrees), np.where(np.signbit(degrees), -1, 1)
    minutes, seconds = beside("min", "minutes"), beside("sec", "seconds")
    if minutes and not np.any(size > np.floor(size)):
        size = size + table.numbers(minutes) / 60
        size += np.nan_to_num(table.numbers(seconds)) / 3600 if seconds else 0
    if letters := beside("hem", "hemi", "hemisphere", "dir", "ref", "ns", "ew"):
        sign[np.isin(np.char.upper(table.texts(letters)), ["S", "W", "SOUTH", "WEST"])] = -1
    return np.asarray(sign * size)
