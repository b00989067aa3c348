"""The null model that keeps every position and shuffles the numeric marks."""

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.toolkit.inputs.strata import Strata

from .labelling import RandomLabelling


class MarkShuffling(RandomLabelling):
    """The marks shuffled among the plants, within strata if there are any.

    Each type keeps its own marks, since two species seldom share a range of sizes. Pass
    ``within_types=False`` to shuffle across types.
    """

    description = "random labelling of the marks"
    question = "Given where the events are, were their marks assigned at random?"

    def __init__(self, strata: Strata | None = None, *, within_types: bool = True) -> None:
        super().__init__(strata)
        self.within_types = within_types

    def shuffled_values(self, data: Pattern) -> Floats | None:
        """Return the marks."""
        return data.marks

    def _shuffled(self, data: Pattern, classes: Ints | None, rng: np.random.Generator) -> Pattern:
        if self.within_types and data.codes is not None:
            classes = data.codes if classes is None else classes * len(data.labels) + data.codes
        donors = self._shuffles.donors(data, classes, rng)
        return replace_unchecked(data, marks=np.asarray(data.marks)[donors])
