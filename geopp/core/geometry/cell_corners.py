"""Whether rounded positions name the middles of their cells, or their corners.

Only the boundary can tell. Rounded down, the nodes along a plot's west side stand for whole cells
and those along its east side for none; rounded to the nearest, both stand for half a cell.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from geopp.core.arrays import Floats

from .grain import CoordinateRounding
from .lattice import Lattice
from .region import Region, shape_of

#: With less of the region within a step of its boundary, the difference changes no result.
_LEAST_EDGE = 0.01
#: With more, the events that are recorded outside the region are enough to be missed.
_MUCH_EDGE = 0.1
#: By how much the log likelihood must favour corners, for each axis.
_CLEARLY = 2.5
#: Places up to a step from a node, and which of them it stands for under each rule.
_PLACES = np.arange(-7, 8, 2) / 8
_RULES = {0.0: slice(2, 6), -0.499999: slice(4, 8), 0.499999: slice(0, 4)}


def with_cells(grain: CoordinateRounding, xy: Floats, region: Region) -> CoordinateRounding:
    """Return the grain with the likeliest rule along each axis: to the nearest, down or up.

    Or else every node stands for a whole cell, as when the region was cut from a larger map.
    """
    cell = grain.cell_area(xy)
    edge = region.geometry.length * cell**0.5 / region.area
    if edge < _LEAST_EDGE or region.geometry.length > 20_000 * cell**0.5:
        return grain
    nodes = _along_boundary(grain, region, cell**0.5)
    steps = np.column_stack([nodes.real, nodes.imag])
    around = steps[:, None] + np.array(list(product(_PLACES, _PLACES)))
    inside = region.contains(grain.in_plane(around.reshape(-1, 2))).reshape(-1, 8, 8)
    interior = region.area / cell - inside[:, _RULES[0], _RULES[0]].mean(axis=(1, 2)).sum()
    is_kept = region.contains(grain.in_plane(steps))
    nodes, inside, taken = nodes[is_kept], inside[is_kept], np.rint(grain.steps(xy)) @ (1, 1j)
    rows = np.searchsorted(nodes, taken[np.isin(taken, nodes)])
    # One clump against the boundary is one piece of evidence, however many events it holds.
    block = np.ceil(2 * (region.area / len(xy) / cell) ** 0.5)
    blocks = np.floor(taken.real / block) + 1j * np.floor(taken.imag / block)
    counts = np.unique(blocks, return_counts=True)[1] * 1.0
    clump = max(counts @ counts / len(xy) - len(xy) * block**2 * cell / region.area, 1)

    def likelihood(shares: Floats) -> float:
        total = max(interior + shares.sum(), 1)
        return float(np.log(np.maximum(shares[rows], 0.01)).sum() - len(xy) * np.log(total)) / clump

    fits = {
        (x, y): likelihood(inside[:, _RULES[x], _RULES[y]].mean(axis=(1, 2)))
        - _CLEARLY * (bool(x) + bool(y))
        for x, y in product(_RULES, _RULES)
    }
    bias, loses = max(fits, key=fits.__getitem__), edge > _MUCH_EDGE
    if loses and likelihood(np.ones(len(nodes))) > fits[bias]:
        return replace(grain, ground=Region(region.geometry.buffer(1.5 * cell**0.5)))
    return replace(grain, bias=bias, loses=loses)


def with_stretches(lattice: Lattice, values: Floats, low: float, high: float) -> Lattice:
    """Do as ``with_cells`` for measurements between two ends of one axis."""
    first, last = lattice.steps_to(np.array([low, high]))
    nodes = np.rint(lattice.steps_to(values))

    def likelihood(bias: float) -> float:
        shares = np.minimum(nodes - bias + 0.5, last) - np.maximum(nodes - bias - 0.5, first)
        return float(np.log(np.maximum(shares, 0.01)).sum() - _CLEARLY * bool(bias))

    return lattice._replace(bias=max(_RULES, key=likelihood))


def _along_boundary(grain: CoordinateRounding, region: Region, step: float) -> np.ndarray:
    """Return the nodes whose cells the boundary may cut, sorted, as complex steps."""
    points = []
    for ring in shape_of(region).rings:
        closed = np.vstack([ring, ring[:1]])
        along = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
        at = np.arange(0, along[-1], step / 2)
        points.append(np.column_stack([np.interp(at, along, side) for side in closed.T]))
    nearest = np.unique(np.rint(grain.steps(np.concatenate(points))) @ (1, 1j))
    return np.unique(nearest[:, None] + [complex(*step) for step in product((-1, 0, 1), repeat=2)])
