"""The mean number of events within each number of edges of an event."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern

from .geometry import Graph, graph_of

_SOURCES_AT_ONCE = 1024
_WORDS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class GraphK:
    """An estimator of K by path length, ready to be applied to patterns.

    >>> from geopp import Region
    >>> row = Pattern([(1, 1), (2, 1), (4, 1), (8, 1)], Region.box(0, 0, 9, 2))
    >>> GraphK("gabriel", 0, 3)(row).tolist()
    [1.5, 2.5, 3.0]
    """

    kind: str
    neighbours: int
    steps: int

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve; NaN if there is no event."""
        if not len(pattern):
            return np.full(self.steps, np.nan)
        return events_within(graph_of(pattern, self.kind, self.neighbours), self.steps)


def events_within(graph: Graph, steps: int) -> Floats:
    """Return the mean number of other events within 1, 2, ... edges of an event."""
    adjacency = graph.adjacency()
    # In the order of a tree, the sources of a block lie together and reach few nodes.
    sources = cKDTree(graph.nodes).indices
    sources = np.repeat(sources, graph.events[sources])
    size = min(_SOURCES_AT_ONCE, 64 * max(_WORDS_AT_ONCE // adjacency.nnz, 4))
    blocks = [sources[start : start + size] for start in range(0, len(sources), size)]
    reach = partial(_reached, adjacency, graph.events, steps)
    total = sum(runtime.parallel_map(reach, blocks, "Following paths"), np.zeros(steps))
    return total / len(sources) - 1


def _reached(adjacency: sparse.csr_matrix, events: Ints, steps: int, sources: Ints) -> Floats:
    """Search from all sources at once: a node holds a bit for each that has reached it."""
    near = _surroundings(adjacency, sources, steps)
    local = adjacency if len(near) == len(events) else adjacency[near][:, near]
    word, bit = np.divmod(np.arange(len(sources), dtype=np.uint64), np.uint64(64))
    reached = np.zeros((len(near), int(word[-1]) + 1), np.uint64)
    np.add.at(reached, (np.searchsorted(near, sources), word), np.uint64(1) << bit)
    crowded = np.flatnonzero(events[near] > 1)
    totals = np.zeros(steps)
    for step in range(steps):
        runtime.check_cancelled()
        reached = np.bitwise_or.reduceat(reached.take(local.indices, axis=0), local.indptr[:-1])
        bits = np.unpackbits(reached.view(np.uint8), axis=1)
        further = bits[crowded].sum(axis=1) * (events[near[crowded]] - 1)
        totals[step:] = np.count_nonzero(bits) + further.sum()
        if step and totals[step] == totals[step - 1]:
            break
    return totals


def _surroundings(adjacency: sparse.csr_matrix, sources: Ints, steps: int) -> Ints:
    """Return, in order, some nodes that include all within reach of the sources."""
    nodes = adjacency.shape[0]
    if nodes <= 2 * _SOURCES_AT_ONCE:
        return np.arange(nodes)
    seen, frontier = np.zeros(nodes, bool), sources
    seen[sources] = True
    for _ in range(steps):
        touched = adjacency[frontier].indices
        frontier = np.unique(touched[~seen[touched]])
        seen[frontier] = True
        if not len(frontier):
            break
    return np.flatnonzero(seen)
