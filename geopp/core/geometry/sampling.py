"""Uniform points in a polygon, from trapezoids, so that no draw is wasted however thin it is."""

from collections.abc import Sequence

import numpy as np
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry

from geopp.core.arrays import Floats, ranges
from geopp.core.runtime import check_cancelled

from .outline import oriented_rings
from .shapes import polygonal


class Trapezoids:
    """A polygon cut along horizontal lines through its vertices."""

    def __init__(self, shape: BaseGeometry, rings: Sequence[Floats]) -> None:
        self._pieces = np.ascontiguousarray(_cut(shape, rings))
        _, height, _, _, below, above = self._pieces
        self._cumulative = np.cumsum(height * (below + above))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw n independent uniform points."""
        pick, rise, across = rng.random((3, n))
        chosen = self._cumulative[:-1].searchsorted(pick * self._cumulative[-1], side="right")
        bottom, height, left, lean, below, above = self._pieces.take(chosen, axis=1)
        width = np.sqrt(below * below + rise * (above * above - below * below))
        up = rise * (below + above) / np.maximum(below + width, 1e-300)
        return np.column_stack([left + lean * up + width * across, bottom + height * up])


def _cut(shape: BaseGeometry, rings: Sequence[Floats]) -> Floats:
    """Return rows of bottom, height, left x, its lean, and the widths below and above."""
    if not rings:
        return np.empty((6, 0))
    start = np.concatenate(rings)
    end = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    levels = np.unique(start[:, 1])
    first = levels.searchsorted(np.minimum(start[:, 1], end[:, 1]))
    spans = levels.searchsorted(np.maximum(start[:, 1], end[:, 1])) - first
    if spans.sum() > 16 * len(start) + 50_000:
        return _cut_halves(shape)
    slab, edge = ranges(first, spans), np.repeat(np.arange(len(start)), spans)
    (x, y), (dx, dy) = start[edge].T, (end - start)[edge].T
    below, above = x + (levels[slab] - y) / dy * dx, x + (levels[slab + 1] - y) / dy * dx
    order = np.lexsort((below + above, slab))
    left, right = order[::2], order[1::2]
    widths = np.maximum([below[right] - below[left], above[right] - above[left]], 0)
    heights = np.diff(levels)[slab[left]]
    return np.vstack([levels[slab[left]], heights, below[left], (above - below)[left], widths])


def _cut_halves(shape: BaseGeometry) -> Floats:
    """Halve a ragged shape, whose every level would otherwise cut thousands of edges."""
    check_cancelled()
    left, bottom, right, top = shape.bounds
    middle, margin = (left + right) / 2, max(right - left, top - bottom)
    halves = [
        polygonal(shape.intersection(box(a, bottom - margin, b, top + margin)))
        for a, b in [(left - margin, middle), (middle, right + margin)]
    ]
    return np.hstack([_cut(half, oriented_rings(half, 0.0)) for half in halves])
