"""Figures of the tests that give a table of values, not a curve."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Column, Floats, Ints, ratio
from geopp.toolkit.reporting.figures.style import FONT_SIZE, label, legend, literal
from geopp.toolkit.reporting.figures.surfaces import colour_scale, draw_colour_bar
from geopp.toolkit.reporting.outputs import ABOVE, BAND, BELOW, INK, MUTED
from geopp.toolkit.text import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TYPES = 25
_MOST_NUMBERED_TYPES = 8


def commonest(sizes: Ints) -> tuple[Ints, str]:
    """Choose as many types as a figure can name, and say so if some are left out."""
    shown = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_TYPES])
    return shown, f" (the {len(shown)} commonest)" if len(shown) < len(sizes) else ""


def draw_neighbour_table(
    axes: "Axes", labels: Sequence[str], sizes: Ints, cells: Mapping[str, Column], title: str
) -> None:
    """Colour Dixon's table by z, and mark the cells that depart from random labelling."""
    shown, note = commonest(sizes)
    z, observed, expected, departure = (
        cells[name].reshape(len(labels), -1)[np.ix_(shown, shown)]
        for name in ("z", "observed", "expected", "departure")
    )
    # The scale reaches at least 3, or a table of pure noise would look striking.
    scale = colour_scale(np.append(z, 3), diverging=True)
    axes.set_facecolor(BAND)
    draw_colour_bar(axes, axes.imshow(np.ma.masked_invalid(z), **scale), "z")
    numbered = len(shown) <= _MOST_NUMBERED_TYPES
    for (row, column), value in np.ndenumerate(z):
        text = "*" if departure[row, column] else ""
        if numbered:
            text = f"{number(observed[row, column])}{text}\n({number(expected[row, column])})"
        colour = "white" if abs(value) > 0.7 * scale["vmax"] else INK
        axes.text(column, row, text, ha="center", va="center", size=FONT_SIZE - 1.5, color=colour)
    names = [literal(labels[code]) for code in shown]
    axes.set_xticks(range(len(names)), names, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(names)), names)
    axes.spines[:].set_visible(True)
    keys = {"Observed (expected)": numbered, "* significant once adjusted": (departure != "").any()}
    key = [text for text, applies in keys.items() if applies]
    label(axes, f"Type of the neighbour\n{'; '.join(key)}", f"Type of the event{note}", title)


def draw_ranges(
    axes: "Axes",
    names: Sequence[str],
    rows: Mapping[str, Column],
    band_name: str,
    labels: tuple[str, str, str],
    *,
    relative: bool = False,
) -> None:
    """Draw a line for each row: its value, its expectation and its range under the null model."""
    divisor: Floats | float = rows["expected"] if relative else 1.0
    observed, expected, lower, upper = (
        ratio(rows[name], divisor) for name in ("observed", "expected", "lower", "upper")
    )
    y = np.arange(len(names))
    for side, colour, shape, name in [
        ("", INK, "o", "Observed"),
        ("above", ABOVE, ">", "Observed, higher"),
        ("below", BELOW, "<", "Observed, lower"),
    ]:
        if (where := rows["departure"] == side).any():
            axes.scatter(observed[where], y[where], 26, colour, marker=shape, label=name, zorder=4)
    axes.scatter(expected, y, 60, MUTED, marker="|", linewidths=1, label="Expected", zorder=3)
    if np.isfinite(lower).any():
        axes.hlines(y, lower, upper, color=BAND, linewidth=7, label=band_name)
    axes.set_yticks(y, [literal(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    label(axes, *labels)
    legend(axes, 2)
