"""Voronoi cells, clipped to the region.

A cell starts as a box and is cut by the bisectors towards other plants, in coordinates centred on
its own plant. Unlike one triangulation of all plants, that needs little memory, and loses no
precision where plants are centimetres apart in a region many kilometres wide.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import box

from geopp.core import runtime
from geopp.core.arrays import Bools, Column, Floats, Ints
from geopp.core.geometry import shapes
from geopp.core.geometry.region import Region, shape_of

_BLOCK = 4096
#: These neighbours settle most of a cell. The rest are found from its corners.
_FIRST_CUTS = 11


class VoronoiCells(NamedTuple):
    """For each position: the part of the region that is nearer to it than to any other."""

    polygons: Column
    areas: Floats
    #: Whether a plant outside the region could change the cell.
    at_edge: Bools


class _Corners(NamedTuple):
    """The corners of convex cells, anticlockwise, cell after cell, as x + iy from the plant."""

    cell: Ints
    z: Column

    def take(self, chosen: Bools | Ints) -> "_Corners":
        return _Corners(self.cell[chosen], self.z[chosen])

    def starts(self) -> Ints:
        return np.flatnonzero(np.concatenate([[True], self.cell[1:] != self.cell[:-1]]))

    def following(self) -> Ints:
        starts, following = self.starts(), np.arange(1, len(self.cell) + 1)
        following[np.append(starts[1:], len(following)) - 1] = starts
        return following


def voronoi_cells(tree: cKDTree, region: Region) -> VoronoiCells:
    """Give each of a tree's distinct positions its cell.

    >>> voronoi_cells(cKDTree([(1.0, 1.0), (3.0, 1.0)]), Region.box(0, 0, 5, 2)).areas.tolist()
    [4.0, 6.0]
    """
    # In the tree's own order, the plants of a block lie together.
    blocks = [tree.indices[start : start + _BLOCK] for start in range(0, tree.n, _BLOCK)]
    whole = VoronoiCells(np.empty(tree.n, object), np.empty(tree.n), np.empty(tree.n, bool))
    found = runtime.parallel_map(partial(_cells_of, tree, region), blocks, "Drawing cells")
    for rows, cells in zip(blocks, found, strict=True):
        for values, part in zip(whole, cells, strict=True):
            values[rows] = part
    return whole


def _cells_of(tree: cKDTree, region: Region, rows: Ints) -> VoronoiCells:
    plants = _as_complex(tree.data[rows])
    corners = _convex_cells(tree, plants, region)
    xy, starts = _as_xy(corners.z + plants[corners.cell]), corners.starts()
    polygons = shapes.polygons_of(xy, starts)
    areas = np.add.reduceat((corners.z.conj() * corners.z[corners.following()]).imag, starts) / 2
    # A new plant changes a cell if it is nearer to one of the corners than the cell's own plant.
    radii = np.abs(corners.z)
    reach = 2 * np.maximum.reduceat(radii, starts)
    is_near = region.boundary_distance(tree.data[rows], reach.max()) < reach
    near, at_edge = np.flatnonzero(is_near[corners.cell]), np.zeros(len(rows), bool)
    clear = region.boundary_distance(xy[near], radii.max()) + shape_of(region).tolerance
    at_edge[corners.cell[near[clear < radii[near]]]] = True
    if at_edge.any():
        reached = xy[at_edge[corners.cell]]
        margin = 0.01 * np.ptp(reached, axis=0)
        around = box(*reached.min(axis=0) - margin, *reached.max(axis=0) + margin)
        nearby = shapes.polygonal(shapes.own_copy(region.geometry).intersection(around))
        edge = np.flatnonzero(at_edge)
        clipped = [shapes.clipped(polygons[k], nearby) for k in runtime.cancellable(edge)]
        polygons[edge], areas[edge] = shapes.shape_array(clipped), [cell.area for cell in clipped]
    return VoronoiCells(polygons, areas, at_edge)


def _convex_cells(tree: cKDTree, plants: Column, region: Region) -> _Corners:
    """Cut each plant's box until no other plant is nearer to any of its corners."""
    slack, (left, bottom, right, top) = shape_of(region).tie / 4, region.bounds
    margin = 0.01 * max(right - left, top - bottom)
    xs, ys = (left - margin, right + margin), (bottom - margin, top + margin)
    frame = np.array([complex(xs[i], ys[j]) for i, j in [(0, 0), (1, 0), (1, 1), (0, 1)]])
    corners = _Corners(np.repeat(np.arange(len(plants)), 4), (frame - plants[:, None]).ravel())
    distances, nearest = tree.query(
        _as_xy(plants), list(range(1, min(_FIRST_CUTS + 2, tree.n + 1)))
    )
    for others in nearest.T[1:]:
        corners = _cut(corners, _as_complex(tree.data[others]) - plants, slack)
    settled = []
    while len(corners.cell):
        runtime.check_cancelled()
        doubtful = corners.take(2 * np.abs(corners.z) > distances[corners.cell, -1])
        rivals = tree.query(_as_xy(doubtful.z + plants[doubtful.cell]))[1]
        offsets = _as_complex(tree.data[rivals]) - plants[doubtful.cell]
        is_lost = _beyond(doubtful.z, offsets) > 2 * slack * np.abs(offsets)
        towards = np.zeros(len(plants), complex)
        towards[doubtful.cell[is_lost]] = offsets[is_lost]
        is_open = (towards != 0)[corners.cell]
        settled.append(corners.take(~is_open))
        corners = corners.take(is_open)
        if len(corners.cell):
            corners = _cut(corners, towards, slack)
    corners = _Corners(*map(np.concatenate, zip(*settled, strict=True)))
    return corners.take(np.argsort(corners.cell, kind="stable"))


def _beyond(z: Column, offsets: Column) -> Floats:
    """Return how far points lie past the bisector towards another plant, times its distance."""
    return np.asarray(((z - offsets / 2) * offsets.conj()).real)


def _cut(corners: _Corners, towards: Column, slack: float) -> _Corners:
    """Cut each cell by one bisector. A corner within the slack of it stays as it is."""
    beyond = _beyond(corners.z, towards[corners.cell])
    margin, following = (slack * np.abs(towards))[corners.cell], corners.following()
    is_out, is_in = beyond > margin, beyond < -margin
    crosses = (is_in & is_out[following]) | (is_out & is_in[following])
    copies = (~is_out).astype(np.intp) + crosses
    cut = corners.take(np.repeat(np.arange(len(copies)), copies))
    a = np.flatnonzero(crosses)
    b = following[a]
    share = beyond[a] / (beyond[a] - beyond[b])
    cut.z[np.cumsum(copies)[a] - 1] = corners.z[a] + share * (corners.z[b] - corners.z[a])
    return cut


def _as_complex(xy: Floats) -> Column:
    return np.ascontiguousarray(xy).view(complex)[:, 0]


def _as_xy(z: Column) -> Floats:
    return np.column_stack([z.real, z.imag])
