"""The null model of the marks of two patterns."""

import numpy as np

from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.methods.types.patches import PatchyShuffle
from geopp.toolkit.inputs.strata import Strata
from geopp.toolkit.nulls.any_space import MarkShuffling


class PatchyMarks(MarkShuffling):
    """Each pattern's marks dealt out in patches like its own, regardless of the other pattern.

    If both have patches, some of these overlap by chance, which single shuffles would not show.
    """

    description = "random labelling of each pattern's marks, in patches like its own"

    def __init__(self, pattern: Pattern, strata: Strata | None) -> None:
        super().__init__(strata)
        self._sides = []
        for code in (0, 1):
            rows = np.flatnonzero(pattern.codes == code)
            side = pattern.subset(rows)
            classes = None if strata is None else strata.classes[rows]
            self._sides.append((rows, PatchyShuffle(side, np.asarray(side.marks), classes)))

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. The positions are the same array, so their pairs can be reused."""
        marks = np.array(data.marks)
        for rows, shuffle in self._sides:
            marks[rows] = marks[rows[shuffle.donors(rng)]]
        return replace_unchecked(data, marks=marks)
