"""Placing objects at random on a grid, whole and with no more overlap than the map allows.

Objects are placed one after another, the largest first, each with the same chance on every free
place and turn. For speed a batch draws its places at once and is kept up to its first clash, which
gives exactly the same chances.
"""

import copy
from collections.abc import Callable

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints, ranges
from geopp.core.errors import GeoppError
from geopp.methods.objects.geometry.subcells import CENTRE, WHOLE, clashes, eight_turns, turned_bits
from geopp.methods.objects.objects.geometry import ObjectMap

#: After this many refused places, all the free ones are listed instead.
_MOST_TRIES = 300
#: How often a map is begun when an object finds no room: the more objects, the less luck matters.
_FEWEST_STARTS, _MOST_STARTS = 5, 20
_CELLS_AT_ONCE = 1 << 20


class _NoRoomError(Exception):
    """An object has no free place."""


def blocked_for(objects: ObjectMap, moving: Bools, edges: str) -> Ints:
    """Return the samples of each cell that the moving objects may not cover."""
    blocked = objects.masked if edges == "guard" else objects.masked | ~objects.grid.ground
    is_own = np.isin(objects.codes, objects.codes[moving])
    passable = np.where(
        is_own, np.take(objects.overlap.within, objects.codes), objects.overlap.between
    )
    if (solid := ~moving & ~passable).any():
        blocked = blocked | objects.take(solid).bodies().on_grid(objects.grid.shape)
    return blocked


