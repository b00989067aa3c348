"""Moving whole objects within blocks: the conditional heterogeneous model on a grid."""

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.region import Region
from geopp.core.nulls.conditional import FORBIDDEN, Blocks, accepted
from geopp.methods.objects.geometry.subcells import clashes
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.nulls.window import ConditioningScale

from .placement import Placer


class BlockPlacer(Placer):
    """Draws new cells for some objects, keeping the number and the centre of those in each block.

    A state holds each object's central cell and its turn, as two rows.
    """

    def __init__(
        self, objects: ObjectMap, blocked: Ints, window: ConditioningScale, *, wraps: bool
    ) -> None:
        super().__init__(objects, blocked, None, wraps=wraps)
        self._grid, cells = objects.grid, self._homes
        whole, radius = Region.box(0, 0, *self._grid.shape), window.radius / self._grid.size
        self._blocks = Blocks(whole, radius, self._centres(cells), on_cells=True)
        # Two objects clash where their centres lie within about four times the area of one.
        self._share, self._sweeps = self._blocks.pace(4 * self._sizes.mean() * self._solid)
        self._hub = self._chain(np.array([cells, 0 * cells]), self._blocks.generator())
        window.check(float(np.mean(self._hub[0] != cells)))

    def __call__(self, rng: np.random.Generator) -> Ints:
        """Return the cells of each object in turn."""
        everyone = np.arange(len(self._sizes))
        return self._bodies(everyone, self._chain(self._hub, rng))[0][self._covered]

    def _chain(self, state: Ints, rng: np.random.Generator) -> Ints:
        state = state.copy()
        for _ in range(self._sweeps):
            runtime.check_cancelled()
            self._sweep(state, rng)
        return state

    def _sweep(self, state: Ints, rng: np.random.Generator) -> None:
        n, pairs = state.shape[1], self._blocks.pairs(rng, self._share)
        places, inside = self._blocks.proposed(self._centres(state[0]), pairs, rng)
        rows, columns = np.moveaxis(places.astype(np.intp), 2, 0)
        centres = np.ravel_multi_index((rows, columns), self._grid.shape, mode="clip")
        inside &= self._grid.inside.ravel()[centres].all(axis=0)
        pairs, centres = pairs[:, inside], centres[:, inside]
        if not pairs.size:
            return
        new = np.array([centres, rng.integers(8, size=pairs.shape) % self._turns[pairs]])
        who = np.concatenate([np.arange(n), pairs.ravel()])
        cells, bits = self._bodies(who, np.hstack([state, new.reshape(2, -1)]))
        owner = np.repeat(np.arange(len(who)), self._sizes[who])
        barred = np.zeros(len(who), bool)
        barred[owner[self._blocked[cells] & bits != 0]] = True
        clashing = clashes(owner, cells, bits) if self._solid else np.empty((2, 0), np.intp)
        moves = accepted(n, pairs, clashing, np.full(clashing.shape[1], FORBIDDEN), rng)
        moves &= ~barred[n:].reshape(2, -1).any(axis=0)
        state[:, pairs[:, moves]] = new[:, :, moves]

    def _centres(self, cells: Ints) -> Floats:
        """Return the centres of cells, in rows and columns."""
        return np.column_stack(np.divmod(cells, self._grid.shape[1])) + 0.5

    def _bodies(self, who: Ints, state: Ints) -> tuple[Ints, Ints]:
        return self._cells(who, self._framed(*np.divmod(state[0], self._grid.shape[1])), state[1])
