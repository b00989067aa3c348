"""The distances at which a curve is estimated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.toolkit import limits
from geopp.toolkit.messages import warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import quantity

RMax = Annotated[
    float | None,
    Option(
        "Largest distance",
        "The largest distance that is analysed. By default it follows the size of the region and "
        "the density of events.",
        distance=True,
        above=0,
        unless={"radii": True},
    ),
]
RingWidth = Annotated[
    float | None,
    Option(
        "Ring width",
        "The width of the ring around each radius, for the ring statistics. Wider rings give a "
        "smoother curve. By default, the step between radii, and the first ring starts at 0; "
        "under the heterogeneous model, up to an eighth of the window's radius.",
        distance=True,
        above=0,
        advanced=True,
        unless={
            "statistic": [
                "K",
                "L",
                "G",
                "J",
                "I",
                "K11",
                "K11-K22",
                "K11-K12",
                "K22-K21",
                "L11-L22",
                "regional_C",
                "regional_L",
            ]
        },
    ),
]


@dataclass(frozen=True)
class Radii:
    """The parameters that choose the radii."""

    r_max: RMax = None
    steps: Annotated[
        int,
        Option(
            "Number of distances",
            "How many evenly spaced distances there are up to the largest.",
            at_least=1,
            advanced=True,
            unless={"radii": True},
        ),
    ] = 50
    radii: Annotated[
        Sequence[float] | None,
        Option(
            "List of distances",
            "Increasing distances, in place of the largest one and their number.",
            distance=True,
            at_least=0,
            advanced=True,
        ),
    ] = None

    def resolve(self, default_r_max: float) -> Floats:
        """Return the radii, given the largest to use if the user chose none."""
        limits.RADII.check(
            self.steps if self.radii is None else len(self.radii), "Use fewer steps or radii."
        )
        if self.radii is None:
            return np.arange(1, self.steps + 1) * (self.r_max or default_r_max) / self.steps
        if self.r_max is not None:
            raise GeoppError("Both radii and r_max were given. Give one of them.")
        radii = np.array(self.radii, dtype=float)
        if np.any(np.diff(radii) <= 0) or radii[-1] <= 0:
            raise GeoppError(
                f"The radii must increase and end above 0, as in 1,2,5; they are {radii.tolist()}."
            )
        return radii

    def for_pattern(self, pattern: Pattern) -> Floats:
        """Return the radii for a second-order statistic of a pattern."""
        return self.resolve(default_r_max(pattern))


def default_r_max(pattern: Pattern) -> float:
    """Return a quarter of the region's shorter side, or the reach of 1,000 neighbours if less."""
    shorter = float(shape_of(pattern.region).frame.sides.min())
    return min(shorter / 4, math.sqrt(1000 / (math.pi * pattern.intensity)))


def warn_of_reach(pattern: Pattern, reach: float, unit: str) -> None:
    """Warn of a largest radius that does not suit the pattern, as one in the wrong unit."""
    n, half_diagonal = len(pattern), float(np.hypot(*shape_of(pattern.region).frame.sides)) / 2
    if reach > half_diagonal * (1 + 1e-9):
        warn(
            f"The radii pass {quantity(half_diagonal, unit)}, half the region's diagonal. Beyond "
            "that no edge correction holds, so do not read the curve there. Lower r_max."
        )
    elif n * (n - 1) / 2 * math.pi * reach**2 < pattern.region.area:
        warn(
            f"By chance, less than one pair of events would lie within {quantity(reach, unit)}, "
            "so the curve cannot show regularity. Check the unit of the radii, or raise r_max."
        )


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
            raise GeoppError(f"Rings {width:g} wide are too thin to measure. Raise ring_width.")
        return cls(width, edges[distinct], inner, outer)

    def across(self, cumulative: Floats) -> Floats:
        """Take the growth across each ring of values given at ``edges`` on the last axis."""
        holes = np.where(self.edges[self.inner] > 0, cumulative[..., self.inner], 0)
        return np.asarray(cumulative[..., self.outer] - holes)

    def described(self, unit: str) -> str:
        """Give the width in a sentence, and say if the first ring was widened."""
        is_widened = self.edges[self.outer[0]] - self.edges[0] > self.width * (1 + 1e-9)
        return f"rings {quantity(self.width, unit)} wide{' (the first from 0)' * bool(is_widened)}"

    @property
    def areas(self) -> Floats:
        """The area of each ring."""
        return self.across(np.pi * self.edges**2)
