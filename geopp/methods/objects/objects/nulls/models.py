"""Null models that keep the size and shape of each object (Wiegand et al. 2006)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from geopp.core.arrays import Bools, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region
from geopp.core.statistics.density.cluster_fit import Thomas
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.nulls.any_space import ANTECEDENT_QUESTION, RandomLabelling, shifted_antecedent
from geopp.toolkit.nulls.choosing import Suited, case_of, chosen_null, how_to_choose
from geopp.toolkit.nulls.doubts import doubt_if_clumped
from geopp.toolkit.nulls.in_plane import NOISY_ESTIMATE, shifts_in_region, shifts_in_window
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.nulls.window import ConditioningScale
from geopp.toolkit.options import Option
from geopp.toolkit.text import quantity

from .clusters import ClusterWeights, ObjectClusters, centres_of, typed_centres
from .conditional import BlockPlacer
from .edges import EdgeRule, require_whole_grid
from .intensity import GridNullIntensity, ObjectIntensity
from .placement import Placer, blocked_for
from .shifts import ShiftedObjects

_SUITED: Suited = {
    "one pattern": ["csr", "heterogeneous"],
    "two patterns": ["antecedent", "toroidal_shift", "random_labelling", "csr", "heterogeneous"],
}


class RandomPlacement(NullModel[ObjectMap]):
    """Some objects turned, mirrored and moved whole, and the others left where they are."""

    caveat = NOISY_ESTIMATE

    def __init__(
        self,
        objects: ObjectMap,
        moving: Bools,
        rule: EdgeRule,
        null_intensity: GridNullIntensity | ConditioningScale | None = None,
    ) -> None:
        free, wraps = moving & ~np.isin(objects.sources, rule.pinned), rule.name != "inside"
        groups = (
            [free & (objects.codes == k) for k in (0, 1)] if objects.overlap.between else [free]
        )
        self._placers = []
        for group in filter(np.any, groups):
            blocked = blocked_for(objects, group, rule.name)
            placer = _placer(objects.take(group), blocked, null_intensity, wraps=wraps)
            self._placers.append((group, placer))
        placed = "points" if objects.traces is None else "whole objects"
        self.name, self.description = "csr", f"random placement of {placed}"
        self.question = "Given their sizes and shapes, do the objects lie at random?"
        if not moving.all():
            self.name, self.question = "antecedent", ANTECEDENT_QUESTION
            self.description = "the antecedent model (pattern 1 fixed; pattern 2 placed at random)"
        self._summary: dict[str, Any] = {}
        if null_intensity is not None:
            placed = placed if moving.all() else "pattern 2"
            self.name = "heterogeneous"
            source = (
                null_intensity
                if isinstance(null_intensity, ConditioningScale)
                else null_intensity.source
            )
            if isinstance(source, ConditioningScale):
                self.fitted, self.caveat, self.doubt = True, source.caveat, source.doubt
                self._summary, how = source.summary(), f"on uneven ground, {source.origin}"
            else:
                self.fitted, self._summary = source.fitted, dict(source.summary)
                how = f"by the intensity from {source.origin}"
            self.description = f"placement of {placed} {how}"
            self.question = (
                f"Allowing for changes in density: {self.question[0].lower()}{self.question[1:]}"
            )

    def __call__(self, data: ObjectMap, rng: np.random.Generator) -> ObjectMap:
        """Draw once."""
        for group, placer in self._placers:
            data = data.moved(group, placer(rng))
        return data

    def settings(self) -> dict[str, Any]:
        """Return where the intensity came from, if there is one."""
        return self._summary


class ClusteredPlacement(RandomPlacement):
    """Pattern 1 fixed, and the objects of pattern 2 placed around random parents."""

    caveat = NullModel.caveat

    def __init__(
        self, objects: ObjectMap, rule: EdgeRule, clusters: Thomas, unit: str, *, fitted: bool
    ) -> None:
        super().__init__(objects, objects.codes == 1, rule)
        self._weights, self.fitted = ClusterWeights(clusters, objects.grid), fitted
        self.description = (
            "the antecedent model (pattern 1 fixed; pattern 2 in Thomas clusters with "
            f"ρ = {quantity(clusters.rho, unit, -2)} and σ = {quantity(clusters.sigma, unit)})"
        )
        self._summary = {"second_null": "thomas", **clusters._asdict()}

    def __call__(self, data: ObjectMap, rng: np.random.Generator) -> ObjectMap:
        """Draw once."""
        ((group, placer),) = self._placers
        return data.moved(group, placer.following(self._weights(rng))(rng))


def _placer(
    objects: ObjectMap,
    blocked: Ints,
    ground: GridNullIntensity | ConditioningScale | None,
    *,
    wraps: bool,
) -> Placer:
    if isinstance(ground, ConditioningScale):
        return BlockPlacer(objects, blocked, ground, wraps=wraps)
    return Placer(
        objects, blocked, None if ground is None else ground.weights(blocked), wraps=wraps
    )


class RelabelledObjects(NullModel[ObjectMap]):
    """Every object where it is, with the two labels shuffled among whole objects."""

    name, description = RandomLabelling.name, "random labelling of the objects"
    question = "Were the two types given to the objects without regard to place or size?"

    def __call__(self, data: ObjectMap, rng: np.random.Generator) -> ObjectMap:
        """Draw once."""
        # A source gives its type to the object that takes its label.
        order = rng.permutation(len(data))
        return replace(data, codes=data.codes[order], sources=data.sources[order], traces=None)


@dataclass(frozen=True)
class ObjectNull:
    """The parameters that choose and set up a null model for objects."""

    null: Annotated[
        Literal["csr", "heterogeneous", "antecedent", "toroidal_shift", "random_labelling"] | None,
        Option(
            "Null model",
            f"One pattern is placed at random by default. {how_to_choose(_SUITED['two patterns'])} "
            "Of two, heterogeneous shifts pattern 2 a short way.",
            choices={
                "csr": "Random placement of every object",
                "heterogeneous": "Heterogeneous: placed by an intensity",
                "antecedent": "Antecedent: pattern 1 fixed, pattern 2 placed at random",
                "toroidal_shift": "Independence: pattern 2 shifted whole (rectangles only)",
                "random_labelling": "Random labelling: objects fixed, types shuffled",
            },
            suited=_SUITED,
        ),
    ] = None
    overlap: Annotated[
        bool,
        Option(
            "Patterns may overlap",
            "Let simulated objects overlap even if the mapped ones do not: those of the two "
            "patterns, or those of the only one. Without it, they overlap if the mapped ones do.",
            unless={"null": ["random_labelling"]},
        ),
    ] = False
    null_intensity: ObjectIntensity = field(default_factory=ObjectIntensity)
    clusters: ObjectClusters = field(default_factory=ObjectClusters)

    def check(self, *, paired: bool, simulations: int) -> None:
        """Refuse a model that does not suit the number of patterns."""
        chosen_null(self.null, case_of(2 if paired else 1), _SUITED, simulations)

    def shifts(self, objects: ObjectMap) -> bool:
        """Tell whether the model moves pattern 2 as a whole."""
        if self.null == "heterogeneous":
            return objects.paired and self.null_intensity.is_conditional
        if self.null == "antecedent":
            return self.clusters.second_null in (None, "shift")
        return self.null == "toroidal_shift"

    def moving(self, objects: ObjectMap) -> Bools:
        """Tell which objects the model moves."""
        if self.null == "random_labelling":
            return np.zeros(len(objects), bool)
        if self.null == "csr" or not objects.paired:
            return np.ones(len(objects), bool)
        return np.asarray(objects.codes == 1)

    def null_intensity_of(
        self, objects: ObjectMap, region: Region, unit: str
    ) -> GridNullIntensity | ConditioningScale | None:
        """Return the intensity that the moving objects follow, if the model has one."""
        if self.null != "heterogeneous":
            return None
        if window := self.window(objects, region, unit):
            return window
        return self.null_intensity.on_grid(objects.take(self.moving(objects)), region, unit)

    def window(self, objects: ObjectMap, region: Region, unit: str) -> ConditioningScale | None:
        """Return the window that bounds the radii, if the model has one."""
        if self.null != "heterogeneous" or not self.null_intensity.is_conditional:
            return None
        if objects.paired:
            return self.null_intensity.shift_window(typed_centres(objects, region), unit)
        return self.null_intensity.window(centres_of(objects, region), unit)

    def models(
        self, whole: ObjectMap, rule: EdgeRule, region: Region, unit: str, simulations: int
    ) -> Callable[[ObjectMap], NullModel[ObjectMap]]:
        """Do any fitting once, and return what makes the model for objects or their centres."""
        if self.null == "random_labelling":
            return lambda objects: RelabelledObjects()
        if self.shifts(whole):
            return self._shifted(whole, rule, region, unit)
        moving = self.moving(whole)
        if self.null == "antecedent" and self.clusters.second_null == "thomas":
            return partial(
                ClusteredPlacement,
                rule=rule,
                clusters=self.clusters.thomas(whole.take(moving), region),
                unit=unit,
                fitted=self.clusters.is_fitted,
            )
        null_intensity = self.null_intensity_of(whole, region, unit)

        def made(objects: ObjectMap) -> NullModel[ObjectMap]:
            model = RandomPlacement(objects, moving, rule, null_intensity)
            if simulations and whole.paired and null_intensity is None:
                cure = "Set null to antecedent, and leave second_null out."
                for code in np.unique(whole.codes[moving]).tolist():
                    centres = centres_of(whole.take(whole.codes == code), region)
                    doubt_if_clumped(model, centres, f"Pattern {code + 1}", unit, cure)
            return model

        return made

    def _shifted(
        self, whole: ObjectMap, rule: EdgeRule, region: Region, unit: str
    ) -> Callable[[ObjectMap], NullModel[ObjectMap]]:
        centres = typed_centres(whole, region)
        shift: NullModel[Pattern]
        if self.null == "toroidal_shift":
            instead = "Set null to antecedent, which shifts pattern 2 in a region of any shape."
            require_whole_grid(whole, "The toroidal shift", instead)
            shift = shifts_in_region("toroidal_shift", centres)
        elif window := self.window(whole, region, unit):
            shift = shifts_in_window(window)
        else:
            shift = shifted_antecedent(shifts_in_region("independence", centres))
        return partial(ShiftedObjects, edges=rule.name, centres=centres, shift=shift)
