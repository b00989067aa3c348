"""Finding the coordinates among a table's columns, and saying which were taken."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from geopp.core.arrays import Column, Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer, NotNumberError, as_text
from geopp.toolkit.inputs.names import DEGREE_PAIRS, PLANE_PAIRS, bare
from geopp.toolkit.inputs.units import stated_unit
from geopp.toolkit.messages import notice
from geopp.toolkit.text import listing, suggestion

from . import surveys
from .angles import Axis, angles_of, is_angle, with_other_columns
from .options import ReadingOptions
from .wkt import epsg, parse_wkt

#: Returns a column as numbers, or says which value prevents it.
Numbers = Callable[[str], Column]
Pair = tuple[str, str]

_WKT = ("wkt", "geometry", "geom", "thegeom", "wktgeom")


def names_coordinates(row: Sequence[Any], settings: ReadingOptions) -> bool:
    """Tell whether a row has the names of a pair of coordinates, in any form."""
    names = [cell for cell in row if isinstance(cell, str)]
    keys = set(map(bare, names))
    given = (
        []
        if not settings.x or (settings.x.isdigit() and len(settings.x) < 3)
        else [(settings.x, settings.y or "")]
    )
    pairs = [*PLANE_PAIRS, *DEGREE_PAIRS, *surveys.LOCAL, *surveys.POLAR, *given]
    return any(keys.issuperset(map(bare, pair) if pair in given else pair) for pair in pairs)


def at_coordinates(table: Layer, pair: Pair, numbers: Numbers) -> Layer:
    """Place rows at the coordinates in two columns, which may be degrees in any spelling."""
    units = [stated_unit(table, name) for name in pair]
    if units[0] and units[1] and units[0] != units[1]:
        raise GeoppError(
            f"In '{table.name}', {listing(pair)} are in different units. Convert one of them."
        )
    keys = tuple(map(bare, pair))
    if keys[::-1] in DEGREE_PAIRS:
        notice(
            f"'{pair[0]}' was given as x and '{pair[1]}' as y, but x is the longitude. They were "
            "exchanged."
        )
        pair, keys = (pair[1], pair[0]), keys[::-1]
    has_signs = [_has_angles(table, name) for name in pair]
    if not (keys in DEGREE_PAIRS or any(has_signs) or units[0] == "degrees"):
        return replace(table, points=np.column_stack([numbers(n) for n in pair]).astype(float))
    lonlat = [
        _degrees(table, pair[0], "longitude", numbers),
        _degrees(table, pair[1], "latitude", numbers),
    ]
    notice(f"'{pair[0]}' and '{pair[1]}' were read as WGS 84 degrees, unless crs was given.")
    return replace(table, points=np.column_stack(lonlat), crs=epsg("4326"))


def _has_angles(table: Layer, name: str) -> bool:
    if table.columns[name].dtype.kind in "fiu":
        return False
    some = [text for text in map(as_text, table.columns[name][:200].tolist()) if text]
    return 2 * sum(map(is_angle, some)) > len(some)


def _degrees(table: Layer, name: str, axis: Axis, numbers: Numbers) -> Floats:
    try:
        degrees = numbers(name).astype(float)
    except NotNumberError:
        degrees = angles_of(table, name, axis)
    return with_other_columns(degrees, table, name)


def without_coordinates(table: Layer, plain: bool) -> Layer:
    """Place rows by their well-known text. With ``plain``, they may stay without geometry."""
    column = next((name for name in table.columns if bare(name) in _WKT), None)
    if column is not None:
        shapes = [
            parse_wkt(as_text(text), f"{table.row_name(row)} of '{table.name}'")
            for row, text in enumerate(table.columns[column])
        ]
        others = {name: values for name, values in table.columns.items() if name != column}
        layer = Layer.of_shapes(shapes, others, name=table.name, index=table.index)
        return replace(layer, index_names=table.index_names)
    if plain:
        return table
    keys = set(map(bare, table.columns))
    for pairs, form, cure in [
        (surveys.POLAR, "distance and azimuth", "the station as origin (--origin 0,0)"),
        (surveys.LOCAL, "quadrat", "the side of a quadrat as quadrat_size (--quadrat-size 20)"),
    ]:
        if any(map(keys.issuperset, pairs)):
            raise GeoppError(f"'{table.name}' seems to give positions by {form}. Give {cure}.")
    return refuse_missing(table, "x and y, easting and northing, longitude and latitude, or WKT")


def refuse_missing(table: Layer, usual: str) -> Any:
    """Say which columns were looked for."""
    raise GeoppError(
        f"'{table.name}' has no columns named {usual}. Its columns are {listing(table.columns)}. "
        "Give the table a header, or name the two columns with x and y (--x, --y)."
    )


def named_column(table: Layer, name: str) -> str:
    """Find a column by its name or its number."""
    names, found = list(table.columns), table.find(name)
    if found is None and name.isdigit() and 1 <= int(name) <= len(names):
        return names[int(name) - 1]
    if found is None:
        raise GeoppError(
            f"'{table.name}' has no column '{name}'.{suggestion(name, names)} Its columns are "
            f"{listing(names)}."
        )
    return found


def _counts_rows(table: Layer, name: str, *, in_order: bool = True) -> bool:
    """Tell whether a column looks like row numbers, perhaps of a subset."""
    values = table.columns[name]
    if values.dtype.kind not in "fiu" or len(values) < 3 or not np.isfinite(values).all():
        return False
    values = values if in_order else np.sort(values)
    return bool(np.all(values % 1 == 0) and np.all(values[1:] > values[:-1]))


def usual_pair(table: Layer, pairs: Sequence[Pair] = (*PLANE_PAIRS, *DEGREE_PAIRS)) -> Pair | None:
    """Find the coordinates by their names, or refuse a table in which that is not enough."""
    keys = {name: bare(name) for name in table.columns}
    # R names an unnamed column of row numbers X, and renames a true X that follows to X.1.
    if "X" in keys and _counts_rows(table, "X", in_order="x" not in keys):
        others = {k: "x" if k == "X.1" else key for k, key in keys.items() if k != "X"}
        if any(set(pair) <= set(others.values()) for pair in pairs):
            notice(f"In '{table.name}', 'X' was taken for a row number.")
            keys = others
    found = [pair for pair in pairs if set(pair) <= set(keys.values())]
    if not found:
        return None
    alike = [name for name, key in keys.items() if key in found[0]]
    if len(alike) > 2:
        raise GeoppError(
            f"In '{table.name}', any of {listing(alike)} could be the coordinates. Name two with x "
            "and y (--x, --y)."
        )
    chosen, *rivals = (
        (next(n for n in keys if keys[n] == x), next(n for n in keys if keys[n] == y))
        for x, y in found
    )
    degrees = degree_columns(table)
    if degrees and rivals and np.array_equal(table.texts(chosen[0]), table.texts(degrees[0])):
        return degrees  # a GIS has exported them a second time, as X and Y
    x, y = chosen
    if (
        x == "X"
        and len(table) >= 10
        and _counts_rows(table, x)
        and np.ptp(table.columns[x]) < len(table)
    ):
        raise GeoppError(
            f"In '{table.name}', 'X' counts the rows. Name the coordinates with x and y (--x, "
            "--y), even if it is one of them."
        )
    for other in rivals if found[0] != ("gx", "gy") else ():
        if _are_different_maps(table, chosen, other):
            raise GeoppError(
                f"In '{table.name}', {listing(chosen)} and {listing(other)} give maps of different "
                "sizes. Name the pair to use with x and y (--x, --y)."
            )
    if rivals or [x.lower(), y.lower()] != ["x", "y"]:
        several = ", of several pairs of coordinates" * bool(rivals)
        notice(f"In '{table.name}', '{x}' was taken as x and '{y}' as y{several}.")
    return chosen


def _are_different_maps(table: Layer, *pairs: Pair) -> bool:
    """Tell coordinates within quadrats beside those within the plot from one map in two systems."""
    sizes = []
    for pair in pairs:
        if (xy := own_positions(table, pair)) is None:
            return False
        if tuple(map(bare, pair)) in DEGREE_PAIRS:
            xy = xy * 111_000 * (np.cos(np.radians(np.nanmedian(xy[:, 1]))), 1)
        sizes.append(np.nanmedian(np.hypot(*(xy - np.nanmedian(xy, axis=0)).T)))
    return bool(max(sizes) > 1.5 * min(sizes))


def own_positions(table: Layer, pair: Pair) -> Floats | None:
    """Return two columns, if they hold a position for most rows, and not just that of the site."""
    try:
        xy = np.column_stack([table.numbers(name) for name in pair])
    except GeoppError:
        return None
    some = xy[:: len(xy) // 1000 + 1]
    return (
        xy if 2 * len(np.unique(some[np.isfinite(some).all(axis=1)], axis=0)) > len(some) else None
    )


def degree_columns(table: Layer) -> Pair | None:
    """Return the columns of longitude and latitude."""
    names = {bare(name): name for name in table.columns}
    return next(((names[x], names[y]) for x, y in DEGREE_PAIRS if x in names and y in names), None)


def pair_by_position(table: Layer) -> Pair | None:
    """Take the first two columns of measures, unless two others are more alike, as x and y are."""
    columns = table.columns
    numeric = [
        name
        for name, values in columns.items()
        if (values.dtype.kind in "fiu" and np.isfinite(values).any()) or _has_angles(table, name)
    ]
    while len(numeric) > 2 and _counts_rows(table, numeric[0]):
        numeric.pop(0)
    if len(numeric) < 2:
        return None
    measured = [
        n for n in numeric if columns[n].dtype == object or np.any(table.numbers(n) % 1 > 0)
    ]
    x, y = (measured if len(measured) >= 2 else numeric)[:2]
    if columns[x].dtype != object and columns[y].dtype != object:
        varied = [
            n for n in numeric if columns[n].dtype != object and len(np.unique(columns[n])) > 9
        ]
        for rival in pairwise(columns):
            if set(rival) <= set(varied) and _unlikeness(table, rival) < _unlikeness(table, (x, y)):
                raise GeoppError(
                    f"'{table.name}' has no header, and either {listing((x, y))} or "
                    f"{listing(rival)} could be the coordinates. Give it one, or choose the "
                    "columns by number with x and y (--x 1 --y 2)."
                )
    elif set("".join(table.texts(x)[:20]).upper()) & set("N"):
        x, y = y, x
    notice(
        f"'{table.name}' has no header, so '{x}' was taken as x and '{y}' as y. Choose other "
        "columns by number with x and y (--x 2 --y 3)."
    )
    return x, y


def _unlikeness(table: Layer, pair: Pair) -> tuple[bool, float]:
    """Say whether two columns differ in their decimals, and how much in their range."""
    values = [v[np.isfinite(v)] for v in map(table.numbers, pair)]
    decimals = {sum(not np.array_equal(v, v.round(k)) for k in range(7)) for v in values}
    low, high = sorted(np.ptp(v) for v in values)
    return len(decimals) > 1, float(high / low) if low else np.inf
