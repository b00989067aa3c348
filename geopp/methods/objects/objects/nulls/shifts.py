"""Moving pattern 2 as a whole, so that it keeps its own clumps."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.nulls.local_shifts import LocalShifts
from geopp.methods.objects.geometry.subcells import CENTRE
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.nulls.model import NullModel

from .placement import Placer, blocked_for

#: The weight of ground far from pattern 2, as a share of the mean. It takes what finds no room.
_FAR = 0.01
#: The side of the square that stands for an object's habitat, in longest steps.
_HABITAT = 0.6
#: The cover at which discs dropped at random find no more room. The share of places that are
#: still free falls about as the cube of what is left to that.
_JAMMED = 0.547


class ShiftedObjects(NullModel[ObjectMap]):
    """The objects of pattern 2 moved as a model of points moves their centres.

    An object that lands where it cannot be is placed anew among the others, by their density.
    Moving it to the nearest free place would line the crowns of pattern 1 with such objects, and
    placing it at random would thin the clumps.
    """

    def __init__(
        self, objects: ObjectMap, edges: str, centres: Pattern, shift: NullModel[Pattern]
    ) -> None:
        for name in ("name", "description", "question", "fitted", "caveat", "doubt"):
            setattr(self, name, getattr(shift, name))
        self.kept_types, self.is_wide_shift = shift.kept_types, shift.is_wide_shift
        self._centres, self._shift, moving = centres, shift, objects.codes == 1
        self._fixed, self._moving = np.flatnonzero(~moving), np.flatnonzero(moving)
        movers, blocked = objects.take(moving), blocked_for(objects, moving, edges)
        self._placer = Placer(movers, blocked, None, wraps=edges != "inside", in_thickets=False)
        xy, self._shape = centres.xy[moving] / objects.grid.size, objects.grid.shape
        second_nearest = cKDTree(xy).query(xy, [min(3, len(xy))])[0]
        self._spread = 2 * max(round(float(np.median(second_nearest))), 1) + 1
        self._room = np.where(objects.overlap.within[1] | (movers.sizes == 1), 0, movers.sizes)
        self._odds_of_source: Floats = np.ones(len(movers))
        self._odds_of_place: Floats = np.ones(self._shape)
        if isinstance(shift.draw, LocalShifts):
            # Among the dense shrubs of a good habitat, few objects stand for many. And those that
            # are turned away stay in that part of the plot, as far as a step can tell.
            step = shift.draw.radius / objects.grid.size
            near = _odds_of_clash(movers, blocked, _HABITAT * step)
            self._odds_of_source = near.ravel()[movers.cells[movers.starts]]
            self._odds_of_place = _odds_of_clash(movers, blocked, 2 * step)

    def __call__(self, data: ObjectMap, rng: np.random.Generator) -> ObjectMap:
        """Draw once. A local shift loses some objects over the boundary, and repeats others."""
        drawn = self._shift(self._centres, rng)
        drawn = drawn.subset(np.asarray(drawn.codes) == 1)
        drawn = drawn.subset(np.argsort(np.asarray(drawn.marks), kind="stable"))
        rows, homes = np.asarray(drawn.marks).astype(np.intp), data.grid.locate(drawn.xy)
        who = np.searchsorted(self._moving, rows)
        cells = self._placer.settled(who, homes, partial(self._weights, who, homes), rng)
        kept = data.take(np.sort(np.concatenate([self._fixed, rows])))
        return replace(kept.moved(kept.codes == 1, cells), traces=None)

    def settings(self) -> dict[str, Any]:
        """Return those of the shift."""
        return self._shift.settings()

    def _weights(self, who: Ints, homes: Ints) -> Floats:
        def spread(values: Floats) -> Floats:
            sums = np.bincount(homes, values[who], math.prod(self._shape))
            return _smoothed(sums.reshape(self._shape).astype(float), self._spread)

        density = spread(self._odds_of_source)
        density = (density + _FAR * density.mean()) * self._odds_of_place
        if not self._room.any():
            return np.asarray(density)
        # In a packed clump many tried for each place, so a place that falls free is soon taken.
        return np.asarray(density / np.maximum(1 - spread(self._room) / _JAMMED, 0.3) ** 3)


def _odds_of_clash(movers: ObjectMap, blocked: Ints, side: float) -> Floats:
    """Return the odds that an object does not fit at a random place in a square about each cell."""
    inside, radius = movers.grid.inside, math.sqrt(float(np.median(movers.sizes) - 1) / math.pi)
    is_free = blocked & CENTRE == 0
    if not is_free.all():
        is_free = ndimage.distance_transform_edt(is_free) > radius
    taken, free = (_smoothed(1.0 * (inside & kind), round(side)) for kind in (~is_free, is_free))
    return np.asarray(_FAR + taken / np.maximum(free, _FAR))


def _smoothed(values: Floats, side: int) -> Floats:
    return np.asarray(np.maximum(ndimage.uniform_filter(values, max(side, 1)), 0))
