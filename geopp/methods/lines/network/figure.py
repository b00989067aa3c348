"""The map of a network with its events."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.methods.lines.figure import MOST_VECTOR_LINES
from geopp.methods.lines.geometry.network import LineEvents, Network
from geopp.toolkit.reporting.figures.maps import draw_groups, draw_points, frame_map
from geopp.toolkit.reporting.figures.style import legend
from geopp.toolkit.reporting.outputs import PALETTE
from geopp.toolkit.text import count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More lines than this are embedded as an image, or an SVG or PDF would be too heavy to open.


def draw_network(
    axes: "Axes", network: Network, events: LineEvents, labels: Sequence[str], unit: str
) -> None:
    """Map a network and its events. Parts cut off from the longest have their own colour."""
    from matplotlib.collections import LineCollection

    paths, is_main = network.paths(), network.edge_parts == 0
    for chosen, colour in [(is_main, "#9A9A9A"), (~is_main, PALETTE[3])]:
        lines = LineCollection(
            [paths[edge] for edge in np.flatnonzero(chosen)],
            colors=colour,
            linewidths=float(np.clip(30 / np.sqrt(len(paths)), 0.1, 0.8)),
            rasterized=len(network.segments.lengths) > MOST_VECTOR_LINES,
        )
        axes.add_collection(lines, autolim=False)
    if others := len(network.part_lengths) - 1:
        axes.plot([], [], color=PALETTE[3], linewidth=0.8, label=count(others, "separate part"))
    frame_map(axes, network.bounds, unit, count(len(events), "event"))
    xy = network.places(events.edges, events.offsets).xy
    if labels:
        draw_groups(axes, {name: xy[events.codes == code] for code, name in enumerate(labels)})
    else:
        draw_points(axes, xy)
        legend(axes)
