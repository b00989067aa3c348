"""What every null model is."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import (
    Pattern,
    as_plants,
    buffer_of,
    grain_of,
    has_stems,
    replace_unchecked,
)
from geopp.toolkit.text import listing

Data = TypeVar("Data")
#: Tight clusters may hold more events than nodes, so the search for free nodes has an end.
MOST_REDRAWS = 20
ALL_TYPES = sys.maxsize


class NullModel(ABC, Generic[Data]):
    """Draws data like the observed under a hypothesis.

    A model may be called from many threads and sent to other processes, so it does its fitting
    when it is made, changes nothing afterwards, and can be pickled.
    """

    #: The value of the ``null`` parameter that chooses it.
    name: str
    #: A phrase that can follow "departure from".
    description: str
    #: The question that a test against it answers.
    question: str
    #: Whether it was fitted to the data that it tests.
    fitted: bool = False
    #: What the verdict adds if it was.
    caveat: str = "The null model was fitted to these data, so the p-value is approximate."
    #: What the verdict adds to a finding that these data could give without any interaction.
    doubt: str = ""
    #: The types with a code below this keep their own arrangement, which so cannot be tested.
    kept_types: int = 0
    #: Whether a departure shows only that types occur together or apart, whatever the cause.
    is_wide_shift: bool = False

    @abstractmethod
    def __call__(self, data: Data, rng: np.random.Generator) -> Data:
        """Draw once."""

    def settings(self) -> dict[str, Any]:
        """Return the entries for the summary, such as fitted parameters."""
        return {}


@dataclass
class OwnModel(NullModel[Pattern]):
    """A user's function from a pattern and a generator to a pattern or to coordinates."""

    function: Callable[[Pattern, np.random.Generator], Any]
    name = "custom"
    question = "Does the pattern differ from those that your model draws?"

    def __post_init__(self) -> None:
        self.description = f"the model '{getattr(self.function, '__name__', 'custom')}'"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once, and check that the events lie in the region."""
        drawn = self.function(data, rng)
        if not isinstance(drawn, Pattern):
            drawn = Pattern(drawn, data.region)
            drawn = data.moved_to(drawn.xy) if len(drawn) == len(data) else drawn
        if data.codes is not None:
            drawn = _with_types_of(data, drawn)
        return redraw_surroundings(replace_unchecked(drawn, buffer=buffer_of(data)), rng)


def _with_types_of(data: Pattern, drawn: Pattern) -> Pattern:
    """Number the types as the data does: a new Pattern sorts its labels, which could swap them."""
    if drawn.codes is None or not set(drawn.labels) <= set(data.labels):
        raise GeoppError(
            "Your null model must return one position for each event, or a Pattern with the "
            f"types {listing(data.labels)}."
        )
    codes = np.array([data.labels.index(label) for label in drawn.labels], dtype=np.intp)
    return replace_unchecked(drawn, labels=data.labels, codes=codes[drawn.codes])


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


class WithStems(NullModel[Pattern]):
    """A model that was made for plants. Each takes its stems to the place that is drawn for it."""

    def __init__(self, of_plants: NullModel[Pattern]) -> None:
        self.of_plants = of_plants
        for words in ("name", "description", "question", "fitted", "caveat", "doubt"):
            setattr(self, words, getattr(of_plants, words))

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        plants, plant = as_plants(data)
        drawn = self.of_plants(plants, rng)
        return replace_unchecked(data, xy=drawn.xy[plant], rows=None, buffer=buffer_of(drawn))

    def settings(self) -> dict[str, Any]:
        """Return those of the model of plants."""
        return self.of_plants.settings()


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
