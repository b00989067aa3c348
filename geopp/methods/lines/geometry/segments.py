"""Straight segments: the nearest one to a point, and where they meet without sharing a vertex."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints, ranges, ratio, split_by_cost, tie_tolerance

_CANDIDATES_AT_ONCE = 200_000
_QUERIES_AT_ONCE = 20_000


class Projections(NamedTuple):
    """For each point, a segment and the nearest place on it."""

    segments: Ints
    #: How far along the segment the perpendicular falls; it may be before 0 or past the length.
    along: Floats
    xy: Floats
    distances: Floats

    def take(self, chosen: Bools) -> "Projections":
        """Return those of some of the points."""
        return Projections(
            self.segments[chosen], self.along[chosen], self.xy[chosen], self.distances[chosen]
        )


class Segments:
    """Segments of positive length, indexed by the middles of short pieces of them."""

    def __init__(self, starts: Floats, stops: Floats) -> None:
        self.starts, self.stops = starts, stops
        self.lengths: Floats = np.hypot(*(stops - starts).T)
        self.tie = tie_tolerance(starts, stops)
        self._directions = (stops - starts) / self.lengths[:, None]
        pieces = np.ceil(self.lengths / (1.5 * self.lengths.mean())).astype(np.intp)
        self._owners = np.repeat(np.arange(len(pieces)), pieces)
        self._sizes = (self.lengths / pieces)[self._owners]
        along = (ranges(np.zeros_like(pieces), pieces) + 0.5) * self._sizes
        self._tree = cKDTree(self.xy_at(self._owners, along))

    def xy_at(self, segments: Ints, along: Floats) -> Floats:
        """Return the coordinates of places on segments."""
        return np.asarray(self.starts[segments] + along[:, None] * self._directions[segments])

    def nearest(self, xy: Floats) -> Projections:
        """Find the nearest segment to each point; of several as near, the first."""
        reach = self._tree.query(xy)[0] * (1 + 1e-12) + self._sizes.max() / 2 + 4 * self.tie
        chosen = np.empty(len(xy), np.intp)
        for points, segments in self._candidates(xy, reach):
            distances = self._feet(xy[points], segments).distances
            firsts = np.flatnonzero(np.diff(points, prepend=-1))
            least = np.minimum.reduceat(distances, firsts)[points - points[0]]
            tied = np.where(distances <= least + self.tie, segments, len(self.lengths))
            chosen[points[firsts]] = np.minimum.reduceat(tied, firsts)
        return self._feet(xy, chosen)

    def alongside(self, distance: float) -> tuple[Floats, Floats]:
        """Return the length and middle of each piece that has a parallel segment this near."""
        middles, doubled = self._tree.data, np.zeros(len(self._owners), bool)
        reach = np.full(len(middles), self._sizes.max() / 2 + distance)
        for pieces, other in self._candidates(middles, reach):
            one, feet = self._owners[pieces], self._feet(middles[pieces], other)
            cosines = np.einsum("ij,ij->i", self._directions[one], self._directions[other])
            is_beside = (feet.along >= 0) & (feet.along <= self.lengths[other]) & (one != other)
            doubled[pieces[is_beside & (feet.distances <= distance) & (np.abs(cosines) > 0.95)]] = 1
        return self._sizes[doubled], middles[doubled]

    def meetings(self, slack: float, *, overlaps_only: bool = False) -> Projections:
        """Find where a segment is crossed between its ends, or touched to within the slack.

        With ``overlaps_only``, find just where one ends on another that it runs along.
        """
        found = []
        # Two pieces that meet have middles no further apart than the longer is long.
        for pieces, other in self._candidates(self._tree.data, self._sizes + 2 * slack):
            one = self._owners[pieces]
            one, other = one[one != other], other[one != other]
            one, other = np.minimum(one, other), np.maximum(one, other)
            if overlaps_only:
                is_longer = self.lengths[one] >= self.lengths[other]
                longer, shorter = np.where(is_longer, one, other), np.where(is_longer, other, one)
                sides = [self._side(longer, ends[shorter]) for ends in (self.starts, self.stops)]
                in_line = np.abs(sides).max(axis=0) <= slack
                one, other = one[in_line], other[in_line]
            found += self._crossing(one, other, slack)
            for touched, touching in [(one, other), (other, one)]:
                for ends in (self.starts[touching], self.stops[touching]):
                    found.append(self._touches(ends, touched, slack))
        return Projections(*map(np.concatenate, zip(*found, strict=True)))

    def _touches(self, xy: Floats, segments: Ints, slack: float) -> Projections:
        projections = self._feet(xy, segments)._replace(xy=xy)
        from_ends = np.minimum(projections.along, self.lengths[segments] - projections.along)
        return projections.take((projections.distances <= slack) & (from_ends > slack))

    def _crossing(self, one: Ints, other: Ints, slack: float) -> list[Projections]:
        sides = [
            [self._side(line, ends[crossing]) for ends in (self.starts, self.stops)]
            for line, crossing in [(other, one), (one, other)]
        ]
        cross = np.all(
            [(np.minimum(*pair) < -slack) & (np.maximum(*pair) > slack) for pair in sides], axis=0
        )
        before, after = (side[cross] for side in sides[0])
        xy = self.xy_at(one[cross], self.lengths[one[cross]] * ratio(before, before - after))
        return [self._feet(xy, segments[cross])._replace(xy=xy) for segments in (one, other)]

    def _side(self, segments: Ints, xy: Floats) -> Floats:
        (dx, dy), (x, y) = self._directions[segments].T, (xy - self.starts[segments]).T
        return np.asarray(dx * y - dy * x)

    def _feet(self, xy: Floats, segments: Ints) -> Projections:
        along = np.einsum("ij,ij->i", xy - self.starts[segments], self._directions[segments])
        projections = self.xy_at(segments, np.clip(along, 0, self.lengths[segments]))
        return Projections(segments, along, projections, np.hypot(*(xy - projections).T))

    def _candidates(self, xy: Floats, reach: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Yield blocks of points, in order, each with the segment of every piece in reach."""
        for start in range(0, len(xy), _QUERIES_AT_ONCE):
            points = np.arange(start, min(start + _QUERIES_AT_ONCE, len(xy)))
            counts = self._tree.query_ball_point(xy[points], reach[points], return_length=True)
            for part in split_by_cost(counts, _CANDIDATES_AT_ONCE):
                runtime.check_cancelled()
                lists = self._tree.query_ball_point(xy[points[part]], reach[points[part]])
                pieces = np.fromiter(chain.from_iterable(lists), np.intp)
                yield np.repeat(points[part], counts[part]), self._owners[pieces]
