"""The figure of ``explore``."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from geopp.core.arrays import Column
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.reporting.figures import style
from geopp.toolkit.reporting.figures.groups import draw_curve_table
from geopp.toolkit.reporting.figures.maps import draw_pattern

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_overview(
    figure: "Figure",
    pattern: Pattern,
    unit: str,
    curves: Mapping[tuple[str, str], Mapping[str, Column]],
    verdict: str,
) -> None:
    """Draw the map beside the curve that tells most."""
    first, *others = style.panels(figure, 1, 3, (12, 4.3))
    draw_pattern(first, pattern, unit)
    for axes, (labels, curve), title in zip(
        others, curves.items(), ["L", "O-ring statistic"], strict=True
    ):
        draw_curve_table(axes, curve)
        style.label(axes, *labels, f"{title} against randomness")
        style.legend(axes)
    style.caption(figure, verdict)
