"""Summing binned pairs by what their two events carry."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats, Ints
from ..binned import BinnedPairs
from ..bins import Bins

_SPARSEST_MATRIX = 2


def product_sums(pairs: BinnedPairs, u: Floats, v: Floats) -> Floats:
    """Sum weight · u[centre] · v[neighbour] by class."""
    if len(pairs.centres) * pairs.size >= _SPARSEST_MATRIX * len(pairs.j):
        return pairs.sums(u.take(pairs.i) * v.take(pairs.j))
    by_centre = (pairs.matrix @ v[: pairs.matrix.shape[1]]).reshape(-1, pairs.size)
    return np.asarray(np.einsum("i,ik->k", u.take(pairs.centres), by_centre))


def type_sums(blocks: Iterable[BinnedPairs], labellings: Ints, types: int, size: int) -> Floats:
    """Sum the weights by labelling, the centre's type, the neighbour's type and the class."""
    sums, places = np.zeros((len(labellings), types, types * size)), labellings * size
    for pairs in blocks:
        counts = np.diff(pairs.starts)
        for codes, place, table in zip(labellings, places, sums, strict=True):
            # Only the types of these centres are counted, or a block would make the whole table.
            present, rows = np.unique(codes.take(pairs.centres), return_inverse=True)
            cells = np.repeat(rows * (types * size), counts)
            cells += place.take(pairs.j)
            cells += pairs.ring
            found = np.bincount(cells, pairs.weight, len(present) * types * size)
            for code, row in zip(present, found.reshape(-1, types * size), strict=True):
                table[code] += row
    return sums.reshape(-1, types, types, size)


def classes_of(distances: Floats, bins: Bins) -> Ints:
    """Classify distances that are within reach, though their squares may round past it."""
    return np.asarray(np.minimum(bins.of(distances).astype(np.uint16), bins.size - 1))
