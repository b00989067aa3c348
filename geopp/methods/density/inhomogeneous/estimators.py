"""Second-order statistics that allow for a varying density: regional and intensity-weighted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.errors import GeoppError
from geopp.core.geometry.joining import apart
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.corrections import weighted_pair_sums
from geopp.core.statistics.density.intensity import GAUSSIAN, Smoother
from geopp.core.statistics.density.intensity_maps import IntensityMap
from geopp.core.statistics.search import search_between
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.density import too_small_for
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, number

REGIONAL = ("regional_C", "regional_L")
_LEAST_REPRESENTED = 0.97


def sides_of(pattern: Pattern) -> tuple[Pattern, Pattern | None]:
    """Return the centres, and their neighbours if the pattern has two types."""
    return (pattern, None) if pattern.codes is None else apart(pattern)


@dataclass(frozen=True, eq=False)
class Regional:
    """Dale's C or L: each event's neighbours, less what its own surroundings lead one to expect.

    The result has a row for each regional radius. Marks, if there are any, weigh both events.

    >>> from geopp import Region
    >>> pair = Pattern([(49, 50), (51, 50)], Region.box(0, 0, 100, 100))
    >>> Regional("regional_C", np.array([5.0]), np.array([10.0]))(pair).round(6).tolist()
    [[3750.0]]
    """

    statistic: str
    radii: Floats
    #: Increasing, and all above the radii.
    regional_radii: Floats

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curves."""
        first, second = sides_of(pattern)
        others, steps = first if second is None else second, len(self.radii)
        reaches = np.concatenate([self.radii, self.regional_radii])
        root = np.sqrt if self.statistic == "regional_L" else np.asarray

        def summed(rows: Ints, counts: Floats) -> Floats:
            areas = first.region.disc_area(first.xy[rows], reaches)
            weights = np.ones((len(rows), 1)) if first.marks is None else first.marks[rows, None]
            densities = root(counts[:, steps:] / areas[:, steps:]) * weights
            expected = np.einsum("it,ir->tr", densities, root(areas[:, :steps]))
            return np.asarray((root(counts[:, :steps]) * weights).sum(axis=0) - expected)

        bins = bins_for(reaches, shape_of(first.region).tie)
        search = search_between(first.xy, None if second is None else second.xy, bins.reach)
        total = sum(search.map_counts(summed, bins, others.marks))
        return np.asarray(root(first.region.area / len(others)) * total / len(first))


@dataclass(frozen=True, eq=False)
class Weighted:
    """K, L or g with each pair weighted by 1 / (λᵢ λⱼ) (Baddeley, Møller and Waagepetersen 2000).

    A smoother estimates λ anew for every pattern. With ``joint``, or with a map, two types share
    the shape of their intensity and each has its own level.
    """

    plain: SecondOrder
    source: Smoother | IntensityMap
    joint: bool = False

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve. No event stands for more than the whole region."""
        area, (first, second) = pattern.region.area, sides_of(pattern)
        inverses = [1 / np.maximum(values, 1 / area) for values in self.intensities(pattern)]
        values = (inverses[0], inverses[-1])
        k = weighted_pair_sums(first, second, self.plain.distances, self.plain.correction, values)
        return self.plain.from_k(k / area)

    def intensities(self, pattern: Pattern) -> list[Floats]:
        """Return λ at the events of the pattern, or at those of each of its two types."""
        source = self.source
        if pattern.codes is None:
            return [source.at_events(pattern.xy) * self._scale(len(pattern))]
        sides = [pattern.codes == 0, pattern.codes == 1]
        if not isinstance(source, Smoother):
            shape = source.at_events(pattern.xy) / source.total
        elif self.joint:
            shape = source.at_events(pattern.xy) / (len(pattern) - 1)
        else:
            return [source.at_events(pattern.xy[side]) for side in sides]
        return [shape[side] * np.count_nonzero(side) for side in sides]

    def _scale(self, n: int) -> float:
        """Bring a map in another unit, or of other events, to the number that there is."""
        if isinstance(self.source, Smoother):
            return 1
        total = self.source.total
        return n / total if abs(total - n) > 0.1 * n + 3 * np.sqrt(n) else 1

    def check(self, pattern: Pattern) -> None:
        """Refuse an intensity that cannot serve as a weight, and warn of one that hardly can."""
        if isinstance(self.source, Smoother):
            for side in [pattern] if self.joint or pattern.codes is None else apart(pattern):
                _check_estimable(side, self.source)
        elif pattern.codes is None and (scale := self._scale(len(pattern))) != 1:
            notice(
                f"The intensity adds up to {number(self.source.total)} events in the region, but "
                f"there are {len(pattern):,}, so it was multiplied by {number(scale, 4)}."
            )
        for values in self.intensities(pattern):
            if not isinstance(self.source, Smoother) and (zeros := int(np.sum(values == 0))):
                raise GeoppError(
                    f"The intensity is 0 at {count(zeros, 'event')}, and an event's weight is one "
                    "over its intensity. Exclude those places, or give them a value above 0."
                )
            self._warn_of_heavy(values * pattern.region.area)

    def shortfall(self, pattern: Pattern) -> float | None:
        """Return the share of the region that the events stand for, if that is too small.

        Each event stands for the area 1/λ. A gap or too smooth an estimate lowers their sum.
        """
        area, shares = pattern.region.area, []
        for values in self.intensities(pattern):
            share, least = float(np.sum(1 / np.maximum(values * area, 1))), _LEAST_REPRESENTED
            if not isinstance(self.source, Smoother):
                if pattern.codes is None:
                    share *= self.source.total * self._scale(len(pattern)) / len(pattern)
                least -= 3 / np.sqrt(len(values))
            shares += [share] if share < least else []
        return min(shares, default=None)

    def _warn_of_heavy(self, expected_in_region: Floats) -> None:
        heavy = int(np.count_nonzero(expected_in_region < min(10, len(expected_in_region) / 20)))
        if heavy:
            cure = "raise `bandwidth`" if isinstance(self.source, Smoother) else "check the map"
            warn(
                f"The intensity at {count(heavy, 'event')} is so low that one event stands for "
                "over a tenth of the region, and its few pairs can decide the curve. To even out "
                f"the weights, {cure} or exclude the empty parts of the region."
            )


def _check_estimable(pattern: Pattern, smoother: Smoother) -> None:
    if len(pattern) < 2:
        raise GeoppError(
            "One of the patterns has a single event, so its intensity cannot be estimated from the "
            "others. Set `joint_intensity`, or use `statistic:regional_C`."
        )
    if fault := too_small_for(smoother, pattern.xy):
        raise GeoppError(fault)


_KNOTS, _ANGLES = 96, 64


@dataclass(frozen=True, eq=False)
class GloballyWeighted:
    """K, L or g with one weight for each distance (Shaw, Møller and Waagepetersen 2020).

    A pair at the distance d is weighted by 1/γ(d), where γ(h) = ∫λ(u)λ(u + h)du is the density of
    pairs that the intensity alone gives. For a kernel estimate that leaves out each event's pair
    with itself, γ is the density of the observed pairs, smoothed by the kernel twice. So it needs
    no map, and it has the edge correction of the curve. Empty ground lowers γ, where it is lost to
    weights 1/(λᵢλⱼ). γ is estimated anew for every pattern; with ``joint``, from both types.
    """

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
