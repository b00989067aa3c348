"""The distances at which a curve is estimated."""

import math
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of

DEFAULT_STEPS = 50


def even_radii(r_max: float, steps: int = DEFAULT_STEPS) -> Floats:
    """Return evenly spaced radii above 0 that end at ``r_max``, of shape (steps,)."""
    return np.arange(1, steps + 1) * r_max / steps


def default_r_max(pattern: Pattern) -> float:
    """Return a quarter of the region's shorter side, or the reach of 1,000 neighbours if less."""
    shorter = float(shape_of(pattern.region).frame.sides.min())
    return min(shorter / 4, math.sqrt(1000 / (math.pi * pattern.intensity)))


class Rings(NamedTuple):
    """The rings (r − w/2, r + w/2]. One that reaches 0 is a disc, and holds the distance 0 too."""

    width: float
    #: Every inner and outer radius, in order; ``inner`` and ``outer`` index it.
    edges: Floats
    inner: np.ndarray
    outer: np.ndarray

    @classmethod
    def around(cls, radii: Floats, width: float | None) -> "Rings":
        """Put a ring on each radius; the default width is the median step.

        By default the first ring also takes the hole within it, if no other would fit there.

        >>> Rings.around(np.array([1.0, 2.0]), None).edges.tolist()
        [0.0, 1.5, 2.5]
        """
        is_default = width is None and len(radii) > 1
        width = width or float(np.median(np.diff(radii)) if len(radii) > 1 else radii[0])
        ends = np.maximum([radii - width / 2, radii + width / 2], 0)
        if is_default and ends[0, 0] < width:
            ends[0, 0] = 0
        edges, place = np.unique(ends, return_inverse=True)
        # Where one ring ends and the next begins, rounding must not leave a gap or an overlap.
        distinct = np.diff(edges, prepend=-np.inf) > 1e-14 * edges[-1]
        inner, outer = (np.cumsum(distinct) - 1)[place].reshape(2, -1)
        if np.any(inner == outer):
            raise GeoppError(f"Rings {width:g} wide are too thin to measure. Raise `ring_width`.")
        return cls(width, edges[distinct], inner, outer)

    def across(self, cumulative: Floats) -> Floats:
        """Turn running totals, (..., edges), into their growth across each ring, (..., radii)."""
        holes = np.where(self.edges[self.inner] > 0, cumulative[..., self.inner], 0)
        return np.asarray(cumulative[..., self.outer] - holes)

    @property
    def areas(self) -> Floats:
        """The area of each ring, of shape (radii,)."""
        return self.across(np.pi * self.edges**2)
