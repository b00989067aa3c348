"""The curves in a run's main table."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geopp.catalogue import load_tool
from geopp.core.arrays import Column, Floats
from geopp.toolkit.inputs.layer import Layer, as_text
from geopp.toolkit.reporting.fields import Field, Fields
from geopp.toolkit.reporting.figures import style
from geopp.toolkit.reporting.outputs import INK, PALETTE
from geopp.toolkit.text import number
from qgis_plugin.analyses.analysis import Analysis

_VALUES = ("r", "observed", "expected", "lower", "upper")
_MOST_CURVES = 500
_UNNAMED = "Value"
_PARTS = {
    "all": "All pairs",
    "conspecific": "Pairs of one type",
    "interspecific": "Pairs of different types",
    "type": "{0} around {0}",
    "type_others": "Other types around {0}",
    "pair": "{1} around {0}",
}


class Series(NamedTuple):
    """One curve with its envelope."""

    label: str
    r: Floats
    observed: Floats
    expected: Floats
    lower: Floats
    upper: Floats
    departure: Column
    #: What it measures, if the run's curves differ in that.
    quantity: str


def series_of(analysis: Analysis) -> list[Series]:
    """Split the main table into its curves; there are none if it is something else."""
    main = load_tool(analysis.result.tool).outputs[0]
    table = analysis.result.tables.get(main.name)
    if not isinstance(table, Layer) or not {*_VALUES, "departure"} <= set(table.columns):
        return []
    names = list(table.columns)
    keys = [name for name in names[: names.index("observed")] if name != "r"]
    keys += [name for name in ("bandwidth",) if name in names and name not in keys]
    rows: dict[tuple[str, ...], list[int]] = {}
    for place, key in enumerate(zip(*(table.texts(name) for name in keys), strict=True)):
        rows.setdefault(key, []).append(place)
    values = [*map(table.numbers, _VALUES), table.texts("departure")]
    found = []
    for places in list(rows.values() or [list(range(len(table)))])[:_MOST_CURVES]:
        row = {name: table.columns[name][places[0]] for name in keys}
        label = _label(row, main.columns, analysis.result.summary)
        # A statistic is worded as its question and then its quantity.
        asked, mark, quantity = label.rpartition("? ") if "statistic" in row else ("", "", "")
        label, quantity = (f"{asked}?", quantity) if mark else (label, "")
        found.append(Series._make([label, *(each[places] for each in values), quantity]))
    return [each for each in found if np.all(np.diff(each.r) > 0)]


def most_telling(curves: Sequence[Series]) -> int:
    """Find the first curve that leaves its envelope, or else the first that has one."""
    ranks = [(any(each.departure), bool(np.isfinite(each.lower).any())) for each in curves]
    return ranks.index(max(ranks)) if ranks else -1


def _label(row: Mapping[str, Any], fields: Fields, summary: Mapping[str, Any]) -> str:
    """Word the columns that tell a curve from the others in its table."""
    words = {name: _words(fields.get(name), value, summary) for name, value in row.items()}
    if (part := as_text(row.get("part"))) in _PARTS and {"first", "second"} <= set(row):
        first, second = (as_text(row[name]) for name in ("first", "second"))
        words |= {"part": _PARTS[part].format(first, second), "first": "", "second": ""}
    return ", ".join(filter(None, words.values()))


def _words(field: Field | None, value: Any, summary: Mapping[str, Any]) -> str:
    if isinstance(value, float | np.number) and field is not None and np.isfinite(value):
        units = {"length": summary["unit"], "time": summary.get("time_unit"), "degrees": "°"}
        unit = units.get(field.unit)
        return f"{field.label}{f' ({unit})' if unit else ''}: {number(value)}"
    text = as_text(value)
    return field.words.get(text, text.replace("_", " ")) if field else text


def axis_labels(analysis: Analysis, curve: Series | None = None) -> tuple[str, str]:
    """Return the labels of the axes of a run's curves, or of one of them."""
    summary = analysis.result.summary
    statistic = summary.get("statistic")
    name = f"{statistic}(r)" if isinstance(statistic, str) else _UNNAMED
    x, y = analysis.result.axis_labels or (style.with_unit("Distance r", summary["unit"]), name)
    return x, (curve and curve.quantity) or y


def can_overlay(one: Analysis, other: Analysis) -> bool:
    """Tell whether two runs have one statistic on one scale."""
    (x, y), (other_x, other_y) = axis_labels(one), axis_labels(other)
    statistic, others = (each.result.summary.get("statistic") for each in (one, other))
    if y == _UNNAMED and one.result.tool != other.result.tool:
        return False
    return x == other_x and (y == other_y or (statistic in ("K", "L", "g") and statistic == others))


def colour_of(place: int, curves: int) -> str:
    """Colour one of some curves."""
    return INK if curves == 1 else PALETTE[place % len(PALETTE)]


def draw_overlay(figure: Any, curves: Sequence[Series], labels: tuple[str, str]) -> None:
    """Draw curves together, each with its envelope, for export."""
    (axes,) = style.panels(figure, 1, 1, (6.5, 4.6))
    for place, curve in enumerate(curves):
        colour = colour_of(place, len(curves))
        axes.fill_between(curve.r, curve.lower, curve.upper, color=colour, alpha=0.15, linewidth=0)
        axes.plot(curve.r, curve.expected, color=colour, linewidth=0.7, linestyle="--")
        axes.plot(curve.r, curve.observed, color=colour, label=style.literal(curve.label))
    axes.set_xlim(left=0)
    style.label(axes, *labels)
    style.legend(axes, columns=1 + (len(curves) > 3))
