"""The map of the subregions, beside the counts in the windows."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from shapely.geometry.base import BaseGeometry

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.reporting.figures.maps import draw_points, draw_polygons, draw_region
from geopp.toolkit.reporting.figures.style import caption, label, legend, panels
from geopp.toolkit.reporting.outputs import ABOVE, BAND, INK, MUTED
from geopp.toolkit.text import quantity

from .estimator import WindowStep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KIND_COLOURS = {
    "homogeneous": "#D9EAD3",
    "gap": "#56B4E9",
    "cluster": "#E69F00",
    "sparse": "#56B4E9",
    "dense": "#E69F00",
    "buffer": BAND,
}


def draw_subregions(
    figure: "Figure",
    pattern: Pattern,
    parts: Mapping[str, BaseGeometry],
    steps: Sequence[WindowStep],
    unit: str,
    verdict: str,
) -> None:
    """Map the subregions, beside the counts in the windows of each step."""
    ratios = [1.5, *[1] * len(steps)]
    axes, *beside = panels(
        figure, 1, len(ratios), (6.5 + 2.5 * len(steps), 4.6), width_ratios=ratios
    )
    draw_region(axes, pattern.region, unit, "Subregions", filled=False)
    for kind, shape in parts.items():
        look = {"facecolor": KIND_COLOURS[kind], "edgecolor": MUTED, "linewidth": 0.4}
        draw_polygons(axes, [shape], zorder=1, label=kind.capitalize(), **look)
    draw_points(axes, pattern.xy)
    legend(axes)
    for place, (counts, step) in enumerate(zip(beside, steps, strict=True), start=1):
        name = f"Step {place}: radius" if len(steps) > 1 else "Windows of radius"
        _draw_counts(counts, step, f"{name} {quantity(step.radius, unit)}")
    caption(figure, verdict)


def _draw_counts(axes: "Axes", step: WindowStep, title: str) -> None:
    k, observed, expected = step.frequencies()
    axes.fill_between(k, observed, step="mid", color="#BBBBBB", linewidth=0, label="Observed")
    axes.plot(k, expected, color=INK, linewidth=1.2, label="Poisson")
    axes.axvline(step.threshold - 0.5, color=ABOVE, linewidth=1, label=f"k = {step.threshold}")
    axes.set_ylim(bottom=0)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    label(axes, "Events in a window", "Share of the region", title)
    legend(axes)
