"""Random labelling within habitats."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geopp.base.arrays import Ints
from geopp.base.errors import GeoppError
from geopp.inputs.layer import Layer
from geopp.nulls.labelling import RandomLabelling
from geopp.nulls.model import NullModel
from geopp.space.pattern import Pattern, changed

from .inputs import habitat_of_each


@dataclass(eq=False)
class LabellingWithinHabitats(NullModel[Pattern]):
    """The fates shuffled among the plants of each habitat, which so keeps its own rate."""

    #: Each plant's habitat, numbered from 0.
    habitats: Ints
    name = "random_labelling"
    description = "random labelling within habitats"
    question = (
        "Given where the plants are and the rate in each habitat, were their fates assigned at "
        "random?"
    )

    def __post_init__(self) -> None:
        self._places = np.argsort(self.habitats, kind="stable")

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. The positions are the same array, so their pairs can be reused."""
        donors, codes = rng.permutation(len(data)), np.empty(len(data), np.intp)
        by_habitat = donors[np.argsort(self.habitats[donors], kind="stable")]
        codes[self._places] = np.asarray(data.codes)[by_habitat]
        return changed(data, codes=codes)

    def settings(self) -> dict[str, Any]:
        """Return the number of habitats."""
        return {"n_habitats": int(self.habitats.max()) + 1}


def null_model(plants: Pattern, habitats: Layer | None, value: str | None) -> NullModel[Pattern]:
    """Shuffle the fates among all plants, or within each habitat."""
    if habitats is not None:
        return LabellingWithinHabitats(habitat_of_each(habitats, value, plants))
    if value is not None:
        raise GeoppError("habitats_value needs habitats. Give the layer of polygons too.")
    return RandomLabelling()
