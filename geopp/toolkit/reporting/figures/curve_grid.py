"""Small multiples of curves with their envelopes."""

import math
import textwrap
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from geopp.toolkit.envelopes import Envelope

from .curves import draw_envelope
from .style import FONT_SIZE, caption, label, literal, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANEL_INCHES = 2.3, 1.8
_SIDE_INCHES = 4.6


def draw_curve_grid(
    figure: "Figure",
    envelopes: Mapping[str, Envelope],
    x_label: str,
    y_label: str,
    verdict: str,
    draw_beside: Callable[["Axes"], None] | None = None,
    *,
    columns: int | None = None,
    share_y: bool = True,
) -> None:
    """Give each titled envelope a panel, with one legend and the verdict below.

    ``draw_beside`` draws a larger panel on the left, such as a map. Up to 16 curves stay legible.
    """
    columns = columns or min(len(envelopes), max(math.ceil(math.sqrt(len(envelopes))), 3), 4)
    rows = math.ceil(len(envelopes) / columns)
    width, height = max(columns * _PANEL_INCHES[0], 5), max(rows * _PANEL_INCHES[1], 3.2) + 1
    holder: Any = figure
    if draw_beside is not None:
        (beside,) = panels(figure, 1, 1, (width + _SIDE_INCHES, height))
        halves = figure.add_gridspec(1, 2, width_ratios=[_SIDE_INCHES, width])
        beside.set_subplotspec(halves[0])
        draw_beside(beside)
        holder = halves[1].subgridspec(rows, columns)
    grid = panels(figure, rows, columns, (width + _SIDE_INCHES * (draw_beside is not None), height))
    for place, axes in enumerate(grid):
        if holder is not figure:
            axes.set_subplotspec(holder[place])
        if place >= len(envelopes):
            axes.remove()
        elif place and share_y:
            axes.sharey(grid[0])
    for place, (axes, (title, envelope)) in enumerate(zip(grid, envelopes.items(), strict=False)):
        draw_envelope(axes, envelope)
        is_lowest, is_first = place + columns >= len(envelopes), place % columns == 0
        label(axes, (x_label if is_lowest else ""), (y_label if is_first else ""))
        axes.set_title(
            literal(textwrap.fill(title, int(10.5 * width / columns))),
            fontsize=FONT_SIZE,
            loc="left",
        )
        axes.locator_params(nbins=4)
    _one_legend(figure, grid[: len(envelopes)])
    caption(figure, verdict)


def _one_legend(figure: "Figure", grid: list["Axes"]) -> None:
    """Put the legend in a strip above the panels, which older matplotlib cannot lay out itself."""
    entries = {
        name: handle
        for axes in grid
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, 0, 1, 1 - 0.3 / figure.get_figheight()))
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper right",
        ncols=len(entries),
        frameon=False,
        fontsize=FONT_SIZE - 1,
        columnspacing=1.2,
        handletextpad=0.5,
    )