class Placer:
    """Draws new cells for some objects, keeping the size and shape of each.

    Unless they may overlap freely, those that overlap on the map move as one body, a thicket.
    """

    def __init__(
        self,
        objects: ObjectMap,
        blocked: Ints,
        weights: Floats | None,
        *,
        wraps: bool,
        in_thickets: bool = True,
    ) -> None:
        """Keep objects off the blocked samples, with their centres in the region and by weight."""
        rows, columns = objects.grid.shape
        codes = np.unique(objects.codes)
        self._solid = len(codes) > 1 or not objects.overlap.within[codes[0]]
        self._inside = objects.grid.inside.ravel()
        self._is_apart = self._solid and np.bincount(objects.cells).max() == 1
        body = objects.thickets() if self._solid and in_thickets else np.arange(len(objects))
        owner, cell, bits = objects.bodies()
        order = np.argsort(body[owner], kind="stable")
        #: Where the covered cells of each object in turn lie among those of the bodies.
        self._covered = np.argsort(order)[bits & CENTRE != 0]
        owner, cell, bits = body[owner[order]], cell[order], bits[order]
        self._sizes = np.bincount(owner)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._homes = cell[self._starts]
        down, across = (x - x[self._starts][owner] for x in np.divmod(cell, columns))
        reach = int(max(np.abs(down).max(), np.abs(across).max()))
        numbers = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
        # A margin around the grid names the cell across the torus, or one more that is blocked.
        framed = (
            np.pad(numbers, reach, "wrap")
            if wraps
            else np.pad(numbers, reach, constant_values=numbers.size)
        )
        self._cell_at, stride = framed.ravel(), framed.shape[1]
        self._reach, self._stride = reach, stride
        self._blocked = np.append(blocked, WHOLE)
        self._offsets = np.array([a * stride + b for a, b in eight_turns(down, across)], np.int32)
        self._bits = turned_bits(bits)
        # Turned across a narrow grid, a long object would wrap onto itself.
        self._turns = np.where(objects.extents(body).max(axis=0) <= min(rows, columns), 8, 4)
        # The last objects are often single cells that are all alike, which are drawn at one go.
        alike = (
            (self._sizes == 1) & (bits[self._starts] == bits[-1]) & (bits[-1] in (CENTRE, WHOLE))
        )
        self._shaped = int(np.flatnonzero(~alike).max(initial=-1)) + 1
        free = objects.grid.inside & (blocked & CENTRE == 0)
        usable = free if weights is None else free & (weights > 0)
        self._anchors = self._framed(*np.nonzero(usable))
        self._weights = None if weights is None else weights[usable]
        self._cumulative = None if weights is None else np.cumsum(weights[usable])
        self._cover = objects.sizes.sum() / max(int(np.count_nonzero(free)), 1)

    def __call__(self, rng: np.random.Generator) -> Ints:
        """Return the cells of each object in turn."""
        return self._placed(np.arange(len(self._sizes)), self._blocked, rng)[self._covered]

    def settled(
        self,
        who: Ints,
        homes: Ints,
        weights: Callable[[], Floats],
        rng: np.random.Generator,
    ) -> Ints:
        """Return the cells of objects, in rising order, with their centres on these cells.

        Those that do not fit there are placed anew, by weights for the cells.
        """
        columns = self._stride - 2 * self._reach
        cells, bits = self._cells(who, self._framed(*np.divmod(homes, columns)), 0 * who)
        owner, is_covered = np.repeat(np.arange(len(who)), self._sizes[who]), bits & CENTRE != 0
        misfits = ~self._inside[homes]
        misfits[owner[self._blocked[cells] & bits != 0]] = True
        if self._is_apart:  # as where the two sides of a plot meet
            misfits[clashes(owner, cells, bits & CENTRE)[1]] = True
        if misfits.any():
            taken, fits = self._blocked.copy(), ~misfits[owner]
            if self._solid:
                np.bitwise_or.at(taken, cells[fits], bits[fits])
            new = self.following(weights())._placed(who[misfits], taken, rng)  # noqa: SLF001
            cells[~fits] = new
        return cells[is_covered]

    def _placed(self, who: Ints, taken: Ints, rng: np.random.Generator) -> Ints:
        starts = min(max(2000 // len(self._sizes), _FEWEST_STARTS), _MOST_STARTS)
        for _ in range(starts if len(self._anchors) else 0):
            try:
                return self._place_all(who, taken.copy(), rng)
            except _NoRoomError:
                continue
        where = "" if self._weights is None else " where the intensity is above 0"
        raise GeoppError(
            f"The cover is too dense to place at random: the objects need {self._cover:.0%} of the "
            f"free ground, and in {starts} attempts one of them always found no room{where}. "
            "Mask less, move fewer types, or set overlap. For a closed "
            "canopy, test two patterns by random_labelling."
        )

    def following(self, weights: Floats) -> "Placer":
        """Return a copy that draws by other weights, which must be above 0 in every cell."""
        other = copy.copy(self)
        chances = weights.ravel()[self._cell_at[self._anchors]]
        vars(other).update(_weights=chances, _cumulative=np.cumsum(chances))
        return other

    def _framed(self, row: Ints, column: Ints) -> Ints:
        """Number cells of the grid as those of the grid with its margin."""
        return (row + self._reach) * self._stride + column + self._reach

    def _place_all(self, everyone: Ints, taken: Ints, rng: np.random.Generator) -> Ints:
        shaped, placed, done, batch = everyone[everyone < self._shaped], [], 0, 8
        while done < len(shaped):
            who = shaped[done : done + batch]
            cells, bits = self._free_places(who, taken, rng)
            owner = np.repeat(np.arange(len(who)), self._sizes[who])[: len(cells)]
            kept = int(owner[-1]) + 1
            if self._solid:
                kept = int(clashes(owner, cells, bits)[1].min(initial=kept))
            end = np.searchsorted(owner, kept)
            placed.append(cells[:end])
            if self._solid:
                np.bitwise_or.at(taken, cells[:end], bits[:end])
            done, batch = done + kept, (batch + 3 * kept) // 2 + 1
        return np.concatenate([*placed, self._single_cells(len(everyone) - done, taken, rng)])

    def _free_places(self, who: Ints, taken: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Draw a free place for each object, heedless of the others; or only for the first few."""
        anchors, turns = np.zeros((2, len(who)), np.intp)
        waiting, spent = np.arange(len(who)), 0
        while len(waiting) and spent < _MOST_TRIES:
            runtime.check_cancelled()
            tries = max(
                min(2 * spent + 2, _CELLS_AT_ONCE // int(self._sizes[who[waiting]].sum())), 1
            )
            trying = np.repeat(who[waiting], tries)
            anchor = self._draw_anchors(len(trying), rng)
            turn = rng.integers(8, size=len(trying)) % self._turns[trying]
            sizes, (cells, bits) = self._sizes[trying], self._cells(trying, anchor, turn)
            hits = np.bitwise_or.reduceat(taken[cells] & bits, np.cumsum(sizes) - sizes)
            fits = hits.reshape(-1, tries) == 0
            first = np.arange(len(waiting)) * tries + fits.argmax(axis=1)
            anchors[waiting], turns[waiting] = anchor[first], turn[first]
            waiting, spent = waiting[~fits.any(axis=1)], spent + tries
        if len(waiting):
            last = waiting[0]
            anchors[last], turns[last] = self._among_all_free(int(who[last]), taken, rng)
            who, anchors, turns = who[: last + 1], anchors[: last + 1], turns[: last + 1]
        return self._cells(who, anchors, turns)

    def _among_all_free(self, k: int, taken: Ints, rng: np.random.Generator) -> tuple[int, int]:
        """List every free place of one object, and draw one."""
        free, ground = [], taken[self._cell_at]
        for turn in range(self._turns[k]):
            left = np.arange(len(self._anchors))
            for entry in range(self._starts[k], self._starts[k] + self._sizes[k]):
                runtime.check_cancelled()
                there = ground[self._anchors[left] + self._offsets[turn, entry]]
                left = left[there & self._bits[turn, entry] == 0]
                if not len(left):
                    break
            free.append(left)
        places, turns = np.concatenate(free), np.repeat(range(len(free)), [len(f) for f in free])
        pick = self._by_weight(places, 1, rng)[0]
        return int(self._anchors[places[pick]]), int(turns[pick])

    def _single_cells(self, n: int, taken: Ints, rng: np.random.Generator) -> Ints:
        if not n:
            return np.empty(0, np.intp)
        free = np.flatnonzero(taken[self._cell_at[self._anchors]] & self._bits[0, -1] == 0)
        if not self._solid and len(free):
            weights = None if self._weights is None else self._weights[free]
            chances = None if weights is None else weights / weights.sum()
            return self._cell_at[self._anchors[rng.choice(free, n, p=chances)]]
        return self._cell_at[self._anchors[free[self._by_weight(free, n, rng)]]]

    def _by_weight(self, places: Ints, n: int, rng: np.random.Generator) -> Ints:
        """Draw n positions in a list of places without replacement: those first in a race."""
        if len(places) < n:
            raise _NoRoomError
        times = rng.standard_exponential(len(places))
        if self._weights is not None:
            with np.errstate(over="ignore"):
                times /= self._weights[places]
        winners = np.argpartition(times, n - 1)[:n]
        return winners[np.argsort(times[winners])]

    def _draw_anchors(self, n: int, rng: np.random.Generator) -> Ints:
        if self._cumulative is None:
            return self._anchors[rng.integers(len(self._anchors), size=n)]
        return self._anchors[
            np.searchsorted(self._cumulative, rng.random(n) * self._cumulative[-1])
        ]

    def _cells(self, who: Ints, anchors: Ints, turns: Ints) -> tuple[Ints, Ints]:
        """Return the cells that objects touch at these places, and the samples of each."""
        sizes = self._sizes[who]
        entries = ranges(turns * self._offsets.shape[1] + self._starts[who], sizes)
        cells = self._cell_at[np.repeat(anchors, sizes) + self._offsets.ravel()[entries]]
        return cells, self._bits.ravel()[entries]
