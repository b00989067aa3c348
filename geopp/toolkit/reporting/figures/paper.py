"""Cutting a tool's figure down for a paper, which has its own caption and often its own map."""

from itertools import groupby
from typing import TYPE_CHECKING, Any

from .style import CAPTION, MAP

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SINGLE_INCHES = 5.0, 4.2
_MOST_PANEL_INCHES = 4.2
_SHARED_LEGEND_INCHES = 7.0


def drop_caption(figure: "Figure") -> None:
    """Take the verdict away. A note of what the figure leaves out stays."""
    for text in figure.texts:
        if text.get_gid() == CAPTION:
            note = str(text.get_label())
            text.set(text=note, visible=bool(note), in_layout=bool(note))


def drop_maps(figure: "Figure") -> None:
    """Take the maps away and close up the other panels. A figure of maps alone keeps them."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec() is not None]
    maps = [axes for axes in panels if axes.get_label() == MAP]
    others = [axes for axes in panels if axes not in maps]
    if not maps or not others:
        return
    others.sort(key=lambda axes: (-_top(axes), _inches(axes).x0))
    rows = [list(row) for _, row in groupby(others, _top)]
    heights = [min(_inches(row[0]).height, _MOST_PANEL_INCHES) for row in rows]
    width = max(sum(min(_inches(axes).width, _MOST_PANEL_INCHES) for axes in row) for row in rows)
    for axes in maps:
        axes.remove()
    grid = figure.add_gridspec(len(rows), max(map(len, rows)), height_ratios=heights)
    for down, row in enumerate(rows):
        is_ragged_end = down == len(rows) - 1 and row[0].get_frame_on()  # a legend has no frame
        span = 1 if is_ragged_end else grid.ncols // len(row)
        for across, axes in enumerate(row):
            axes.set_subplotspec(grid[down, across * span : (across + 1) * span])
    # Those sizes were measured without the labels, which need about a quarter more.
    width, height = 1.3 * width, 1.2 * sum(heights) + 0.5
    if figure.legends:
        width = max(width, _SHARED_LEGEND_INCHES)
    elif rows[0][0].get_legend():
        width = max(width, _SINGLE_INCHES[0] * len(rows[0]))
    size = max(width, _SINGLE_INCHES[0]), max(height, _SINGLE_INCHES[1])
    if len(others) == 1:
        size = _SHARED_LEGEND_INCHES if figure.legends else _SINGLE_INCHES[0], _SINGLE_INCHES[1]
    figure.set_size_inches(*size)


def _inches(axes: "Axes") -> Any:
    """Return the room that a panel has in its grid."""
    figure: Any = axes.figure
    place: Any = axes.get_subplotspec()
    return place.get_position(figure).transformed(
        figure.transFigure + figure.dpi_scale_trans.inverted()
    )


def _top(axes: "Axes") -> float:
    return round(float(_inches(axes).y1), 2)
