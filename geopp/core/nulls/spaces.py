"""Spaces in which events can be scattered and shifted, and placing events in the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.joining import apart, joined
from geopp.core.geometry.pattern import (
    Pattern,
    as_plants,
    buffer_of,
    grain_of,
    has_stems,
    replace_unchecked,
)
from geopp.core.geometry.region import shape_of

Data = TypeVar("Data")
#: Any null model: from the data and a generator to one simulation.
Draw = Callable[[Data, np.random.Generator], Data]
#: Tight clusters may hold more events than nodes, so the search for free nodes has an end.
MOST_REDRAWS = 20


class Space(Protocol[Data]):
    """Where events lie: a region, a transect, a network or a volume."""

    def scattered(self, data: Data, rng: np.random.Generator) -> Data:
        """Place each event uniformly, and independently of the others."""

    def shifted(self, data: Data, rng: np.random.Generator) -> Data:
        """Move each type but the first whole, by a uniform step of its own."""


def wrapped(values: Floats, steps: Floats | float, start: float, length: Floats | float) -> Floats:
    """Add steps to coordinates, so that what passes the end comes in at the start.

    >>> wrapped(np.array([11.0, 19.0]), 3.0, 10, 10).tolist()
    [14.0, 12.0]
    """
    return start + (values - start + steps) % length


@dataclass(frozen=True)
class InPlane:
    """The region of a pattern, as a space."""

    #: How to shift in a region that is no rectangle, and so cannot be wrapped round.
    irregular_shift: Draw[Pattern] | None = None

    def scattered(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw from the binomial process, in the region and in any buffer zone."""
        n, region, grain = len(data), data.region, grain_of(data)
        draw = partial(grain.scattered, n, region, rng) if grain else partial(region.sample, n, rng)
        return redraw_surroundings(placed(data, draw), rng)

    def shifted(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Shift each type but the first, on a rectangle's torus (Lotwick and Silverman 1982)."""
        if self.irregular_shift is not None:
            return self.irregular_shift(data, rng)
        frame, xy, codes = shape_of(data.region).frame, data.xy.copy(), np.asarray(data.codes)
        moving = codes > 0
        steps = (rng.random((len(data.labels) - 1, 2)) * frame.sides)[codes[moving] - 1]
        xy[moving] = frame.from_local(wrapped(frame.to_local(xy[moving]), steps, 0, frame.sides))
        # A surveyed plot is not quite its rectangle, so an event may land in the sliver between.
        strays = np.flatnonzero(moving)[~data.region.contains(xy[moving])]
        xy[strays] = data.region.sample(len(strays), rng)
        return data.moved_to(xy)


@dataclass(frozen=True)
class Separately:
    """Two patterns, each drawn from a model of its own. Without one, pattern 1 stays."""

    first: Draw[Pattern] | None
    second: Draw[Pattern]

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        first, second = apart(data)
        if self.first is not None:
            first = self.first(first, rng)
        return joined(first, self.second(second, rng), (data.labels[0], data.labels[1]))


@dataclass(frozen=True)
class WithStems:
    """A model that was made for plants. Each takes its stems to the place that is drawn for it."""

    of_plants: Draw[Pattern]

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        plants, plant = as_plants(data)
        drawn = self.of_plants(plants, rng)
        return replace_unchecked(data, xy=drawn.xy[plant], rows=None, buffer=buffer_of(drawn))


def placed(data: Pattern, draw: Callable[[], Floats]) -> Pattern:
    """Move the events to drawn positions, a plant's stems to that of the first.

    Those that would have been merged, or recorded outside the region, are drawn again.
    """
    if has_stems(data):
        plants, plant = as_plants(data)
        firsts = np.unique(plant, return_index=True)[1]
        return replace_unchecked(
            data, xy=placed(plants, lambda: draw()[firsts]).xy[plant], rows=None
        )
    drawn, grain = data.moved_to(xy := draw()), grain_of(data)
    if grain is None:
        return drawn
    for _ in range(MOST_REDRAWS):
        again = grain.lost(xy, data.region)
        if grain.merged:
            again[repeated(drawn.xy, drawn.codes)] = True
        if not again.any():
            break
        drawn = data.moved_to(xy := np.where(again[:, None], draw(), xy))
    return drawn


def repeated(places: Floats, codes: Ints | None) -> Ints:
    """Return the events that lie at the place of an earlier one of their type.

    >>> repeated(np.ones((3, 2)), np.array([0, 1, 0])).tolist()
    [2]
    """
    keys = places if codes is None else np.column_stack([places, codes])
    order = np.lexsort(keys.T)
    return np.asarray(order[1:][np.all(keys[order[1:]] == keys[order[:-1]], axis=1)])


def redraw_surroundings(pattern: Pattern, rng: np.random.Generator) -> Pattern:
    """Scatter the events of a buffer zone, if there is one, over that zone."""
    around = buffer_of(pattern)
    if around is None:
        return pattern
    return replace_unchecked(
        pattern, buffer=around.moved_to(around.region.sample(len(around), rng))
    )
