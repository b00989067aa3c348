"""Null models that keep pattern 1 where it is and move the others."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geopp.core.geometry.joining import apart, joined
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of

from .clusters import ThomasClusters
from .model import ALL_TYPES, Data, NullModel
from .shifts import SameClumping

BY_HABITAT = "Habitat alone can bring types together, or segregate them."


class WideShift(NullModel[Data]):
    """Types moved whole to anywhere in their space."""

    kept_types, is_wide_shift, doubt = ALL_TYPES, True, BY_HABITAT


class ToroidalShift(WideShift[Pattern]):
    """Pattern 2 shifted whole, wrapping round the sides of a rectangle."""

    name = "toroidal_shift"
    description = "independence by toroidal shift"
    question = "Are the two patterns independent of each other, whatever structure each has itself?"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        frame, xy, codes = shape_of(data.region).frame, data.xy.copy(), np.asarray(data.codes)
        moving = codes > 0
        shifts = (rng.random((len(data.labels) - 1, 2)) * frame.sides)[codes[moving] - 1]
        xy[moving] = frame.from_local((frame.to_local(xy[moving]) + shifts) % frame.sides)
        # A surveyed plot is not quite its rectangle, so an event may land in the sliver between.
        strays = np.flatnonzero(moving)[~data.region.contains(xy[moving])]
        xy[strays] = data.region.sample(len(strays), rng)
        return data.moved_to(xy)


class SeparateShifts(ToroidalShift):
    """Each of several types shifted whole, by a step of its own."""

    question = "Are the types independent of each other, whatever structure each has itself?"


class Independence(WideShift[Pattern]):
    """Each type but the first shifted whole, on a region of any shape."""

    name = "independence"

    def __init__(self, pattern: Pattern) -> None:
        self.question = (ToroidalShift if len(pattern.labels) == 2 else SeparateShifts).question
        self._shift: NullModel[Pattern] = ToroidalShift()
        self.description = ToroidalShift.description
        if not shape_of(pattern.region).is_rectangle:
            self._shift = SameClumping(pattern, fixed=1)
            self.description = "independence by random shifts"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        return self._shift(data, rng)


#: The names of the models that keep the arrangement within every type.
SHIFTS = (ToroidalShift.name, Independence.name)


@dataclass
class Antecedent(NullModel[Pattern]):
    """Pattern 1 fixed, and pattern 2 drawn from a model of its own."""

    second: NullModel[Pattern]
    name, kept_types = "antecedent", 1
    question = "Given where pattern 1 is, did pattern 2 arise without regard to it?"

    def __post_init__(self) -> None:
        self.description = (
            f"the antecedent model (pattern 1 fixed; pattern 2 from {self.second.description})"
        )
        self.fitted, self.doubt = self.second.fitted, self.second.doubt
        # Fitted clusters are conservative for their own K, not for their K with another pattern.
        if not isinstance(self.second, ThomasClusters):
            self.caveat = self.second.caveat

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        first, second = apart(data)
        return joined(first, self.second(second, rng), (data.labels[0], data.labels[1]))

    def settings(self) -> dict[str, Any]:
        """Return the model of pattern 2 and its settings."""
        return {"second_null": self.second.name, **self.second.settings()}


class ShiftedAntecedent(NullModel[Data]):
    """Pattern 1 fixed, and pattern 2 moved whole, so that it keeps its own structure."""

    name, question, kept_types = Antecedent.name, Antecedent.question, ALL_TYPES

    def __init__(self, shift: NullModel[Data]) -> None:
        self._shift, self.is_wide_shift = shift, shift.is_wide_shift
        self.fitted, self.caveat, self.doubt = shift.fitted, shift.caveat, shift.doubt
        moved = "shifted whole" if shift.is_wide_shift else f"moved by {shift.description}"
        self.description = f"the antecedent model (pattern 1 fixed; pattern 2 {moved})"

    def __call__(self, data: Data, rng: np.random.Generator) -> Data:
        """Draw once."""
        return self._shift(data, rng)

    def settings(self) -> dict[str, Any]:
        """Return the model of pattern 2 and its settings."""
        name = SameClumping.name if self.is_wide_shift else self._shift.name
        return {"second_null": name, **self._shift.settings()}
