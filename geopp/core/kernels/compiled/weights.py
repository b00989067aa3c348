"""The isotropic weights of one centre's pairs.

A pair at distance d weighs 2π / θ(d), where θ is the angle of the circle of radius d that lies in
the region. For an edge at perpendicular distance h, with ends at the angles α₀ < α₁ from that
perpendicular and the sign s of its direction around the centre,

    θ(d) = θ(0) − Σ s · max(0, min(α₁, β) − max(α₀, −β)),   β = arccos(h / d).

See "Exact shares on any polygon" in docs/methods/second-order.md. Most circles do not reach the
boundary and weigh 1, so only the others, the edge pairs, are weighed.
"""

import math
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Column, Floats, Ints
from geopp.core.kernels.boundary import WEIGHT_CAP, Boundary
from geopp.core.kernels.grid import Grid

from .bins import clamped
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
from .jit import LANES, in_vectors, inlined, kernel, loop, signed

_MOST_SLOTS = 1024
_EDGES_WITHOUT_SLOTS = 3


class Workspace(NamedTuple):
    """Arrays that are reused for each centre. Unless said, each has a place for every point."""

    #: The two ends of the candidates in each row of cells.
    runs: Ints
    #: The squared distance and the index of each candidate neighbour.
    squares: Floats
    indices: Ints
    #: The same for the pairs whose circle meets the boundary, and then what is found for them.
    edge_pairs: Floats
    edge_indices: Ints
    weights: Floats
    inverses: Floats
    #: The guessed class of each candidate, or of each edge pair.
    guesses: Ints
    #: Copies, for sorting the edge pairs into slots of equal width in squared distance.
    spare: Floats
    spare_indices: Ints
    #: Each edge pair's slot.
    slots: Ints
    #: A value a slot: its first pair, and the angle of the edges wholly inside its circles.
    slot_starts: Ints
    passed: Floats
    #: The edges within reach, of shape (8, edges); ``circles`` names the rows.
    edges: Floats
    #: Whether the indices are kept. Plain counts need none.
    named: bool


@kernel
def new_workspace(grid: Grid, edges: int, named: bool) -> Workspace:
    """Make room for as many pairs as there are points."""
    size = len(grid.x) + 2 * LANES
    return Workspace(
        np.empty((grid.layout.rows, 2), np.intp),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size),
        np.empty(size, np.uint32),
        np.empty(size, np.uint32),
        np.empty(_MOST_SLOTS + 3, np.uint32),
        np.empty(_MOST_SLOTS + 2),
        new_view(edges),
        named,
    )


@inlined
def edges_in_reach(
    boundary: Boundary, x: float, y: float, reach: float, space: Workspace
) -> tuple[int, float, float]:
    """Return the edges in reach, their distance, and the least square of an edge pair."""
    seen, to_edges = look(boundary, x, y, reach, space.edges)
    clear = clearance(boundary, x, y, to_edges)
    if clear > reach + 2 * boundary.tolerance:
        return seen, to_edges, math.inf
    return seen, to_edges, clear * clear if clear > 2 * boundary.tolerance else 0.0


@inlined
def weigh_edge_pairs(
    boundary: Boundary,
    x: float,
    y: float,
    reach: float,
    space: Workspace,
    found: int,
    seen: int,
    to_edges: float,
    edge_from: float,
) -> int:
    """Set apart and weigh the pairs whose circle meets the boundary; return their number."""
    squares, limit = space.squares, reach * reach
    if edge_from > limit:
        return 0
    edge_pairs = _select(squares, found, edge_from, limit, squares, space.edge_pairs)
    if space.named:
        _select(squares, found, edge_from, limit, space.indices, space.edge_indices)
    if edge_pairs:
        complete(boundary, space.edges, seen)
        full = full_angle(boundary, x, y, True, to_edges)
        _weigh(boundary, x, y, full, reach, space, seen, edge_pairs)
    return edge_pairs


@loop
def _select(squares: Floats, size: int, low: float, high: float, source: Column, to: Column) -> int:
    """Copy the values whose square is within limits, and return their number.

    The bits of floats from zero up are in their order, so one test of whole numbers does for two.
    """
    kept, least = np.uint64(0), np.float64(low).view(np.uint64)
    width = np.float64(high).view(np.uint64) - least
    for k in range(np.uint64(size)):
        is_within = np.float64(squares[k]).view(np.uint64) - least <= width
        to[kept] = source[k]
        kept += np.uint64(is_within)
    return signed(kept)


