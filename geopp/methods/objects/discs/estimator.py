"""Nearest-neighbour distances between discs, whose radii are the marks of a pattern."""

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern

_DISTANCES_AT_ONCE = 1 << 20


def nearest_distances(discs: Pattern) -> Floats:
    """Return each disc's distance to the nearest centre, and its gap to the nearest edge.

    A gap is negative where discs overlap.

    >>> from geopp import Region
    >>> row = Pattern([(1, 5), (3, 5), (7, 5)], Region.box(0, 0, 12, 9), marks=[0, 0, 3])
    >>> nearest_distances(row).tolist()
    [[2.0, 2.0, 4.0], [2.0, 1.0, 1.0]]
    """
    xy, radii, tree = discs.xy, np.asarray(discs.marks), cKDTree(discs.xy)
    nearest, unsure, k = np.empty((2, len(xy))), np.arange(len(xy)), 8
    while len(unsure):
        k, left = min(k, len(xy)), []
        for rows in np.array_split(
            unsure, min(len(unsure) * k // _DISTANCES_AT_ONCE + 1, len(unsure))
        ):
            runtime.check_cancelled()
            distance, other = tree.query(xy[rows], k)
            to_edge = np.where(other == rows[:, None], np.inf, distance - radii[other]).min(axis=1)
            nearest[:, rows] = distance[:, 1], to_edge - radii[rows]
            # A large disc beyond the k nearest centres may still have the nearest edge.
            left.append(rows[(distance[:, -1] - radii.max() < to_edge) & (k < len(xy))])
        unsure, k = np.concatenate(left), 4 * k
    return nearest


def mean_spacing(discs: Pattern) -> Floats:
    """Return the mean of each kind of nearest distance."""
    return np.asarray(nearest_distances(discs).mean(axis=1))
