"""Each event's k-th nearest neighbour, with ties shared so that row order decides nothing."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.statistics.search import Pairs

_HELD_AT_ONCE = 1 << 17
_STAGE = "Finding neighbours"


def neighbour_links(
    pattern: Pattern, k: int = 1, on_ties: Callable[[int], None] = lambda links: None
) -> Pairs:
    """Link each event to its k-th nearest neighbour; there must be more than k events.

    Where m neighbours tie for that place, each link weighs 1/m, the chance that a fair draw would
    pick it. So every event's links weigh 1 together. Before each wider search for ties,
    ``on_ties`` is told how many links they make at least, and may raise to stop it.

    >>> from geopp import Region
    >>> links = neighbour_links(Pattern([(1, 1), (2, 1), (3, 1)], Region.box(0, 0, 4, 2)))
    >>> links.i.tolist(), links.j.tolist(), links.weight.tolist()
    ([0, 1, 1, 2], [1, 0, 2, 1], [1.0, 0.5, 0.5, 1.0])
    """
    tree = cKDTree(pattern.xy, balanced_tree=False, compact_nodes=False)
    # In the tree's own order, each search finds its leaves still in the cache.
    pending, depth = tree.indices, k + 2
    found: list[Pairs] = []
    while len(pending):
        search = partial(
            _links_among, tree, k, min(depth, len(pattern)), shape_of(pattern.region).tie
        )
        blocks = list(runtime.parallel_map(search, _blocks(pending, depth), _STAGE))
        found += [links for links, _ in blocks]
        pending = np.concatenate([unsettled for _, unsettled in blocks])
        on_ties(len(pending) * (depth - k))
        depth *= 2
    links = Pairs(*map(np.concatenate, zip(*found, strict=True)))
    return links.take(np.argsort(links.i.astype(np.int64) * len(pattern) + links.j))


def ranked_distances(tree: cKDTree, xy: Floats, ranks: range) -> Iterator[Floats]:
    """Yield blocks of the distances from points to the events of some ranks; NaN past the last."""

    def block(rows: Ints) -> Floats:
        distances = tree.query(xy[rows], list(ranks))[0]
        return np.where(np.isfinite(distances), distances, np.nan)

    return runtime.parallel_map(block, _blocks(np.arange(len(xy)), ranks.stop), _STAGE)


def _blocks(rows: Ints, depth: int) -> list[Ints]:
    step = max(_HELD_AT_ONCE // depth, 1)
    return [rows[start : start + step] for start in range(0, len(rows), step)]


def _links_among(tree: cKDTree, k: int, depth: int, tie: float, rows: Ints) -> tuple[Pairs, Ints]:
    """Return the links among the nearest ``depth`` events, and the rows whose ties may go on."""
    distances, others = tree.query(tree.data[rows], depth)
    # The event itself takes a place at distance 0, though among duplicates not always the first.
    tied = np.abs(distances - distances[:, k, None]) <= tie
    unsettled = tied[:, -1] & (depth < tree.n)
    tied &= (others != rows[:, None]) & ~unsettled[:, None]
    row, place = np.nonzero(tied)
    links = Pairs(rows[row], others[row, place], distances[row, place], 1 / tied.sum(axis=1)[row])
    return links, rows[unsettled]
