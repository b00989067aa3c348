"""Graphs that join neighbouring positions, the same whatever the order of the rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError, cKDTree
from shapely.geometry import LineString

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.geometry import shapes
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of

#: An edge along the boundary is inside, so it may stray by this share of the region's size.
_MARGIN = 1e-6


class Graph(NamedTuple):
    """Distinct positions, and the edges between them that stay in the region."""

    nodes: Floats
    #: How many events lie at each node.
    events: Ints
    #: Two nodes a row, the lower first.
    edges: Ints
    #: How many edges were dropped because they leave the region.
    clipped: int

    def adjacency(self) -> sparse.csr_matrix:
        """Return the matrix that joins each node to its neighbours and to itself."""
        own = np.arange(len(self.nodes))
        start, end = self.edges.T
        rows, columns = np.concatenate([start, end, own]), np.concatenate([end, start, own])
        return sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns)), (len(own),) * 2)


def graph_of(pattern: Pattern, kind: str, neighbours: int) -> Graph:
    """Join the events by a ``delaunay``, ``gabriel`` or ``k_nearest`` graph.

    >>> square = Pattern([(1, 1), (1, 2), (2, 1), (2, 2)], Region.box(0, 0, 3, 3))
    >>> graph_of(square, "delaunay", 0).edges.tolist()
    [[0, 1], [0, 2], [1, 3], [2, 3]]
    """
    region = pattern.region
    nodes, events = _distinct(pattern.xy, shape_of(region).tolerance)
    if len(nodes) < 2:
        return Graph(nodes, events, np.empty((0, 2), np.intp), 0)
    if kind == "k_nearest":
        edges = _nearest_edges(nodes, neighbours, shape_of(region).tie)
    else:
        edges = _triangulated_edges(nodes, shape_of(region).tie, gabriel=kind == "gabriel")
    inside = _stay_inside(region, nodes, edges)
    return Graph(nodes, events, edges[inside], int(np.count_nonzero(~inside)))


def _distinct(xy: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """Merge the events that share a position to within rounding."""
    places, events = np.unique(xy[:, 0] + 1j * xy[:, 1], return_counts=True)
    nodes = np.column_stack([places.real, places.imag])
    close = cKDTree(nodes).query_pairs(tolerance, output_type="ndarray")
    if not len(close):
        return nodes, events
    twins = Graph(nodes, events, close, 0).adjacency()
    _, group = connected_components(twins)
    return nodes[np.unique(group, return_index=True)[1]], np.bincount(group, events).astype(np.intp)


def _edge_keys(start: Ints, end: Ints, nodes: int) -> Ints:
    return np.asarray(np.minimum(start, end).astype(np.int64) * nodes + np.maximum(start, end))


def _edges_of(keys: Ints, nodes: int) -> Ints:
    return np.column_stack(np.divmod(keys, nodes))


def _nearest_edges(nodes: Floats, k: int, tie: float) -> Ints:
    """Join each node to its k nearest, and to any others that are as near as the k-th."""
    tree, n = cKDTree(nodes), len(nodes)
    rows, asked, keys = np.arange(n), k + 2, []
    while len(rows):
        distance, other = tree.query(nodes[rows], min(asked, n))
        joined = distance <= distance[:, [min(k, n - 1)]] + tie
        joined[:, 0] = False
        keys.append(_edge_keys(np.repeat(rows, joined.sum(axis=1)), other[joined], n))
        rows, asked = rows[joined[:, -1] & (asked < n)], 2 * asked
    return _edges_of(np.unique(np.concatenate(keys)), n)


def _triangulated_edges(nodes: Floats, tie: float, *, gabriel: bool) -> Ints:
    """Keep the edges that belong to every Delaunay triangulation, or the Gabriel edges among them.

    Both follow from the angles that face an edge. They sum to less than π unless four nodes lie on
    one circle, as on a grid, and each is acute if no node lies in or on the edge's own circle.
    """
    local = nodes - nodes.mean(axis=0)
    corners = _triangles(local, tie)
    if corners is None:
        order = np.argsort(local[:, np.ptp(local, axis=0).argmax()])
        return _edges_of(np.sort(_edge_keys(order[:-1], order[1:], len(nodes))), len(nodes))
    apex, start, end = (np.roll(corners, shift, axis=1).ravel() for shift in range(3))
    places = local[:, 0] + 1j * local[:, 1]
    one, two = places[start] - places[apex], places[end] - places[apex]
    # Each angle is as wide as the rounding of the coordinates allows.
    angles = np.abs(np.angle(one * two.conj())) + tie / np.abs(one) + tie / np.abs(two)
    keys, edge = np.unique(_edge_keys(start, end, len(nodes)), return_inverse=True)
    if gabriel:
        return _edges_of(keys[np.bincount(edge, angles >= np.pi / 2) == 0], len(nodes))
    return _edges_of(keys[np.bincount(edge, angles) < np.pi], len(nodes))


def _triangles(local: Floats, tie: float) -> Ints | None:
    """Triangulate; None if the nodes lie in a line."""
    far = local[np.hypot(*local.T).argmax()]
    off_line = (local[:, 0] * far[1] - local[:, 1] * far[0]) / math.hypot(*far)
    if np.ptp(off_line) <= 2 * tie:
        return None
    try:
        return np.asarray(Delaunay(local).simplices)
    except QhullError:
        return None


def _stay_inside(region: Region, nodes: Floats, edges: Ints) -> Bools:
    outline = region.geometry
    if not len(edges) or outline.area >= outline.convex_hull.area * (1 - 1e-12):
        return np.ones(len(edges), bool)
    lengths = np.hypot(*(nodes[edges[:, 0]] - nodes[edges[:, 1]]).T)
    clear = region.boundary_distance(nodes, float(lengths.max()))
    inside = clear[edges].sum(axis=1) > lengths + 2 * shape_of(region).tolerance
    margin = _MARGIN * math.dist(region.bounds[:2], region.bounds[2:])
    widened = shapes.prepared(outline.buffer(margin, join_style=2))
    for row in np.flatnonzero(~inside):
        runtime.check_cancelled()
        inside[row] = widened.covers(LineString(nodes[edges[row]]))
    return np.asarray(inside)
