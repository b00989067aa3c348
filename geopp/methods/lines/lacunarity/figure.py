"""The log-log plot of lacunarity, and its ratio to randomness."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.figures.curves import draw_curve, draw_envelope
from geopp.toolkit.reporting.figures.style import caption, label, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure


def draw_lacunarity(
    figure: "Figure",
    draw_map: Callable[["Axes"], None],
    envelope: Envelope,
    labels: tuple[str, str],
    verdict: str,
) -> None:
    """Draw the map, the log-log curve, and its ratio to the expected, which opens up the band."""
    left, middle, right = panels(figure, 1, 3, (13, 4.6))
    draw_map(left)
    if np.isfinite(envelope.observed).any():
        middle.set(xscale="log", yscale="log")
        right.set(xscale="log")
    draw_curve(middle, envelope, *labels, "Lacunarity")
    names = ("observed", "expected", "lower", "upper")
    ratios: dict[str, Any] = {name: getattr(envelope, name) / envelope.expected for name in names}
    draw_envelope(right, replace(envelope, **ratios))
    label(right, labels[0], "Λ(r) / expected", "Relative to randomness")
    for axis in (middle.xaxis, middle.yaxis, right.xaxis):
        if axis.get_scale() == "log":
            _plain_ticks(axis)
    caption(figure, verdict)


def _plain_ticks(axis: "Axis") -> None:
    """Label a logarithmic axis with ordinary numbers, however little it spans."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

    low, high = axis.get_view_interval()
    marks = (1.0,) if high > 1000 * low else (1.0, 2.0, 5.0)
    axis.set_major_locator(LogLocator(subs=marks) if high > 10 * low else MaxNLocator(6))
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(NullFormatter())
