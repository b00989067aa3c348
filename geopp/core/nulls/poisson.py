"""Poisson processes, given their number of events: on an intensity, and in clusters."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of
from geopp.core.statistics.density.cluster_fit import Thomas
from geopp.core.statistics.density.intensity_maps import IntensityMap, collected

from .spaces import placed

#: Parents further out than this many σ send next to no offspring into the region.
_MARGIN = 4.5


@dataclass(frozen=True)
class Heterogeneous:
    """The same events, each placed by the intensity and independently of the others."""

    intensity: IntensityMap

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        return placed(data, lambda: self.intensity.redraw(len(data), rng))


class ThomasClusters:
    """Random parents in a widened region, and the same number of events scattered around them.

    There are ρ parents per unit of area, and an event lies a normal step of σ along each axis from
    its own (Thomas 1949).
    """

    def __init__(self, model: Thomas, region: Region) -> None:
        self.model = model
        self._sides = shape_of(region).frame.sides + 2 * _MARGIN * model.sigma
        #: The mean number of parents, and about the share of offspring that land in the region.
        self.mean_parents = model.rho * float(self._sides.prod())
        self.kept = region.area / float(self._sides.prod())

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. Parents that would leave the region all but empty are drawn again."""
        sigma, region = self.model.sigma, data.region
        trial = min(math.ceil(200 / self.kept), 1 << 18)
        while True:
            runtime.check_cancelled()
            local = rng.random((rng.poisson(self.mean_parents), 2)) * self._sides
            parents = shape_of(region).frame.from_local(local - _MARGIN * sigma)
            kept = len(_offspring(parents, sigma, region, trial, rng)) / trial if len(local) else 0
            if kept > 0.05 * self.kept:
                return _around(data, parents, sigma, kept, rng)


class LinkedClusters:
    """The events scattered so around given parents, each of which is as likely as any other."""

    def __init__(self, parents: Pattern, sigma: float) -> None:
        self.parents, self.sigma = parents.xy, sigma
        trial = _offspring(parents.xy, sigma, parents.region, 50_000, np.random.default_rng(0))
        #: About the share of offspring that land in the region.
        self.kept = min(round(len(trial) / 50_000, 4), 1.0)

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw the offspring once."""
        return _around(data, self.parents, self.sigma, self.kept, rng)


def _offspring(
    parents: Floats, sigma: float, region: Region, tries: int, rng: np.random.Generator
) -> Floats:
    xy = parents[rng.integers(len(parents), size=tries)] + rng.normal(0, sigma, (tries, 2))
    return xy[region.contains(xy)]


def _around(
    data: Pattern, parents: Floats, sigma: float, kept: float, rng: np.random.Generator
) -> Pattern:
    tried = partial(_offspring, parents, sigma, data.region, rng=rng)
    return placed(data, partial(collected, len(data), tried, kept))
