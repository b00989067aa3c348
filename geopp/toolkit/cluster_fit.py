"""Fitting the Thomas process to a user's pattern, or saying why it cannot be done."""

import math

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.density.cluster_fit import (
    Failure,
    Thomas,
    anchor_of,
    minimum_contrast,
)
from geopp.core.statistics.second_order import SecondOrder, l_from_k

from .messages import warn
from .text import number

#: At this many σ, K has all but 2% of a cluster's pairs. Longer distances add only noise.
_TELLING_SIGMAS = 4
_FEWEST_TELLING = 5


class WideClustersError(GeoppError):
    """The clumping goes on beyond the radii of the fit."""


def fit_thomas(
    pattern: Pattern,
    estimator: SecondOrder,
    r_min: float = 0.0,
    rho: float | None = None,
    sigma: float | None = None,
    *,
    narrow: bool = False,
) -> tuple[Thomas, Floats]:
    """Fit by minimum contrast on K or g whichever of ρ and σ is not given.

    Return the radii that were used too. With ``narrow``, they end a few σ beyond ``r_min``. A fit
    on K from an ``r_min`` above 0 is that of ``anchor_k``.
    """
    r = estimator.radii
    used = (r >= r_min) & (r > 0)
    if np.count_nonzero(used) < 3:
        raise GeoppError("The fit needs three radii or more. Lower `r_min`, or give more radii.")
    k, start = SecondOrder("K", r, estimator.correction)(pattern), int(np.argmax(r >= r_min))
    # Pairs that inhibition took away below r_min must not hide the clumping beyond it.
    lost = max(math.pi * r[start] ** 2 - k[start], 0) if r_min > 0 else 0.0
    highest, anchor = l_from_k(k + lost, r)[start:].max(), anchor_of(estimator, r_min)
    if not highest > 1.42 * math.sqrt(pattern.region.area) / len(pattern):
        raise GeoppError(
            f"The Thomas model cannot be fitted, because up to a distance of {number(r[-1])} the "
            "pattern is no more clumped than random ones often are. Test it against `null:csr` "
            "instead."
        )
    observed = estimator(pattern)
    fit, fault = minimum_contrast(estimator, observed, used, pattern, rho, sigma, anchor)
    if fault:
        error = WideClustersError if fault == "too large" else GeoppError
        raise error(f"The fit of the Thomas model did not converge: {_reason(fault, r[used])}")
    if sigma is None and 2 * fit.sigma > r[-1]:
        warn(
            f"The fitted clusters, of size {number(2 * fit.sigma)}, are larger than the largest "
            f"radius, {number(r[-1])}, so ρ and σ are poorly known. They may be a gradient or a "
            "gap; if not, use `tool:fit_cluster` with a larger `r_max`."
        )
    for _ in range(3 * narrow):
        near = (r <= r_min + _TELLING_SIGMAS * fit.sigma) | (np.cumsum(used) <= _FEWEST_TELLING)
        fewer = near & (r >= r_min) & (r > 0)
        closer, fault = minimum_contrast(estimator, observed, fewer, pattern, rho, sigma, anchor)
        if fault:
            break
        fit, used = closer, fewer
    return fit, r[used]


def _reason(failure: Failure, r: Floats) -> str:
    if failure == "too small":
        return (
            f"the clusters are smaller than the first radius, {number(r[0])}. Merge duplicate "
            "points, or use `tool:fit_cluster` with smaller radii."
        )
    if failure == "too large":
        return (
            f"the clumping goes on beyond the largest radius, {number(r[-1])}, as a gradient or a "
            "gap would make it. Use the heterogeneous null model, or `tool:fit_cluster` with a "
            "larger `r_max`."
        )
    return "no clusters match the curve. Look at it with `tool:ripley`, and try another `r_min`."
