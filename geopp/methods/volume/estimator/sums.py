"""The sums behind K and L in three dimensions, for one type or many, with or without marks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.region import shape_of
from geopp.core.kernels.backend import expect_work, is_undecided, sphere_kernels
from geopp.core.kernels.bins import bins_for
from geopp.core.kernels.spheres import Tile, close_pairs
from geopp.core.statistics.corrections import capped_weights, flag_cap
from geopp.core.statistics.overlap import overlap_of
from geopp.methods.volume.geometry import Pattern3D, ball_volume
from geopp.toolkit import limits

from .search import SphereSearch, check_pairs

_NO_VALUES: Floats = np.empty(0)


def default_reach(pattern: Pattern3D) -> float:
    """Return a quarter of the shortest side, or the reach of 1,000 neighbours if less."""
    return min(pattern.prism.shortest_side / 4, float(radius_of(1000 / pattern.intensity)))


def radius_of(volume: Floats | float) -> Floats:
    """Return the radius of the ball of a volume: L is this, of K, less r."""
    return np.asarray(np.cbrt(3 * volume / (4 * np.pi)))


#: The seconds that NumPy needs for each pair in a tile.
_A_PAIR = 5e-9


class _Placed(NamedTuple):
    """What follows from the positions alone."""

    search: SphereSearch
    #: For the volume correction, each centre's weight at each radius.
    weights: Floats | None


class _Carried(NamedTuple):
    """What the events carry, in the order of the search."""

    codes: Ints
    types: int
    values: Floats


class SphereSums:
    """Sums the edge weights of the ordered pairs within each radius, by the types of both events.

    With marks, each weight is multiplied by both marks, each divided by the mean of its type.
    """

    def __init__(
        self, observed: Pattern3D, radii: Floats, correction: str, simulations: int
    ) -> None:
        check_pairs(observed.xyz, radii[-1], simulations)
        if correction == "volume":
            limits.SPHERES.check(
                len(observed) * len(radii), "Lower steps, or use the translation correction."
            )
        self._prism, self._radii, self._correction = observed.prism, radii, correction
        self._bins = bins_for(radii, observed.prism.tie)
        self._xy, self._z, self._observed = observed.xy, observed.z, self._placed(observed)

    def __call__(self, pattern: Pattern3D) -> Floats:
        """Return the sums by the centre's type, the neighbour's type and the radius."""
        # Shuffling types or marks leaves the positions as the same arrays.
        is_in_place = pattern.xy is self._xy and pattern.z is self._z
        search, weights = self._observed if is_in_place else self._placed(pattern)
        carried = _carried(pattern, search.order)
        shape = (carried.types, carried.types, self._bins.size + 1)
        if weights is not None:
            return search.sums(self._by_centre(search.points, carried, weights), shape, once=False)[
                ..., :-1
            ]
        is_plain = self._correction == "none" or shape_of(self._prism.region).fills_bounds
        if is_plain and is_undecided("spheres"):
            expect_work("spheres", search.size * _A_PAIR)
        add = self._in_box if is_plain else self._over_polygon
        half = search.sums(add(search.points, carried), shape, once=True)[..., :-1]
        return np.cumsum(half + half.transpose(1, 0, 2), axis=2)

    def _placed(self, pattern: Pattern3D) -> _Placed:
        search = SphereSearch(pattern.xyz, self._bins.reach)
        if self._correction != "volume":
            return _Placed(search, None)
        radii = np.maximum(
            self._radii, 1e3 * shape_of(pattern.region).tolerance
        )  # the limit as r falls to 0

        def block(xyz: Floats) -> Floats:
            return capped_weights(ball_volume(radii), self._prism.ball_volumes(xyz, radii))

        blocks = np.array_split(search.points, len(pattern) // 2048 + 1)
        return _Placed(
            search, np.concatenate(list(runtime.parallel_map(block, blocks, "Measuring spheres")))
        )

    def _in_box(self, points: Floats, carried: _Carried) -> Callable[[Tile, Floats], None]:
        xmin, ymin, xmax, ymax = self._prism.region.bounds
        sides = np.array([xmax - xmin, ymax - ymin, self._prism.height])
        inverse, add_pairs = (self._correction != "none") / sides, sphere_kernels.add_box_pairs

        def add(tile: Tile, sums: Floats) -> None:
            if add_pairs(points, tile, inverse, self._bins, carried.codes, carried.values, sums):
                flag_cap()

        return add

    def _over_polygon(self, points: Floats, carried: _Carried) -> Callable[[Tile, Floats], None]:
        prism, bins, (codes, types, values) = self._prism, self._bins, carried
        overlap = overlap_of(prism.region, bins.reach)

        def add(tile: Tile, sums: Floats) -> None:
            i, j, squares = close_pairs(points, tile, bins.reach, once=True)
            shifts = points.take(j, axis=0) - points.take(i, axis=0)
            shared = overlap(shifts[:, :2]) * (prism.height - np.abs(shifts[:, 2]))
            weights = capped_weights(prism.volume, shared)
            if len(values):
                weights *= values.take(i) * values.take(j)
            cells = (codes.take(i) * types + codes.take(j)) * (bins.size + 1) + bins.of_squares(
                squares
            )
            sums += np.bincount(cells, weights, sums.size).reshape(sums.shape)

        return add

    def _by_centre(
        self, points: Floats, carried: _Carried, weights: Floats
    ) -> Callable[[Tile, Floats], None]:
        bins, (codes, types, values) = self._bins, carried

        def add(tile: Tile, sums: Floats) -> None:
            i, j, squares = close_pairs(points, tile, bins.reach, once=False)
            own, row = slice(tile.start, tile.stop), types * (bins.size + 1)
            cells = (
                (i - tile.start) * row + codes.take(j) * (bins.size + 1) + bins.of_squares(squares)
            )
            products = values.take(i) * values.take(j) if len(values) else None
            counts = np.bincount(cells, products, (tile.stop - tile.start) * row)
            within = (
                counts.reshape(-1, types, bins.size + 1)[..., :-1].cumsum(axis=2)
                * weights[own, None]
            )
            for code in np.unique(codes[own]):
                sums[code, :, :-1] += within[codes[own] == code].sum(axis=0)

        return add


def _carried(pattern: Pattern3D, order: Ints) -> _Carried:
    codes = (
        np.zeros(len(pattern), np.intp)
        if pattern.codes is None
        else pattern.codes[order].astype(np.intp)
    )
    values = _NO_VALUES
    if pattern.marks is not None:
        values = pattern.marks[order]
        values = values / (np.bincount(codes, values) / np.bincount(codes))[codes]
    return _Carried(codes, max(len(pattern.labels), 1), values)
