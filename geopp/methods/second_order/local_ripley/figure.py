"""The figure of local scores: at events, as a surface, and ranked against the null model."""

from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points, draw_region
from geopp.toolkit.reporting.figures.style import caption, legend, panels, with_unit
from geopp.toolkit.reporting.figures.surfaces import colour_scale, draw_colour_bar, draw_surface
from geopp.toolkit.reporting.outputs import BAND, INK, MUTED
from geopp.toolkit.text import quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_local_scores(
    figure: "Figure",
    pattern: Pattern,
    scores: Floats,
    departing: Bools,
    surface: Raster,
    ranked: Envelope,
    radius: float,
    unit: str,
    verdict: str,
) -> None:
    """Lay out the two maps, the ranked scores and the verdict."""
    left, middle, right = panels(figure, 1, 3, (13, 4.6), width_ratios=[1.2, 1.2, 1])
    name = with_unit("Local L", unit)
    draw_region(left, pattern.region, unit, f"Scores of the events, r = {quantity(radius, unit)}")
    _draw_events(left, pattern.xy, scores, departing, name)
    draw_surface(middle, surface, pattern.region, unit, name, "Scores on a grid", diverging=True)
    draw_curve(right, ranked, "Events ranked by score (percentile)", name, "Ranked scores")
    legend(right, 2)
    caption(figure, verdict)


def _draw_events(axes: "Axes", xy: Floats, scores: Floats, departing: Bools, name: str) -> None:
    size, known = 3 * dot_size(len(xy)), ~np.isnan(scores)
    rim = min(size / 50, 0.3)
    dots = draw_points(
        axes,
        xy[known],
        c=scores[known],
        s=size,
        edgecolors=MUTED,
        linewidths=rim,
        **colour_scale(scores, diverging=True),
    )
    draw_colour_bar(axes, dots, name)
    if not known.all():
        draw_points(axes, xy[~known], s=size / 2, color=BAND, label="No score")
    if departing.any():
        draw_points(axes, xy[departing], s=size / 5, color=INK, label="Significant once adjusted")
    legend(axes)
