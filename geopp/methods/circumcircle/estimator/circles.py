"""The events in a standard form, and blocks of circles through them."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints, tie_tolerance
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of


class Events:
    """A pattern near the origin and in a standard order: the same wherever and however it came."""

    def __init__(self, pattern: Pattern) -> None:
        self.region = pattern.region
        self.origin = pattern.xy.min(axis=0) if len(pattern) else np.zeros(2)
        xy, self.tie = _with_decimals_restored(
            pattern.xy - self.origin, shape_of(pattern.region).tie
        )
        codes = np.zeros(len(xy), np.intp) if pattern.codes is None else pattern.codes
        # Coarse keys, so that coordinates that differ only by rounding sort as equal.
        coarse = np.floor(xy * (math.pi * 1e5 / (xy.max(initial=0) or 1)) + 1 / math.e)
        #: Each event's position in the pattern.
        self.order = np.lexsort((*xy.T[::-1], codes, *coarse.T[::-1]))
        self.x, self.y = np.array(xy[self.order].T, order="C")
        self.codes = codes[self.order]
        self.sizes = np.bincount(codes, minlength=max(len(pattern.labels), 1))

    @cached_property
    def by_type(self) -> tuple[Floats, Floats, Ints]:
        """The x and y in order of type and then of x, and where each type begins."""
        order = np.lexsort((self.x, self.codes))
        return self.x[order], self.y[order], np.append(0, np.cumsum(self.sizes))


def _with_decimals_restored(xy: Floats, tie: float) -> tuple[Floats, float]:
    """Undo the rounding of large coordinates, if all were recorded to a few decimals.

    Events on a fine grid can miss a circle by less than UTM coordinates resolve, so no tolerance
    alone could tell them from those that are on it.
    """
    scale = 10.0 ** math.floor(-math.log10(1000 * tie))
    rounded = np.rint(xy * scale) / scale
    return (rounded, tie_tolerance(rounded)) if np.all(np.abs(rounded - xy) <= tie) else (xy, tie)


class Circles(NamedTuple):
    """Circles in the coordinates of their ``Events``."""

    #: Rows: x, y, radius, and the slack within which a distance ties with the radius.
    geometry: Floats
    #: The three defining events, a row each.
    trios: Ints
    classes: Ints
    #: Where each run of circles that lie close together begins, and where the last ends.
    tiles: Ints
    #: The chance that each had of being drawn.
    rate: float

    @classmethod
    def none(cls) -> "Circles":
        """Make a block without circles."""
        nothing = np.empty((3, 0), np.intp)
        return cls(np.empty((4, 0)), nothing, nothing[0], np.zeros(1, np.intp), 1.0)

    def subset(self, rows: Ints) -> "Circles":
        """Return the circles at some rising positions."""
        tiles = np.unique(rows.searchsorted(self.tiles))
        return Circles(
            self.geometry[:, rows].copy(), self.trios[:, rows], self.classes[rows], tiles, self.rate
        )
