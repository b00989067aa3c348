"""Shortest paths from a block of centres, each by a search that stops at the reach."""

from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.network import Graph, Places

from .jit import kernel, loop

#: Stands for infinity, which the kernels' fast arithmetic need not respect.
_FAR = 1e300
_SLOTS = 256


@kernel
def paths_within(
    graph: Graph,
    centres: Places,
    own: Ints,
    targets: Places,
    firsts: Ints,
    reach: float,
    tie: float,
    count_ends: bool,
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the centre, target, length and weight of each shortest path within reach."""
    room, horizon = len(own) * len(targets.edges), reach + 4 * tie
    rows, names = np.empty(room, np.intp), np.empty(room, np.intp)
    lengths, weights = np.empty(room), np.empty(room)
    to_nodes, nodes = np.full(len(graph.xy), _FAR), np.empty(len(graph.xy), np.intp)
    keys, queued = np.empty(len(graph.incident) + 2), np.empty(len(graph.incident) + 2, np.intp)
    edges = np.empty(len(graph.lengths) + 1, np.intp)
    seen = np.zeros(len(graph.lengths), np.int32)
    size = 0
    for row in range(len(own)):
        edge, offset, start = centres.edges[row], centres.offsets[row], size
        if graph.table.size:
            reached = nodes[: _look_up(graph, edge, offset, horizon, to_nodes, nodes)]
        else:
            reached = nodes[: _search(graph, edge, offset, horizon, to_nodes, nodes, keys, queued)]
        touched = edges[: _touched(graph, edge, reached, seen, row + 1, edges)]
        for other in touched:
            by_tail, by_head = to_nodes[graph.tails[other]], to_nodes[graph.heads[other]]
            for name in range(firsts[other], firsts[other + 1]):
                along = targets.offsets[name]
                length = min(by_tail + along, by_head + (graph.lengths[other] - along))
                if other == edge:
                    length = min(length, abs(along - offset))
                rows[size], names[size], lengths[size], weights[size] = row, name, length, 1.0
                size += (length <= reach) & (name != own[row])
        if count_ends and size > start:
            own_weights = weights[start:size]
            _weigh(graph, offset, reached, touched, to_nodes, lengths[start:size], tie, own_weights)
        for node in reached:
            to_nodes[node] = _FAR
    return rows[:size], names[:size], lengths[:size], weights[:size]


@loop
def _look_up(
    graph: Graph, edge: int, offset: float, reach: float, to_nodes: Floats, reached: Ints
) -> int:
    tail, head, rest = graph.tails[edge], graph.heads[edge], graph.lengths[edge] - offset
    size = 0
    for node in range(len(to_nodes)):
        distance = min(graph.table[tail, node] + offset, graph.table[head, node] + rest)
        to_nodes[node], reached[size] = distance if distance <= reach else _FAR, node
        size += distance <= reach
    return size


@loop
def _search(
    graph: Graph,
    edge: int,
    offset: float,
    reach: float,
    to_nodes: Floats,
    reached: Ints,
    keys: Floats,
    queued: Ints,
) -> int:
    """Run Dijkstra's search, with a binary heap in which outdated entries are skipped."""
    waiting = size = 0
    for node, distance in (
        (graph.tails[edge], offset),
        (graph.heads[edge], graph.lengths[edge] - offset),
    ):
        if distance <= reach and distance < to_nodes[node]:
            to_nodes[node] = distance
            _rise(keys, queued, waiting, distance, node)
            waiting += 1
    while waiting:
        distance, node = keys[0], queued[0]
        waiting -= 1
        _rise(keys, queued, _sink(keys, queued, waiting), keys[waiting], queued[waiting])
        if distance > to_nodes[node]:
            continue
        reached[size] = node
        size += 1
        for slot in range(graph.starts[node], graph.starts[node + 1]):
            further, other = distance + graph.lengths[graph.incident[slot]], graph.neighbours[slot]
            if further < to_nodes[other] and further <= reach:
                to_nodes[other] = further
                _rise(keys, queued, waiting, further, other)
                waiting += 1
    return size


@loop
def _rise(keys: Floats, queued: Ints, hole: int, key: float, node: int) -> None:
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole], queued[hole] = keys[parent], queued[parent]
        hole = parent
    keys[hole], queued[hole] = key, node


