"""Which events are crowded or isolated at one distance: a description for a map, and no test."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import bdtr, bdtrc

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.geometry.region import Region, shape_of

#: A count stands out if random neighbours give one so high, or so low, with at most this chance.
TAIL = 0.025


class Crowding(NamedTuple):
    """For each centre: its neighbours, the number that randomness gives, and how it stands out."""

    counts: Ints
    expected: Floats
    crowded: Bools
    isolated: Bools


def crowding_at(
    radius: float, centres: Floats, events: Floats, region: Region, *, among_events: bool
) -> Crowding:
    """Set each count against the binomial one for the part of its disc that is in the region.

    ``among_events`` says that each centre is one of the events, and so no neighbour of its own.

    >>> xy = np.array([(4.0, 5), (5, 5), (9, 9)])
    >>> crowding_at(1, xy, xy, Region.box(0, 0, 10, 10), among_events=True).counts.tolist()
    [1, 1, 0]
    """
    reach = radius + shape_of(region).tie
    counts = cKDTree(events).query_ball_point(centres, reach, return_length=True) - among_events
    others = len(events) - among_events
    share = np.minimum(region.disc_area(centres, [radius])[:, 0] / region.area, 1)
    return Crowding(
        counts,
        others * share,
        bdtrc(counts - 1, others, share) <= TAIL,
        bdtr(counts, others, share) <= TAIL,
    )
