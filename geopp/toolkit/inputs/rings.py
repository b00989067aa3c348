"""Which rows of a table of corners belong to one ring."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from shapely.geometry import Polygon

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import listing

from .layer import Layer
from .names import bare, names_a_plot
from .site import warn_of_case

#: How spatstat, sf and ggplot2 number the rings in a table of vertices.
_RING_NAMES = ("id", "polygon", "ring", "part", "piece", "group", "name", "l1", "l2")


def with_plot_names(table: Layer) -> Layer:
    """Fill down a plot's name that stands only in its first row."""
    for name in filter(_names_rings, table.columns):
        starts = np.flatnonzero(table.texts(name) != "")
        lengths = np.diff([*starts, len(table)])
        if len(starts) and starts[0] == 0 and lengths.min() > 1:
            filled = np.repeat(table.columns[name][starts], lengths)
            table = replace(table, columns={**table.columns, name: filled})
    return table


def rings_of(table: Layer) -> list[Ints]:
    """Split the rows by the columns that name a plot or a ring, and where a ring closes."""
    xy, groups = np.asarray(table.points)[:, :2], [np.arange(len(table))]
    texts = {name: table.texts(name) for name in filter(_names_rings, table.columns)}
    is_named = False
    for name in sorted(texts, key=lambda name: len(_runs(texts[name]))):
        labels = texts[name]
        parts = [
            rows[labels[rows] == own] for rows in groups for own in dict.fromkeys(labels[rows])
        ]
        sizes = np.array([len(np.unique(xy[rows], axis=0)) for rows in parts])
        is_plot = names_a_plot(name)
        if sizes.max() == 1 or (labels == "").all():  # it names the corners, or nothing
            continue
        if not is_plot and (sizes.max() < 3 or len(_runs(labels)) > len(table) / 2):
            continue
        # Two corners make a rectangle only if every plot is given so.
        if sizes.min() < 3 <= sizes.max() or sizes.min() == 1:
            odd = [labels[rows[0]] for rows, size in zip(parts, sizes, strict=True) if size < 3]
            raise GeoppError(
                f"In '{table.name or 'the outline'}', too few corners for a plot have "
                f"{listing(odd, 5)} as their '{name}'. Its values are "
                f"{listing(dict.fromkeys(labels), 10)}: correct any that is misspelt or missing."
            )
        warn_of_case(set(labels.tolist()), f"values of '{name}'")
        groups, is_named = parts, is_named or is_plot or len(parts) > len(groups)
    rings = [ring for rows in groups for ring in _closed_rings(xy, rows)]
    return rings if is_named or len(rings) > 1 else _parted(table, xy)


def _names_rings(name: str) -> bool:
    return names_a_plot(name) or bare(name) in _RING_NAMES


def _runs(labels: np.ndarray) -> list[Ints]:
    return np.split(np.arange(len(labels)), np.flatnonzero(labels[1:] != labels[:-1]) + 1)


def _closed_rings(xy: Floats, rows: Ints) -> list[Ints]:
    corners, rings, start = xy[rows].tolist(), [], 0
    for k, corner in enumerate(corners):
        closes = k >= start + 3 and corner == corners[start] and len(rows) - k > 3
        if closes or k == len(rows) - 1:
            rings.append(rows[start : k + 1])
            start = k + 1
    return rings


def _parted(table: Layer, xy: Floats) -> list[Ints]:
    """Look for plots that are set apart by empty lines, or by a column of any other name."""
    signs = {}
    if table.lines is not None and table.rows is not None:
        signs["empty lines"] = table.lines - table.rows
    for name in table.columns:
        labels = table.texts(name)
        is_blank = labels == ""  # below a name that stands only in its first row
        signs[f"'{name}'"] = np.cumsum(~is_blank) if is_blank.any() and not is_blank[0] else labels
    found = {sign: _runs(labels) for sign, labels in signs.items()}
    found = {sign: runs for sign, runs in found.items() if _may_be_plots(xy, runs)}
    if not found:
        return [np.arange(len(table))]
    sign, runs = next(iter(found.items()))
    is_agreed = all(list(map(len, a)) == list(map(len, b)) for a, b in pairwise(found.values()))
    if is_agreed and not Polygon(xy).is_valid:
        notice(f"The plots in '{table.name or 'the outline'}' were told apart by {sign}.")
        return runs
    stop_unless_accepted(
        "outline",
        f"The corners in '{table.name or 'the outline'}' are joined into one plot, though {sign} "
        f"would part them into {len(runs)}.",
        "Say which plot each belongs to, in a column named plot.",
    )
    return [np.arange(len(table))]


def _may_be_plots(xy: Floats, runs: list[Ints]) -> bool:
    """The stretches of one walk follow on from each other, and do not return to their starts."""
    if len(runs) < 2 or not all(len(rows) > 2 and Polygon(xy[rows]).is_valid for rows in runs):
        return False
    firsts, lasts = (xy[[rows[end] for rows in runs]] for end in (0, -1))
    onwards, back = (
        np.hypot(*(np.roll(firsts, -1, axis=0) - lasts).T),
        np.hypot(*(firsts - lasts).T),
    )
    return bool(onwards.sum() > back.sum() / 2) or not Polygon(xy).is_valid
