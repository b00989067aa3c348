"""Fitting cluster models: the Thomas process, and the spread of pattern 2 around pattern 1."""

import math
from typing import Literal, NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.statistics.radii import default_r_max, even_radii
from geopp.core.statistics.search import Pairs, search_between
from geopp.core.statistics.second_order import SecondOrder

from .intensity import distinct_positions

#: Roots that even out the variance of each estimate over the radii (Diggle 2003).
POWERS = {"K": 0.25, "g": 0.5}
#: The share of pattern 2 that may owe nothing to a mapped parent without swaying the fit.
_STRAYS = 0.01
_MOST_OFFSPRING = 2000

#: How a fit can run to a bound: σ below the radii, σ above them, or no model near the curve.
Failure = Literal["too small", "too large", "no match"]


class Thomas(NamedTuple):
    """The Thomas (1949) cluster process: Gaussian scatters of offspring around Poisson parents.

    ``rho`` is the number of parents per unit of area, and ``sigma`` the standard deviation of their
    offspring along each axis.

    >>> round(float(Thomas(rho=0.01, sigma=1.0).k(np.array([50.0]))[0] - np.pi * 50**2))
    100
    """

    rho: float
    sigma: float

    def k(self, r: Floats) -> Floats:
        """Return K(r) = πr² + (1 − exp(−r²/4σ²)) / ρ, in the shape of ``r``."""
        return np.asarray(np.pi * r**2 - np.expm1(-(r**2) / (4 * self.sigma**2)) / self.rho)

    def curve(self, estimator: SecondOrder) -> Floats:
        """Return what an estimator of K, L or g estimates."""
        return estimator.from_k(self.k(estimator.distances))


def anchor_of(estimator: SecondOrder, r_min: float) -> int | None:
    """Return the place of the radius from which a fit on K carries on; None if it starts at 0."""
    if estimator.rings is not None or r_min <= 0:
        return None
    return int(np.searchsorted(estimator.radii, r_min))


def anchor_k(k: Floats, observed: Floats, anchor: int | None) -> Floats:
    """Make curves of K start from the observed value at r₁: K̂(r₁) + K(r) − K(r₁).

    K remembers the pairs that inhibition took away below r₁, and this lets a model that knows no
    inhibition describe it beyond (Wiegand and Moloney 2004, equation 20).
    """
    return k if anchor is None else k - k[..., anchor, None] + observed[anchor]


def default_fit_reach(pattern: Pattern) -> float:
    """Return the usual r_max, or less where the clusters are so small that it would blur them."""
    reach = default_r_max(pattern)
    for _ in range(4):
        estimator = SecondOrder("K", even_radii(reach))
        fit, _ = minimum_contrast(
            estimator, estimator(pattern), estimator.radii > 0, pattern, None, None
        )
        if fit.sigma > reach / 25:
            break
        reach /= 3
    return reach


def minimum_contrast(
    estimator: SecondOrder,
    observed: Floats,
    used: Bools,
    pattern: Pattern,
    rho: float | None,
    sigma: float | None,
    anchor: int | None = None,
) -> tuple[Thomas, Failure | None]:
    """Fit ρ and σ, where they are None, to an observed K or g by minimum contrast (Diggle 2003).

    Minimises Σ (observed^c − model^c)² over the ``used`` radii, with c from ``POWERS``. Both
    arrays have shape (radii,). Returns the model, and how it failed if it ran to a bound.
    """
    from scipy.optimize import least_squares

    power = POWERS[estimator.statistic]
    r, area = estimator.radii[used], pattern.region.area
    unit = math.pi * r[-1] ** 2 if estimator.statistic == "K" else 1.0
    target = (np.maximum(observed[used], 0) / unit) ** power
    free = np.array([rho is None, sigma is None])
    low = np.log([0.1 / area, r[0] / 5])[free]
    high = np.log([100 * pattern.intensity, 1.5 * r[-1]])[free]

    def model(logs: Floats) -> Thomas:
        values = np.array([rho or 0.0, sigma or 0.0])
        values[free] = np.exp(logs)
        return Thomas(*values.tolist())

    def misfit(logs: Floats) -> Floats:
        curve = anchor_k(model(logs).curve(estimator), observed, anchor)
        return np.asarray((np.maximum(curve[used], 0) / unit) ** power - target)

    shares = (np.indices([12] * len(low)).reshape(len(low), -1).T + 0.5) / 12
    start = min(low + shares * (high - low), key=lambda logs: float(np.sum(misfit(logs) ** 2)))
    found = least_squares(misfit, start, bounds=(low, high), xtol=1e-12, ftol=1e-14, gtol=1e-14)
    fit = model(found.x)
    if sigma is None and fit.sigma < r[0] / 4:
        return fit, "too small"
    if (sigma is None and fit.sigma > r[-1]) or (rho is None and fit.rho * area < 0.11):
        return fit, "too large"
    if found.status < 1 or (rho is None and fit.rho > 90 * pattern.intensity):
        return fit, "no match"
    return fit, None


def fit_spread(parents: Pattern, offspring: Pattern) -> float:
    """Fit the σ of offspring around known parents by maximum likelihood."""
    from scipy.optimize import minimize_scalar
    from scipy.spatial import cKDTree

    region = parents.region
    xy = distinct_positions(offspring.xy, _MOST_OFFSPRING)
    nearest = float(np.median(cKDTree(parents.xy).query(xy)[0]))
    if nearest <= shape_of(region).tolerance:
        raise GeoppError(
            "Most events of pattern 2 lie exactly on events of pattern 1, so their spread cannot "
            "be fitted. Give `sigma`."
        )
    # These radii cut a Gaussian into rings of equal mass.
    rings = np.sqrt(-2 * np.log((np.arange(32) + 0.5) / 32))

    def cost(log_sigma: float) -> float:
        sigma = math.exp(log_sigma)

        def summed(pairs: Pairs) -> Floats:
            kernels = np.exp(-0.5 * (pairs.distance / sigma) ** 2)
            return np.bincount(pairs.i, kernels, len(xy)).astype(float)

        sums = sum(search_between(xy, parents.xy, 6 * sigma).map_pairs(summed), np.zeros(len(xy)))
        inside = region.circle_share(parents.xy, sigma * rings).mean(axis=1).sum()
        relative = sums / (2 * math.pi * sigma**2 * inside) * region.area
        return -float(np.log((1 - _STRAYS) * relative + _STRAYS).sum())

    largest = max(float(shape_of(region).frame.sides.max()) / 2, nearest)
    tried = np.linspace(math.log(nearest / 4), math.log(largest), 12)
    costs = [cost(value) for value in tried]
    best = int(np.argmin(costs))
    around = (tried[max(best - 1, 0)], tried[min(best + 1, len(tried) - 1)])
    found = minimize_scalar(cost, bounds=around, method="bounded", options={"xatol": 1e-4})
    if best == len(tried) - 1 or found.fun > -2:
        raise GeoppError(
            "The fit of the linked cluster model did not converge: pattern 2 does not gather "
            "around pattern 1. Give `sigma`, swap `first` and `second`, or use the antecedent "
            "model."
        )
    return math.exp(found.x)
