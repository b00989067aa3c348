"""Simple accounts of an uneven density: a smooth trend, empty gaps, and a sparse patch."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.special import chdtrc, logsumexp, ndtr, xlogy
from shapely.geometry import Point

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region
from geopp.core.statistics.density.intensity import window_counts

#: So many test points stand for a region in an integral.
INTEGRATION_POINTS = 20_000
_MOST_DISCS = 600
#: The discs tried for a sparse patch overlap, and exceed a level as often as so many separate ones.
_SEPARATE_DISCS = 2500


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
    def fitted(cls, pattern: Pattern, test_points: Floats) -> "Trend":
        """Fit a plane, or a curved surface if that is clearly better."""
        centre = test_points.mean(axis=0)
        plane, curved = (
            cls(centre, float((test_points - centre).std()), np.zeros(terms)).refitted(
                pattern.xy, test_points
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

    def refitted(self, events: Floats, test_points: Floats) -> "Trend":
        """Fit the coefficients by maximum likelihood."""
        observed, terms = self._terms(events).mean(axis=0), self._terms(test_points)

        def cost(coefficients: Floats) -> tuple[float, Floats]:
            logs = (terms * coefficients).sum(axis=1)
            total = logsumexp(logs)
            slope = (terms * np.exp(logs - total)[:, None]).sum(axis=0) - observed
            return float(
                total - math.log(len(test_points)) - np.sum(observed * coefficients)
            ), slope

        found = minimize(
            cost, self.coefficients, jac=True, method="L-BFGS-B", bounds=[(-10, 10)] * len(observed)
        )
        # The test points are a sample too, and their noise must not pass for a trend.
        effective = 1 / (1 / len(events) + 1 / len(test_points))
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
    def found(cls, pattern: Pattern, test_points: Floats, level: float) -> "Gaps":
        """Grow a disc at each test point until it meets an event."""
        region, n = pattern.region, len(pattern)
        radii = cKDTree(pattern.xy).query(test_points)[0]
        shares = region.disc_area(test_points, radii[:, None])[:, 0] / region.area
        # About n·k·exp(−k) of the largest empty discs would hold k events; edges add
        # some.
        chances = (
            2 * n * np.maximum(n * shares, 1) * np.exp(n * np.log1p(-np.minimum(shares, 0.999)))
        )
        large = np.flatnonzero(chances <= level)
        p_value = min(float(chances.min()), 1.0)
        if not len(large):
            return cls(region, 0.0, p_value, 0.0)
        discs = [
            Point(test_points[k]).buffer(0.999 * radii[k], 8)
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
    def found(cls, pattern: Pattern, test_points: Floats) -> "SparseDisc":
        """Try discs of many sizes, none over half of the region."""
        region, n, centres = pattern.region, len(pattern), test_points[:_MOST_DISCS]
        radii = np.geomspace(0.1, 0.7, 20) * math.sqrt(region.area)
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
