"""Null models that keep every position and shuffle what is attached to it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, buffer_of, replace_unchecked
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.strata import Strata, strata_of

from .model import NullModel
from .shuffles import Shuffles

ONLY_FOR_SHUFFLES = (
    "strata are classes within which types or marks are shuffled, and this null model shuffles "
    "none. Set null to random_labelling, or leave strata out."
)


class RandomLabelling(NullModel[Pattern]):
    """The types shuffled among the plants, within strata if there are any."""

    name = "random_labelling"
    description = "random labelling"
    question = "Given where the events are, were their types assigned at random?"

    def __init__(self, strata: Strata | None = None) -> None:
        self.strata, self._shuffles = strata, Shuffles()
        if strata is not None:
            self.description += f" within {strata.words}"
            self.question = f"{self.question[:-1]} within {strata.words}?"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. The positions are the same array, so their pairs can be reused."""
        strata, around = self.strata, buffer_of(data)
        if around is not None:
            around = self._shuffled(around, None if strata is None else strata.around, rng)
        drawn = self._shuffled(data, None if strata is None else strata.classes, rng)
        return replace_unchecked(drawn, buffer=around)

    def settings(self) -> dict[str, Any]:
        """Return the number of strata."""
        return {} if self.strata is None else self.strata.summary()

    def shuffled_values(self, data: Pattern) -> Floats | Ints | None:
        """Return what it shuffles."""
        return data.codes

    def _shuffled(self, data: Pattern, classes: Ints | None, rng: np.random.Generator) -> Pattern:
        donors = self._shuffles.donors(data, classes, rng)
        return replace_unchecked(data, codes=np.asarray(data.codes)[donors])


def within_strata(
    model: NullModel[Any],
    pattern: Pattern,
    names: Sequence[str] | None,
    points: Layer,
    second_points: Layer | None = None,
) -> NullModel[Any]:
    """Restrict a model's shuffles to the classes of some attributes, if any are named."""
    if not names:
        return model
    if not isinstance(model, RandomLabelling):
        raise GeoppError(ONLY_FOR_SHUFFLES)
    values = model.shuffled_values(pattern)
    return type(model)(strata_of(pattern, names, values, points, second_points))
