"""Exact distances to the points, lines and polygons of a layer."""

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Polygon
from shapely.ops import unary_union

from geopp.core import runtime
from geopp.core.arrays import Floats, ranges
from geopp.core.geometry import shapes
from geopp.toolkit.inputs.layer import Layer

_PIECES_ACROSS, _MOST_CUTS = 50, 200_000
_FIRST_CANDIDATES, _CANDIDATES_AT_ONCE = 6, 500_000


class DistanceTo:
    """Measures to the nearest feature. ``extent`` is the size of the region, for the index.

    Edges are cut into pieces no longer than L, and their ends are indexed. A piece with both ends
    at least D away is at least √(D² − L²/4) away, which tells when enough ends have been tried.

    >>> from shapely.geometry import LineString
    >>> stream = Layer.of_shapes([LineString([(0, 0), (10, 0)])])
    >>> DistanceTo(stream, 10)(np.array([(3.3, 2.0), (13, 4)])).round(9).tolist()
    [2.0, 5.0]
    """

    def __init__(self, layer: Layer, extent: float) -> None:
        features = [] if layer.shapes is None else list(layer.shapes)
        polygons = [part for shape in features for part in shapes.parts(shape, Polygon)]
        self._filled = unary_union([p if p.is_valid else shapes.repaired(p) for p in polygons])
        paths = [path for shape in features for path in shapes.paths(shape)]
        self._ends, self._steps = layer.vertices(), np.zeros_like(layer.vertices())
        if any(len(path) > 1 for path in paths):
            self._ends, self._steps = _pieces(paths, extent)
        self._squares = np.sum(self._steps**2, axis=1)
        self._tree = cKDTree(self._ends, balanced_tree=False)

    def __call__(self, xy: Floats) -> Floats:
        """Return the distance from each point."""
        if not self._squares.any():
            return np.asarray(self._tree.query(xy)[0])
        distances, waiting, tried = np.zeros(len(xy)), np.arange(len(xy)), _FIRST_CANDIDATES
        if not self._filled.is_empty:
            waiting = waiting[~shapes.contains(shapes.prepared(self._filled), xy)]
        while len(waiting):
            tried, unsure = min(tried, len(self._ends)), []
            for rows in np.array_split(waiting, len(waiting) * tried // _CANDIDATES_AT_ONCE + 1):
                runtime.check_cancelled()
                distances[rows], bound = self._among_nearest(xy[rows], tried)
                unsure.append(rows[(distances[rows] > bound) & (tried < len(self._ends))])
            waiting, tried = np.concatenate(unsure), 4 * tried
        return distances

    def _among_nearest(self, xy: Floats, ends: int) -> tuple[Floats, Floats]:
        """Return the distance to the best piece of the nearest ends, and a bound on the others."""
        reach, found = self._tree.query(xy, ends)
        x, y = (xy[:, axis, None] - self._ends[found, axis] for axis in (0, 1))
        dx, dy = self._steps[found, 0], self._steps[found, 1]
        along = np.clip((x * dx + y * dy) / np.maximum(self._squares[found], 1e-300), 0, 1)
        best = ((x - along * dx) ** 2 + (y - along * dy) ** 2).min(axis=1)
        return np.sqrt(best), np.sqrt(np.maximum(reach[:, -1] ** 2 - self._squares.max() / 4, 0))


def _pieces(paths: list[Floats], extent: float) -> tuple[Floats, Floats]:
    """Return both ends of each piece, and the step from each to the other."""
    starts = np.concatenate([path[:-1] if len(path) > 1 else path for path in paths])
    steps = np.concatenate([path[1:] if len(path) > 1 else path for path in paths]) - starts
    lengths = np.hypot(*steps.T)
    longest = max(extent / _PIECES_ACROSS, lengths.sum() / _MOST_CUTS)
    cuts = np.maximum(np.ceil(lengths / longest), 1).astype(np.intp)
    steps = np.repeat(steps / cuts[:, None], cuts, axis=0)
    starts = np.repeat(starts, cuts, axis=0) + ranges(0 * cuts, cuts)[:, None] * steps
    return np.vstack([starts, starts + steps]), np.vstack([steps, -steps])
