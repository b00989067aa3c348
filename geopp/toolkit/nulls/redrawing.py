"""Null models for two patterns that are put together from models of one."""

from typing import Any

import numpy as np

from geopp.core.geometry.joining import apart, joined
from geopp.core.geometry.pattern import Pattern

from .clusters import LinkedClusters
from .independence import Antecedent
from .model import NullModel


class LinkedToFirst(Antecedent):
    """Pattern 1 fixed, and pattern 2 scattered around its events."""

    name = LinkedClusters.name
    question = LinkedClusters.question

    def __post_init__(self) -> None:
        self.description, self.fitted = self.second.description, self.second.fitted

    def settings(self) -> dict[str, Any]:
        """Return the spread."""
        return self.second.settings()


class BothRedrawn(NullModel[Pattern]):
    """Each pattern drawn anew from a model of its own, regardless of the other."""

    question = (
        "Given that their densities vary over the region, could the events of both patterns have "
        "fallen regardless of each other?"
    )

    def __init__(self, first: NullModel[Pattern], second: NullModel[Pattern]) -> None:
        self._first, self._second = first, second
        self.name, self.fitted = first.name, first.fitted or second.fitted
        self.caveat, self.doubt = first.caveat, first.doubt
        self.description = (
            f"{first.description} for each pattern"
            if first.description == second.description
            else f"{first.description} for pattern 1, and {second.description} for pattern 2"
        )

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        first, second = apart(data)
        labels = (data.labels[0], data.labels[1])
        return joined(self._first(first, rng), self._second(second, rng), labels)

    def settings(self) -> dict[str, Any]:
        """Return the settings of pattern 1's model, and those of pattern 2's that differ."""
        first, second = self._first.settings(), self._second.settings()
        return first | {f"second_{k}": v for k, v in second.items() if first.get(k) != v}
