"""What a column's name says: its bare meaning, its unit, and whether it tells plots apart."""

import re
from collections.abc import Iterable

_UNITS = {
    "mm": r"mm|millimet(?:re|er)s?",
    "cm": r"cm|centimet(?:re|er)s?",
    "dm": r"dm|decimet(?:re|er)s?",
    "m": r"m|met(?:re|er)s?",
    "km": r"km|kilomet(?:re|er)s?",
    "in": r"inch(?:es)?|(?:(?<=[(\[])|(?<=dbh[ _.])|(?<=diameter[ _.]))in",
    "ft": r"ft|feet|foot",
    "yd": r"yd|yards?",
    "degrees": r"°|º|dd|deg(?:rees?)?|decimal degrees|wgs ?84",
    "gon": r"gons?|grads|gradians?",
    "radians": r"rad(?:ians?)?",
}
_ANY_UNIT = "|".join(f"(?P<u{k}>{spellings})" for k, spellings in enumerate(_UNITS.values()))
_UNIT_ENDING = re.compile(rf"[ _.(\[/,-]+(?:in[ _.])?(?:{_ANY_UNIT})[.)\]]*$")
_PLOT = re.compile(
    r"(sub)?(plot|site|stand|quad(rat)?|transect|block|station|parcel[ael]*|placette|fl(ä|ae)che)"
    r"(id|no|nr|num|number|name|code)?"
)
#: The bare names of columns of coordinates.
DEGREE_PAIRS = [
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("long", "lat"),
    ("lng", "lat"),
    ("decimallongitude", "decimallatitude"),
]
#: In order of preference. Forest censuses have gx and gy in the plot, and may have x and y in the
#: quadrat.
PLANE_PAIRS = [
    ("gx", "gy"), ("x", "y"), ("easting", "northing"), ("east", "north"), ("xcoord", "ycoord"),
    ("coordx", "coordy"), ("xcoordinate", "ycoordinate"), ("pointx", "pointy"), ("utmx", "utmy"),
    ("xutm", "yutm"), ("utme", "utmn"), ("utmeasting", "utmnorthing"), ("px", "py"),
    ("xpos", "ypos"), ("posx", "posy"), ("xrange", "yrange"),
]  # fmt: skip


def bare(name: str) -> str:
    """Reduce a name to its letters and digits, without a unit.

    >>> bare("X (m)"), bare("x_m"), bare("Plot ID")
    ('x', 'x', 'plotid')
    """
    plain = _UNIT_ENDING.sub("", re.sub(r"\s*[(\[].*[)\]]$", "", _spaced(name)))
    return re.sub(r"[\W_]", "", plain)


def named_unit(name: str) -> str | None:
    """Return the unit with which a name ends.

    >>> named_unit("radius_cm"), named_unit("x [Meters]"), named_unit("stem")
    ('cm', 'm', None)
    """
    found = _UNIT_ENDING.search(_spaced(name))
    return list(_UNITS)[int(str(found.lastgroup)[1:])] if found else None


def names_a_plot(name: str) -> bool:
    """Tell whether a name is one of those that people give to the column of plots."""
    return bool(_PLOT.fullmatch(bare(name)))


def numbered_apart(labels: Iterable[str]) -> list[str]:
    """Name the unnamed columns and number the repeats, so that none replaces another.

    >>> numbered_apart(["", "x", "x"])
    ['column_1', 'x', 'x (2)']
    """
    given = list(labels)
    names: list[str] = []
    for position, label in enumerate(given, 1):
        name, times = label or f"column_{position}", 1
        while name in names or (name != label and name in given):
            times += 1
            name = f"{label or f'column_{position}'} ({times})"
        names.append(name)
    return names


def _spaced(name: str) -> str:
    """Set off the unit of a name such as radiusCm."""
    return re.sub(r"(?<=[a-z])(?=(?:Mm|Cm|M|Km|Ft)$)", " ", name.strip()).lower()
