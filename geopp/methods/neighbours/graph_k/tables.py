"""The layer of the graph's edges."""

import numpy as np
from shapely.geometry import LineString

from geopp.core import runtime
from geopp.core.geometry.shapes import shape_array
from geopp.toolkit.inputs.layer import Layer

from .geometry import Graph


def edges_layer(graph: Graph) -> Layer:
    """Return each edge as a line, with its length."""
    ends, lines = graph.nodes[graph.edges], []
    for line in ends:
        runtime.check_cancelled()
        lines.append(LineString(line))
    return Layer({"length": np.hypot(*(ends[:, 0] - ends[:, 1]).T)}, shapes=shape_array(lines))
