"""Curves with their envelopes."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.outputs import ABOVE, BAND, BELOW, INK, MUTED

from .style import caption, label, legend, panels, with_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_envelope(axes: "Axes", envelope: Envelope) -> None:
    """Draw the observed curve, the expected one, the band and the departures."""
    r, observed = envelope.r, envelope.observed
    marker = "." if len(r) < 4 else None
    axes.plot(r, observed, color=INK, linewidth=1.4, marker=marker, label="Observed", zorder=3)
    if np.isfinite(envelope.expected).any():
        name = "Mean of simulations" if envelope.test.simulations else "Expected if random"
        axes.plot(
            r,
            envelope.expected,
            color=MUTED,
            linewidth=1,
            linestyle="--",
            marker=marker,
            label=name,
        )
    if np.isfinite(envelope.lower).any():
        axes.fill_between(
            r,
            envelope.lower,
            envelope.upper,
            color=BAND,
            linewidth=4 * (len(r) == 1),
            label=envelope.band_name,
        )
    # A line needs two values, and rounded coordinates leave many a ring between two empty ones.
    known = np.pad(np.isfinite(observed), 1)
    if marker is None and (lone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        axes.vlines(
            r[lone], envelope.lower[lone], envelope.upper[lone], color=BAND, linewidth=3, zorder=1
        )
        axes.scatter(r[lone], observed[lone], s=7, color=INK, linewidths=0, zorder=3)
    for side, colour, shape, name in [
        (1, ABOVE, "^", "Above the envelope"),
        (-1, BELOW, "v", "Below the envelope"),
    ]:
        if (where := envelope.departure == side).any():
            axes.scatter(
                r[where],
                observed[where],
                s=16,
                color=colour,
                marker=shape,
                linewidths=0,
                label=name,
                zorder=4,
            )
    if axes.get_xscale() == "linear":
        axes.set_xlim(left=0)


def draw_curve(
    axes: "Axes",
    envelope: Envelope,
    x_label: str,
    y_label: str,
    title: str,
    guides: Mapping[str, float] | None = None,
) -> None:
    """Draw an envelope with its labels, p-value and legend, and guides either side of zero."""
    draw_envelope(axes, envelope)
    for name, level in (guides or {}).items():
        axes.axhline(level, color=MUTED, linewidth=0.8, linestyle=":", label=name)
        axes.axhline(-level, color=MUTED, linewidth=0.8, linestyle=":")
    label(axes, x_label, y_label, with_p(title, envelope.p_value))
    legend(axes)


def map_beside_curve(
    figure: "Figure",
    draw_map: Callable[["Axes"], None],
    draw_plot: Callable[["Axes"], None],
    verdict: str,
) -> None:
    """Lay out the usual figure: a map, a curve, and the verdict below them."""
    left, right = panels(figure, 1, 2, (10, 4.6), width_ratios=[1, 1.15])
    draw_map(left)
    draw_plot(right)
    caption(figure, verdict)
