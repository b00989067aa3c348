"""Positions as they are measured in the field: from a station, or within a quadrat."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from geopp.core.arrays import Bools, Column, Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.codes import without_codes
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.names import bare
from geopp.toolkit.inputs.units import METRES, stated_unit
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import listing

from .angles import angles_of
from .options import ReadingOptions

POLAR = list(
    product(
        ("distance", "dist", "horizontaldistance", "hdist", "hd", "distanz", "distancia"),
        ("azimuth", "azimut", "azim", "azi", "az", "bearing"),
    )
)
LOCAL = [("lx", "ly"), ("qx", "qy"), ("localx", "localy"), ("px", "py"), ("x", "y")]
_QUADRAT_NAMES = r"(quad(rat)?|subplot|q20)(id|no|name|code)?"
_FULL_TURNS = {"gon": 400.0, "radians": 2 * np.pi}

_Numbers = Callable[[str], Column]


def by_azimuth(
    table: Layer, pair: tuple[str, str], settings: ReadingOptions, numbers: _Numbers
) -> Layer:
    """Place rows by their horizontal distance from a station, and their azimuth from north."""
    angle_unit, is_plain = stated_unit(table, pair[1]), table.columns[pair[1]].dtype.kind in "fiu"
    turn = _FULL_TURNS.get(angle_unit or "", 360.0)
    angles = numbers(pair[1]) if is_plain else angles_of(table, pair[1], "azimuth")
    distances = _measured(table, pair[0], numbers(pair[0]))
    angles = _measured(table, pair[1], angles, turn)
    _refuse(table, distances < 0, pair[0], "is negative. Correct it, or leave it empty")
    _refuse(
        table,
        np.abs(angles) > turn * (1 + 1e-3),
        pair[1],
        f"is more than a full turn. Correct it; or, for 400 gon to a turn, name the column "
        f"'{bare(pair[1])}_gon'",
    )
    if not angle_unit and is_plain and len(table) >= 10 and np.nanmax(abs(angles), initial=0) < 6.3:
        raise GeoppError(
            f"The azimuths in '{pair[1]}' are all below 6.3, like radians. End that column's name "
            "in _rad, or in _deg if they are degrees."
        )
    radians, unit = angles * (2 * np.pi / turn), stated_unit(table, pair[0])
    offsets = distances[:, None] * np.column_stack([np.sin(radians), np.cos(radians)])
    notice(
        f"Positions were worked out from '{pair[0]}' and '{pair[1]}', in "
        f"{angle_unit if angle_unit in _FULL_TURNS else 'degrees'} clockwise from north, from the "
        f"station at {settings.origin}."
    )
    return _from_origin(table, offsets, unit, settings, numbers)


def _measured(table: Layer, name: str, values: Column, turn: float | None = None) -> Floats:
    """Blank the codes for missing values. 0, 99 and 255 are directions, and 0 is the station."""
    values = values.astype(float)
    is_real = values == 0 if turn is None else (values >= 0) & (values <= turn)
    # Azimuths are judged against the whole compass, however few directions were measured.
    among = values[~is_real] if turn is None else np.append(values, np.linspace(0, turn, 3601))
    suspect = np.where(is_real, np.nan, values)
    return np.where(
        is_real, values, without_codes(suspect, f"'{name}' in '{table.name}'", among=among)
    )


def by_quadrat(
    whole: Layer, table: Layer, pair: tuple[str, str], settings: ReadingOptions, numbers: _Numbers
) -> tuple[Layer, int]:
    """Place rows by their quadrat and their coordinates from its south-west corner.

    ``whole`` is the table before its filter, which shows the number that quadrats start from.
    """
    size = settings.quadrat_size or 0.0
    local = np.column_stack([numbers(name) for name in pair]).astype(float)
    for name, values in zip(pair, local.T, strict=True):
        _refuse(  # a stem on the border is often measured a little beyond it
            table,
            (values < -0.1 * size) | (values > 1.1 * size),
            name,
            f"lies outside a quadrat of {size:g}. Check that value, and that quadrat_size is in "
            "the unit of the local coordinates",
        )
    if len(table) == len(whole) >= 20 and np.nanmax(local, initial=0) < 0.6 * size:
        stop_unless_accepted(
            "extent",
            f"The local coordinates in '{table.name}' reach only {np.nanmax(local, initial=0):g} "
            f"in quadrats of {size:g}, so the events must look clumped.",
            "Correct quadrat_size.",
        )
    if not (names := quadrat_columns(table, settings.quadrat)):
        raise GeoppError(
            "Name the column of quadrats with quadrat, or two columns as in --quadrat col,row. The "
            f"columns of '{table.name}' are {listing(table.columns)}."
        )
    places, are_letters, lowest = _places(whole, table, names)
    first = min(lowest, 1) if settings.quadrat_start is None else settings.quadrat_start
    if settings.quadrat_start is None and lowest > 1 and not are_letters.any():
        raise GeoppError(
            f"No quadrat in '{table.name}' is numbered 0 or 1. Say which number the first has with "
            "quadrat_start (--quadrat-start 0)."
        )
    steps = places - np.where(are_letters, 1, first)
    _refuse(
        table,
        steps.min(axis=1) < 0,
        names[0],
        f"is numbered below {first}. Correct it, or quadrat_start",
    )
    start = " and ".join(dict.fromkeys("A" if each.any() else str(first) for each in are_letters.T))
    notice(
        f"Positions were worked out from {listing([*names, *pair])}, taking the column eastwards "
        f"and then the row northwards, counted from {start}."
    )
    offsets = steps * size + local
    return _from_origin(table, offsets, stated_unit(table, pair[0]), settings, numbers), first


def _refuse(table: Layer, wrong: Column, name: str, fault: str) -> None:
    if len(rows := np.flatnonzero(wrong)):
        raise GeoppError(
            f"'{table.texts(name)[rows[0]]}' in column '{name}', {table.row_name(rows[0])} of "
            f"'{table.name}', {fault}."
        )


def _from_origin(
    table: Layer, offsets: Floats, unit: str | None, settings: ReadingOptions, numbers: _Numbers
) -> Layer:
    """Add offsets east and north to the origin. In a CRS they are metres, unless they say not."""
    stations, station_unit = _origins(table, settings.origin or "0,0", numbers)
    unit = unit if unit in METRES else None
    if settings.crs is not None:
        from .crs import crs_from, stepped

        if crs := crs_from(settings.crs):
            metres = METRES[unit] if unit else crs.metres_per_unit
            return replace(table, points=stepped(crs, stations, offsets * metres))
    if unit and station_unit in METRES:
        offsets, unit = offsets * METRES[unit] / METRES[str(station_unit)], station_unit
    return replace(table, points=stations + offsets, unit=unit)


def _origins(table: Layer, origin: str, numbers: _Numbers) -> tuple[Floats, str | None]:
    parts = [part.strip() for part in origin.split(",")]
    columns = [name for part in parts if (name := table.find(part))]
    if len(parts) == len(columns) == 2:
        xy = np.column_stack([numbers(name) for name in columns]).astype(float)
        return xy, stated_unit(table, columns[0])
    try:
        x, y = map(float, parts)
    except ValueError:
        raise GeoppError(
            f"origin cannot be '{origin}'. Give x,y, such as 50,50, or two of the columns "
            f"{listing(table.columns)}."
        ) from None
    return np.tile((x, y), (len(table), 1)), None


def quadrat_columns(table: Layer, given: str | None) -> list[str]:
    """Return the one or two columns that name the quadrats; none if the table lacks them."""
    if given is not None:
        names = [given] if table.find(given) else [part.strip() for part in given.split(",")]
    else:
        keys = {bare(name): name for name in table.columns}
        names = [name for key, name in keys.items() if re.fullmatch(_QUADRAT_NAMES, key)][:1]
        across = keys.get("col") or keys.get("column")
        names = [across, keys["row"]] if across and "row" in keys else names
    return names if len(names) <= 2 and all(map(table.find, names)) else []


def _places(whole: Layer, table: Layer, names: list[str]) -> tuple[Floats, Bools, int]:
    """Return each row's quadrat, with 1 for A; which are letters; and the lowest of all numbers."""
    every, codes = (
        [" ".join(parts).strip() for parts in zip(*map(rows.texts, names), strict=True)]
        for rows in (whole, table)
    )
    digits = max((len(code) for code in every if code.isdigit()), default=0)
    read = {code: _place(code, digits + digits % 2) for code in {*every, *codes}}
    _refuse(
        table,
        np.array([read[code] is None for code in codes]),
        names[0],
        "does not tell a quadrat's column and row, as 0405, 4-5 and D5 do. Give them in two "
        "columns, and name both as in --quadrat col,row",
    )
    places = np.array([read[code] for code in codes], dtype=float)
    # Quadrats that are simply counted, 1 to 625, would pass for 7 columns of 100 rows.
    if digits and np.nanmax(places[:, 1]) >= 90 and np.nanmax(places[:, 0]) < 30:
        raise GeoppError(
            f"'{names[0]}' seems to count the quadrats, which does not say where they lie. Give "
            "their column and row in two columns, and name both as in --quadrat col,row."
        )
    letters = {code: (code[:1].isalpha(), code[-1:].isalpha()) for code in read}
    lowest = min((min(place) for code, place in read.items() if code and place), default=1)
    return places, np.array([letters[code] for code in codes]), int(lowest)


def _place(code: str, width: int) -> tuple[float, float] | None:
    if not code:
        return np.nan, np.nan
    if code.isdigit():  # a spreadsheet drops the first zero of 0405
        whole, half = code.zfill(width), width // 2
        return (int(whole[:half]), int(whole[half:])) if width >= 4 else None
    found = re.fullmatch(r"([A-Z]|\d+)[-_,;:/ ]*?([A-Z]|(?<!\d)\d+)", code.upper())
    if not found:
        return None
    column, row = (
        int(part) if part.isdigit() else ord(part) - ord("A") + 1 for part in found.groups()
    )
    return column, row
