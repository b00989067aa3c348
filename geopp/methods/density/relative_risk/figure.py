"""The figure of ``relative_risk``: the events, and the surface with its zones."""

from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.maps import (
    dot_size,
    draw_pattern,
    draw_points,
    draw_polygons,
    draw_region,
)
from geopp.toolkit.reporting.figures.style import caption, legend, panels
from geopp.toolkit.reporting.figures.surfaces import draw_colour_bar, draw_surface
from geopp.toolkit.reporting.outputs import ABOVE, BAND, BELOW
from geopp.toolkit.text import sentence_case

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_relative_risk(
    figure: "Figure",
    pattern: Pattern,
    surface: Raster,
    zones: Layer,
    has_gaps: bool,
    quantity: str,
    unit: str,
    verdict: str,
) -> None:
    """Lay out the two maps and the verdict."""
    left, right = panels(figure, 1, 2, (10.5, 5))
    if pattern.codes is not None:
        draw_pattern(left, pattern, unit)
    else:
        marks, size = np.asarray(pattern.marks), 2 * dot_size(len(pattern))
        draw_region(left, pattern.region, unit, "The mark of each event")
        draw_colour_bar(left, draw_points(left, pattern.xy, c=marks, s=size), "Mark")
    title = sentence_case(quantity)
    image = draw_surface(right, surface, pattern.region, unit, f"Local {quantity}", title)
    image.set_clim(float(np.nanmin(surface.values)), float(np.nanmax(surface.values)))
    if has_gaps:
        look = {"facecolor": BAND, "linewidth": 0, "zorder": 0.5}
        draw_polygons(right, [pattern.region.geometry], label="Too few events", **look)
    for side, colour, style, name in [("above", ABOVE, "-", "high"), ("below", BELOW, "--", "low")]:
        draw_polygons(
            right,
            np.asarray(zones.shapes)[zones.columns["departure"] == side],
            facecolor="none",
            edgecolor=colour,
            linestyle=style,
            linewidth=1.5,
            zorder=4,
            label=f"Significantly {name}",
        )
    legend(right)
    caption(figure, verdict)