@loop
def _sink(keys: Floats, queued: Ints, size: int) -> int:
    """Move the hole at the top of the heap down to a leaf."""
    hole, child = 0, 1
    while child < size:
        child += (child + 1 < size) & (keys[child + 1] < keys[child])
        keys[hole], queued[hole] = keys[child], queued[child]
        hole, child = child, 2 * child + 1
    return hole


@loop
def _touched(graph: Graph, own: int, reached: Ints, seen: Ints, stamp: int, edges: Ints) -> int:
    """List the centre's edge, and then once each the others that have an end within reach."""
    edges[0], seen[own], size = own, stamp, 1
    for node in reached:
        for slot in range(graph.starts[node], graph.starts[node + 1]):
            edge = edges[size] = graph.incident[slot]
            size += seen[edge] != stamp
            seen[edge] = stamp
    return size


class _Paths(NamedTuple):
    """A centre's path lengths in order, then ``_FAR``; and by how much m changes before each."""

    lengths: Floats
    steps: Ints
    #: Where each equal slice of the distances starts, which spares a binary search.
    slots: Ints
    scale: float
    tie: float


@kernel
def _weigh(
    graph: Graph,
    offset: float,
    reached: Ints,
    edges: Ints,
    to_nodes: Floats,
    lengths: Floats,
    tie: float,
    weights: Floats,
) -> None:
    """Give each path Ang's weight 1 / m(t), where m(t) counts the places at its length t.

    m is 2 at the centre, rises by the degree less 2 at each node, and falls by 2 where two paths
    meet head on. ``lengths`` and ``weights`` have a value a pair, and ``to_nodes`` one a node. See
    "Estimators" in docs/methods/network.md.
    """
    order = np.argsort(lengths)
    ordered, slots = np.full(len(order) + 1, _FAR), np.zeros(_SLOTS + 2, np.intp)
    scale = _SLOTS / max(lengths[order[-1]], 2 * tie)
    for rank in range(len(order)):
        ordered[rank] = max(lengths[order[rank]], 2 * tie)
        slots[int(ordered[rank] * scale) + 1] += 1
    for slot in range(_SLOTS + 1):
        slots[slot + 1] += slots[slot]
    paths = _Paths(ordered, np.zeros(len(ordered), np.intp), slots, scale, tie)
    for node in reached:
        _step(paths, to_nodes[node], 1, graph.starts[node + 1] - graph.starts[node] - 1)
    _close(paths, 0.0, to_nodes[graph.tails[edges[0]]], offset)
    _close(paths, 0.0, to_nodes[graph.heads[edges[0]]], graph.lengths[edges[0]] - offset)
    for edge in edges[1:]:
        _close(paths, to_nodes[graph.tails[edge]], to_nodes[graph.heads[edge]], graph.lengths[edge])
    ends = 2
    for rank in range(len(order)):
        ends += paths.steps[rank]
        weights[order[rank]] = 1 / max(ends, 1)


@loop
def _close(paths: _Paths, by_tail: float, by_head: float, length: float) -> None:
    """Close two branches at the peak of an edge."""
    peak = (by_tail + by_head + length) / 2
    at_node = int(peak <= max(by_tail, by_head) + paths.tie)
    if peak < _FAR / 4:
        _step(paths, peak, at_node - 2, -at_node)


@loop
def _step(paths: _Paths, at: float, on_meeting: int, on_passing: int) -> None:
    """Change m from the first path that gets as far as ``at``, and from the first beyond it."""
    rank = paths.slots[int(min(max(at - paths.tie, 0.0) * paths.scale, _SLOTS + 1.0))]
    while paths.lengths[rank] < at - paths.tie:
        rank += 1
    paths.steps[rank] += on_meeting
    while paths.lengths[rank] <= at + paths.tie:
        rank += 1
    paths.steps[rank] += on_passing
