"""Overlap in the data means overlap in the null model: the rule that both tools follow."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geopp.core.arrays import Ints

#: Objects that overlap by this share of what chance gives do not keep each other out. With less,
#: as where outlines were drawn a little wide, free overlap would make random objects look regular.
_FREE_SHARE = 0.5


def is_common(overlap: float, by_chance: float) -> bool:
    """Tell whether there is so much overlap that simulated objects may overlap freely."""
    return bool(overlap > 0 and overlap >= _FREE_SHARE * by_chance)


def thickets(count: int, pairs: Ints) -> Ints:
    """Number the groups of objects that overlapping pairs, given as two rows, join together.

    >>> thickets(4, np.array([[0], [2]])).tolist()
    [0, 1, 0, 2]
    """
    graph = sparse.coo_matrix((np.ones(pairs.shape[1], bool), tuple(pairs)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)
