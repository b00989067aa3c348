"""The figure of ``fate``: the map, and a curve for each question."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.figures.curve_grid import draw_curve_grid
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points, draw_region
from geopp.toolkit.reporting.figures.style import FONT_SIZE, legend, literal, with_unit
from geopp.toolkit.reporting.outputs import ABOVE, INK
from geopp.toolkit.text import count, number

from .text import QUESTIONS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

REST = "#9A9A9A"


def draw_fates(
    figure: "Figure",
    plants: Pattern,
    adults: Pattern | None,
    adults_name: str,
    envelopes: Mapping[str, Envelope],
    unit: str,
    verdict: str,
) -> None:
    """Draw the map beside the curves."""

    def draw_map(axes: "Axes") -> None:
        size = 1.5 * dot_size(len(plants))
        draw_region(axes, plants.region, unit, count(len(plants), "plant"))
        for code, colour in [(1, REST), (0, ABOVE)]:
            draw_points(axes, plants.xy[plants.codes == code], s=size, color=colour)
            axes.scatter([], [], s=18, color=colour, label=literal(plants.labels[code]))
        if adults is not None:
            look = {
                "s": 2 * dot_size(len(adults)),
                "linewidths": 0.7,
                "label": literal(adults_name.strip("'")),
            }
            draw_points(axes, adults.xy, color="none", edgecolors=INK, **look)
        legend(axes)

    titled = {
        QUESTIONS[name].title.format(adults=adults_name)
        + ("" if math.isnan(one.p_value) else f" p\u00a0=\u00a0{number(one.p_value)}"): one
        for name, one in envelopes.items()
    }
    x_label = with_unit("Distance r", unit)
    draw_curve_grid(figure, titled, x_label, "", verdict, draw_map, columns=2, share_y=False)
    figure.set_size_inches(11.5, 6.2)
    for axes, name in zip(figure.axes[1:], envelopes, strict=True):
        axes.set_ylabel(QUESTIONS[name].y_label, fontsize=FONT_SIZE - 1)
