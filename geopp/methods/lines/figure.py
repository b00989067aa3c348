"""The events along a transect."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.methods.lines.geometry.network import LineEvents
from geopp.toolkit.reporting.figures.style import label, legend, literal, with_unit
from geopp.toolkit.reporting.outputs import INK, MUTED, PALETTE
from geopp.toolkit.text import count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More lines than this are drawn as a picture, which keeps an SVG or PDF small.
MOST_VECTOR_LINES = 10_000


def draw_transect(
    axes: "Axes", events: LineEvents, labels: Sequence[str], ends: tuple[float, float], unit: str
) -> None:
    """Draw each event as a tick, under the share of events met so far: a clump is a steep rise."""
    for code, name in enumerate(labels or ["Events"]):
        x, colour = events.offsets[events.of_pattern(code)], PALETTE[code] if labels else INK
        shares = np.append(np.arange(len(x) + 1) / len(x), 1)
        steps = np.concatenate([ends[:1], x, ends[1:]])
        axes.step(steps, shares, where="post", color=colour, linewidth=1.2, label=literal(name))
        axes.plot(
            x,
            np.full(len(x), -0.05 - 0.06 * code),
            "|",
            color=colour,
            markersize=9,
            markeredgewidth=0.5,
            rasterized=len(x) > MOST_VECTOR_LINES,
        )
    axes.plot(ends, (0, 1), color=MUTED, linewidth=1, linestyle="--", label="Even spread")
    axes.set(xlim=ends, yticks=np.linspace(0, 1, 5))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)
    title = count(len(events), "event")
    label(axes, with_unit("Position", unit), "Share of events up to here", title)
    legend(axes)
