"""Choosing a null model for two patterns."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from geopp.core.errors import GeoppError
from geopp.core.geometry.joining import apart
from geopp.core.geometry.pattern import Pattern, as_plants, buffer_of
from geopp.toolkit.estimators import require_rectangle
from geopp.toolkit.messages import warn
from geopp.toolkit.options import Option

from .choosing import Suited, chosen_null, how_to_choose
from .csr import CompleteRandomness
from .doubts import doubt_if_clumped, doubt_if_clumped_on_map
from .heterogeneous import NullIntensity
from .independence import (
    SHIFTS,
    Antecedent,
    Independence,
    SeparateShifts,
    ShiftedAntecedent,
    ToroidalShift,
)
from .labelling import RandomLabelling
from .local_shifts import LocalShifts
from .model import NullModel, OwnModel
from .redrawing import BothRedrawn, LinkedToFirst
from .settings import MODEL_NAMES, IntensitySettings, ModelSettings, refuse_buffer_zone
from .univariate import UnivariateName
from .window import ConditioningScale

BIVARIATE_NAMES = {
    "random_labelling": "Random labelling: places fixed, types shuffled",
    "toroidal_shift": "Independence: pattern 2 shifted (rectangles only)",
    "antecedent": "Antecedent: pattern 1 fixed, pattern 2 drawn anew",
    "csr": "Complete spatial randomness of both",
    "linked_cluster": "Linked clusters: pattern 2 around pattern 1",
    "heterogeneous": "Heterogeneous Poisson: both on an intensity",
    "independence": "Independence: each keeps its own clumping (any region)",
}
SUITED: Suited = {
    "one pattern": [*MODEL_NAMES],
    "two patterns": [*BIVARIATE_NAMES],
    "many types": ["independence", "random_labelling", "toroidal_shift", *MODEL_NAMES],
}
#: The models of one pattern that can follow an intensity.
_ON_AN_INTENSITY = ("heterogeneous", "hard_core", "soft_core")
SecondNull = Annotated[
    UnivariateName | Literal["shift"] | None,
    Option(
        "Model of pattern 2",
        "How the antecedent model draws pattern 2. By default it is shifted whole, which keeps its "
        "clumps. heterogeneous shifts it only a short way, which keeps its habitat too.",
        choices=MODEL_NAMES | {"shift": "Shifted whole, with its own clumps"},
        advanced=True,
        when={"null": ["antecedent"]},
    ),
]
JointIntensity = Annotated[
    bool,
    Option(
        "Joint intensity",
        "Estimate one intensity from both patterns together, as when one habitat shapes both. "
        "Otherwise a pattern follows its own. Local shifts estimate none.",
        advanced=True,
        when=dict.fromkeys(("null", "second_null"), _ON_AN_INTENSITY),
        unless={"intensity": True, "case": ["one pattern", "many types"]},
    ),
]


@dataclass(frozen=True)
class BivariateNull:
    """The parameters that choose and set up a null model for two patterns."""

    null: Annotated[
        Literal[
            "random_labelling",
            "toroidal_shift",
            "antecedent",
            "csr",
            "linked_cluster",
            "heterogeneous",
            "independence",
        ]
        | Callable[..., Any]
        | None,
        Option(
            "Null model",
            how_to_choose(BIVARIATE_NAMES),
            choices=BIVARIATE_NAMES,
            suited={"two patterns": SUITED["two patterns"]},
        ),
    ] = None
    second_null: SecondNull = None
    settings: ModelSettings = field(default_factory=ModelSettings)
    joint_intensity: JointIntensity = False

    def model(
        self, pattern: Pattern, unit: str, simulations: int, used_elsewhere: Collection[str] = ()
    ) -> NullModel[Pattern]:
        """Make the model for a pattern with codes 0 and 1. Without simulations none need be chosen.

        ``used_elsewhere`` names the settings that the tool itself reads.
        """
        if not callable(self.null):
            chosen_null(self.null, "two patterns", SUITED, simulations)
        self._warn_of_unused(used_elsewhere)
        if callable(self.null):
            return OwnModel(self.null)
        if self._drawn_by in SHIFTS:
            return shift_model(self._drawn_by, pattern, simulations)
        if self._drawn_by == "shift":
            return ShiftedAntecedent(shift_model(Independence.name, pattern, simulations))
        if self._shifts_locally:
            shifts = local_shifts(self.settings, pattern, unit)
            return ShiftedAntecedent(shifts) if self.null == "antecedent" else shifts
        model = self._redrawing(pattern, unit)
        if (
            simulations
            and self._drawn_by == "heterogeneous"
            and self.settings.intensity is not None
        ):
            doubt_if_clumped_on_map(model, pattern)
        if simulations and self._drawn_by == "csr":
            cure = "Leave second_null out." if self.second_null else "Set null to independence."
            for code in (1,) if self.null == "antecedent" else (0, 1):
                doubt_if_clumped(
                    model, apart(pattern)[code], f"The pattern '{pattern.labels[code]}'", unit, cure
                )
        return model

    def window(self, pattern: Pattern, unit: str) -> ConditioningScale | None:
        """Return the window that the patterns share and that bounds the radii, if there is one."""
        if self._shifts_locally:
            return self.settings.shift_window(pattern, unit)
        if not self.settings.has_window(self._drawn_by, joint=self.joint_intensity):
            return None
        window = self.settings.window(
            pattern, unit, None if self.joint_intensity else len(as_plants(apart(pattern)[1])[0])
        )
        return replace(window, joint=self.joint_intensity)

    @property
    def _shifts_locally(self) -> bool:
        return self._drawn_by == LocalShifts.name and self.settings.is_conditional

    def _redrawing(self, pattern: Pattern, unit: str) -> NullModel[Pattern]:
        if self.null == "antecedent":
            return Antecedent(*self._models_of(pattern, apart(pattern)[1:], unit))
        if self.null == "heterogeneous":
            return BothRedrawn(*self._models_of(pattern, apart(pattern), unit))
        if self.null == "linked_cluster":
            return LinkedToFirst(self.settings.linked_clusters(*apart(pattern), unit))
        return RandomLabelling() if self.null == "random_labelling" else CompleteRandomness()

    @property
    def _drawn_by(self) -> str:
        """The name of the model that reads the settings."""
        if self.null == "antecedent":
            return self.second_null or "shift"
        return OwnModel.name if callable(self.null) else self.null or "csr"

    def _models_of(
        self, both: Pattern, redrawn: tuple[Pattern, ...], unit: str
    ) -> list[NullModel[Pattern]]:
        shared: NullIntensity | ConditioningScale | None = self.window(both, unit)
        if shared is None and self.joint_intensity and self._drawn_by in _ON_AN_INTENSITY:
            refuse_buffer_zone(both, self._drawn_by)
            shared = self.settings.null_intensity(both, unit).jointly()
        return self.settings.models(self._drawn_by, redrawn, unit, shared)

    def _warn_of_unused(self, used_elsewhere: Collection[str]) -> None:
        if self.second_null is not None and self.null != "antecedent":
            warn("second_null has no effect here; it is for the antecedent null model.")
        estimates = self._drawn_by in _ON_AN_INTENSITY and self.settings.intensity is None
        estimates = estimates and not self._shifts_locally
        if self.joint_intensity and not estimates and "joint_intensity" not in used_elsewhere:
            warn("joint_intensity has no effect, because this null model estimates no intensity.")
        hint = " Choose that with second_null." if self.null == "antecedent" else ""
        self.settings.warn_of_unused(self._drawn_by, used_elsewhere, hint)


def local_shifts(settings: IntensitySettings, pattern: Pattern, unit: str) -> LocalShifts:
    """Make the heterogeneous model of two or more types."""
    refuse_buffer_zone(pattern, LocalShifts.name)
    window = settings.shift_window(pattern, unit)
    window.check()
    return LocalShifts(window)


def shift_model(name: str, pattern: Pattern, simulations: int) -> NullModel[Pattern]:
    """Make one of ``SHIFTS`` for two or more types."""
    if name == ToroidalShift.name and simulations:
        require_rectangle(
            pattern.region,
            "The toroidal shift",
            "Set null to independence, which shifts patterns in a region of any shape.",
        )
    if buffer_of(pattern) is not None:
        raise GeoppError(
            "This null model shifts a pattern, and cannot move a buffer zone. Use the isotropic "
            "correction."
        )
    model: NullModel[Pattern]
    if name == Independence.name:
        model = Independence(pattern)
    else:
        model = ToroidalShift() if len(pattern.labels) == 2 else SeparateShifts()
    model.doubt += " To allow for it, set null to heterogeneous."
    return model
