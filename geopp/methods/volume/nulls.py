"""Null models for events in a volume."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.nulls.bivariate import BIVARIATE_NAMES, shift_model
from geopp.toolkit.nulls.choosing import Suited, case_of, chosen_null, how_to_choose
from geopp.toolkit.nulls.csr import CompleteRandomness
from geopp.toolkit.nulls.doubts import doubt_if_any_clumped
from geopp.toolkit.nulls.independence import (
    SHIFTS,
    Antecedent,
    Independence,
    ShiftedAntecedent,
    WideShift,
)
from geopp.toolkit.nulls.labelling import RandomLabelling
from geopp.toolkit.nulls.mark_shuffling import MarkShuffling
from geopp.toolkit.nulls.model import NullModel, OwnModel
from geopp.toolkit.options import Option, in_order

from .geometry import Pattern3D

_SUITED: Suited = {
    "one pattern": ("csr", "layered"),
    "two patterns": (
        "random_labelling",
        "toroidal_shift",
        "antecedent",
        "csr",
        "layered",
        "independence",
    ),
    "many types": ("independence", "random_labelling", "toroidal_shift", "csr", "layered"),
    "marks": ("random_labelling",),
}


class RandomInVolume(NullModel[Pattern3D]):
    """The same events, each placed uniformly in the volume."""

    name, description = CompleteRandomness.name, CompleteRandomness.description
    question = "Could the events have fallen anywhere in the volume, regardless of each other?"

    def __call__(self, data: Pattern3D, rng: np.random.Generator) -> Pattern3D:
        """Draw once."""
        return data.placed_at(data.prism.sample(len(data), rng))


class Layered(CompleteRandomness):
    """Each event at its own height, and anywhere over the region."""

    name = "layered"
    description = "randomness at the observed heights"
    question = "Given their heights, could the events have fallen anywhere over the region?"


class ShiftsInVolume(WideShift[Pattern3D]):
    """Each type but the first shifted whole: over the ground, and upwards, wrapping round."""

    def __init__(self, over_ground: NullModel[Pattern]) -> None:
        self._over_ground = over_ground
        self.name, self.description = over_ground.name, over_ground.description
        self.question = over_ground.question

    def __call__(self, data: Pattern3D, rng: np.random.Generator) -> Pattern3D:
        """Draw once."""
        prism, codes = data.prism, np.asarray(data.codes)
        lifts = rng.random(len(data.labels))[codes] * prism.height
        z = np.where(
            codes > 0, (data.z - prism.bottom + lifts) % prism.height + prism.bottom, data.z
        )
        return Pattern3D.of(self._over_ground(data, rng), data.as_measured(z), prism)


class OwnInVolume(NullModel[Pattern3D]):
    """A user's function from the events' x, y and z and a generator to new x, y and z."""

    name, question = OwnModel.name, OwnModel.question

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.description = function, OwnModel(function).description

    def __call__(self, data: Pattern3D, rng: np.random.Generator) -> Pattern3D:
        """Draw once, and check that the events lie in the volume."""
        xyz, prism = np.asarray(self._function(data.xyz, rng), dtype=float), data.prism
        if xyz.shape != (len(data), 3) or not np.all(
            data.region.contains(xyz[:, :2])
            & (xyz[:, 2] >= prism.bottom)
            & (xyz[:, 2] <= prism.top)
        ):
            raise GeoppError(
                f"Your null model must return x, y and z for each of the {len(data):,} events, "
                "all inside the volume."
            )
        return data.placed_at(xyz)


@dataclass(frozen=True)
class VolumeNull:
    """The parameter that chooses a null model in a volume."""

    null: Annotated[
        Literal[
            "csr", "layered", "random_labelling", "toroidal_shift", "antecedent", "independence"
        ]
        | Callable[..., Any]
        | None,
        Option(
            "Null model",
            "By default csr for one pattern, random_labelling for marks, and independence for many "
            "types. " + how_to_choose(_SUITED["two patterns"]),
            choices=in_order(
                {
                    **{
                        name: BIVARIATE_NAMES[name]
                        for name in ("toroidal_shift", "antecedent", "independence")
                    },
                    "csr": "Complete spatial randomness",
                    "layered": "Layered: heights kept, x and y random",
                    "random_labelling": "Random labelling: places fixed, types or marks shuffled",
                },
                "csr layered random_labelling",
            ),
            suited=_SUITED,
        ),
    ] = None

    def model(self, pattern: Pattern3D, unit: str, simulations: int) -> NullModel[Any]:
        """Make the model, if it suits what the events carry."""
        case = case_of(len(pattern.labels)) if pattern.marks is None else "marks"
        if callable(self.null):
            return OwnInVolume(self.null)
        name = chosen_null(self.null, case, _SUITED, simulations)
        if name in SHIFTS:
            return ShiftsInVolume(shift_model(name, pattern, simulations))
        if name == Antecedent.name:
            shifts = shift_model(Independence.name, pattern, simulations)
            return ShiftedAntecedent(ShiftsInVolume(shifts))
        if name == RandomLabelling.name:
            return RandomLabelling() if pattern.marks is None else MarkShuffling()
        model = Layered() if name == Layered.name else RandomInVolume()
        if simulations and len(pattern.labels) > 1:  # clumps in space are clumps on the ground too
            doubt_if_any_clumped(model, pattern, unit, "Set null to independence.")
        return model
