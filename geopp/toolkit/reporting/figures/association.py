"""The type-by-type map of attraction and repulsion."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.toolkit.reporting.outputs import ABOVE, BAND, BELOW, INK

from .style import FONT_SIZE, label, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED, _LONGEST_NAME = 40, 22
#: The colours span at least this much, so that a chance deviation stays pale.
_LEAST_REACH = 4


def draw_association(
    axes: "Axes",
    names: Sequence[str],
    values: Floats,
    significant: Bools,
    measure: str,
    title: str,
    ends: tuple[str, str] = ("repulsion", "attraction"),
) -> None:
    """Colour a square table, positive for attraction, and mark its significant cells.

    Of too many types to name, those with a significant cell are shown. If even they are too many,
    all are shown without names, and the cells that are not significant are left white.
    """
    from matplotlib.colors import LinearSegmentedColormap, Normalize, SymLogNorm

    colours = LinearSegmentedColormap.from_list("association", [BELOW, "white", ABOVE])
    involved = np.flatnonzero(significant.any(axis=0))
    if 1 < len(involved) <= _MOST_NAMED < len(names):
        cells, title = (
            np.ix_(involved, involved),
            f"The {len(involved)} of {len(names):,} types with a finding",
        )
        names, values, significant = (
            [names[int(k)] for k in involved],
            values[cells],
            significant[cells],
        )
    is_small = len(names) <= _MOST_NAMED
    reach = max(float(np.abs(values[np.isfinite(values)]).max(initial=0)), _LEAST_REACH)
    # One overwhelming pair would otherwise bleach all the others.
    is_vast = reach > 3 * _LEAST_REACH
    norm = SymLogNorm(_LEAST_REACH, 1, -reach, reach) if is_vast else Normalize(-reach, reach)
    if not is_small and significant.any():
        values, title = np.where(significant, values, 0 * values), f"{title}: significant only"
    image = axes.imshow(
        values, cmap=colours.with_extremes(bad=BAND), norm=norm, interpolation="none"
    )
    if is_small:
        short = [
            literal(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")
            for name in names
        ]
        size = min(FONT_SIZE - 1, 200 / len(names))
        axes.set_yticks(range(len(names)), short, fontsize=size)
        axes.set_xticks(
            range(len(names)), short, fontsize=size, rotation=45, ha="right", rotation_mode="anchor"
        )
        rows, columns = np.nonzero(significant)
        axes.scatter(columns, rows, s=min(14, 150 / len(names)), color=INK, linewidths=0)
        title += " (• significant)" if significant.any() else ""
    side = "" if is_small else "Type, in the order of labels"
    label(axes, side, side, title)
    axes.spines[:].set_visible(not is_small)
    figure: Any = axes.figure
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0.15, 0.035, 0.7)))
    if is_vast:
        ticks = [sign * z for z in (3, 10, 30, 100, 300, 1000) for sign in (-1, 1) if z <= reach]
        bar.set_ticks([0, *ticks], labels=[f"{z}".replace("-", "−") for z in [0, *ticks]])
        bar.minorticks_off()
    bar.set_label(f"← {ends[0]}    {measure}    {ends[1]} →", fontsize=FONT_SIZE - 1)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1)
