"""The best circles that do not overlap, chosen exactly from a stream in bounded memory."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.runtime import check_cancelled

from .circles import Circles
from .scores import Scored
from .trios import Trios

#: Gives the positions of the circles in a block that qualify, and how good each is.
Merit = Callable[[Scored], tuple[Ints, Floats]]

_MOST_HELD = 200_000
#: Merits that agree to so many decimals are tied, and the smaller circle wins.
_DECIMALS = 6
#: Circles that touch do not overlap.
_TOUCHING = 1 - 1e-7


class Entries(NamedTuple):
    """Circles and their merits, along the last axis."""

    merit: Floats
    geometry: Floats
    trios: Ints
    classes: Ints

    @classmethod
    def of(cls, circles: Circles, rows: Ints, merit: Floats) -> "Entries":
        """Enter some circles of a block."""
        geometry, trios = circles.geometry.take(rows, 1), circles.trios.take(rows, 1)
        return cls(merit.round(_DECIMALS), geometry, trios, circles.classes.take(rows))

    def take(self, rows: Ints) -> "Entries":
        """Return some of the entries."""
        return Entries._make(part.take(rows, -1) for part in self)

    def without(self, others: "Entries") -> "Entries":
        """Return the entries that are not among the others."""
        is_same = (self.geometry[:, :, None] == others.geometry[:, None]).all(axis=0)
        return self.take(np.flatnonzero(~is_same.any(axis=1)))


_NONE = Entries(np.empty(0), np.empty((4, 0)), np.empty((3, 0), np.intp), np.empty(0, np.intp))


def _joined(parts: list[Entries]) -> Entries:
    return Entries(*(np.concatenate(field, -1) for field in zip(*parts, strict=True)))


class Shortlist:
    """The best of the entries offered so far."""

    def __init__(self) -> None:
        self._parts, self._size = [_NONE], 0
        #: Circles that were offered besides those that ``Trios.map`` gives.
        self.extras: list[Circles] = []
        #: Entries below this merit were dropped.
        self.floor = -np.inf

    def add(self, entries: Entries) -> None:
        """Offer more entries."""
        self._parts.append(entries.take(np.flatnonzero(entries.merit >= self.floor)))
        self._size += len(self._parts[-1].merit)
        if self._size > 2 * _MOST_HELD:
            best = self.ranked().take(np.arange(_MOST_HELD))
            self._parts, self._size, self.floor = [best], _MOST_HELD, best.merit[-1]

    def leaders(self, most: int) -> Entries:
        """Return the first few entries that do not overlap."""
        ranked = self.ranked()
        return ranked.take(_apart(ranked.geometry, most))

    def ranked(self) -> Entries:
        """Return, best first, entries that no dropped entry would come before."""
        held = _joined(self._parts)
        x, y, r = held.geometry[:3]
        # Coarse keys, so that rounding does not decide among equal circles.
        size = np.floor(np.log(r) * 1e6 + 0.3)
        across, up = np.floor(np.array([x, y]) / r * 1e5 + 0.3)
        order = np.lexsort((*np.sort(held.trios, axis=0), up, across, size, -held.merit))
        return held.take(order if self.floor == -np.inf else order[:_MOST_HELD])


def best_circles(trios: Trios, merit: Merit, shortlist: Shortlist, least: float = 0.0) -> Scored:
    """Take the best circle, then the best that does not overlap it, and so on down to ``least``.

    The shortlist holds what one pass over the circles kept. If it overflowed, further passes look
    at the circles that are still free.
    """
    chosen, extras = _NONE, shortlist.extras
    while True:
        ranked = shortlist.ranked()
        ranked = ranked.take(np.flatnonzero(ranked.merit >= round(least, _DECIMALS)))
        chosen = _joined([chosen, ranked.take(_apart(ranked.geometry))])
        if shortlist.floor < round(least, _DECIMALS):
            break
        shortlist = _still_free(trios, extras, merit, chosen.geometry)
    one_by_one = np.arange(len(chosen.merit) + 1)
    return Scored(trios.events, trios.code, Circles(*chosen[1:], one_by_one, 1.0))


def _still_free(trios: Trios, extras: list[Circles], merit: Merit, taken: Floats) -> Shortlist:
    def entries(circles: Circles) -> Entries:
        space = _Space(circles.geometry)
        for circle in taken.T:
            space.occupy(circle)
        free = circles.subset(np.flatnonzero(space.free))
        return Entries.of(free, *merit(Scored(trios.events, trios.code, free)))

    shortlist = Shortlist()
    for found in chain(trios.map(entries), map(entries, extras)):
        shortlist.add(found)
    return shortlist


def _apart(geometry: Floats, most: float = np.inf) -> Ints:
    """Go down a ranking, and keep each circle that overlaps none kept before it."""
    space, kept = _Space(geometry), []
    for rank in range(geometry.shape[1]):
        if space.free[rank]:
            kept.append(rank)
            if len(kept) >= most:
                break
            space.occupy(geometry[:, rank])
    return np.array(kept, np.intp)


class _Space:
    """Circles, and whether each is still free of the ground that others have occupied."""

    def __init__(self, geometry: Floats) -> None:
        self._order = np.argsort(geometry[0])
        self._x, self._y, self._r = geometry[:3].take(self._order, 1)
        self._largest = self._r.max(initial=0)
        self.free: Bools = np.ones(len(self._order), bool)

    def occupy(self, circle: Floats) -> None:
        check_cancelled()
        x, y, r = circle[:3]
        near = slice(*np.searchsorted(self._x, [x - r - self._largest, x + r + self._largest]))
        squares = (self._x[near] - x) ** 2 + (self._y[near] - y) ** 2
        self.free[self._order[near][squares < ((self._r[near] + r) * _TOUCHING) ** 2]] = False
