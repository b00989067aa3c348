"""Telling a hard core, a gradient and a gap from clusters."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.special import chdtrc, logsumexp, ndtr, xlogy
from shapely.geometry import Point

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.geometry.fixed_points import scattered_points
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of
from geopp.core.inference.ranks import global_p_values
from geopp.core.nulls.spaces import placed
from geopp.core.statistics.density.intensity import window_counts
from geopp.core.statistics.search import search_between
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.estimators import check_pairs
from geopp.toolkit.messages import muted
from geopp.toolkit.significance import MonteCarlo, run_trials

#: The number of quadrature points that stand for a region in an integral.
INTEGRATION_POINTS = 20_000
_MOST_DISCS = 600
#: The discs tried for a sparse patch overlap, and exceed a level as often as so many separate ones.
_SEPARATE_DISCS = 2500
#: The radii of those discs, over the square root of the region's area.
_SCAN_RADII = np.geomspace(0.1, 0.7, 20)
#: Radii, in units of the mean spacing, at which clumping is local and not a matter of habitat.
_SHORT = np.array([0.25, 0.5, 1.0, 1.5])
#: The share of the excess of close pairs that an uneven density must explain to be dominant.
_DOMINANT_SHARE = 0.7
#: Clumps with more of the region empty around them than this are clusters, not a stand with gaps.
_MOST_EMPTY = 0.45
_MODELS = 3
Draw = Callable[[int, np.random.Generator], Floats]


def check_scan(pattern: Pattern) -> None:
    """Refuse a scan for a sparse patch whose moving windows hold too many pairs."""
    centres = scattered_points(pattern.region, INTEGRATION_POINTS)[:_MOST_DISCS]
    reach = float(_SCAN_RADII[-1]) * math.sqrt(pattern.region.area)
    check_pairs(search_between(centres, pattern.xy, reach), 0, "Explore a part of the region.")


def disc_cost(n: int) -> float:
    """Return the log-likelihood that a disc, free in place and size, must gain to be worth it."""
    return 2 * math.log(n)


@dataclass(frozen=True, eq=False)
class Trend:
    """A log-linear or log-quadratic intensity, fitted by maximum likelihood."""

    centre: Floats
    scale: float
    coefficients: Floats
    #: The gain in log-likelihood over an even density.
    gain: float = 0.0

    @classmethod
    def fitted(cls, pattern: Pattern, quadrature: Floats) -> "Trend":
        """Fit a plane, or a curved surface if that is clearly better."""
        centre = quadrature.mean(axis=0)
        plane, curved = (
            cls(centre, float((quadrature - centre).std()), np.zeros(terms)).refitted(
                pattern.xy, quadrature
            )
            for terms in (2, 5)
        )
        return curved if chdtrc(3, 2 * max(curved.gain - plane.gain, 0)) < 0.01 else plane

    @property
    def p_value(self) -> float:
        """The likelihood-ratio test against an even density, if events are independent."""
        return float(chdtrc(len(self.coefficients), 2 * max(self.gain, 0)))

    def log_at(self, xy: Floats) -> Floats:
        """Return the logarithm of the intensity, up to a constant."""
        return np.asarray((self._terms(xy) * self.coefficients).sum(axis=1))

    def _terms(self, xy: Floats) -> Floats:
        x, y = ((xy - self.centre) / self.scale).T
        return np.column_stack([x, y, x * x, x * y, y * y][: len(self.coefficients)])

    def refitted(self, events: Floats, quadrature: Floats) -> "Trend":
        """Fit the coefficients by maximum likelihood."""
        observed, terms = self._terms(events).mean(axis=0), self._terms(quadrature)

        def cost(coefficients: Floats) -> tuple[float, Floats]:
            logs = (terms * coefficients).sum(axis=1)
            total = logsumexp(logs)
            slope = (terms * np.exp(logs - total)[:, None]).sum(axis=0) - observed
            return float(total - math.log(len(quadrature)) - np.sum(observed * coefficients)), slope

        found = minimize(
            cost, self.coefficients, jac=True, method="L-BFGS-B", bounds=[(-10, 10)] * len(observed)
        )
        # The quadrature points are a sample too, and their noise must not pass for a trend.
        effective = 1 / (1 / len(events) + 1 / len(quadrature))
        return Trend(self.centre, self.scale, found.x, -effective * float(found.fun))


class Gaps(NamedTuple):
    """The region less the empty discs that are too large for chance."""

    rest: Region
    #: The share of the region that they cover.
    share: float
    #: The chance that a random pattern has an empty disc as large as the largest.
    p_value: float
    #: The gain in log-likelihood over an even density, less the cost of the discs that it takes.
    gain: float

    @classmethod
    def found(cls, pattern: Pattern, quadrature: Floats, level: float) -> "Gaps":
        """Grow a disc at each quadrature point until it meets an event."""
        region, n = pattern.region, len(pattern)
        radii = cKDTree(pattern.xy).query(quadrature)[0]
        shares = region.disc_area(quadrature, radii[:, None])[:, 0] / region.area
        # About n·k·exp(−k) of the largest empty discs would hold k events; edges add some.
        chances = (
            2 * n * np.maximum(n * shares, 1) * np.exp(n * np.log1p(-np.minimum(shares, 0.999)))
        )
        large = np.flatnonzero(chances <= level)
        p_value = min(float(chances.min()), 1.0)
        if not len(large):
            return cls(region, 0.0, p_value, 0.0)
        discs = [
            Point(quadrature[k]).buffer(0.999 * radii[k], 8)
            for k in large[:: len(large) // _MOST_DISCS + 1]
        ]
        rest = Region(region.geometry).without(*discs)
        share = 1 - rest.area / region.area
        gain = -n * math.log1p(-share) - disc_cost(n) * share / float(shares.max())
        return cls(rest, share, p_value, gain)

    def excess(self) -> float:
        """Return g − 1 at short distances, if the gaps are all there is."""
        return self.share / (1 - self.share)


class SparseDisc(NamedTuple):
    """The disc that is most clearly sparser than the rest, by a scan (Kulldorff 1997)."""

    centre: Floats
    radius: float
    #: The share of the region that it covers, and its density over that of the rest.
    share: float
    thinning: float
    #: The gain in log-likelihood over an even density.
    gain: float

    @classmethod
    def found(cls, pattern: Pattern, quadrature: Floats) -> "SparseDisc":
        """Try discs of many sizes, none over half of the region."""
        region, n, centres = pattern.region, len(pattern), quadrature[:_MOST_DISCS]
        radii = _SCAN_RADII * math.sqrt(region.area)
        shares = np.minimum(region.disc_area(centres, radii) / region.area, 0.999)
        inside = window_counts(pattern.xy, centres, radii, region) / n
        gains = n * (
            xlogy(inside, inside / shares) + xlogy(1 - inside, (1 - inside) / (1 - shares))
        )
        gains[(inside >= shares) | (shares > 0.5)] = 0
        best = np.unravel_index(np.argmax(gains), gains.shape)
        share, held = float(shares[best]), min(float(inside[best]), float(shares[best]))
        thinning = held / share * (1 - share) / (1 - held)
        return cls(centres[best[0]], float(radii[best[1]]), share, thinning, float(gains[best]))

    @property
    def p_value(self) -> float:
        """The chance that a random pattern has so marked a patch anywhere."""
        return min(_SEPARATE_DISCS * float(ndtr(-math.sqrt(2 * max(self.gain, 0)))), 1.0)

    def log_at(self, xy: Floats) -> Floats:
        """Return the logarithm of the intensity, up to a constant."""
        is_inside = np.hypot(*(xy - self.centre).T) <= self.radius
        return np.where(is_inside, math.log(max(self.thinning, 1e-9)), 0.0)


def lattice_step(pattern: Pattern) -> float:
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


class HardCore(NamedTuple):
    """The least distance between events, and the chance of so large a one in a random pattern."""

    distance: float
    p_value: float

    @classmethod
    def of(cls, pattern: Pattern) -> "HardCore":
        """Close pairs of a random pattern are nearly Poisson."""
        n, region = len(pattern), pattern.region
        least = float(cKDTree(pattern.xy).query(pattern.xy, 2)[0][:, 1].min())
        # Rounding alone puts distinct positions a whole step of its grid apart.
        sure = max(least - lattice_step(pattern) / 2, 0.0)
        disc = float(
            region.disc_area(scattered_points(region, INTEGRATION_POINTS)[:2000], [sure]).mean()
        )
        return cls(least, math.exp(-n * (n - 1) / 2 * disc / region.area))


class Heterogeneity(NamedTuple):
    """The best model of large-scale variation in intensity, and how much it explains."""

    #: "gradient", "gap", or empty if the density may be even.
    kind: str
    #: For an even density, allowing for all models having been tried.
    p_value: float
    #: For no clumping at short distances beyond that model.
    p_beyond: float = math.nan
    #: The share of the excess of close pairs that it explains.
    explained: float = 0.0
    #: The share of the region in gaps, or the ratio of the densest tenth to the sparsest.
    size: float = math.nan
    #: The density in the gaps, over that of the rest.
    thinning: float = 0.0

    def is_dominant(self, level: float) -> bool:
        """Clusters also leave gaps and tilt a plane, but stay clumped once that is allowed for."""
        if not self.kind or self.p_beyond > level:
            return bool(self.kind)
        return self.explained >= _DOMINANT_SHARE and (
            self.kind != "gap" or self.size <= _MOST_EMPTY
        )


class _IntensityModel(NamedTuple):
    """One model of an inhomogeneous intensity."""

    found: Heterogeneity
    #: Its gain in log-likelihood, less what its freedom gains by chance.
    score: float
    draw: Draw
    #: g − 1 at short distances, if it is all there is.
    excess: float


def heterogeneity_of(
    pattern: Pattern, test: MonteCarlo, level: float, beyond: float
) -> Heterogeneity:
    """Select the likeliest model with no residual clustering, or else one that explains most.

    ``level`` is for the test of an even density, and ``beyond`` for that of further clumping.
    """
    models = sorted(_intensity_models(pattern, level), key=lambda model: -model.score)
    p_value = min(_MODELS * min(model.found.p_value for model in models), 1.0)
    if p_value > level:
        return Heterogeneity("", p_value)
    tried = []
    for model in models:
        if _MODELS * model.found.p_value <= level:
            tried.append(_with_residual_test(model, pattern, test)._replace(p_value=p_value))
            if tried[-1].p_beyond > beyond:
                return tried[-1]
    return next((one for one in tried if one.is_dominant(beyond)), tried[0])


def _intensity_models(pattern: Pattern, level: float) -> Iterator[_IntensityModel]:
    quadrature = scattered_points(pattern.region, INTEGRATION_POINTS)
    gaps = Gaps.found(pattern, quadrature, level / _MODELS)
    found = Heterogeneity("gap", gaps.p_value, size=gaps.share)
    yield _IntensityModel(found, gaps.gain, gaps.rest.sample, gaps.excess())
    trend = Trend.fitted(pattern, quadrature)
    contrast = math.exp(np.ptp(np.quantile(trend.log_at(quadrature), [0.1, 0.9])))
    found = Heterogeneity("gradient", trend.p_value, size=contrast)
    score = trend.gain - len(trend.coefficients)
    yield _IntensityModel(found, score, *_sampler_and_excess(trend, pattern, quadrature))
    sparse_disc = SparseDisc.found(pattern, quadrature)
    found = Heterogeneity(
        "gap", sparse_disc.p_value, size=sparse_disc.share, thinning=sparse_disc.thinning
    )
    yield _IntensityModel(
        found,
        sparse_disc.gain - disc_cost(len(pattern)),
        *_sampler_and_excess(sparse_disc, pattern, quadrature),
    )


def _sampler_and_excess(
    model: Trend | SparseDisc, pattern: Pattern, quadrature: Floats
) -> tuple[Draw, float]:
    logs = model.log_at(quadrature)
    values = np.exp(logs - logs.max())
    excess = float(np.mean(values**2) / values.mean() ** 2 - 1)
    return _ThinningSampler(model, pattern, float(logs.max())), excess


def _with_residual_test(
    model: _IntensityModel, pattern: Pattern, test: MonteCarlo
) -> Heterogeneity:
    """Simulate an intensity model, and test for residual clustering."""
    radii = _SHORT / math.sqrt(pattern.intensity)
    with muted():
        observed, simulated = run_trials(
            SecondOrder("K", radii), partial(_redrawn, model.draw), pattern, test
        )
    seen = float(observed[2] / (math.pi * radii[2] ** 2) - 1)
    return model.found._replace(
        p_beyond=float(global_p_values(np.vstack([observed, simulated]), "above")[0]),
        explained=min(model.excess / max(seen, 1e-9), 1.0),
    )


def _redrawn(draw: Draw, data: Pattern, rng: np.random.Generator) -> Pattern:
    return placed(data, lambda: draw(len(data), rng))


@dataclass(frozen=True)
class _ThinningSampler:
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
