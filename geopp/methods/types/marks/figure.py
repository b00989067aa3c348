"""The map of events with numeric marks."""

from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points, draw_region
from geopp.toolkit.reporting.figures.style import legend, literal
from geopp.toolkit.reporting.outputs import INK, MUTED, PALETTE
from geopp.toolkit.text import count, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_marks(axes: "Axes", pattern: Pattern, unit: str, name: str) -> None:
    """Map each event as a dot that widens with its mark, coloured by type if there are types."""
    marks = np.asarray(pattern.marks)
    low, high = float(marks.min()), float(marks.max())

    def area(values: Floats | float) -> Floats:
        width = 0.5 + 2.5 * (values - low) / (high - low or 1)
        return np.asarray(dot_size(len(marks)) * width**2)

    draw_region(axes, pattern.region, unit, f"{count(len(pattern), 'event')}, sized by {name}")
    if pattern.codes is None:
        draw_points(axes, pattern.xy, s=area(marks), color=INK, alpha=0.6)
    for code, label in enumerate(pattern.labels):
        chosen = pattern.codes == code
        draw_points(axes, pattern.xy[chosen], s=area(marks[chosen]), color=PALETTE[code], alpha=0.7)
        axes.scatter([], [], s=24, color=PALETTE[code], linewidths=0, label=literal(label))
    for value in np.unique(np.linspace(low, high, 3)):
        axes.scatter([], [], s=area(value), color=MUTED, linewidths=0, label=number(value, 4))
    legend(axes, 5 if sum(map(len, pattern.labels)) < 24 else 2)
