"""Summing binned pairs by what their two events carry."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from geopp.core.arrays import Floats, Ints, repeat, split_by_cost
from geopp.core.kernels.binned import BinnedPairs
from geopp.core.kernels.bins import Bins

_SPARSEST_MATRIX = 2
_PAIRS_IN_CACHE = 1 << 16


def product_sums(pairs: BinnedPairs, u: Floats, v: Floats) -> Floats:
    """Sum weight · u[centre] · v[neighbour] by class."""
    if len(pairs.centres) * pairs.size >= _SPARSEST_MATRIX * len(pairs.j):
        return pairs.sums(u.take(pairs.i) * v.take(pairs.j))
    by_centre = (pairs.matrix @ v[: pairs.matrix.shape[1]]).reshape(-1, pairs.size)
    return np.asarray(np.einsum("i,ik->k", u.take(pairs.centres), by_centre))


def many_product_sums(pairs: BinnedPairs, us: Sequence[Floats], vs: Sequence[Floats]) -> Floats:
    """Do as ``product_sums`` for each column of some matrices; return a row for each column."""
    from scipy.sparse import coo_matrix, csc_matrix, csr_matrix

    listed = coo_matrix(
        (pairs.weight, (pairs.cells, pairs.j)), (len(pairs.centres) * pairs.size, len(vs[0]))
    )
    listed.has_canonical_format = True  # spares a sort, which a product does not need
    every = listed.tocsr()
    used = np.flatnonzero(np.diff(every.indptr))
    starts = np.append(every.indptr[used], every.indptr[-1:])
    matrix = csr_matrix((every.data, every.indices, starts), (len(used), every.shape[1]))
    place, ring = np.divmod(used, pairs.size)
    centres = pairs.centres.take(place)
    by_class = csc_matrix(
        (np.ones(len(used)), ring, np.arange(len(used) + 1)), (pairs.size, len(used))
    )
    sums = []
    for u, v in zip(us, vs, strict=True):
        products = matrix @ v
        products *= u.take(centres, axis=0)
        sums.append(by_class @ products)
    return np.hstack(sums).T


def type_sums(blocks: Iterable[BinnedPairs], codes: Ints, types: int, size: int) -> Floats:
    """Sum the weights by the centre's type, the neighbour's type and the class."""
    sums, places = np.zeros((types, types * size)), codes * size
    for pairs in blocks:
        # Only the types of these centres are counted, or each block would make the whole table.
        present, rows = np.unique(codes.take(pairs.centres), return_inverse=True)
        cells = repeat(rows * (types * size), np.diff(pairs.starts))
        cells += places.take(pairs.j)
        cells += pairs.ring
        found = np.bincount(cells, pairs.weight, len(present) * types * size)
        for code, row in zip(present, found.reshape(-1, types * size), strict=True):
            sums[code] += row
    return sums.reshape(types, types, size)


def add_by_types(pairs: BinnedPairs, codes: Ints, sums: Floats) -> None:
    """Add the weights to a table by two types and the class, for each row of codes."""
    types, size = sums.shape[2:]
    for centres, counts, j, ring, weight in _in_pieces(pairs, sums[0].size):
        for row, table in zip(codes, sums, strict=True):
            cells = np.multiply(row.take(j), size, dtype=np.intp)
            cells += ring
            cells += repeat(np.multiply(row.take(centres), types * size, dtype=np.intp), counts)
            table += np.bincount(cells, weight, table.size).reshape(table.shape)


def add_own_pairs(pairs: BinnedPairs, codes: Ints, sums: Floats) -> None:
    """Add the weights of pairs of one type to a table by type and class, for each row of codes."""
    for centres, counts, j, ring, weight in _in_pieces(pairs, sums[0].size):
        for row, table in zip(codes, sums, strict=True):
            found = row.take(j)
            own = np.flatnonzero(found == repeat(row.take(centres), counts))
            cells = found.take(own).astype(np.intp) * pairs.size + ring.take(own)
            weights = None if weight is None else weight.take(own)
            table += np.bincount(cells, weights, table.size).reshape(table.shape)


def _in_pieces(
    pairs: BinnedPairs, table: int
) -> Iterator[tuple[Ints, Ints, Ints, Ints, Floats | None]]:
    """Yield centres, their counts and their pairs, in runs that fit the cache if the table does."""
    counts = np.diff(pairs.starts)
    for part in split_by_cost(counts, max(_PAIRS_IN_CACHE, 4 * table)):
        rows = slice(pairs.starts[part.start], pairs.starts[part.stop])
        j, ring = pairs.j[rows].astype(np.intp), pairs.ring[rows].astype(np.intp)
        weight = None if np.all(pairs.weight[rows] == 1) else pairs.weight[rows]
        yield pairs.centres[part], counts[part], j, ring, weight


def classes_of(distances: Floats, bins: Bins) -> Ints:
    """Classify distances that are within reach, though their squares may round past it."""
    return np.asarray(np.minimum(bins.of(distances).astype(np.uint16), bins.size - 1))
