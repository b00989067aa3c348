"""Choosing a null model that has the pattern's clumping but no direction."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.messages import notice
from geopp.toolkit.nulls.choosing import MODEL_NAMES, UnivariateName
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.nulls.options import UnivariateNull
from geopp.toolkit.nulls.settings import ModelSettings
from geopp.toolkit.nulls.window import ConditioningScale
from geopp.toolkit.options import Option


@dataclass(frozen=True)
class IsotropicNull:
    """As ``UnivariateNull``, but by default round clusters wherever those can be fitted.

    Round clumps line up by chance far more often than random events do, so against complete
    randomness a fifth of clumped patterns would seem to have a direction.
    """

    null: Annotated[
        UnivariateName | Callable[..., Any] | None,
        Option(
            "Null model",
            "A model without direction to test against. By default thomas if round clusters can "
            "be fitted to the pattern, and otherwise csr, against which clumps can pass for a "
            "direction.",
            choices=MODEL_NAMES,
        ),
    ] = None
    settings: ModelSettings = field(default_factory=ModelSettings)

    def window(self, pattern: Pattern, unit: str) -> ConditioningScale | None:
        """Return the window that bounds the radii, if the model has one."""
        return self.settings.window(pattern, unit) if self.settings.has_window(self.null) else None

    def model(self, pattern: Pattern, unit: str, simulations: int) -> NullModel[Pattern]:
        """Make the model that was chosen, or else the default for this pattern."""
        model = self._chosen(pattern, unit, simulations)
        if model.name == "thomas":
            # The fit says nothing of direction, which is tested here.
            model.caveat = NullModel.caveat
        return model

    def _chosen(self, pattern: Pattern, unit: str, simulations: int) -> NullModel[Pattern]:
        if self.null is not None or self.settings.rho or self.settings.sigma:
            return UnivariateNull(self.null or "thomas", self.settings).model(pattern, unit)
        fitted = self._fitted_clusters(pattern, unit) if simulations else None
        if fitted is None:
            return UnivariateNull("csr", self.settings).model(pattern, unit)
        notice(
            "The pattern is clumped, so it is tested against round clusters fitted to it. Set null "
            "to choose another model."
        )
        return fitted

    def _fitted_clusters(self, pattern: Pattern, unit: str) -> NullModel[Pattern] | None:
        try:
            return self.settings.model("thomas", pattern, unit)
        except GeoppError:
            return None
