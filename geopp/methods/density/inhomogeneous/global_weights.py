"""K, L and g with one weight for each distance (Shaw, Møller and Waagepetersen 2020).

A pair at the distance d is weighted by 1/γ(d), where γ(h) = ∫λ(u)λ(u + h)du is the density of pairs
that the intensity alone gives. For a kernel estimate that leaves out each event's pair with itself,
γ is the density of the observed pairs, smoothed by the kernel twice. So it needs no map, and it has
the edge correction of the curve. Empty ground lowers γ, where it is lost to weights 1/(λᵢλⱼ).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geopp.core.arrays import Floats, ratio
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.statistics.corrections import weighted_pair_sums
from geopp.core.statistics.density.intensity import GAUSSIAN, Smoother
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.density import too_small_for

from .estimator import sides_of

_KNOTS, _ANGLES = 96, 64


@dataclass(frozen=True, eq=False)
class GloballyWeighted:
    """The estimator. γ is estimated anew for every pattern; with ``joint``, from both types."""

    plain: SecondOrder
    smoother: Smoother
    joint: bool = False

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve."""
        (first, second), plain, edges = sides_of(pattern), self.plain, self._edges
        sums = habitat = weighted_pair_sums(first, second, edges, plain.correction)
        if self.joint and second is not None:
            share = len(first) * len(second) / (len(pattern) * (len(pattern) - 1))
            habitat = share * weighted_pair_sums(pattern, None, edges, plain.correction)
        in_rings = np.diff(np.interp(self._knots, edges, habitat), prepend=0)
        gamma = np.einsum("ds,s->d", self._smoothing, in_rings)
        at_pairs = np.interp(_middles(edges), _middles(self._knots), gamma)
        k = np.cumsum(np.nan_to_num(ratio(np.diff(sums, prepend=0), at_pairs)))
        return plain.from_k(k[np.searchsorted(edges, plain.distances)])

    @property
    def reach(self) -> float:
        """The longest pair that bears on γ, short of where edge corrections fail."""
        last = float(self.plain.distances[-1])
        half_side = float(shape_of(self.smoother.region).frame.sides.min()) / 2
        return max(min(last + 2 * self.smoother.radius, half_side), last)

    def check(self, pattern: Pattern) -> None:
        """Refuse a bandwidth that only copies the map."""
        if fault := too_small_for(self.smoother, pattern.xy):
            raise GeoppError(fault)

    @cached_property
    def _knots(self) -> Floats:
        """The outer radii of the rings in which γ is estimated."""
        return np.arange(1, _KNOTS + 1) * self.reach / _KNOTS

    @cached_property
    def _edges(self) -> Floats:
        """The curve's own distances, and the knots that are distinct from them."""
        own = self.plain.distances
        is_distinct = np.abs(self._knots[:, None] - own).min(axis=1) > 1e-6 * self.reach
        return np.union1d(own, self._knots[is_distinct])

    @cached_property
    def _smoothing(self) -> Floats:
        """What a pair in each ring (column) adds to γ at each distance (row)."""
        d = _middles(self._knots)
        cosines = np.cos(np.pi * np.arange(_ANGLES + 1) / _ANGLES)
        squares = (d[:, None] ** 2 + d**2)[..., None] - 2 * np.outer(d, d)[..., None] * cosines
        gaps = np.sqrt(np.maximum(squares, 0)) / (2 * self.smoother.bandwidth)
        if self.smoother.kernel == GAUSSIAN:
            twice = np.exp(-(gaps**2))
        else:  # the overlap of two discs
            gaps = np.minimum(gaps, 1)
            twice = np.arccos(gaps) - gaps * np.sqrt(1 - gaps**2)
        weights = (twice[..., 1:] + twice[..., :-1]).sum(axis=2)
        areas = np.diff(np.pi * self._knots**2, prepend=0)
        return np.asarray(weights / (weights * areas).sum(axis=1, keepdims=True))


def _middles(outer: Floats) -> Floats:
    return outer - np.diff(outer, prepend=0) / 2
