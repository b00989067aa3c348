"""Choosing a null model for two patterns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from ..base.errors import GeoppError
from ..base.options import Option
from ..space.pattern import Pattern
from ..statistics.corrections import require_rectangle
from .csr import CompleteRandomness
from .independence import Antecedent, ToroidalShift
from .labelling import RandomLabelling
from .model import NullModel, OwnModel

_CHOICE = (
    "Choose random_labelling if the types were given to events that were already there, such as "
    "dead and live trees. Choose toroidal_shift if two separate processes placed them, such as "
    "two species, or antecedent if pattern 1 came first, such as adults before seedlings."
)


@dataclass(frozen=True)
class BivariateNull:
    """The parameters that choose and set up a null model for two patterns."""

    null: Annotated[
        Literal["random_labelling", "toroidal_shift", "antecedent", "csr"]
        | Callable[..., Any]
        | None,
        Option(
            "Null model",
            f"There is no default, because the models ask different questions. {_CHOICE}",
            choices={
                "random_labelling": "Random labelling: places fixed, types shuffled",
                "toroidal_shift": "Independence: pattern 2 shifted whole (rectangles only)",
                "antecedent": "Antecedent: pattern 1 fixed, pattern 2 drawn anew",
                "csr": "Complete spatial randomness of both",
            },
        ),
    ] = None

    def model(self, pattern: Pattern, unit: str, simulations: int) -> NullModel[Pattern]:
        """Make the model for a pattern with codes 0 and 1. Without simulations none need be chosen."""
        if self.null is None and simulations:
            raise GeoppError(
                "A test of two patterns has no default null model, because the models ask "
                f"different questions. Set null. {_CHOICE}"
            )
        if callable(self.null):
            return OwnModel(self.null)
        if self.null == "toroidal_shift":
            require_rectangle(
                pattern.region,
                "The toroidal shift",
                "Use the antecedent null model, which keeps pattern 1 and draws pattern 2 anew.",
            )
            if pattern._surroundings is not None:
                raise GeoppError(
                    "The toroidal shift cannot move a buffer zone. Use the toroidal or isotropic "
                    "correction with it."
                )
            return ToroidalShift()
        if self.null == "antecedent":
            return Antecedent(CompleteRandomness())
        return RandomLabelling() if self.null == "random_labelling" else CompleteRandomness()
