"""Summing binned pairs by what their two events carry."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats, Ints
from ..binned import BinnedPairs

_SPARSEST_MATRIX = 2


def product_sums(pairs: BinnedPairs, u: Floats, v: Floats) -> Floats:
    """Sum weight · u[centre] · v[neighbour] by class."""
    if len(pairs.centres) * pairs.size >= _SPARSEST_MATRIX * len(pairs.j):
        return pairs.sums(u.take(pairs.i) * v.take(pairs.j))
    by_centre = (pairs.matrix @ v[: pairs.matrix.shape[1]]).reshape(-1, pairs.size)
    return np.asarray(np.einsum("i,ik->k", u.take(pairs.centres), by_centre))


def type_sums(blocks: Iterable[BinnedPairs], codes: Ints, types: int, size: int) -> Floats:
    """Sum the weights by the centre's type, the neighbour's type and the class."""
    total, places = np.zeros(types * types * size), codes * size
    cells: list[Ints] = []
    weights: list[Floats] = []

    def add_up() -> None:
        if cells:
            total[:] += np.bincount(np.concatenate(cells), np.concatenate(weights), len(total))
        cells.clear()
        weights.clear()

    for pairs in blocks:
        rows = np.repeat(places.take(pairs.centres) * types, np.diff(pairs.starts))
        cells.append(rows + places.take(pairs.j) + pairs.ring)
        weights.append(pairs.weight)
        # Each count makes a whole table, which only pays once there are as many pairs as cells.
        if sum(map(len, cells)) >= len(total):
            add_up()
    add_up()
    return total.reshape(types, types, size)
