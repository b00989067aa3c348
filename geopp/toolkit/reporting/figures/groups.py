"""Small multiples for a tool that was run on many groups."""

import io
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geopp.core.arrays import Column
from geopp.toolkit.reporting.outputs import ABOVE, BAND, BELOW, INK, MUTED, PALETTE

from . import style
from .render import drawn, figure_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 24
_MOST_WHOLE_FIGURES = 8
Curve = Mapping[str, Column]


class Panel(NamedTuple):
    """One group: its curve, or else the way to draw its own figure."""

    label: str
    p_value: float
    curve: Curve | None
    draw: Callable[["Figure"], None] | None


def draw_groups(
    figure: "Figure",
    panels: Sequence[Panel],
    pools: Sequence[tuple[str, Curve]],
    axis_labels: tuple[str, str],
    alpha: float,
    verdict: str,
) -> None:
    """Draw the pooled curves, and then each group with its envelope."""
    if panels[0].curve is None:
        shown = _whole_figures(figure, panels[:_MOST_WHOLE_FIGURES])
    else:
        shown = _curves(figure, panels, pools[: MOST_PANELS // 2], axis_labels, alpha)
    rest = f"The first {shown} of {len(panels):,} groups are shown." if shown < len(panels) else ""
    style.caption(figure, verdict, rest)


def _curves(
    figure: "Figure",
    panels: Sequence[Panel],
    pools: Sequence[tuple[str, Curve]],
    axis_labels: tuple[str, str],
    alpha: float,
) -> int:
    panels = panels[: MOST_PANELS - len(pools)]
    used = len(pools) + len(panels)
    columns = min(used, 3 if used <= 9 else 4)
    rows = math.ceil(used / columns)
    grid = style.panels(figure, rows, columns, (max(2.7 * columns, 7), 2.1 * rows + 1.3))
    for axes, (label, curve) in zip(grid, pools, strict=False):
        name = f"{1 - alpha:.0%} confidence band between plots (not a null envelope)"
        axes.fill_between(
            curve["r"],
            curve["confidence_lower"],
            curve["confidence_upper"],
            facecolor="none",
            edgecolor=PALETTE[2],
            hatch="////",
            linewidth=0.5,
            label=name,
        )
        axes.plot(curve["r"], curve["pooled"], color=PALETTE[2], linewidth=1.8, label="Pooled")
        pooled = f"pooled over {curve['plots'].max()} plots"
        _title(axes, f"{label}, {pooled}" if label else pooled.capitalize())
    for axes, panel in zip(grid[len(pools) :], panels, strict=False):
        if panel.curve is not None:
            draw_curve_table(axes, panel.curve)
        _title(axes, style.with_p(panel.label, panel.p_value))
    for position, axes in enumerate(grid):
        axes.set_visible(position < used)
        axes.set_xlabel(
            style.literal(axis_labels[0]) if position >= used - columns else "",
            fontsize=style.FONT_SIZE,
        )
        axes.set_ylabel(
            "" if position % columns else style.literal(axis_labels[1]),
            fontsize=style.FONT_SIZE - 1,
        )
    keys = {
        name: handle
        for axes in grid
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.suptitle("\n", fontsize=style.FONT_SIZE + 3)  # reserves the legend's room
    figure.legend(
        keys.values(),
        keys,
        loc="upper center",
        ncols=4,
        frameon=False,
        fontsize=style.FONT_SIZE - 1,
    )
    return len(panels)


def _title(axes: "Axes", text: str) -> None:
    axes.set_title(style.literal(textwrap.fill(text, 34)), fontsize=style.FONT_SIZE, loc="left")


def draw_curve_table(axes: "Axes", curve: Curve) -> None:
    """Draw a curve and its envelope from its table."""
    r = curve["r"]
    axes.plot(r, curve["observed"], color=INK, linewidth=1.1, label="Observed", zorder=3)
    is_tested = np.isfinite(curve["lower"]).any()
    name = "Mean of simulations" if is_tested else "Expected"
    axes.plot(r, curve["expected"], color=MUTED, linewidth=0.8, linestyle="--", label=name)
    if is_tested:
        axes.fill_between(
            r, curve["lower"], curve["upper"], color=BAND, linewidth=0, label="Null envelope"
        )
    for side, colour, marker in [("above", ABOVE, "^"), ("below", BELOW, "v")]:
        if (where := curve["departure"] == side).any():
            axes.scatter(
                r[where],
                curve["observed"][where],
                s=9,
                color=colour,
                marker=marker,
                linewidths=0,
                zorder=4,
                label=side.capitalize(),
            )


def _whole_figures(figure: "Figure", panels: Sequence[Panel]) -> int:
    """Tile each group's own figure, for the tools whose result is not one curve."""
    from matplotlib.image import imread

    pictures = {}
    for panel in panels:
        if panel.draw is not None:
            own = drawn(panel.draw)
            pictures[panel.label] = imread(io.BytesIO(figure_bytes(own, "png", dpi=130)))
    columns = 1 if len(pictures) < 3 else 2
    rows = max(math.ceil(len(pictures) / columns), 1)
    aspect = max(
        (picture.shape[0] / picture.shape[1] for picture in pictures.values()), default=0.1
    )
    grid = style.panels(figure, rows, columns, (8 * columns, (8 * aspect + 0.3) * rows + 0.7))
    for axes in grid:
        axes.set_axis_off()
    for axes, (label, picture) in zip(grid, pictures.items(), strict=False):
        axes.imshow(picture)
        style.label(axes, title=label)
    return len(pictures)
