"""The null model for many types."""

from collections.abc import Callable
from typing import Any

from geopp.nulls.bivariate import shift_model
from geopp.nulls.csr import CompleteRandomness
from geopp.nulls.independence import SHIFTS
from geopp.nulls.labelling import RandomLabelling
from geopp.nulls.model import NullModel, OwnModel
from geopp.space.pattern import Pattern


def null_model(
    null: str | Callable[..., Any], pattern: Pattern, simulations: int
) -> NullModel[Pattern]:
    """Make the model that was chosen."""
    if callable(null):
        return OwnModel(null)
    if null in SHIFTS:
        return shift_model(null, pattern, simulations)
    return RandomLabelling() if null == RandomLabelling.name else CompleteRandomness()
