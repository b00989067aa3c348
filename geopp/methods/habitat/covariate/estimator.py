"""Density against a covariate (Baddeley, Chang, Song and Turner 2012), and the AUC."""

import math

import numpy as np

from geopp.core.arrays import Floats, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.covariates import Covariate, Distribution
from geopp.methods.habitat.directions import Directions

#: Beyond the outermost of these shares of the region there is too little area to estimate from.
_SPAN = [0.005, 0.995]
#: Values are shared between the two nearest of so many knots a bandwidth: an error below 1e-3.
_KNOTS_A_BANDWIDTH = 16
#: Bandwidths from the nearest value in the region at which a gap in its values begins.
_GAP = 2
_MOST_LEVELS = 12


class DensityCurve:
    """ρ(z) = Σ k(z − Z(xᵢ)) / ∫ k(z − Z(u)) du with a Gaussian k, followed by the AUC.

    A covariate with only a few values is not smoothed: ρ is the count over the area at each.
    """

    def __init__(self, covariate: Covariate, n: int, steps: int, bandwidth: float | None) -> None:
        self._covariate, self._n = covariate, n
        self.is_circular = isinstance(covariate, Directions)
        values, areas = self._distribution = covariate.distribution
        self._below = np.append(0, np.cumsum(areas)) / areas.sum()
        if len(values) <= _MOST_LEVELS and bandwidth is None:
            self.bandwidth, self.z, self._areas = 0.0, values, areas
            return
        self.bandwidth = bandwidth or _rule_of_thumb(self._distribution, n, self.is_circular)
        low, high = self._distribution.quantile(_SPAN)
        low, high = (low, high) if high > low else values[[0, -1]]
        self.z = (
            np.arange(steps) * 360 / steps if self.is_circular else np.linspace(low, high, steps)
        )
        self._areas = self._smoothed(values, areas)
        around = self._wrapped(values, areas)[0]
        near = np.diff(around.searchsorted(self.z + _GAP * self.bandwidth * np.c_[[-1, 1]]), axis=0)
        self._areas[near[0] == 0] = 0

    def __call__(self, pattern: Pattern) -> Floats:
        """Return the curve and the AUC of the events that have a value."""
        values = self._covariate.at(pattern.xy)
        values = values[~np.isnan(values)]
        if not len(values):
            return np.append(np.zeros(len(self.z)), 0.5)
        # A shift changes how many events have a value, which must not pass for an effect.
        weights = np.full(len(values), self._n / len(values))
        return np.append(
            ratio(self._smoothed(values, weights), self._areas), self.share_below(values).mean()
        )

    def share_below(self, values: Floats) -> Floats:
        """Return the share of the region with a lower value than each, counting ties as half."""
        known = self._distribution.values
        lower, upper = (self._below[known.searchsorted(values, side)] for side in ("left", "right"))
        return np.where(np.isnan(values), np.nan, (lower + upper) / 2)

    def _wrapped(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        if not self.is_circular:
            return values, weights
        return np.concatenate([values - 360, values, values + 360]), np.tile(weights, 3)

    def _smoothed(self, values: Floats, weights: Floats) -> Floats:
        if not self.bandwidth:
            level = ((self.z[1:] + self.z[:-1]) / 2).searchsorted(values)
            return np.bincount(level, weights, len(self.z)).astype(float)
        values, weights = self._wrapped(values, weights)
        step = self.bandwidth / _KNOTS_A_BANDWIDTH
        place = (values - self.z[0]) / step
        below = np.floor(place)
        knots, which = np.unique(np.append(below, below + 1), return_inverse=True)
        mass = np.bincount(which, np.append(below + 1 - place, place - below) * np.tile(weights, 2))
        away = ((self.z - self.z[0])[:, None] / step - knots) / _KNOTS_A_BANDWIDTH
        return np.asarray((np.exp(-0.5 * np.minimum(away**2, 200)) * mass).sum(axis=1))


def mean_of(values: Floats, weights: Floats | None, *, circular: bool) -> float:
    """Return the mean value, or the mean direction in degrees.

    >>> round(mean_of(np.array([350.0, 30.0]), None, circular=True))
    10
    """
    if not circular:
        return float(np.average(values, weights=weights))
    return float(np.angle(np.average(np.exp(1j * np.radians(values)), weights=weights), True) % 360)


def _rule_of_thumb(distribution: Distribution, n: int, circular: bool) -> float:
    """Apply Silverman's rule to the region's values, so that every simulation gets the same."""
    values, areas = distribution
    if circular:  # the circular standard deviation, at most that of evenly spread directions
        length = abs(np.average(np.exp(1j * np.radians(values)), weights=areas))
        spread = min(math.degrees(math.sqrt(-2 * math.log(max(length, 0.01)))), 360 / math.sqrt(12))
    else:
        deviation = math.sqrt(np.cov(values, aweights=areas, ddof=0))
        low, high = distribution.quantile([0.25, 0.75])
        spread = min(deviation, (high - low) / 1.34 or deviation)
    return float(0.9 * spread * n**-0.2)
