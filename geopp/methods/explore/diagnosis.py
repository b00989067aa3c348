"""Telling a hard core, a gradient and a gap from clusters."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.geometry.fixed_points import scattered_points
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.inference.ranks import global_p_values
from geopp.core.nulls.spaces import placed
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.messages import muted
from geopp.toolkit.significance import MonteCarlo, run_trials

from .estimator import INTEGRATION_POINTS, Gaps, SparseDisc, Trend, disc_cost

#: Radii, in units of the mean spacing, at which clumping is local and not a matter of habitat.
_SHORT = np.array([0.25, 0.5, 1.0, 1.5])
#: The share of the excess of close pairs that an uneven density must explain to be the main story.
_MAIN_SHARE = 0.7
#: Clumps with more of the region empty around them than this are clusters, not a stand with gaps.
_MOST_EMPTY = 0.45
_ACCOUNTS = 3
Draw = Callable[[int, np.random.Generator], Floats]


def grain_of(pattern: Pattern) -> float:
    """Return the step of a grid on which all events lie; 0 if there is none."""
    steps = np.concatenate([np.diff(np.unique(column)) for column in pattern.xy.T])
    steps = steps[steps > shape_of(pattern.region).tolerance]
    if len(steps) < 4:
        return 0.0
    multiples = steps / steps.min()
    return (
        float(steps.min())
        if np.allclose(multiples, np.round(multiples), atol=1e-3, rtol=0)
        else 0.0
    )


class Core(NamedTuple):
    """The least distance between events, and the chance of so large a one in a random pattern."""

    distance: float
    p_value: float

    @classmethod
    def of(cls, pattern: Pattern) -> "Core":
        """Close pairs of a random pattern are nearly Poisson."""
        n, region = len(pattern), pattern.region
        least = float(cKDTree(pattern.xy).query(pattern.xy, 2)[0][:, 1].min())
        # Rounding alone puts distinct positions a whole step of its grid apart.
        sure = max(least - grain_of(pattern) / 2, 0.0)
        disc = float(
            region.disc_area(scattered_points(region, INTEGRATION_POINTS)[:2000], [sure]).mean()
        )
        return cls(least, math.exp(-n * (n - 1) / 2 * disc / region.area))


class Unevenness(NamedTuple):
    """The best large-scale account of a pattern, and how far it goes."""

    #: "gradient", "gap", or empty if the density may be even.
    kind: str
    #: For an even density, allowing for all accounts having been tried.
    p_value: float
    #: For no clumping at short distances beyond that account.
    p_beyond: float = math.nan
    #: The share of the excess of close pairs that it explains.
    explained: float = 0.0
    #: The share of the region in gaps, or the ratio of the densest tenth to the sparsest.
    size: float = math.nan
    #: The density in the gaps, over that of the rest.
    thinning: float = 0.0

    def is_main_story(self, level: float) -> bool:
        """Clusters also leave gaps and tilt a plane, but stay clumped once that is allowed for."""
        if not self.kind or self.p_beyond > level:
            return bool(self.kind)
        return self.explained >= _MAIN_SHARE and (self.kind != "gap" or self.size <= _MOST_EMPTY)


class _Account(NamedTuple):
    """One model of an uneven density."""

    found: Unevenness
    #: Its gain in log-likelihood, less what its freedom gains by chance.
    score: float
    draw: Draw
    #: g − 1 at short distances, if it is all there is.
    excess: float


def unevenness_of(pattern: Pattern, test: MonteCarlo, level: float, beyond: float) -> Unevenness:
    """Take the likeliest account that leaves no clumping, or else one that explains most of it.

    ``level`` is for the test of an even density, and ``beyond`` for that of further clumping.
    """
    accounts = sorted(_accounts(pattern, level), key=lambda account: -account.score)
    p_value = min(_ACCOUNTS * min(account.found.p_value for account in accounts), 1.0)
    if p_value > level:
        return Unevenness("", p_value)
    tried = []
    for account in accounts:
        if _ACCOUNTS * account.found.p_value <= level:
            tried.append(_tested(account, pattern, test)._replace(p_value=p_value))
            if tried[-1].p_beyond > beyond:
                return tried[-1]
    return next((one for one in tried if one.is_main_story(beyond)), tried[0])


def _accounts(pattern: Pattern, level: float) -> Iterator[_Account]:
    test_points = scattered_points(pattern.region, INTEGRATION_POINTS)
    gaps = Gaps.found(pattern, test_points, level / _ACCOUNTS)
    found = Unevenness("gap", gaps.p_value, size=gaps.share)
    yield _Account(found, gaps.gain, gaps.rest.sample, gaps.excess())
    trend = Trend.fitted(pattern, test_points)
    contrast = math.exp(np.ptp(np.quantile(trend.log_at(test_points), [0.1, 0.9])))
    found = Unevenness("gradient", trend.p_value, size=contrast)
    score = trend.gain - len(trend.coefficients)
    yield _Account(found, score, *_following(trend, pattern, test_points))
    sparse_disc = SparseDisc.found(pattern, test_points)
    found = Unevenness(
        "gap", sparse_disc.p_value, size=sparse_disc.share, thinning=sparse_disc.thinning
    )
    yield _Account(
        found,
        sparse_disc.gain - disc_cost(len(pattern)),
        *_following(sparse_disc, pattern, test_points),
    )


def _following(
    model: Trend | SparseDisc, pattern: Pattern, test_points: Floats
) -> tuple[Draw, float]:
    logs = model.log_at(test_points)
    values = np.exp(logs - logs.max())
    excess = float(np.mean(values**2) / values.mean() ** 2 - 1)
    return _Following(model, pattern, float(logs.max())), excess


def _tested(account: _Account, pattern: Pattern, test: MonteCarlo) -> Unevenness:
    """Simulate an account, and look for clumping beyond it."""
    radii = _SHORT / math.sqrt(pattern.intensity)
    with muted():
        observed, simulated = run_trials(
            SecondOrder("K", radii), partial(_redrawn, account.draw), pattern, test
        )
    seen = float(observed[2] / (math.pi * radii[2] ** 2) - 1)
    return account.found._replace(
        p_beyond=float(global_p_values(np.vstack([observed, simulated]), "above")[0]),
        explained=min(account.excess / max(seen, 1e-9), 1.0),
    )


def _redrawn(draw: Draw, data: Pattern, rng: np.random.Generator) -> Pattern:
    return placed(data, lambda: draw(len(data), rng))


@dataclass(frozen=True)
class _Following:
    """Draws points that follow a model, by thinning uniform ones."""

    model: Trend | SparseDisc
    pattern: Pattern
    highest: float

    def __call__(self, n: int, rng: np.random.Generator) -> Floats:
        kept = np.empty((0, 2))
        while len(kept) < n:
            runtime.check_cancelled()
            xy = self.pattern.region.sample(2 * n + 1000, rng)
            chances = np.exp(np.minimum(self.model.log_at(xy) - self.highest, 0))
            kept = np.concatenate([kept, xy[rng.random(len(xy)) < chances]])
        return kept[:n]
