"""The map of a neighbour graph, and its curve."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import ratio
from geopp.core.geometry.region import Region
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.maps import dot_size, draw_points, draw_region
from geopp.toolkit.reporting.outputs import PALETTE
from geopp.toolkit.text import count

from .geometry import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTOR_EDGES = 20_000


def draw_graph(axes: "Axes", graph: Graph, region: Region, unit: str) -> None:
    """Map the events and the edges between them."""
    from matplotlib.collections import LineCollection

    n = int(graph.events.sum())
    draw_region(axes, region, unit, f"{count(n, 'event')} and {count(len(graph.edges), 'edge')}")
    lines = LineCollection(
        list(graph.nodes[graph.edges]),
        colors=PALETTE[0],
        linewidths=float(np.clip(12 / np.sqrt(n), 0.05, 0.8)),
        rasterized=len(graph.edges) > _MOST_VECTOR_EDGES,
    )
    axes.add_collection(lines, autolim=False)
    draw_points(axes, graph.nodes, s=0.6 * dot_size(n))


def draw_path_counts(
    axes: "Axes", envelope: Envelope, x_label: str, y_label: str, title: str
) -> None:
    """Draw K as a difference from the simulations, whose band is too narrow to see on K itself."""
    if envelope.tested.any() and envelope.test.simulations:
        lines = {
            name: 100 * (ratio(getattr(envelope, name), envelope.expected) - 1)
            for name in ("observed", "expected", "lower", "upper")
        }
        envelope = replace(envelope, **lines)  # type: ignore[arg-type]
        y_label = "K(r), difference from the mean of simulations (%)"
    draw_curve(axes, envelope, x_label, y_label, title)
    axes.locator_params(axis="x", integer=True)
