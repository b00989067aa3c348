"""The map of the intensity, beside the choice of its bandwidth."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.density.bandwidth import CrossValidation
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points
from geopp.toolkit.reporting.figures.style import caption, label, legend, panels, with_unit
from geopp.toolkit.reporting.figures.surfaces import draw_surface
from geopp.toolkit.reporting.outputs import ABOVE, INK
from geopp.toolkit.text import density_unit, number, quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: More events than this would hide the surface.
_MOST_DOTS = 20_000


def draw_intensity(
    figure: "Figure",
    surface: Raster,
    pattern: Pattern,
    unit: str,
    scores: CrossValidation | None,
    verdict: str,
) -> None:
    """Map the surface with its events, beside the cross-validation if there was one."""
    if scores is None:
        (axes,) = panels(figure, 1, 1, (7, 5.4))
    else:
        axes, beside = panels(figure, 1, 2, (10, 4.6), width_ratios=[1.5, 1])
        _draw_scores(beside, scores, unit)
    area, per_area = density_unit(float(np.nanmax(surface.values)), unit)
    shown = replace(surface, values=area * surface.values)
    draw_surface(axes, shown, pattern.region, unit, f"Events {per_area}", "Intensity")
    if len(pattern) <= _MOST_DOTS:
        draw_points(axes, pattern.xy, s=0.6 * dot_size(len(pattern)))
    caption(figure, verdict)


def _draw_scores(axes: "Axes", scores: CrossValidation, unit: str) -> None:
    losses = scores.log_likelihoods - scores.log_likelihoods.max()
    axes.plot(scores.bandwidths, losses, color=INK, linewidth=1.2, marker=".", markersize=4)
    axes.axvline(
        scores.best, color=ABOVE, linewidth=1, label=f"Chosen: {quantity(scores.best, unit)}"
    )
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.tick_params(which="minor", labelbottom=False)
    # The smallest bandwidths score so badly that they would flatten the rest.
    depth = max(-1.5 * losses[-1], -losses[len(losses) // 4], 5)
    axes.set_ylim(max(losses.min(), -depth) - 0.05 * depth, 0.05 * depth)
    label(axes, with_unit("Bandwidth", unit), "Log-likelihood, less the best", "Cross-validation")
    legend(axes)
