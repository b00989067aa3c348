"""Objects with size and shape, as cells on a grid."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Ints, ranges
from geopp.methods.objects.geometry import CENTRE, ObjectGrid, Traces, clashes, overlap_groups


class Overlap(NamedTuple):
    """Whether simulated objects may overlap those of the other pattern, and each pattern's own."""

    between: bool = False
    within: tuple[bool, bool] = (False, False)


@dataclass(frozen=True, eq=False)
class ObjectMap:
    """One or two patterns of objects, the largest first. They may share cells."""

    grid: ObjectGrid
    #: The samples of each cell that no object of either pattern may cover.
    masked: Ints
    #: The cells of each object in turn, beginning with its central cell.
    cells: Ints
    #: Each object's number of cells.
    sizes: Ints
    #: 0 for an object of pattern 1, and 1 for one of pattern 2.
    codes: Ints
    #: Each object's position among those that were mapped.
    sources: Ints
    #: The fine outlines of the sources where they were mapped; None if only cells count.
    traces: Traces | None
    overlap: Overlap = field(default_factory=Overlap)

    @classmethod
    def of(cls, grid: ObjectGrid, masked: Ints, traces: Traces, codes: Ints) -> "ObjectMap":
        """Gather the objects that cover a cell, in an order that does not depend on theirs."""
        owner, cell, _ = traces.take(traces.bits & CENTRE != 0)
        sources, owner, sizes = np.unique(owner, return_inverse=True, return_counts=True)
        # Counted in 1/size of a cell, offsets from the centroid are whole, so ties are exact.
        up, along = (
            (place * sizes[owner] - np.bincount(owner, place)[owner]) ** 2
            for place in np.divmod(cell, grid.shape[1])
        )
        cells = cell[np.lexsort([cell, up + along, owner])]
        unordered = cls(grid, masked, cells, sizes, codes[sources], sources, traces)
        return unordered.take(np.lexsort([unordered.codes, cells[unordered.starts], -sizes]))

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def starts(self) -> Ints:
        """Where each object begins in ``cells``."""
        return np.cumsum(self.sizes) - self.sizes

    @property
    def paired(self) -> bool:
        """Whether there are two patterns."""
        return bool(self.codes.any())

    @property
    def shares_cells(self) -> bool:
        """Whether a simulated cell can hold both ends of a pair that the statistic counts."""
        return self.overlap.between if self.paired else self.overlap.within[0]

    @property
    def mask(self) -> Bools:
        """The masked cells."""
        return np.asarray(self.masked & CENTRE != 0)

    @property
    def open_ground(self) -> Bools:
        """The cells of the region that are not masked."""
        return self.grid.inside & ~self.mask

    def take(self, chosen: Bools | Ints) -> "ObjectMap":
        """Return some of the objects."""
        return replace(
            self,
            cells=self.cells[ranges(self.starts[chosen], self.sizes[chosen])],
            sizes=self.sizes[chosen],
            codes=self.codes[chosen],
            sources=self.sources[chosen],
        )

    def cover(self, code: int) -> Bools:
        """Mark the cells of one pattern."""
        return self.grid.marked(self.cells[np.repeat(self.codes == code, self.sizes)])

    def depth(self, code: int) -> Ints:
        """Count the objects of one pattern on each cell."""
        cells = self.cells[np.repeat(self.codes == code, self.sizes)]
        return np.bincount(cells, minlength=self.grid.ground.size).reshape(self.grid.shape)

    def overlap_groups(self) -> Ints:
        """Number the groups of objects that overlap as mapped, the largest group first."""
        group = overlap_groups(len(self), clashes(*self.bodies(), beyond_touching=True))
        return np.argsort(np.argsort(-np.bincount(group, self.sizes), kind="stable"))[group]

    def moved(self, chosen: Bools, cells: Ints) -> "ObjectMap":
        """Return the map with some objects on other cells."""
        changed = self.cells.copy()
        changed[np.repeat(chosen, self.sizes)] = cells
        return replace(self, cells=changed)

    def as_centres(self) -> "ObjectMap":
        """Reduce each object to the one of its cells that is nearest to its centroid."""
        ones = np.ones_like(self.sizes)
        return replace(self, cells=self.cells[self.starts], sizes=ones, traces=None)

    def bodies(self) -> Traces:
        """Return the ground that each object takes up as mapped, naming it by its position.

        Each one's central cell comes first, then its others, and then those that it only touches.
        """
        owner = np.repeat(np.arange(len(self)), self.sizes)
        if self.traces is None:
            return Traces(owner, self.cells, np.full(len(owner), CENTRE))
        position = np.full(self.traces.owner.max() + 1, -1)
        position[self.sources] = np.arange(len(self))
        own = self.traces._replace(owner=position[self.traces.owner])
        own = own.take(own.owner >= 0)
        is_fringe = own.bits & CENTRE == 0
        is_central = own.cell == self.cells[self.starts][own.owner]
        return own.take(np.lexsort([own.cell, ~is_central, is_fringe, own.owner]))

    def extents(self, groups: Ints | None = None) -> Ints:
        """Return the number of rows, and of columns, that each object spans, or each group."""
        owner = np.repeat(np.arange(len(self)) if groups is None else groups, self.sizes)
        order = np.argsort(owner, kind="stable")
        starts = np.flatnonzero(np.diff(owner[order], prepend=-1))
        places = np.array(np.divmod(self.cells[order], self.grid.shape[1]))
        low, high = (end.reduceat(places, starts, axis=1) for end in (np.minimum, np.maximum))
        return np.asarray(high - low + 1)
