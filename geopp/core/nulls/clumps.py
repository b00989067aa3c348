"""Finding the clumps of a pattern, at the scale at which it is most clearly clumped."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.core.statistics.second_order import SecondOrder

_SCALES = 24
#: Between these excesses of close pairs, in standard deviations, clumps grow from nothing to their
#: full reach. A threshold would let noise switch a test between two very different null models.
_NO_SIGN, _CLEAR_SIGN = 2.0, 5.0
#: Clumps with more events than this are not looked for, which bounds the search.
_MOST_NEIGHBOURS = 1000
#: A clump reaches so many times the scale from its centre: about 3.3 σ for Thomas clusters.
_REACH = 1.5


class Clumping(NamedTuple):
    """The distance within which close pairs are most clearly in excess; for clusters, about 2 σ."""

    scale: float
    #: That excess, in standard deviations of a random pattern.
    z: float

    @classmethod
    def of(cls, pattern: Pattern) -> "Clumping":
        """Try distances up to the region's area over its perimeter."""
        r, z = _excess_of_pairs(pattern, ())
        return cls(float(r[z.argmax()]), float(z.max()))


def clump_centres(pattern: Pattern, unclumped: Sequence[Pattern] = ()) -> Ints:
    """Return for each event the row of the central event of its clump; its own if there are none.

    The most crowded event takes all within reach, then the most crowded of the rest, and so on.
    Each event then joins the nearest of these centres. Patterns that are ``unclumped`` but share
    its habitat show how many close pairs are no excess.
    """
    from scipy.spatial import cKDTree

    r, z = _excess_of_pairs(pattern, unclumped)
    clearness = np.clip((z - _NO_SIGN) / (_CLEAR_SIGN - _NO_SIGN), 0, 1)
    scale = float(np.average(r * clearness, weights=np.exp(z - z.max())))
    if not scale:
        return np.arange(len(pattern))
    xy, tree = pattern.xy, cKDTree(pattern.xy)
    crowding = tree.query_ball_point(xy, scale, return_length=True)
    is_free, centres = np.ones(len(xy), bool), []
    for row in np.lexsort((*xy.T, -crowding)).tolist():  # ties go by position, not by row
        if is_free[row]:
            centres.append(row)
            is_free[tree.query_ball_point(xy[row], _REACH * scale)] = False
    return np.array(centres)[cKDTree(xy[centres]).query(xy)[1]]


def _excess_of_pairs(pattern: Pattern, unclumped: Sequence[Pattern]) -> tuple[Floats, Floats]:
    """Return some distances, and the excess of pairs within each, in standard deviations."""
    n, region = len(pattern), pattern.region
    if n < 2:
        return np.zeros(1), np.zeros(1)
    width = region.area / region.geometry.length
    widest = min(width, math.sqrt(_MOST_NEIGHBOURS / (math.pi * pattern.intensity)))
    r, pairs = np.geomspace(widest / 100, widest, _SCALES), n * (n - 1) / 2 / region.area
    seen = pairs * SecondOrder("K", r)(replace_unchecked(pattern, buffer=None))
    curves = [SecondOrder("K", np.append(0, r))(each) for each in unclumped]
    # Their duplicates, at the distance 0, are an accident of how they were drawn.
    usual = pairs * np.array([k[1:] - k[0] for k in curves] or [0 * r])
    raised = np.maximum(usual.mean(axis=0) / (pairs * math.pi * r**2), 1)
    expected, density = pairs * math.pi * r**2 * raised, pattern.intensity * raised**2
    # The edge adds to the Poisson variance (Ripley 1988); the half tames a single close pair.
    variance = expected * (1 + (0.305 + 0.0415 * density * r**2) * r / width) + 0.5
    if len(usual) > 1:  # uneven ground adds more
        variance = np.maximum(variance, usual.var(axis=0, ddof=1)) * (1 + 1 / len(usual))
    return r, (seen - expected) / np.sqrt(variance)
