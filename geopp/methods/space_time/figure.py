"""The figure of a space-time analysis."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.figures.maps import draw_points, draw_region
from geopp.toolkit.reporting.figures.style import caption, label, legend, panels, with_unit
from geopp.toolkit.reporting.figures.surfaces import colour_scale, draw_colour_bar
from geopp.toolkit.reporting.outputs import INK
from geopp.toolkit.text import count, number

from .inputs import Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_space_time(
    figure: "Figure",
    pattern: Pattern,
    period: Period,
    unit: str,
    lags: Floats,
    envelopes: Sequence[Envelope],
    relative_excess: Floats,
    verdict: str,
) -> None:
    """Put a map coloured by time beside a heat map of the excess, with its departures marked."""
    left, right = panels(figure, 1, 2, (11, 4.8))
    draw_region(left, pattern.region, unit, count(len(pattern), "event"))
    dots = draw_points(
        left, pattern.xy, c=pattern.marks, cmap="viridis", vmin=0, vmax=period.length
    )
    draw_colour_bar(left, dots, f"Time since {period.start} ({period.unit})")
    r, p = envelopes[0].r, envelopes[0].p_value
    percent = np.ma.masked_invalid(100 * relative_excess)
    right.set_facecolor("#CCCCCC")
    cells = right.pcolormesh(
        _edges(r), _edges(lags), percent, **colour_scale(100 * relative_excess, diverging=True)
    )
    draw_colour_bar(right, cells, "Excess of K(r, t) over K(r)·K(t) (%)")
    _mark_departures(right, lags, envelopes)
    title = "Space-time K" + (f", p = {number(p)}" if np.isfinite(p) else "")
    label(right, with_unit("Distance r", unit), with_unit("Lag t", period.unit), title)
    for axis, values in [(right.xaxis, r), (right.yaxis, lags)]:
        if len(values) <= 5:
            axis.set_ticks(values, [number(value) for value in values])
    legend(right, columns=2)
    caption(figure, verdict)


def _edges(values: Floats) -> Floats:
    """Return the borders of cells around increasing values."""
    steps = np.diff(values) if len(values) > 1 else np.array([values[0] or 1.0])
    return np.concatenate(
        [values[:1] - steps[0] / 2, values + np.append(steps, steps[-1])[: len(values)] / 2]
    )


def _mark_departures(axes: "Axes", lags: Floats, envelopes: Sequence[Envelope]) -> None:
    departure, r = np.array([one.departure for one in envelopes]), envelopes[0].r
    size = float(np.clip(3000 / max(departure.shape) ** 2, 0.5, 16))
    for side, shape, name in [(1, "^", "Above"), (-1, "v", "Below")]:
        row, column = np.nonzero(departure == side)
        if len(row):
            text = f"{name} the {envelopes[0].band_name}"
            axes.scatter(r[column], lags[row], size, INK, marker=shape, linewidths=0, label=text)
