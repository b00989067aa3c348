"""A region's outline in the form that the kernels read.

Shells run anticlockwise and holes clockwise. Seen from a centre, an edge lies at the signed
perpendicular distance ``h`` and runs from ``t0`` to ``t1`` along its line. The angle of a circle
inside the region is the full angle at its centre less the signed angles of the parts of edges
inside the disc, and the disc's area follows from the same fan of triangles.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats

#: Edges follow each other along a ring, so a box around a run of them is a good index.
EDGES_PER_BOX = 16
#: No pair weighs more than this.
WEIGHT_CAP = 100.0


class Boundary(NamedTuple):
    """Straight edges, with a true circle around them if its radius is above zero."""

    #: Rows: start x, start y, unit direction x, unit direction y, length.
    edges: Floats
    #: Rows: xmin, ymin, xmax, ymax of each run of edges.
    boxes: Floats
    circle_x: float
    circle_y: float
    circle_radius: float
    #: A centre this close to an edge is on it.
    tolerance: float
    #: A circle that passes an edge by no more than this only touches it.
    tie: float


def boundary_of(
    rings: Sequence[Floats], circle: tuple[float, float, float], tolerance: float, tie: float
) -> Boundary:
    """Index open, oriented rings."""
    start = np.concatenate([np.empty((0, 2)), *rings])
    end = np.concatenate([np.empty((0, 2)), *(np.roll(ring, -1, axis=0) for ring in rings)])
    length = np.hypot(*(end - start).T)
    edges = np.vstack([start.T, (end - start).T / length, length])
    runs = np.arange(0, len(start), EDGES_PER_BOX)
    low = np.minimum.reduceat(np.minimum(start, end), runs)
    high = np.maximum.reduceat(np.maximum(start, end), runs)
    boxes = np.ascontiguousarray(np.vstack([low.T, high.T]))
    return Boundary(np.ascontiguousarray(edges), boxes, *circle, tolerance, tie)


#: Stands for the whole plane: every pair weighs one.
NO_BOUNDARY = boundary_of([], (0.0, 0.0, 0.0), 0.0, 0.0)
