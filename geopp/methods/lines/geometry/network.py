"""Lines joined into a network, and events along lines."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints, tie_tolerance
from geopp.core.kernels.network import Places, graph_of

from .noding import Links, groups_of
from .segments import Projections, Segments


@dataclass(frozen=True, eq=False)
class LineEvents:
    """Events along the edges of a network, or along a transect, whose one edge is number 0."""

    edges: Ints
    #: The distance from the start of the edge.
    offsets: Floats
    #: 0 for pattern 1 and 1 for pattern 2; None for a single pattern.
    codes: Ints | None = None
    #: Whether events at one position are stems of one plant, which simulations keep together.
    has_stems: bool = False

    @classmethod
    def in_order(cls, edges: Ints, offsets: Floats, codes: Ints | None) -> "LineEvents":
        """Sort events along the lines, as the estimators need them."""
        order = np.lexsort([offsets, edges] if codes is None else [codes, offsets, edges])
        return cls(edges[order], offsets[order], None if codes is None else codes[order])

    def __len__(self) -> int:
        return len(self.edges)

    def plants(self, *, by_type: bool) -> Ints:
        """Number the plants in order. With ``by_type``, each type's stems make a plant apart."""
        if not self.has_stems:
            return np.arange(len(self))
        is_new = (np.diff(self.edges) != 0) | (np.diff(self.offsets) != 0)
        if by_type and self.codes is not None:
            is_new |= np.diff(self.codes) != 0
        return np.append(0, np.cumsum(is_new))

    def of_pattern(self, code: int) -> Ints:
        """Return the places in the order of pattern 1 or 2; a single pattern is both."""
        return np.arange(len(self)) if self.codes is None else np.flatnonzero(self.codes == code)


class Network:
    """Lines as a graph whose edges run from one junction or dead end to the next."""

    def __init__(self, links: Links) -> None:
        is_node = _nodes(links)
        steps, firsts = _walk(links.ends, is_node)
        starts, stops = links.ends.ravel()[steps], links.ends.ravel()[steps ^ 1]
        #: Edge after edge, each from its tail to its head.
        self.segments = Segments(links.vertices[starts], links.vertices[stops])
        self._firsts = firsts
        self._edges = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
        lengths = np.add.reduceat(self.segments.lengths, firsts[:-1])
        # Rounding would grow with the whole network's length if one running sum served all edges.
        falls = self.segments.lengths.copy()
        falls[firsts[1:] - 1] -= lengths
        running = np.cumsum(falls) - falls
        self._offsets = running - running[firsts[self._edges]]
        self._chainage = np.cumsum(self.segments.lengths) - self.segments.lengths
        node = np.cumsum(is_node) - 1
        tails, heads = node[starts[firsts[:-1]]], node[stops[firsts[1:] - 1]]
        self.graph = graph_of(links.vertices[is_node], tails, heads, lengths)
        self.length = float(lengths.sum())
        self.bounds = (*links.vertices.min(axis=0), *links.vertices.max(axis=0))
        #: A path adds up the rounding of many coordinates.
        self.tie = 16 * tie_tolerance(links.vertices)
        groups = groups_of(np.column_stack([tails, heads]), len(self.graph.xy))
        totals = np.bincount(groups[tails], lengths)
        order = np.argsort(-totals, kind="stable")
        #: The length of each connected part, longest first, and the part of each node and edge.
        self.part_lengths, self._node_parts = totals[order], np.argsort(order)[groups]
        self.edge_parts: Ints = self._node_parts[tails]

    def located(self, projections: Projections) -> tuple[Ints, Floats]:
        """Turn places on segments into edges and offsets."""
        edges = self._edges[projections.segments]
        along = np.clip(projections.along, 0, self.segments.lengths[projections.segments])
        return edges, np.clip(
            self._offsets[projections.segments] + along, 0, self.graph.lengths[edges]
        )

    def places(self, edges: Ints, offsets: Floats) -> Places:
        """Add the coordinates to edges and offsets."""
        first, last = self._firsts[edges], self._firsts[edges + 1] - 1
        found = np.searchsorted(self._chainage, self._chainage[first] + offsets, side="right") - 1
        segments = np.clip(found, first, last)
        xy = self.segments.xy_at(segments, offsets - self._offsets[segments])
        return Places(edges, offsets, xy)

    def paths(self) -> list[Floats]:
        """Return the vertices of each edge."""
        ends = self._firsts[1:]
        xy = np.insert(self.segments.starts, ends, self.segments.stops[ends - 1], axis=0)
        return [xy[a:b] for a, b in pairwise((self._firsts + np.arange(len(ends) + 1)).tolist())]

    @cached_property
    def part_spans(self) -> Floats:
        """The longest shortest path that two sweeps find in each part: exact if it has no loop."""
        graph, parts = self.graph, self._node_parts
        matrix, distances = graph.matrix(), np.zeros(len(parts))
        for _ in range(2):
            order = np.lexsort([-np.round(distances / (1e-9 * self.length)), parts])
            farthest = order[np.diff(parts[order], prepend=-1) > 0]
            distances = dijkstra(matrix, directed=False, indices=farthest, min_only=True)
        spans = np.zeros(len(self.part_lengths))
        peaks = (distances[graph.tails] + distances[graph.heads] + graph.lengths) / 2
        np.maximum.at(spans, self.edge_parts, peaks)
        return spans


def _nodes(links: Links) -> Bools:
    """Mark the junctions and dead ends, and one vertex of each ring that has neither."""
    is_node = np.bincount(links.ends.ravel()) != 2
    groups = groups_of(links.ends, len(is_node))
    is_node[np.unique(groups, return_index=True)[1][np.bincount(groups, is_node) == 0]] = True
    return np.asarray(is_node)


def _walk(ends: Ints, is_node: Bools) -> tuple[Ints, Ints]:
    """Follow the lines from node to node. Return the steps, and where each edge's steps begin.

    Step ``k`` leaves the vertex ``ends.ravel()[k]``, and step ``k ^ 1`` is its reverse.
    """
    leaves = ends.ravel()
    order = np.argsort(leaves, kind="stable")
    one, other = order[~is_node[leaves[order]]].reshape(-1, 2).T
    onward = np.full(len(leaves), -1)
    onward[one ^ 1], onward[other ^ 1] = other, one
    following, walked, steps, firsts = onward.tolist(), bytearray(len(ends)), [], [0]
    for step in order[is_node[leaves[order]]].tolist():
        if walked[step >> 1]:
            continue
        runtime.check_cancelled()
        while step >= 0:
            steps.append(step)
            walked[step >> 1], step = True, following[step]
        firsts.append(len(steps))
    return np.array(steps), np.array(firsts)
