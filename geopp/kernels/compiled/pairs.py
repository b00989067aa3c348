"""Finding, weighing and counting the pairs of a block of centres.

``own`` is each centre's place in the grid, or -1 if it is not one of the grid's points. Indices
in the inner loops are unsigned, which spares numba's test for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints
from ..bins import TABLE_SIZE, Bins
from ..boundary import WEIGHT_CAP, Boundary
from ..grid import Grid, Layout
from .circles import (
    FARTHEST,
    HEIGHT,
    HIGH,
    LOW,
    NEAREST,
    SIGN,
    TURN,
    arccos_factor,
    clearance,
    complete,
    full_angle,
    lens,
    look,
    new_view,
    plot_offset,
)
from .jit import inlined, kernel, loop, signed

#: Pairs and candidates in a block: enough to hide the cost of the call.
BLOCK_COST = 1 << 22
_MOST_SLOTS = 1024
_EDGES_WITHOUT_SLOTS = 3
_LANES = 4


class _Room(NamedTuple):
    """Space for one centre's candidates, and for its ``far`` pairs, which meet the boundary."""

    squares: Floats
    names: Ints
    far: Floats
    far_names: Ints
    weights: Floats
    distances: Floats
    inverses: Floats
    spare: Floats
    spare_names: Ints
    slots: Ints
    slot_starts: Ints
    passed: Floats
    edges: Floats


@kernel
def sort_points(layout: Layout, xy: Floats) -> tuple[Floats, Floats, Ints, Ints]:
    """Return x, y, the sorting order and the start of each cell."""
    n = len(xy)
    cell, starts = np.empty(n, np.intp), np.zeros(layout.rows * layout.columns + 2, np.intp)
    for k in range(n):
        row = _clamped((xy[k, 1] - layout.bottom) / layout.height, layout.rows)
        column = _clamped((xy[k, 0] - layout.left) / layout.width, layout.columns)
        cell[k] = row * layout.columns + column
    for k in range(n):
        starts[cell[k] + 2] += 1
    for k in range(1, len(starts)):
        starts[k] += starts[k - 1]
    x, y, order = np.empty(n), np.empty(n), np.empty(n, np.intp)
    for k in range(n):
        order[starts[cell[k] + 1]] = k
        starts[cell[k] + 1] += 1
    for k in range(n):
        x[k], y[k] = xy[order[k], 0], xy[order[k], 1]
    return x, y, order, starts[:-1]


