"""Events that keep their distance: placed one by one, and turned away if too near."""

import math
from typing import Any, NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.grain import CoordinateRounding
from geopp.core.geometry.pattern import Pattern, grain_of
from geopp.core.geometry.region import Region, shape_of
from geopp.toolkit.text import count, number, quantity

from .heterogeneous import NOISY_ESTIMATE, NullIntensity
from .model import NullModel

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

    @property
    def name(self) -> str:
        """The name of its null model."""
        return "hard_core" if self.exponent is None else "soft_core"

    def described(self, unit: str) -> str:
        """Name it in a sentence."""
        return f"a {self.name.replace('_', ' ')} of {quantity(self.distance, unit)}"

    def question(self, unit: str, *, uneven: bool) -> str:
        """Return the question that a test against it answers."""
        return (
            f"Apart from keeping {'at least' if self.exponent is None else 'up to'} "
            f"{quantity(self.distance, unit)} from each other, could the events have fallen at "
            f"random{', given how the density varies' if uneven else ''}?"
        )

    def summary(self) -> dict[str, Any]:
        """Return the entries for the summary."""
        soft = {} if self.exponent is None else {"core_exponent": self.exponent}
        return {"core_distance": self.distance, **soft}


class Inhibition(NullModel[Pattern]):
    """A hard core or, with an exponent, a soft one.

    A soft core keeps a newcomer at distance d from the nearest earlier event with the chance
    (d / distance) ** exponent.
    """

    def __init__(self, core: Core, null_intensity: NullIntensity | None, unit: str) -> None:
        self._core, self.null_intensity = core, null_intensity
        self._distance, self._exponent, self.fitted = core
        if null_intensity is not None and null_intensity.fitted:
            self.fitted, self.caveat = True, NOISY_ESTIMATE
        self.name = core.name
        self.description = core.described(unit) + (
            "" if null_intensity is None else f" on the intensity from {null_intensity.origin}"
        )
        self.question = core.question(unit, uneven=null_intensity is not None)

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. Late events lie in tighter places, so their order is shuffled."""
        # A core that was read from rounded positions holds between rounded positions.
        grain = grain_of(data) if self._core.fitted else None
        for _ in range(_FRESH_STARTS):
            xy = self._placed(len(data), data.region, _TRIES, rng, grain)
            if len(xy) == len(data):
                return data.moved_to(rng.permutation(xy))
        raise self._unpackable(len(data), data.region, f"only {len(xy):,} found room")

    def settings(self) -> dict[str, Any]:
        """Return the core, and where the intensity came from if there is one."""
        null_intensity = {} if self.null_intensity is None else self.null_intensity.summary
        return {**self._core.summary(), **null_intensity}

    def check_packing(self, n: int, region: Region) -> None:
        """Refuse at once a core that leaves no room for n events."""
        if self._exponent is None and n > 20:
            room = region.area + region.geometry.length * self._distance / 2
            most = _JAMMED * (room / (math.pi * self._distance**2 / 4) + 4)
            if n > 1.1 * most:
                raise self._unpackable(n, region, f"there is room for about {most:,.0f}")
        placed = len(self._placed(n, region, _TRIAL_TRIES, np.random.default_rng(0)))
        if placed < n:
            raise self._unpackable(n, region, f"only {placed:,} found room")

    def _unpackable(self, n: int, region: Region, finding: str) -> GeoppError:
        easy = min(math.sqrt(0.45 * 4 * region.area / (math.pi * n)), 0.8 * self._distance)
        return GeoppError(
            f"{count(n, 'event')} cannot be packed at random with a core of "
            f"{number(self._distance)}: {finding}. Lower core_distance, to about "
            f"{number(easy, 2)} or less."
        )

    def _placed(
        self,
        n: int,
        region: Region,
        tries: int,
        rng: np.random.Generator,
        grain: CoordinateRounding | None = None,
    ) -> Floats:
        """Place up to n events. Batches give what trying the candidates one by one would."""
        source = region if self.null_intensity is None else self.null_intensity.intensity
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
                gaps = _tree(xy).query(candidates, distance_upper_bound=self._distance)[0]
                candidates, cores = candidates[gaps >= cores], cores[gaps >= cores]
            kept = candidates[_survivors(candidates, cores, self._distance)]
            xy, left = np.concatenate([xy, kept]), left - size
            kept_share = (len(kept) + 0.5) / size
        return xy[:n]

    def _cores(self, size: int, rng: np.random.Generator) -> Floats:
        """Draw the clear distance that each candidate needs."""
        if self._exponent is None:
            return np.full(size, self._distance)
        return self._distance * rng.random(size) ** (1 / self._exponent)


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


def fitted_core(pattern: Pattern) -> float:
    """Estimate a hard core: the least distance, which overshoots it, times n / (n + 1)."""
    least = float(_tree(pattern.xy).query(pattern.xy, 2)[0][:, 1].min())
    if not shape_of(pattern.region).tie < least < math.inf:
        raise GeoppError(
            "The hard core cannot be fitted, because no two events are apart or some share a "
            "position. Give core_distance, or merge the duplicates."
        )
    return least * len(pattern) / (len(pattern) + 1)
