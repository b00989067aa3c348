"""A tile of nearby centres in three dimensions, with the points that may be their neighbours."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from geopp.core.arrays import Floats, Ints


class Tile(NamedTuple):
    """The centres are the points from ``start`` to ``stop``; the candidates are named in order."""

    start: int
    stop: int
    indices: Ints
    #: The candidates' x, y and z, as three rows.
    around: Floats


def close_pairs(
    points: Floats, tile: Tile, reach: float, *, once: bool
) -> tuple[Ints, Ints, Floats]:
    """Return the centre, the neighbour and the squared distance of each pair within reach.

    With ``once``, only the neighbours that come after a centre are paired with it.
    """
    squares = cdist(points[tile.start : tile.stop], tile.around.T, "sqeuclidean")
    own = slice(*np.searchsorted(tile.indices, [tile.start, tile.stop]))
    after = tile.indices[own] - np.arange(tile.start, tile.stop)[:, None]
    squares[:, own][after <= 0 if once else after == 0] = np.inf
    close = np.flatnonzero(squares <= reach * reach)
    firsts = np.arange(len(squares) + 1) * len(tile.indices)
    counts = np.diff(np.searchsorted(close, firsts))
    neighbours = tile.indices.take(close - np.repeat(firsts[:-1], counts))
    return np.repeat(np.arange(tile.start, tile.stop), counts), neighbours, squares.take(close)
