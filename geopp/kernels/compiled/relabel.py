"""Summing binned pairs by what their two events carry."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats, Ints
from ..binned import BinnedPairs
from .jit import loop


def product_sums(pairs: BinnedPairs, u: Floats, v: Floats) -> Floats:
    """Sum weight · u[centre] · v[neighbour] by class."""
    sums = np.zeros(pairs.size)
    _add_products(pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, u, v, sums)
    return sums


def type_sums(blocks: Iterable[BinnedPairs], codes: Ints, types: int, size: int) -> Floats:
    """Sum the weights by the centre's type, the neighbour's type and the class."""
    sums, short = np.zeros((types, types, size)), codes.astype(np.uint16)
    for pairs in blocks:
        _add_by_type(pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, short, sums)
    return sums


@loop
def _add_products(
    centres: Ints,
    starts: Ints,
    j: Ints,
    ring: Ints,
    weight: Floats,
    u: Floats,
    v: Floats,
    sums: Floats,
) -> None:
    for place in range(len(centres)):
        factor = u[centres[place]]
        if factor != 0:
            for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
                sums[ring[k]] += factor * weight[k] * v[np.uint32(j[k])]


@loop
def _add_by_type(
    centres: Ints, starts: Ints, j: Ints, ring: Ints, weight: Floats, codes: Ints, sums: Floats
) -> None:
    for place in range(len(centres)):
        code = codes[centres[place]]
        for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
            sums[code, codes[np.uint32(j[k])], ring[k]] += weight[k]
