"""Each plant's nearest neighbour, and the indices of structure among its k nearest.

Where neighbours tie for the last places, an index is its mean over all ways to choose among them.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import comb

from geopp.core import runtime
from geopp.core.arrays import Bools, Column, Floats, Ints, ratio
from geopp.methods.neighbours.neighbourhood.inputs import Plants
from geopp.toolkit import limits

_HELD_AT_ONCE = 1 << 17


class Nearest(NamedTuple):
    """The k nearest neighbours of some plants, a row each, with all that tie for the last place."""

    rows: Ints
    others: Ints
    distances: Floats
    #: Those that are surely among the k, and those that compete for the remaining places.
    is_sure: Bools
    is_tied: Bools
    k: int
    tie: float

    @property
    def chances(self) -> Floats:
        """The chance that a fair draw puts each among the k nearest."""
        left = (self.k - self.is_sure.sum(axis=1)) / self.is_tied.sum(axis=1)
        return np.asarray(self.is_sure + self.is_tied * left[:, None])


def among_nearest(
    measure: Callable[[Nearest], dict[str, Column]],
    tree: cKDTree,
    k: int,
    tie: float,
    places: Floats | None = None,
) -> dict[str, Column]:
    """Measure the k nearest to each of a tree's own points, or else to each of other places."""
    pending = tree.indices if places is None else np.arange(len(places))
    size, depth, columns = len(pending), k + 1, dict[str, Column]()

    def block(rows: Ints, depth: int) -> tuple[Ints, dict[str, Column], Ints]:
        nearest, unsettled = _nearest(tree, places, rows, k, depth, tie)
        return nearest.rows, measure(nearest), unsettled

    while len(pending):
        step, left = max(_HELD_AT_ONCE // depth, 1), []
        blocks = [pending[start : start + step] for start in range(0, len(pending), step)]
        search = partial(block, depth=depth)
        for rows, found, unsettled in runtime.parallel_map(search, blocks, "Finding neighbours"):
            for name, values in found.items():
                if name not in columns:
                    columns[name] = np.empty(size, values.dtype)
                columns[name][rows] = values
            left.append(unsettled)
        pending, depth = np.concatenate(left), 2 * depth
        limits.TIED_LINKS.check(
            len(pending) * (depth // 2 - k), "Merge the events that share a position."
        )
    return columns


def _nearest(
    tree: cKDTree, places: Floats | None, rows: Ints, k: int, depth: int, tie: float
) -> tuple[Nearest, Ints]:
    """Search to a depth, and set aside the rows whose ties may go on beyond it."""
    reached = min(depth + (places is None), tree.n)
    xy = (tree.data if places is None else places)[rows]
    distances, others = tree.query(xy, list(range(1, reached + 1)))
    if places is None:
        # Among stems at one position, the plant itself need not come first.
        others = np.where(others == rows[:, None], others[:, :1], others)[:, 1:]
        distances = distances[:, 1:]
    excess = distances - distances[:, k - 1, None]
    done = (excess[:, -1] > tie) | (reached == tree.n)
    excess = excess[done]
    found = Nearest(
        rows[done], others[done], distances[done], excess < -tie, np.abs(excess) <= tie, k, tie
    )
    return found, rows[~done]


def first_neighbour(nearest: Nearest, precedence: Ints) -> dict[str, Column]:
    """Return the distance and the row of the very nearest, and whether it was tied."""
    is_first = nearest.distances <= nearest.distances[:, :1] + nearest.tie
    place = np.where(is_first, precedence[nearest.others], len(precedence)).argmin(axis=1)
    return {
        "distance": nearest.distances[:, 0],
        "row": nearest.others[np.arange(len(place)), place],
        "is_tied": is_first.sum(axis=1) > 1,
    }


def indices(nearest: Nearest, plants: Plants) -> dict[str, Column]:
    """Return mingling, dominance and differentiation, over the neighbours that have a value."""
    chances, found = nearest.chances, {}

    def mean(terms: Column, own: Floats, theirs: Floats) -> Floats:
        weights = chances * ~np.isnan(own + theirs)
        return ratio((weights * np.nan_to_num(terms)).sum(axis=1), weights.sum(axis=1))

    if plants.codes is not None:
        own, theirs = plants.codes[nearest.rows, None], plants.codes[nearest.others]
        found["mingling"] = mean(own != theirs, own, theirs)
    if plants.sizes is not None:
        own, theirs = plants.sizes[nearest.rows, None], plants.sizes[nearest.others]
        found["dominance"] = mean(theirs < own, own, theirs)
        unlike = 1 - ratio(np.minimum(own, theirs), np.maximum(own, theirs))
        found["differentiation"] = mean(unlike, own, theirs)
    return found


def uniform_angle(nearest: Nearest, xy: Floats) -> dict[str, Column]:
    """Return the share of the angles between successive neighbours that are under 360°/(k + 1).

    Two neighbours are successive if both are chosen and none between them is. With t tied for m
    places, s of them among the two and q between, that has the chance C(t − s − q, m − s)/C(t, m).
    """
    k, is_candidate = nearest.k, nearest.is_sure | nearest.is_tied
    offsets = xy[nearest.others] - xy[nearest.rows, None]
    bearings = np.where(is_candidate, np.arctan2(offsets[..., 1], offsets[..., 0]), 4 * np.pi)
    order = np.argsort(bearings, axis=1)
    bearings, is_tied, blur = (
        np.take_along_axis(values, order, 1)
        for values in (bearings, nearest.is_tied, nearest.tie / nearest.distances + 1e-14)
    )
    candidates, tied = is_candidate.sum(axis=1), is_tied.sum(axis=1)
    places, small = k - (candidates - tied), np.zeros(len(order))
    row, a = np.nonzero(np.arange(order.shape[1]) < candidates[:, None])
    between = 0
    while len(row):
        b = (a + between + 1) % candidates[row]
        turn = np.abs(bearings[row, a] - bearings[row, b])
        angle = np.minimum(turn, 2 * np.pi - turn) + blur[row, a] + blur[row, b]
        chance, drawn = 1.0 * (angle < 2 * np.pi / (k + 1)), np.flatnonzero(candidates[row] > k)
        ends = is_tied[row[drawn], a[drawn]].astype(np.int64) + is_tied[row[drawn], b[drawn]]
        t, m = tied[row[drawn]], places[row[drawn]]
        chance[drawn] *= comb(t - ends - between, m - ends) / comb(t, m)
        small += np.bincount(row, chance, len(small))
        between += 1
        can_skip = is_tied[row, b] & (between <= candidates[row] - k)
        row, a = row[can_skip], a[can_skip]
    return {"uniform_angle": small / k, "reach": nearest.distances[:, k - 1]}
