"""Choosing a null model in a tool that takes one pattern, two, or many types."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Literal

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.messages import warn

from .bivariate import (
    BIVARIATE_NAMES,
    SUITED,
    BivariateNull,
    JointIntensity,
    SecondNull,
    local_shifts,
    shift_model,
)
from .choosing import case_of, chosen_null
from .independence import SHIFTS
from .labelling import RandomLabelling
from .model import NullModel, OwnModel
from .settings import MODEL_NAMES, ModelSettings
from .window import ConditioningScale

AnyName = Literal[
    "csr",
    "heterogeneous",
    "thomas",
    "hard_core",
    "soft_core",
    "linked_cluster",
    "antecedent",
    "random_labelling",
    "toroidal_shift",
    "independence",
]
ANY_NAMES = BIVARIATE_NAMES | MODEL_NAMES


@dataclass(frozen=True)
class AnyModel:
    """The settings of every null model. The tool declares ``null`` itself, with its own default."""

    settings: ModelSettings = field(default_factory=ModelSettings)
    second_null: SecondNull = None
    joint_intensity: JointIntensity = False

    def window(self, null: Any, pattern: Pattern, unit: str) -> ConditioningScale | None:
        """Return the window that bounds the radii, if the model has one."""
        if case_of(len(pattern.labels)) == "two patterns":
            of_two = BivariateNull(null, self.second_null, self.settings, self.joint_intensity)
            return of_two.window(pattern, unit)
        if self._shifts_locally(null, pattern):
            return self.settings.shift_window(pattern, unit)
        return self.settings.window(pattern, unit) if self.settings.has_window(null) else None

    def model(
        self,
        null: Any,
        pattern: Pattern,
        unit: str,
        simulations: int,
        used_elsewhere: Collection[str] = (),
    ) -> NullModel[Pattern]:
        """Make the model, a name or a function, for however many types the pattern has.

        ``used_elsewhere`` names the settings that the tool itself reads.
        """
        case = case_of(len(pattern.labels))
        if case == "two patterns":
            of_two = BivariateNull(null, self.second_null, self.settings, self.joint_intensity)
            return of_two.model(pattern, unit, simulations, used_elsewhere)
        if callable(null):
            self.warn_of_unused(OwnModel.name, used_elsewhere)
            return OwnModel(null)
        name = chosen_null(null, case, SUITED, simulations)
        self.warn_of_unused(name, used_elsewhere)
        if name == RandomLabelling.name:
            return RandomLabelling()
        if name in SHIFTS:
            return shift_model(name, pattern, simulations)
        if self._shifts_locally(name, pattern):
            return local_shifts(self.settings, pattern, unit)
        return self.settings.model(name, pattern, unit)

    def _shifts_locally(self, null: Any, pattern: Pattern) -> bool:
        return len(pattern.labels) > 1 and null == "heterogeneous" and self.settings.is_conditional

    def warn_of_unused(self, model: str, used_elsewhere: Collection[str] = ()) -> None:
        """Name each setting that was given and that this model does not read."""
        self.settings.warn_of_unused(model, used_elsewhere)
        for name in ("second_null", "joint_intensity"):
            if getattr(self, name):
                warn(f"{name} has no effect on the null model {model}; it is for two types.")
