"""Choosing a null model for one pattern."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.messages import warn
from geopp.toolkit.options import Option

from .heterogeneous import Heterogeneous
from .inhibition import Inhibition
from .model import NullModel, OwnModel, WithStems
from .settings import MODEL_NAMES, ModelSettings
from .window import ConditioningScale

UnivariateName = Literal["csr", "heterogeneous", "thomas", "hard_core", "soft_core"]


@dataclass(frozen=True)
class UnivariateNull:
    """The parameters that choose and set up a null model for one pattern."""

    null: Annotated[
        UnivariateName | Callable[..., Any],
        Option(
            "Null model",
            "The hypothesis that the pattern is tested against. Choose heterogeneous if the map "
            "shows a gradient or gaps.",
            choices=MODEL_NAMES,
        ),
    ] = "csr"
    settings: ModelSettings = field(default_factory=ModelSettings)

    def window(self, pattern: Pattern, unit: str) -> ConditioningScale | None:
        """Return the window that bounds the radii, if the model has one."""
        return self.settings.window(pattern, unit) if self.settings.has_window(self.null) else None

    def model(self, pattern: Pattern, unit: str) -> NullModel[Pattern]:
        """Make the model, fitting to the pattern whatever was not given.

        All events are drawn as one pattern, and keep their types and marks.
        """
        if callable(self.null):
            self.settings.warn_of_unused(OwnModel.name)
            return OwnModel(self.null)
        self.settings.warn_of_unused(self.null)
        return with_noise_warning(self.settings.model(self.null, pattern, unit))


def with_noise_warning(model: NullModel[Pattern]) -> NullModel[Pattern]:
    """Warn if a test of one pattern against this model leans towards regularity."""
    inner = model.of_plants if isinstance(model, WithStems) else model
    if (
        isinstance(inner, Heterogeneous | Inhibition)
        and inner.null_intensity
        and inner.null_intensity.noise
    ):
        warn(inner.null_intensity.noise)
    return model
