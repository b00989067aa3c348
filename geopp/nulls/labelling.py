"""Null models that keep every position and shuffle what is attached to it."""

from typing import Any

import numpy as np

from geopp.base.arrays import Ints
from geopp.inputs.strata import Strata
from geopp.space.pattern import Pattern, buffer_of, changed

from .model import NullModel
from .shuffles import Shuffles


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
        return changed(drawn, buffer=around)

    def settings(self) -> dict[str, Any]:
        """Return the number of strata."""
        return {} if self.strata is None else self.strata.summary()

    def _shuffled(self, data: Pattern, classes: Ints | None, rng: np.random.Generator) -> Pattern:
        donors = self._shuffles.donors(data, classes, rng)
        return changed(data, codes=np.asarray(data.codes)[donors])
