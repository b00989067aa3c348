"""Events that keep their distance: placed one by one, and turned away if too near."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats
from geopp.core.geometry.grain import CoordinateRounding
from geopp.core.geometry.pattern import Pattern, grain_of
from geopp.core.geometry.region import Region, shape_of
from geopp.core.statistics.density.intensity_maps import IntensityMap

#: Discs dropped at random jam when they cover this share of the plane.
_JAMMED = 0.547
#: Tries an event. The trial gets fewer, so that a model which passes it does not fail later.
_TRIAL_TRIES, _TRIES = 60, 600
_FRESH_STARTS = 50
_LARGEST_BATCH = 1 << 16


class Core(NamedTuple):
    """The distance that events keep: always or, with an exponent, more or less."""

    distance: float
    exponent: float | None
    #: Whether the distance was read from the events.
    fitted: bool


class NoRoomError(Exception):
    """Not all events could be placed. Its argument is the number that were."""


@dataclass(frozen=True)
class Inhibition:
    """Sequential inhibition (Diggle 2003), on even ground or an intensity.

    A soft core keeps a newcomer at distance d from the nearest earlier event with the chance
    (d / distance) ** exponent.
    """

    core: Core
    intensity: IntensityMap | None = None

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. Late events lie in tighter places, so their order is shuffled."""
        # A core that was read from rounded positions holds between rounded positions.
        grain = grain_of(data) if self.core.fitted else None
        for _ in range(_FRESH_STARTS):
            xy = self._placed(len(data), data.region, _TRIES, rng, grain)
            if len(xy) == len(data):
                return data.moved_to(rng.permutation(xy))
        raise NoRoomError(len(xy))

    def room(self, region: Region) -> float:
        """Return about how many events a hard core leaves room for."""
        area = region.area + region.geometry.length * self.core.distance / 2
        return float(_JAMMED * (area / (math.pi * self.core.distance**2 / 4) + 4))

    def placed_in_trial(self, n: int, region: Region) -> int:
        """Return how many of n events find room in one quick, seeded trial."""
        return len(self._placed(n, region, _TRIAL_TRIES, np.random.default_rng(0)))

    def _placed(
        self,
        n: int,
        region: Region,
        tries: int,
        rng: np.random.Generator,
        grain: CoordinateRounding | None = None,
    ) -> Floats:
        """Place up to n events. Batches give what trying the candidates one by one would."""
        source = region if self.intensity is None else self.intensity
        xy, left, kept_share = np.empty((0, 2)), tries * (n + 100), 1.0
        while len(xy) < n and left > 0:
            runtime.check_cancelled()
            wanted = math.ceil(1.2 * (n - len(xy)) / kept_share) + 16
            # Small batches keep the pairs among candidates few, however wide the core.
            size = min(wanted, _LARGEST_BATCH, 4 * len(xy) + 4096)
            candidates, cores = source.sample(size, rng), self._cores(size, rng)
            if grain is not None:
                candidates = grain.rounded(candidates, region)
            if len(xy):
                gaps = _tree(xy).query(candidates, distance_upper_bound=self.core.distance)[0]
                candidates, cores = candidates[gaps >= cores], cores[gaps >= cores]
            kept = candidates[_survivors(candidates, cores, self.core.distance)]
            xy, left = np.concatenate([xy, kept]), left - size
            kept_share = (len(kept) + 0.5) / size
        return xy[:n]

    def _cores(self, size: int, rng: np.random.Generator) -> Floats:
        """Draw the clear distance that each candidate needs."""
        if self.core.exponent is None:
            return np.full(size, self.core.distance)
        return self.core.distance * rng.random(size) ** (1 / self.core.exponent)


def _tree(xy: Floats) -> Any:
    from scipy.spatial import cKDTree

    return cKDTree(xy, balanced_tree=False, compact_nodes=False)


def _survivors(xy: Floats, cores: Floats, reach: float) -> Bools:
    """Tell which candidates, taken in order, have no earlier survivor within their core."""
    earlier, later = _tree(xy).query_pairs(reach, output_type="ndarray").T
    close = np.hypot(*(xy[earlier] - xy[later]).T) < cores[later]
    earlier, later, alive = earlier[close], later[close], np.ones(len(xy), bool)
    while len(earlier):
        threatened = np.zeros(len(xy), bool)
        threatened[later] = True
        alive[later[~threatened[earlier]]] = False
        undecided = alive[earlier] & alive[later]
        earlier, later = earlier[undecided], later[undecided]
    return alive


def fitted_core(pattern: Pattern) -> float | None:
    """Estimate a hard core: the least distance, which overshoots it, times n / (n + 1).

    There is none if events share a position, or are fewer than two.
    """
    least = float(_tree(pattern.xy).query(pattern.xy, 2)[0][:, 1].min())
    if not shape_of(pattern.region).tie < least < math.inf:
        return None
    return least * len(pattern) / (len(pattern) + 1)
