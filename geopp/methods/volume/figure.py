"""The figure of events in a volume."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.region import Region
from geopp.toolkit.reporting.figures.maps import dot_size, draw_groups, draw_points, draw_region
from geopp.toolkit.reporting.figures.style import caption, label, panels, with_unit
from geopp.toolkit.text import count

from .geometry import Pattern3D

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_volume(
    figure: "Figure",
    pattern: Pattern3D,
    unit: str,
    draw_plot: Callable[["Axes"], None],
    verdict: str,
) -> None:
    """Show the events from above and from the side, beside their curve."""
    xmin, ymin, xmax, ymax = pattern.region.bounds
    prism = pattern.prism
    share = float(np.clip(prism.height / (ymax - ymin), 0.4, 1.5))
    above, plot, side, spare = panels(
        figure, 2, 2, (10, 5.8), width_ratios=[1, 1.3], height_ratios=[1, share]
    )
    spare.remove()
    plot.set_subplotspec(plot.get_gridspec()[:, 1])  # type: ignore[index]
    draw_region(above, pattern.region, unit, f"{count(len(pattern), 'event')}, from above")
    draw_region(side, Region.box(xmin, prism.bottom, xmax, prism.top), unit)
    to_scale = 0.2 < prism.height / (xmax - xmin) < 3
    label(
        side,
        with_unit("x", unit),
        with_unit("z", unit),
        "From the side" + (", not to scale" if not to_scale else ""),
    )
    if not to_scale:
        side.set_aspect("auto")
        side.set_ylim(prism.bottom - 0.02 * prism.height, prism.top + 0.02 * prism.height)
    _draw_events(above, pattern, [0, 1])
    _draw_events(side, pattern, [0, 2])
    if key := above.get_legend():
        key.remove()
    draw_plot(plot)
    caption(figure, verdict)


def _draw_events(axes: "Axes", pattern: Pattern3D, columns: list[int]) -> None:
    seen = pattern.xyz[:, columns]
    if pattern.codes is not None:
        draw_groups(axes, {name: seen[pattern.codes == k] for k, name in enumerate(pattern.labels)})
    elif pattern.marks is not None:
        draw_points(
            axes,
            seen,
            s=dot_size(len(pattern)) * np.clip(pattern.marks / pattern.marks.mean(), 0.1, 8),
            alpha=0.7,
        )
    else:
        draw_points(axes, seen, s=0.7 * dot_size(len(pattern)))
