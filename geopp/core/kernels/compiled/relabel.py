"""Summing binned pairs by what their two events carry."""

from collections.abc import Iterable, Sequence

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.binned import BinnedPairs, in_larger_blocks
from geopp.core.kernels.bins import Bins

from .bins import class_of
from .jit import kernel, loop

_LARGEST_BLOCK = 1 << 22


def product_sums(pairs: BinnedPairs, u: Floats, v: Floats) -> Floats:
    """Sum weight · u[centre] · v[neighbour] by class."""
    sums = np.zeros(pairs.size)
    _add_products(pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, u, v, sums)
    return sums


def many_product_sums(pairs: BinnedPairs, us: Sequence[Floats], vs: Sequence[Floats]) -> Floats:
    """Do as ``product_sums`` for each column of some matrices; return a row for each column."""
    sums = [np.zeros((pairs.size, u.shape[1])) for u in us]
    for u, v, part in zip(us, vs, sums, strict=True):
        _add_rows(pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, u, v, part)
    return np.hstack(sums).T


def type_sums(blocks: Iterable[BinnedPairs], codes: Ints, types: int, size: int) -> Floats:
    """Sum the weights by the centre's type, the neighbour's type and the class."""
    sums, short = np.zeros((types, types, size)), codes.astype(np.uint16)
    for pairs in in_larger_blocks(blocks, min(sums.size, _LARGEST_BLOCK)):
        # Centres of one type add to one part of the table, which then stays in the cache.
        order = np.argsort(short[pairs.centres], kind="stable")
        _add_by_type(
            order, pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, short, sums
        )
    return sums


def add_by_types(pairs: BinnedPairs, codes: Ints, sums: Floats) -> None:
    """Add the weights to a table by two types and the class, for each row of codes."""
    for row, table in zip(codes, sums, strict=True):
        order = np.argsort(row[pairs.centres], kind="stable")
        _add_by_type(
            order, pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, row, table
        )


def add_own_pairs(pairs: BinnedPairs, codes: Ints, sums: Floats) -> None:
    """Add the weights of pairs of one type to a table by type and class, for each row of codes."""
    for row, table in zip(codes, sums, strict=True):
        _add_own(pairs.centres, pairs.starts, pairs.j, pairs.ring, pairs.weight, row, table)


@kernel
def classes_of(distances: Floats, bins: Bins) -> Ints:
    """Classify distances that are within reach, though their squares may round past it."""
    classes, last = np.empty(len(distances), np.uint16), np.uint64(len(bins.limits) - 2)
    limits, table, scale = bins.limits, bins.table, bins.scale
    for k in range(len(distances)):
        classes[k] = min(class_of(distances[k] * distances[k], limits, table, scale), last)
    return classes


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
def _add_rows(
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
        own = u[centres[place]]
        for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
            row, other, factor = sums[ring[k]], v[np.uint32(j[k])], weight[k]
            for case in range(len(own)):
                row[case] += factor * own[case] * other[case]


@loop
def _add_by_type(
    order: Ints,
    centres: Ints,
    starts: Ints,
    j: Ints,
    ring: Ints,
    weight: Floats,
    codes: Ints,
    sums: Floats,
) -> None:
    for place in order:
        code = codes[centres[place]]
        for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
            sums[code, codes[np.uint32(j[k])], ring[k]] += weight[k]


@loop
def _add_own(
    centres: Ints, starts: Ints, j: Ints, ring: Ints, weight: Floats, codes: Ints, sums: Floats
) -> None:
    for place in range(len(centres)):
        code = codes[centres[place]]
        for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
            if codes[np.uint32(j[k])] == code:
                sums[code, ring[k]] += weight[k]
