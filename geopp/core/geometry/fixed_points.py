"""Test points: fixed places from which a region is measured, the same in every run."""

import math
from collections.abc import Sequence

import numpy as np

from geopp.core.arrays import Floats

from .region import Region, shape_of

_POINTS_AN_EVENT, _FEWEST_POINTS, _MOST_POINTS = 4, 4000, 1_000_000
_GOLDEN = (math.sqrt(5) - 1) / 2


def lattice_points(region: Region, events: int) -> Floats:
    """Spread test points evenly over a region, at about half the spacing of the events.

    A square grid could fall in step with the rows of a plantation. This golden-ratio lattice
    cannot.
    """
    wanted, frame = (
        min(max(_POINTS_AN_EVENT * events, _FEWEST_POINTS), _MOST_POINTS),
        shape_of(region).frame,
    )
    total = round(wanted * float(frame.sides.prod()) / region.area)
    if total <= 4 * _MOST_POINTS:
        steps = np.arange(total) + 0.5
        xy = frame.from_local(np.column_stack([steps / total, steps * _GOLDEN % 1]) * frame.sides)
        if len(inside := xy[region.contains(xy)]) >= wanted / 2:
            return inside
    return scattered_points(region, wanted)  # slivers, or islands far apart


def scattered_points(region: Region, n: int, seed: int | Sequence[int] = 0) -> Floats:
    """Scatter test points at random, for a statistic that needs them independent of each other."""
    return region.sample(n, np.random.default_rng(seed))