@kernel
def pair_list(
    grid: Grid, boundary: Boundary, x: Floats, y: Floats, own: Ints, reach: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the centre, neighbour, distance and isotropic weight of each pair within reach."""
    room, size = _room(grid, boundary.edges.shape[1]), 0
    for i in range(len(x)):
        for k in range(_gather(grid, x[i], y[i], own[i], -math.inf, room)[0]):
            size += room.squares[k] <= reach * reach
    # One spare place lets the loop that fills them write before it decides.
    centre, neighbour = np.empty(size + 1, np.intp), np.empty(size + 1, np.intp)
    distance, weight = np.empty(size + 1), np.ones(size + 1)
    _list(grid, boundary, x, y, own, reach, room, (centre, neighbour, distance, weight))
    return centre[:-1], neighbour[:-1], distance[:-1], weight[:-1]


@loop
def _list(
    grid: Grid,
    boundary: Boundary,
    x: Floats,
    y: Floats,
    own: Ints,
    reach: float,
    room: _Room,
    pairs: tuple[Ints, Ints, Floats, Floats],
) -> None:
    centre, neighbour, distance, weight = pairs
    place = np.uint64(0)
    for i in range(len(x)):
        seen, to_edges, far_from = _survey(boundary, x[i], y[i], reach, room)
        found, _ = _gather(grid, x[i], y[i], own[i], -math.inf, room)
        first = place
        for k in range(found):
            square = room.squares[k]
            neighbour[place], distance[place] = room.names[k], square
            place += np.uint64((square < far_from) & (square <= reach * reach))
        for j in range(first, place):
            distance[j] = math.sqrt(distance[j])
        for k in range(
            _far_pairs(boundary, x[i], y[i], reach, room, found, seen, to_edges, far_from)
        ):
            neighbour[place], distance[place] = room.far_names[k], room.distances[k]
            weight[place] = room.weights[k]
            place += np.uint64(1)
        for j in range(first, place):
            centre[j] = i


@kernel
def pair_sums(
    grid: Grid,
    boundary: Boundary,
    x: Floats,
    y: Floats,
    own: Ints,
    bins: Bins,
    u: Floats,
    v: Floats,
    mutual: bool,
) -> tuple[Floats, int]:
    """Sum weight · u[centre] · v[neighbour] by class, and count the capped weights.

    Empty ``u`` and ``v`` stand for ones. With ``mutual``, all points of the grid are centres of
    some block and have no values, so only the total of all blocks has to be right.
    """
    counts, sums = np.zeros(len(bins.limits), np.intp), np.zeros(len(bins.limits))
    room = _room(grid, boundary.edges.shape[1])
    capped = _add_up(grid, boundary, x, y, own, bins, u, v, mutual, room, counts, sums)
    return sums[:-1], capped


@loop
def _add_up(
    grid: Grid,
    boundary: Boundary,
    x: Floats,
    y: Floats,
    own: Ints,
    bins: Bins,
    u: Floats,
    v: Floats,
    mutual: bool,
    room: _Room,
    counts: Ints,
    sums: Floats,
) -> int:
    """Count every pair once, then add what the far ones weigh above one."""
    limits, table, scale, capped = bins.limits, bins.table, bins.scale, 0
    for i in range(len(x)):
        seen, to_edges, far_from = _survey(boundary, x[i], y[i], bins.reach, room)
        lowest = y[i] if mutual and far_from == math.inf else -math.inf
        found, later = _gather(grid, x[i], y[i], own[i], lowest, room)
        if len(v):
            for k in range(found):
                sums[_class_of(room.squares[k], limits, table, scale)] += u[i] * v[room.names[k]]
        else:
            for j in range(np.uint64(later if mutual else 0), np.uint64(found)):
                counts[_class_of(room.squares[j], limits, table, scale)] += 1
        for k in range(
            _far_pairs(boundary, x[i], y[i], bins.reach, room, found, seen, to_edges, far_from)
        ):
            weight, value = room.weights[k], u[i] * v[room.far_names[k]] if len(v) else 1.0
            sums[_class_of(room.far[k], limits, table, scale)] += (weight - 1) * value
            capped += weight >= WEIGHT_CAP
    for k in range(len(sums)):
        sums[k] += counts[k] * (2 if mutual else 1)
    return capped


@kernel
def neighbour_counts(grid: Grid, x: Floats, y: Floats, own: Ints, bins: Bins, v: Floats) -> Floats:
    """Sum v[neighbour] by centre and class; an empty ``v`` stands for ones."""
    room, limits, table, scale = _room(grid, 0), bins.limits, bins.table, bins.scale
    squares, names, counts = room.squares, room.names, np.zeros((len(x), len(limits)))
    for i in range(len(x)):
        for k in range(_gather(grid, x[i], y[i], own[i], -math.inf, room)[0]):
            counts[i, _class_of(squares[k], limits, table, scale)] += v[names[k]] if len(v) else 1
    return counts[:, :-1]


@inlined
def _clamped(position: float, size: int) -> int:
    return int(min(max(position, 0.0), size - 1.0))


@inlined
def _class_of(square: float, limits: Floats, table: Ints, scale: float) -> np.uint64:
    found = np.uint64(table[np.uint32(min(square * scale, TABLE_SIZE + 1.0))])
    while square > limits[found]:
        found += np.uint64(1)
    return found


@kernel
def _room(grid: Grid, edges: int) -> _Room:
    size = len(grid.x) + 2 * _LANES
    return _Room(
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size, np.uint32),
        np.empty(_MOST_SLOTS + 3, np.uint32),
        np.empty(_MOST_SLOTS + 2),
        new_view(edges),
    )


@loop
def _gather(
    grid: Grid, x: float, y: float, own: int, lowest: float, room: _Room
) -> tuple[int, int]:
    """List the points in the cells under a centre's disc, from the row at the height ``lowest``.

    Return how many there are, and how many come no later than the centre itself. Keeping those
    that are too far is cheaper than a branch, as the loop then vectorises.
    """
    layout, xs, ys, starts, squares, names = (
        grid.layout,
        grid.x,
        grid.y,
        grid.starts,
        room.squares,
        room.names,
    )
    across, up, per_width = x - layout.left, y - layout.bottom, 1 / layout.width
    bottom = max(up - layout.search, lowest - layout.bottom)
    found, later = 0, 0
    for row in range(
        _clamped(bottom / layout.height, layout.rows),
        _clamped((up + layout.search) / layout.height, layout.rows) + 1,
    ):
        gap = max(row * layout.height - up, up - (row + 1) * layout.height, 0.0)
        half = math.sqrt(max(layout.search**2 - gap * gap, 0.0))
        first = starts[row * layout.columns + _clamped((across - half) * per_width, layout.columns)]
        stop = starts[
            row * layout.columns + _clamped((across + half) * per_width, layout.columns) + 1
        ]
        source, target = np.uint64(first), np.uint64(found)
        for j in range(np.uint64(stop - first)):
            squares[target + j] = (xs[source + j] - x) ** 2 + (ys[source + j] - y) ** 2
            names[target + j] = source + j
        if first <= own < stop:
            later = found + own - first + 1
            squares[later - 1] = 4 * layout.search**2
        found += stop - first
    return found, later


@inlined
def _survey(
    boundary: Boundary, x: float, y: float, reach: float, room: _Room
) -> tuple[int, float, float]:
    """Return the number of edges in reach, their distance, and the least square of a far pair."""
    seen, to_edges = look(boundary, x, y, reach, room.edges)
    clear = clearance(boundary, x, y, to_edges)
    if clear > reach + 2 * boundary.tolerance:
        return seen, to_edges, math.inf
    return seen, to_edges, clear * clear if clear > 2 * boundary.tolerance else 0.0


@inlined
def _far_pairs(
    boundary: Boundary,
    x: float,
    y: float,
    reach: float,
    room: _Room,
    found: int,
    seen: int,
    to_edges: float,
    far_from: float,
) -> int:
    """Set apart and weigh the pairs whose circle meets the boundary; return their number."""
    far = np.uint64(0)
    for k in range(0 if far_from == math.inf else found):
        square = room.squares[k]
        room.far[far], room.far_names[far] = square, room.names[k]
        far += np.uint64((square >= far_from) & (square <= reach * reach))
    if far:
        complete(boundary, room.edges, seen)
        _weigh(
            boundary,
            x,
            y,
            full_angle(boundary, x, y, True, to_edges),
            reach,
            room,
            seen,
            signed(far),
        )
    return signed(far)


@loop
def _weigh(
    boundary: Boundary,
    x: float,
    y: float,
    full: float,
    reach: float,
    room: _Room,
    seen: int,
    far: int,
) -> None:
    """Find the weights of the far pairs.

    With many edges the pairs are first sorted into slots of distance. An edge is a constant in
    the slots that lie beyond it, so only the pairs in its own slots cost an arccosine.
    """
    view, angles, distances, inverses = room.edges, room.weights, room.distances, room.inverses
    starts, passed, slot_of, squares = room.slot_starts, room.passed, room.slots, room.far
    slots = 0 if seen <= _EDGES_WITHOUT_SLOTS else min(max(far // 4, seen), 4 * far, _MOST_SLOTS)
    scale = slots / (reach * reach)
    if slots:
        _sort_by_slot(room, far, slots, scale)
    # Running on to a whole number of vectors is cheaper than a scalar tail.
    for k in range(far, far + _LANES):
        squares[k] = 1.0
    for k in range(_whole(far)):
        distances[k] = math.sqrt(squares[k])
        inverses[k] = 1 / max(distances[k], 1e-150)
        angles[k] = full
    for k in range(slots + 2):
        passed[k] = 0.0
    for edge in range(seen):
        h, sign, low, high = view[HEIGHT, edge], view[SIGN, edge], view[LOW, edge], view[HIGH, edge]
        begin, end, touching = signed(0), far, h + boundary.tie
        if slots:
            last = _clamped(view[FARTHEST, edge] ** 2 * scale, slots + 1)
            begin = starts[_clamped(view[NEAREST, edge] ** 2 * scale, slots + 1)]
            end = starts[last + 1]
            passed[last + 1] += sign * (high - low)
        _cross(
            distances, inverses, angles, signed(begin), signed(end), h, touching, sign, low, high
        )
    if slots:
        for k in range(slots):
            passed[k + 1] += passed[k]
        for k in range(far):
            angles[k] -= passed[slot_of[k]]
    if boundary.circle_radius > 0:
        offset = plot_offset(boundary, x, y)
        for k in range(far):
            angles[k] += lens(boundary, offset, distances[k])[0]
    for k in range(_whole(far)):
        angles[k] = min(TURN / max(angles[k], 1e-9), WEIGHT_CAP)


@loop
def _cross(
    distances: Floats,
    inverses: Floats,
    angles: Floats,
    begin: int,
    end: int,
    h: float,
    touching: float,
    sign: float,
    low: float,
    high: float,
) -> None:
    """Take the angle of one edge's part inside each circle from that circle's angle."""
    stop = np.uint64(end)
    for j in range(np.uint64(begin), np.uint64(begin + _whole(end - begin))):
        sag = max(distances[j] - h, 0.0) * inverses[j]
        half = math.sqrt(sag) * arccos_factor(1 - sag)
        span = max(min(high, half) - max(low, -half), 0.0)
        angles[j] -= sign * span if (j < stop) & (distances[j] > touching) else 0.0


@inlined
def _whole(size: int) -> int:
    return (size + _LANES - 1) & -_LANES


@loop
def _sort_by_slot(room: _Room, far: int, slots: int, scale: float) -> None:
    starts, squares, names = room.slot_starts, room.far, room.far_names
    spare, spare_names, slot_of = room.spare, room.spare_names, room.slots
    for k in range(slots + 3):
        starts[k] = 0
    for k in range(far):
        spare[k], spare_names[k] = squares[k], names[k]
        starts[np.uint32(squares[k] * scale) + np.uint32(2)] += 1
    for k in range(slots + 2):
        starts[k + 1] += starts[k]
    for k in range(far):
        slot = np.uint32(spare[k] * scale)
        place = starts[slot + np.uint32(1)]
        starts[slot + np.uint32(1)] = place + 1
        squares[place], names[place], slot_of[place] = spare[k], spare_names[k], slot
