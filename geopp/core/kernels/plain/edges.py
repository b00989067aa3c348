"""The edges of a boundary as each centre sees them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints, ranges, repeat, split_by_cost
from geopp.core.kernels.boundary import EDGES_PER_BOX, Boundary
from geopp.core.runtime import check_cancelled

TURN = 2 * np.pi
_EDGES_AT_ONCE = 1 << 17


class View(NamedTuple):
    """Some centres, and an entry for each edge within the reach of each, centre after centre."""

    x: Floats
    y: Floats
    centre: Ints
    h: Floats
    t0: Floats
    t1: Floats
    nearest: Floats


def views_of(
    boundary: Boundary, x: Floats, y: Floats, reach: Floats
) -> Iterator[tuple[slice, View]]:
    """Find the edges within reach of each centre, a bounded number at a time."""
    left, bottom, right, top = boundary.boxes
    reach = reach + 2 * boundary.tolerance
    step = max(_EDGES_AT_ONCE // max(len(left), 1), 1)
    for start in range(0, len(x), step):
        cx, cy, limit = (column[start : start + step] for column in (x, y, reach))
        dx = np.maximum(np.maximum(left - cx[:, None], cx[:, None] - right), 0)
        dy = np.maximum(np.maximum(bottom - cy[:, None], cy[:, None] - top), 0)
        hits = dx * dx + dy * dy <= (limit * limit)[:, None]
        for part in split_by_cost(hits.sum(axis=1) * EDGES_PER_BOX + 1, _EDGES_AT_ONCE):
            check_cancelled()
            view = _view(boundary, cx[part], cy[part], limit[part], hits[part])
            yield slice(start + part.start, start + part.stop), view


def _view(boundary: Boundary, x: Floats, y: Floats, reach: Floats, hits: Bools) -> View:
    centre, box = np.nonzero(hits)
    sizes = np.minimum(boundary.edges.shape[1] - box * EDGES_PER_BOX, EDGES_PER_BOX)
    edge, centre = ranges(box * EDGES_PER_BOX, sizes), repeat(centre, sizes)
    h, t0, t1 = _seen(boundary.edges.take(edge, 1), x.take(centre), y.take(centre))
    along = np.maximum(np.maximum(t0, -t1), 0)
    nearest = np.sqrt(h * h + along * along)
    keep = np.flatnonzero(nearest <= reach.take(centre))
    return View(x, y, centre.take(keep), *(column.take(keep) for column in (h, t0, t1, nearest)))


def _seen(edges: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    dx, dy = edges[0] - x, edges[1] - y
    t0 = dx * edges[2] + dy * edges[3]
    return dx * edges[3] - dy * edges[2], t0, t0 + edges[4]


def clearances(boundary: Boundary, view: View) -> Floats:
    """Return each centre's distance to the boundary; it may be infinite past the reach."""
    nearest = np.full(len(view.x), np.inf)
    firsts = np.flatnonzero(np.diff(view.centre, prepend=-1))
    nearest[view.centre[firsts]] = np.minimum.reduceat(view.nearest, firsts)
    if not boundary.circle_radius:
        return nearest
    return np.minimum(nearest, np.abs(boundary.circle_radius - plot_offsets(boundary, view)))


def plot_offsets(boundary: Boundary, view: View) -> Floats:
    """Return each centre's distance from the middle of a circular plot."""
    return np.hypot(view.x - boundary.circle_x, view.y - boundary.circle_y)


def signs(boundary: Boundary, h: Floats) -> Floats:
    """An edge in line with the centre spans no angle, whichever side rounding puts it on."""
    return np.sign(h) * (np.abs(h) > boundary.tolerance)


def full_angles(boundary: Boundary, view: View, inside: Bools) -> Floats:
    """Return the angle that all straight edges span around each centre."""
    full = TURN * inside
    if boundary.circle_radius:
        is_within = plot_offsets(boundary, view) < boundary.circle_radius - boundary.tolerance
        full = np.where(is_within, full - TURN, 0.0)
    for centre in set(view.centre[view.nearest <= 2 * boundary.tolerance].tolist()):
        h, t0, t1 = _seen(boundary.edges, view.x[centre], view.y[centre])
        spans = np.arctan2(t1, np.abs(h)) - np.arctan2(t0, np.abs(h))
        full[centre] = np.sum(signs(boundary, h) * spans)
    return full
