"""Going through the pairs of points within a reach in three dimensions, a tile at a time."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints, ranges
from geopp.core.kernels.spheres import Tile
from geopp.toolkit import limits

_TILE, _TILES_A_BLOCK = 96, 16
#: Few enough for a tile's distances to stay in the processor's cache.
_CANDIDATES_AT_ONCE = 2048


class SphereSearch:
    """Points in the order of a tree, whose leaves are the tiles.

    Blocks do not depend on the number of workers, so neither do sums.
    """

    def __init__(self, xyz: Floats, reach: float) -> None:
        tree = cKDTree(xyz, leafsize=_TILE)
        #: The position of each of ``points`` in the array that was given.
        self.order: Ints = tree.indices
        self.points: Floats = xyz[self.order]
        self._rows = np.ascontiguousarray(self.points.T)
        self._starts = _leaf_starts(tree)
        self._sizes = np.diff(self._starts, append=len(xyz))
        self._low = np.minimum.reduceat(self._rows, self._starts, axis=1)
        self._high = np.maximum.reduceat(self._rows, self._starts, axis=1)
        self._reach = reach * (1 + 1e-12)

    @property
    def size(self) -> float:
        """An estimate of the number of pairs that tiles hold, from a few of them."""
        some = np.arange(len(self._starts))[:: len(self._starts) // 8 + 1, None]
        near = [self._sizes[self._within_reach(leaf, self._low, self._high)].sum() for leaf in some]
        return float(np.mean(near)) * len(self.points) / 2

    def sums(
        self, add: Callable[[Tile, Floats], None], shape: tuple[int, ...], *, once: bool
    ) -> Floats:
        """Let a function add each tile's part to an array. ``once`` is as in ``close_pairs``."""

        def block(first: int) -> Floats:
            total = np.zeros(shape)
            for tile in self._tiles(first, once):
                runtime.check_cancelled()
                add(tile, total)
            return total

        firsts = range(0, len(self._starts), _TILES_A_BLOCK)
        return sum(runtime.parallel_map(block, firsts, "Counting pairs"), np.zeros(shape))

    def _tiles(self, first: int, once: bool) -> Iterator[Tile]:
        own = np.arange(first, min(first + _TILES_A_BLOCK, len(self._starts)))
        near_block = np.flatnonzero(self._within_reach(own, self._low, self._high))
        low, high = self._low[:, near_block], self._high[:, near_block]
        for leaf in own[:, None]:
            near = near_block[self._within_reach(leaf, low, high)]
            near = near[near >= leaf] if once else near
            indices = ranges(self._starts[near], self._sizes[near])
            around = self._rows.take(indices, axis=1)
            indices = indices[self._within_reach(leaf, around, around)]
            start, size = int(self._starts[leaf[0]]), int(self._sizes[leaf[0]])
            for cut in range(0, len(indices), _CANDIDATES_AT_ONCE):
                some = indices[cut : cut + _CANDIDATES_AT_ONCE]
                yield Tile(start, start + size, some, self._rows.take(some, axis=1))

    def _within_reach(self, leaves: Ints, low: Floats, high: Floats) -> Bools:
        """Tell which boxes, a column each, come within reach of the box around some leaves."""
        gaps = np.maximum(
            low - self._high[:, leaves].max(axis=1, keepdims=True),
            self._low[:, leaves].min(axis=1, keepdims=True) - high,
        )
        np.maximum(gaps, 0, out=gaps)
        return np.asarray(np.einsum("ij,ij->j", gaps, gaps) <= self._reach**2)


def check_pairs(xyz: Floats, reach: float, simulations: int) -> None:
    """Refuse a job with too many pairs."""
    if len(xyz) ** 2 * (simulations + 1) > limits.PAIRS.most:
        some = xyz[:: len(xyz) // 200 + 1]
        each = (
            cKDTree(xyz, 256, balanced_tree=False)
            .query_ball_point(some, reach, return_length=True)
            .mean()
        )
        limits.PAIRS.check(each * len(xyz) * (simulations + 1), "Lower r_max or simulations.")


def _leaf_starts(tree: cKDTree) -> Ints:
    starts: list[int] = []
    pending = [tree.tree]
    while pending:
        node = pending.pop()
        if node.lesser is None:  # a leaf of duplicates can be of any size
            starts += range(node.start_idx, node.end_idx, _TILE)
        else:
            pending += [node.greater, node.lesser]
    return np.array(starts)
