"""The null models of ``fate``: fates dealt out singly, and in patches."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.methods.types.patches import PatchyShuffle
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.strata import Strata, check_freedom, crossed
from geopp.toolkit.nulls.any_space import RandomLabelling

from .inputs import habitat_of_each


class FateShuffling(RandomLabelling):
    """The fates shuffled within habitats and strata, so that each keeps its own rate.

    A draw holds two labellings: the types are shuffled singly, and the marks, 1 for the fate, come
    in patches like those of the data.
    """

    question = "Given where the plants are, were their fates assigned at random?"

    def __init__(
        self,
        plants: Pattern,
        adults: Pattern | None,
        strata: Strata | None,
        habitats: Layer | None,
        habitats_value: str | None,
        r_max: float,
    ) -> None:
        self._settings = {} if strata is None else strata.summary()
        if habitats is not None:
            classes, words = habitat_of_each(habitats, habitats_value, plants), "habitats"
            self._settings["n_habitats"] = int(classes.max()) + 1
            if strata is not None:
                classes, words = crossed(classes, strata.classes), f"habitats and {strata.words}"
            cure = "Use larger habitats, or name the attribute that groups them in habitats_value."
            check_freedom(classes, np.asarray(plants.codes), words, cure)
            strata = Strata(classes, words)
        elif habitats_value is not None:
            raise GeoppError("habitats_value needs habitats. Give the layer of polygons too.")
        super().__init__(strata)
        self._fates = 1.0 * (np.asarray(plants.codes) == 0)
        self._patchy = PatchyShuffle(
            plants,
            self._fates,
            None if strata is None else strata.classes,
            _neighbours(plants, adults, r_max),
        )

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. The positions are the same array, so their pairs can be reused."""
        return replace_unchecked(
            super().__call__(data, rng), marks=self._fates[self._patchy.donors(rng)]
        )

    def settings(self) -> dict[str, Any]:
        """Return the numbers of habitats and strata, and how patchy the fate is."""
        return self._settings | {"patchiness": self._patchy.patchiness}


def _neighbours(plants: Pattern, adults: Pattern | None, r_max: float) -> Floats:
    """Count the plants and the adults within a few distances of each plant, a column each."""
    counts = []
    for others in [plants] if adults is None else [plants, adults]:
        tree = cKDTree(others.xy)
        for reach in runtime.cancellable(r_max / np.array([16, 8, 4, 2])):
            counts.append(tree.query_ball_point(plants.xy, reach, return_length=True))
    return np.transpose(counts).astype(float)
