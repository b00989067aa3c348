"""Telling a hard core, a gradient and a gap from clusters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...base import runtime
from ...base.arrays import Floats
from ...inference.monte_carlo import MonteCarlo, run_trials
from ...inference.ranks import extremeness
from ...space.pattern import Pattern
from ...statistics.density.large_scale import Gaps, Trend, probes_in
from ...statistics.second_order import SecondOrder

#: Radii, in units of the mean spacing, at which clumping is local and not a matter of habitat.
_SHORT = np.array([0.25, 0.5, 1.0, 1.5])
#: The share of the excess of close pairs that an uneven density must explain to be the main story.
_MAIN_SHARE = 0.7


class Core(NamedTuple):
    """The least distance between events, and the chance of so large a one in a random pattern."""

    distance: float
    p_value: float

    @classmethod
    def of(cls, pattern: Pattern) -> "Core":
        """Close pairs of a random pattern are nearly Poisson (Ripley and Silverman 1978)."""
        n, region = len(pattern), pattern.region
        least = float(cKDTree(pattern.xy).query(pattern.xy, 2)[0][:, 1].min())
        disc = float(region.disc_area(probes_in(region)[:2000], [least]).mean())
        return cls(least, math.exp(-n * (n - 1) / 2 * disc / region.area))


class Unevenness(NamedTuple):
    """The better large-scale account of a pattern, and how far it goes."""

    #: "gradient", "gap", or empty if the density may be even.
    kind: str
    #: For an even density, allowing for both accounts having been tried.
    p_value: float
    #: For no clumping at short distances beyond that account.
    p_beyond: float = math.nan
    #: The share of the excess of close pairs that it explains.
    explained: float = 0.0
    #: The share of the region in gaps, or the ratio of the densest tenth to the sparsest.
    size: float = math.nan

    def is_main_story(self, level: float) -> bool:
        """Clusters also leave gaps and tilt a plane, but they stay clumped once that is allowed
        for.
        """
        return bool(self.kind) and (self.p_beyond > level or self.explained >= _MAIN_SHARE)


def unevenness_of(pattern: Pattern, test: MonteCarlo, level: float) -> Unevenness:
    """Fit a trend and look for gaps, take the likelier, and test for clumping beyond it."""
    probes = probes_in(pattern.region)
    trend, gaps = Trend.fitted(pattern, probes), Gaps.found(pattern, probes, level / 2)
    p_value = min(2 * trend.p_value, 2 * gaps.p_value, 1.0)
    if p_value > level:
        return Unevenness("", p_value)
    draw: Callable[[int, np.random.Generator], Floats]
    if gaps.share and gaps.gain > trend.gain - len(trend.coefficients) / 2 * math.log(len(pattern)):
        kind, draw, excess, size = "gap", gaps.rest.sample, gaps.excess(), gaps.share
    else:
        logs = trend.log_at(probes)
        kind, excess = "gradient", trend.excess(probes)
        draw, size = (
            _Following(trend, pattern, float(logs.max())),
            math.exp(np.ptp(np.quantile(logs, [0.1, 0.9]))),
        )
    radii = _SHORT / math.sqrt(pattern.intensity)
    with runtime.muted():
        observed, simulated = run_trials(
            SecondOrder("K", radii), partial(_redrawn, draw), pattern, test
        )
    p_beyond = float(extremeness(np.vstack([observed, simulated]), "above")[0])
    seen = float(observed[2] / (math.pi * radii[2] ** 2) - 1)
    return Unevenness(kind, p_value, p_beyond, min(excess / max(seen, 1e-9), 1.0), size)


def _redrawn(
    draw: Callable[[int, np.random.Generator], Floats], data: Pattern, rng: np.random.Generator
) -> Pattern:
    return data.moved_to(draw(len(data), rng))


@dataclass(frozen=True)
class _Following:
    """Draws points that follow a trend, by thinning uniform ones."""

    trend: Trend
    pattern: Pattern
    highest: float

    def __call__(self, n: int, rng: np.random.Generator) -> Floats:
        kept = np.empty((0, 2))
        while len(kept) < n:
            runtime.check_cancelled()
            xy = self.pattern.region.sample(2 * n + 1000, rng)
            chances = np.exp(np.minimum(self.trend.log_at(xy) - self.highest, 0))
            kept = np.concatenate([kept, xy[rng.random(len(xy)) < chances]])
        return kept[:n]
