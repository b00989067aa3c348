"""Choosing a null model for one pattern."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from ..base.options import Option
from ..space.pattern import Pattern
from .csr import CompleteRandomness
from .model import NullModel, OwnModel


@dataclass(frozen=True)
class UnivariateNull:
    """The parameters that choose and set up a null model for one pattern."""

    null: Annotated[
        Literal["csr"] | Callable[..., Any],
        Option(
            "Null model",
            "The hypothesis that the pattern is tested against.",
            choices={"csr": "Complete spatial randomness"},
        ),
    ] = "csr"

    def model(self, pattern: Pattern, unit: str) -> NullModel[Pattern]:
        """Make the model, fitting to the pattern whatever was not given."""
        if callable(self.null):
            return OwnModel(self.null)
        return CompleteRandomness()