@loop
def _weigh(
    boundary: Boundary,
    x: float,
    y: float,
    full: float,
    reach: float,
    space: Workspace,
    seen: int,
    edge_pairs: int,
) -> None:
    """Find the weights of the edge pairs.

    With many edges the pairs are first sorted into slots of distance. An edge is a constant in
    the slots that lie beyond it, so only the pairs in its own slots cost an arccosine.
    """
    view, angles, inverses = space.edges, space.weights, space.inverses
    starts, passed, slot_of, squares = (
        space.slot_starts,
        space.passed,
        space.slots,
        space.edge_pairs,
    )
    slots = (
        0
        if seen <= _EDGES_WITHOUT_SLOTS
        else min(max(edge_pairs // 4, seen), 4 * edge_pairs, _MOST_SLOTS)
    )
    scale = slots / (reach * reach)
    if slots:
        _sort_by_slot(space, edge_pairs, slots, scale)
    for k in range(edge_pairs, edge_pairs + LANES):
        squares[k] = 1.0
    _begin(squares, inverses, angles, full, in_vectors(edge_pairs))
    for k in range(slots + 2):
        passed[k] = 0.0
    for edge in range(seen):
        h, sign, low, high = view[HEIGHT, edge], view[SIGN, edge], view[LOW, edge], view[HIGH, edge]
        begin, end, touching = signed(0), edge_pairs, (h + boundary.tie) ** 2
        if slots:
            last = clamped(view[FARTHEST, edge] ** 2 * scale, slots + 1)
            begin = starts[clamped(view[NEAREST, edge] ** 2 * scale, slots + 1)]
            end = starts[last + 1]
            passed[last + 1] += sign * (high - low)
        _cross(squares, inverses, angles, signed(begin), signed(end), h, touching, sign, low, high)
    if slots:
        for k in range(slots):
            passed[k + 1] += passed[k]
        for k in range(edge_pairs):
            angles[k] -= passed[slot_of[k]]
    if boundary.circle_radius > 0:
        offset = plot_offset(boundary, x, y)
        for k in range(edge_pairs):
            angles[k] += lens(boundary, offset, math.sqrt(squares[k]))[0]
    _to_weights(angles, in_vectors(edge_pairs))


@loop
def _begin(squares: Floats, inverses: Floats, angles: Floats, full: float, size: int) -> None:
    """A loop vectorises more readily in a function of its own."""
    for j in range(np.uint64(size)):
        inverses[j], angles[j] = 1 / max(squares[j], 1e-300), full


@loop
def _to_weights(angles: Floats, size: int) -> None:
    for j in range(np.uint64(size)):
        angles[j] = min(TURN / max(angles[j], 1e-9), WEIGHT_CAP)


@loop
def _cross(
    squares: Floats,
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
    """Take the angle of one edge's part inside each circle from that circle's angle.

    cos 2β = 2h² / d² − 1 needs no root of d², and roots are most of the cost.
    """
    stop, height = np.uint64(end), h * h
    for j in range(np.uint64(begin), np.uint64(begin + in_vectors(end - begin))):
        chord = max(squares[j] - height, 0.0)
        sag = 2 * min(chord, height) * inverses[j]
        half = math.sqrt(sag) * arccos_factor(1 - sag) / 2
        half = half if chord < height else math.pi / 2 - half
        span = max(min(high, half) - max(low, -half), 0.0)
        angles[j] -= sign * span if (j < stop) & (squares[j] > touching) else 0.0


@loop
def _sort_by_slot(space: Workspace, edge_pairs: int, slots: int, scale: float) -> None:
    starts, squares, indices = space.slot_starts, space.edge_pairs, space.edge_indices
    spare, spare_indices, slot_of = space.spare, space.spare_indices, space.slots
    for k in range(slots + 3):
        starts[k] = 0
    for k in range(edge_pairs):
        spare[k], spare_indices[k] = squares[k], indices[k]
        starts[np.uint32(squares[k] * scale) + np.uint32(2)] += 1
    for k in range(slots + 2):
        starts[k + 1] += starts[k]
    for k in range(edge_pairs):
        slot = np.uint32(spare[k] * scale)
        place = starts[slot + np.uint32(1)]
        starts[slot + np.uint32(1)] = place + 1
        squares[place], indices[place], slot_of[place] = spare[k], spare_indices[k], slot
