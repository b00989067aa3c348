"""Rounding simulated positions as the mapped ones were rounded.

Rounding puts pairs on a lattice of distances and directions, which a test would take for pattern
unless its simulations had the same.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints

from .lattice import Lattice
from .region import Region, shape_of

_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
#: A position is on a node within this share of a step. If fewer are, the precision is mixed.
_NEAR, _NEARLY_ALL = 0.05, 0.97
_EVENTS_A_BLOCK = 25

#: A map from the plane of the analysis to the one in which positions were recorded, or back.
Frame = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Warp:
    """A cubic map of the plane. It stands in for a reprojection, which threads may not share."""

    centre: Floats
    scale: float
    coefficients: Floats
    offset: Floats

    @classmethod
    def fitted(cls, source: Floats, target: Floats) -> "Warp":
        """Fit the map that takes some points to others."""
        centre, scale, offset = source.mean(axis=0), float(np.ptp(source, axis=0).max()), target[0]
        terms = _cubic_terms((source - centre) / scale)
        return cls(centre, scale, np.linalg.lstsq(terms, target - offset, rcond=None)[0], offset)

    def __call__(self, xy: Floats) -> Floats:
        """Map points."""
        terms = _cubic_terms((xy - self.centre) / self.scale)
        return np.asarray(self.offset + np.einsum("it,tc->ic", terms, self.coefficients))


def _cubic_terms(xy: Floats) -> Floats:
    x, y = xy.T
    xx, yy = x * x, y * y
    return np.array([np.ones(len(x)), x, y, xx, x * y, yy, xx * x, xx * y, x * yy, yy * y]).T


@dataclass(frozen=True, eq=False)
class Polar:
    """The distance and the azimuth from the nearest station, with 720° more for each station."""

    stations: Floats

    def __call__(self, xy: Floats) -> Floats:
        """Measure points."""
        gaps = xy[:, None] - self.stations
        own = np.sum(gaps**2, axis=2).argmin(axis=1)
        east, north = gaps[np.arange(len(xy)), own].T
        azimuths = np.degrees(np.arctan2(east, north)) + 720 * own
        return np.column_stack([np.hypot(east, north), azimuths])

    def back(self, measured: Floats) -> Floats:
        """Place measured points."""
        own, angles = np.rint(measured[:, 1] / 720).astype(np.intp), np.radians(measured[:, 1])
        towards = np.column_stack([np.sin(angles), np.cos(angles)])
        return np.asarray(self.stations[own] + measured[:, :1] * towards)


@dataclass(frozen=True, eq=False)
class CoordinateRounding:
    """The lattice that coordinates were rounded to, in the frame in which they were recorded.

    >>> rounding = CoordinateRounding(Lattice(0.5, np.zeros(2)))
    >>> rounding.rounded(np.array([(1.2, 2.9)]), Region.box(0, 0, 3, 2.9))
    array([[1. , 2.5]])
    """

    lattice: Lattice
    #: From the plane of the analysis to that frame and back, if they differ.
    warps: tuple[Frame, Frame] | None = None
    #: Whether events on one node were merged, so that a node holds at most one of each type.
    merged: bool = False
    #: The steps added before rounding: nearly −½ along an axis that was rounded down.
    bias: tuple[float, float] = (0.0, 0.0)
    #: Whether events whose node lies outside the region are so many that their loss matters.
    loses: bool = False
    #: If every node in the region stands for a whole cell: an area that holds those cells.
    ground: Region | None = None
    #: How far the mapped events lie from their nodes, in steps. Simulated ones borrow these, and
    #: so have any noise, mix of precisions or liking for some digits that the data have.
    offsets: Floats | None = None
    #: Whether many of those are large, because only some events were rounded this coarsely.
    is_mixed: bool = False
    #: If those lie in zones of their own: a tree of the mapped positions, in the order of
    #: ``offsets``. A simulated event then has the precision of the nearest mapped one.
    zones: Any = None
    #: A later rounding, as when the positions were saved.
    finer: "CoordinateRounding | None" = None

    def like(
        self, xy: Floats, region: Region, finer: "CoordinateRounding | None"
    ) -> "CoordinateRounding":
        """Return the grain that also has these events' departures from its lattice."""
        steps = self.steps(xy)
        offsets, nodes = steps - np.rint(steps), self.in_plane(np.rint(steps))
        if np.abs(nodes - xy).max() <= shape_of(region).tie:
            return self
        if finer and _nearly_all(finer.steps(nodes) - finer.steps(xy), 0.8):
            return replace(self, finer=finer)
        is_mixed = not _nearly_all(offsets, _NEAR)
        order = _by_block(xy, region, len(xy))[0]
        zones = _zones_of(xy[order], offsets[order]) if is_mixed else None
        return replace(self, offsets=offsets[order], is_mixed=is_mixed, zones=zones, finer=finer)

    def rounded(self, xy: Floats, region: Region) -> Floats:
        """Move points to their nearest node in the region. One with none beside it stays."""
        # NumPy is several times faster along whole columns than along rows of two.
        xy = np.asfortranarray(xy)
        steps = self.steps(xy) + self.bias if any(self.bias) else self.steps(xy)
        offsets = np.broadcast_to(0.0, xy.shape)
        if self.offsets is not None and len(xy):
            offsets = self.offsets[self._lenders(xy, steps, region, len(self.offsets))]
            if self.zones is not None:  # neighbours that shared a fine offset would form a lattice
                offsets = np.where(_is_on_node(offsets)[:, None], offsets, steps - np.rint(steps))
            steps = steps - offsets * self.is_mixed
        nodes = self.in_plane(np.rint(steps) + offsets)
        if len(outside := np.flatnonzero(~region.contains(nodes))):
            corners = np.floor(steps[outside, None]) + _CORNERS
            places = self.in_plane((corners + offsets[outside, None]).reshape(-1, 2))
            inside = region.contains(places).reshape(-1, 4)
            gaps = np.where(inside, np.sum((corners - steps[outside, None]) ** 2, axis=2), np.inf)
            nearest = places[4 * np.arange(len(outside)) + gaps.argmin(axis=1)]
            nodes[outside] = np.where(inside.any(axis=1, keepdims=True), nearest, xy[outside])
        return self.finer.rounded(nodes, region) if self.finer else np.ascontiguousarray(nodes)

    def scattered(self, n: int, region: Region, rng: np.random.Generator) -> Floats:
        """Draw points evenly over the ground that the region's nodes stand for."""
        found = np.empty((0, 2))
        while self.ground is not None and len(found) < n:
            nodes = self.in_plane(np.rint(self.steps(self.ground.sample(n + 10, rng))))
            if not (inside := region.contains(nodes)).any():  # a part of the region may hold none
                break
            found = np.vstack([found, nodes[inside]])
        return found[:n] if len(found) >= n else region.sample(n, rng)

    def lost(self, xy: Floats, region: Region) -> Bools:
        """Tell which points would be recorded outside the region, and so be left out."""
        if not self.loses:
            return np.zeros(len(xy), bool)
        nodes = self.in_plane(np.rint(self.steps(xy) + self.bias))
        # A node on the boundary may lie just outside, by as much as the data's own noise.
        lost = np.flatnonzero(~region.contains(nodes))
        slack = _NEAR * self.cell_area(xy[:1]) ** 0.5
        lost = lost[region.boundary_distance(nodes[lost], 2 * slack) > slack] if len(lost) else lost
        return np.bincount(lost, minlength=len(xy)) > 0

    def steps(self, xy: Floats) -> Floats:
        """Return how many steps points lie from the lattice's origin."""
        return self.lattice.steps_to(xy if self.warps is None else self.warps[0](xy))

    def in_plane(self, steps: Floats) -> Floats:
        """Undo ``steps``."""
        nodes = self.lattice.node(steps)
        return nodes if self.warps is None else self.warps[1](nodes)

    def cell_area(self, xy: Floats) -> float:
        """Return the mean area that a node stands for, around these points."""
        steps = self.steps(xy[:: len(xy) // 100 + 1])
        sides = [self.in_plane(steps + side) - self.in_plane(steps) for side in np.eye(2)]
        return float(np.abs(np.linalg.det(np.stack(sides, axis=1))).mean())

    def _lenders(self, xy: Floats, steps: Floats, region: Region, n: int) -> Ints:
        """Choose the mapped event whose offset each point takes. Equal points take the same."""
        if not self.is_mixed:
            return np.asarray(np.rint(steps).astype(np.int64) @ (73_856_093, 19_349_663) % n)
        if self.zones is not None:
            return np.asarray(self.zones.query(xy)[1])
        # One part of a plot may have been mapped more coarsely, so the lender is from nearby.
        order, ranks = _by_block(xy, region, n)
        lenders = np.empty(len(xy), np.intp)
        lenders[order] = ranks * n // len(xy)
        return lenders


def _is_on_node(offsets: Floats) -> Bools:
    return np.asarray(np.abs(offsets).max(axis=1) <= _NEAR)


def _zones_of(xy: Floats, offsets: Floats) -> Any:
    """Return a tree of the events, if neighbours mostly agree in whether they lie on nodes."""
    from scipy.spatial import cKDTree

    tree, is_coarse = cKDTree(xy), _is_on_node(offsets)
    neighbours = tree.query(xy, [2, 3])[1]
    by_chance = 2 * is_coarse.mean() * (1 - is_coarse.mean())
    return tree if np.mean(is_coarse[neighbours] != is_coarse[:, None]) < by_chance / 2 else None


def _nearly_all(offsets: Floats, most: float) -> bool:
    return bool(np.mean(np.abs(offsets).max(axis=1) <= most) >= _NEARLY_ALL)


def _by_block(xy: Floats, region: Region, n: int) -> tuple[Ints, Ints]:
    """Order points by blocks, to and fro across the region, and rank them with ties."""
    low, high = np.reshape(region.bounds, (2, 2))
    across = max(round((n / _EVENTS_A_BLOCK) ** 0.5), 2)
    column, row = np.floor((xy - low) / (high - low) * across).clip(0, across - 1).T
    # The last digits shuffle a block, so that neighbours do not borrow from neighbours.
    keys = column * across + np.where(column % 2, across - 1 - row, row)
    keys += ((xy - low) / (high - low)) @ (31_415.9265, 27_182.8183) % 1
    order = np.argsort(keys)
    return order, np.searchsorted(keys[order], keys[order])
