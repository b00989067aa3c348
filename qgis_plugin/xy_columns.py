"""Points from the columns of a table without geometry, as QGIS opens a CSV or a spreadsheet."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import MISSING_NUMBERS, Layer
from geopp.toolkit.inputs.names import DEGREE_PAIRS, PLANE_PAIRS, bare
from geopp.toolkit.inputs.units import stated_unit
from geopp.toolkit.text import listing

Pair = tuple[str, str]

_WITH_COMMA = re.compile(r"[-+]?\d+(,\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?(\d+|[1-9]\d{0,2},\d{3})")


def usual_pair(columns: Iterable[str]) -> Pair | None:
    """Find the columns of x and y by their names, unless several pairs could be meant."""
    keys, usual = {name: bare(name) for name in columns}, {*PLANE_PAIRS, *DEGREE_PAIRS}
    pairs = [(x, y) for x in keys for y in keys if (keys[x], keys[y]) in usual]
    return pairs[0] if len(pairs) == 1 else None


def names_degrees(pair: Pair) -> bool:
    """Tell whether columns are called longitude and latitude."""
    return (bare(pair[0]), bare(pair[1])) in DEGREE_PAIRS


def with_points(table: Layer, pair: Pair) -> Layer:
    """Give a table the points that two of its columns hold."""
    if table.column(pair[0]) is table.column(pair[1]):
        raise GeoppError(f"'{pair[0]}' was chosen as both x and y. Choose two columns.")
    if names_degrees((pair[1], pair[0])):
        raise GeoppError(f"x is the longitude and y the latitude. Exchange {listing(pair)}.")
    if len({stated_unit(table, name) for name in pair} - {None}) > 1:
        raise GeoppError(
            f"In '{table.name}', {listing(pair)} are in different units. Convert one of them."
        )
    table = _with_decimal_points(table, pair)
    return replace(table, points=np.column_stack([table.numbers(name) for name in pair]))


def _with_decimal_points(table: Layer, pair: Pair) -> Layer:
    """QGIS reads a CSV as text. If its coordinates have decimal commas, so have its marks."""

    def filled(name: str) -> list[str]:
        return [text for text in set(table.texts(name)) if text.lower() not in MISSING_NUMBERS]

    def has_commas(texts: list[str]) -> bool:
        return any("," in text for text in texts) and all(map(_WITH_COMMA.fullmatch, texts))

    both = [text for name in pair for text in filled(name)]
    if not has_commas(both):
        return table
    if all(map(_MAY_BE_THOUSANDS.fullmatch, both)):
        raise GeoppError(
            f"The commas in {listing(pair)} of '{table.name}' may mark decimals or thousands. Add "
            "the file with Layer > Add Layer > Add Delimited Text Layer, which asks."
        )
    pointed = {
        name: np.char.replace(table.texts(name), ",", ".").astype(object)
        for name, values in table.columns.items()
        if values.dtype == object and has_commas(filled(name))
    }
    return replace(table, columns={**table.columns, **pointed})
