"""Joining segments at the vertices that they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.network import sparse_graph

from .segments import Projections, Segments


class Links(NamedTuple):
    """Distinct segments between distinct vertices, in an order that only their places decide."""

    vertices: Floats
    #: A row a segment, with the lesser vertex first.
    ends: Ints
    #: The length of the segments that were given more than once, past the first time.
    repeated: float

    @classmethod
    def between(cls, starts: Floats, stops: Floats, slack: float) -> "Links":
        """Join segments at vertices that differ by no more than the slack."""
        vertices, names = merged_points(np.concatenate([starts, stops]), slack)
        ends = np.sort(names.reshape(2, -1), axis=0)
        keys, times = np.unique(
            (ends[0] * len(vertices) + ends[1])[ends[0] != ends[1]], return_counts=True
        )
        ends = np.column_stack(np.divmod(keys, len(vertices)))
        used, names = np.unique(ends, return_inverse=True)
        lengths = np.hypot(*(vertices[ends[:, 0]] - vertices[ends[:, 1]]).T)
        return cls(vertices[used], names.reshape(-1, 2), float(np.sum(lengths * (times - 1))))

    def segments(self) -> Segments:
        """Index the segments."""
        return Segments(self.vertices[self.ends[:, 0]], self.vertices[self.ends[:, 1]])

    def split_at(self, cuts: Projections, slack: float) -> "Links":
        """Put a vertex at each cut."""
        every = np.arange(len(self.ends))
        owners = np.concatenate([every, cuts.segments, every])
        along = np.concatenate([every - np.inf, cuts.along, every + np.inf])
        order = np.lexsort([along, owners])
        first, last = self.vertices[self.ends.T]
        xy, inner = np.concatenate([first, cuts.xy, last])[order], np.diff(owners[order]) == 0
        keep = inner & np.any(xy[:-1] != xy[1:], axis=1)
        split = Links.between(xy[:-1][keep], xy[1:][keep], slack)
        return split._replace(repeated=split.repeated + self.repeated)


def merged_points(xy: Floats, slack: float) -> tuple[Floats, Ints]:
    """Return the distinct points in order of x, and which of them each given point is."""
    exact, names = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    points = np.column_stack([exact.real, exact.imag])
    close = cKDTree(points).query_pairs(slack, output_type="ndarray")
    groups = groups_of(close, len(points))
    kept, group = np.unique(np.unique(groups, return_index=True)[1][groups], return_inverse=True)
    return points[kept], group[names]


def segments_of(paths: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the starts and stops of the segments of some lines, less those of no length."""
    xy = np.concatenate(paths)
    kept = np.any(xy[:-1] != xy[1:], axis=1)
    kept[np.cumsum([len(path) for path in paths[:-1]], dtype=np.intp) - 1] = False
    return xy[:-1][kept], xy[1:][kept]


def groups_of(pairs: Ints, size: int) -> Ints:
    """Return the connected group of each item, given the pairs that are linked."""
    matrix = sparse_graph(pairs[:, 0], pairs[:, 1], np.ones(len(pairs)), size)
    return np.asarray(connected_components(matrix, directed=False)[1], dtype=np.intp)
