"""Null models that keep the size and shape of each object (Wiegand et al. 2006)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Bools, Ints
from geopp.base.errors import GeoppError
from geopp.base.options import Option
from geopp.base.text import quantity
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.nulls.choosing import Suited, case_of, chosen_null, how_to_choose
from geopp.nulls.doubts import doubt_if_clumped
from geopp.nulls.heterogeneous import Heterogeneous
from geopp.nulls.independence import Antecedent, ToroidalShift
from geopp.nulls.labelling import RandomLabelling
from geopp.nulls.model import NullModel
from geopp.nulls.window import Window
from geopp.space.region import Region
from geopp.statistics.density.cluster_fit import Thomas

from .clusters import ClusterWeights, ObjectClusters, centres_of
from .conditional import BlockPlacer
from .edges import require_whole_grid
from .intensity import GridNullIntensity, ObjectIntensity
from .placement import Placer

_SUITED: Suited = {
    "one pattern": ["csr", "heterogeneous"],
    "two patterns": ["antecedent", "toroidal_shift", "random_labelling", "csr", "heterogeneous"],
}


class RandomPlacement(NullModel[ObjectMap]):
    """Some objects turned, mirrored and moved whole, and the others left where they are."""

    caveat = Heterogeneous.caveat

    def __init__(
        self,
        objects: ObjectMap,
        moving: Bools,
        edges: str,
        null_intensity: GridNullIntensity | Window | None = None,
        *,
        overlap: bool = False,
    ) -> None:
        blocked = objects.masked if edges == "guard" else objects.masked | ~objects.grid.ground
        if not (overlap or moving.all()):
            blocked = blocked | objects.take(~moving).bodies().on_grid(objects.grid.shape)
        groups = [moving & (objects.codes == code) for code in (0, 1)] if overlap else [moving]
        self._placers = [
            (group, _placer(objects.take(group), blocked, null_intensity, wraps=edges != "inside"))
            for group in groups
            if group.any()
        ]
        placed = "points" if objects.traces is None else "whole objects"
        self.name, self.description = "csr", f"random placement of {placed}"
        self.question = "Given their sizes and shapes, do the objects lie at random?"
        if not moving.all():
            self.name, self.question = Antecedent.name, Antecedent.question
            self.description = "the antecedent model (pattern 1 fixed; pattern 2 placed at random)"
        self._summary: dict[str, Any] = {}
        if null_intensity is not None:
            placed = placed if moving.all() else "pattern 2"
            self.name = Heterogeneous.name
            source = null_intensity if isinstance(null_intensity, Window) else null_intensity.source
            if isinstance(source, Window):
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
        self,
        objects: ObjectMap,
        edges: str,
        clusters: Thomas,
        unit: str,
        *,
        fitted: bool,
        overlap: bool,
    ) -> None:
        super().__init__(objects, objects.codes == 1, edges, overlap=overlap)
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
    objects: ObjectMap, blocked: Ints, ground: GridNullIntensity | Window | None, *, wraps: bool
) -> Placer:
    if isinstance(ground, Window):
        return BlockPlacer(objects, blocked, ground, wraps=wraps)
    return Placer(
        objects, blocked, None if ground is None else ground.weights(blocked), wraps=wraps
    )


class ShiftedObjects(NullModel[ObjectMap]):
    """Pattern 2 shifted whole by whole cells, wrapping round the sides."""

    name, description = ToroidalShift.name, ToroidalShift.description
    question = ToroidalShift.question

    def __call__(self, data: ObjectMap, rng: np.random.Generator) -> ObjectMap:
        """Draw once."""
        (rows, columns), moving = data.grid.shape, data.codes == 1
        row, column = np.divmod(data.take(moving).cells, columns)
        row, column = (row + rng.integers(rows)) % rows, (column + rng.integers(columns)) % columns
        return data.moved(moving, row * columns + column)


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
            "Of two, heterogeneous moves only pattern 2.",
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
            "Whether an object of one pattern may lie under one of the other, as grass under a "
            "shrub. Objects of one pattern never overlap.",
            when={"case": ["two patterns"]},
            unless={"null": ["random_labelling"]},
        ),
    ] = False
    null_intensity: ObjectIntensity = field(default_factory=ObjectIntensity)
    clusters: ObjectClusters = field(default_factory=ObjectClusters)

    def check(self, *, paired: bool, simulations: int) -> None:
        """Refuse a model that does not suit the number of patterns."""
        chosen_null(self.null, case_of(2 if paired else 1), _SUITED, simulations)
        if self.null != "heterogeneous":
            self.null_intensity.warn_of_unused()
        self.clusters.warn_of_unused(self.null)
        if self.overlap and not paired:
            runtime.warn("overlap has no effect on one pattern, whose objects never overlap.")
        elif self.overlap and self.null == "random_labelling":
            runtime.warn(
                "overlap has no effect on random labelling, where any two may get one type."
            )

    @property
    def shares_cells(self) -> bool:
        """Whether the two patterns may cover the same cell."""
        return self.null == "toroidal_shift" or (self.overlap and self.null != "random_labelling")

    def moving(self, objects: ObjectMap) -> Bools:
        """Tell which objects the model moves."""
        if self.null == "random_labelling":
            return np.zeros(len(objects), bool)
        if self.null == "csr" or not objects.paired:
            return np.ones(len(objects), bool)
        return np.asarray(objects.codes == 1)

    def null_intensity_of(
        self, objects: ObjectMap, region: Region, unit: str
    ) -> GridNullIntensity | Window | None:
        """Return the intensity that the moving objects follow, if the model has one."""
        if self.null != "heterogeneous":
            return None
        if window := self.window(objects, region, unit):
            return window
        return self.null_intensity.on_grid(objects.take(self.moving(objects)), region, unit)

    def window(self, objects: ObjectMap, region: Region, unit: str) -> Window | None:
        """Return the window that bounds the radii, if the model has one."""
        if self.null != "heterogeneous" or not self.null_intensity.is_conditional:
            return None
        moving = int(self.moving(objects).sum())
        return self.null_intensity.window(centres_of(objects, region), unit, moving)

    def models(
        self, whole: ObjectMap, edges: str, region: Region, unit: str, simulations: int
    ) -> Callable[[ObjectMap], NullModel[ObjectMap]]:
        """Do any fitting once, and return what makes the model for objects or their centres."""
        movers = whole.take(self.moving(whole))
        if self.null == "antecedent" and self.clusters.second_null == "thomas":
            return partial(
                ClusteredPlacement,
                edges=edges,
                clusters=self.clusters.thomas(movers, region),
                unit=unit,
                fitted=self.clusters.is_fitted,
                overlap=self.overlap,
            )
        null_intensity = self.null_intensity_of(whole, region, unit)

        def made(objects: ObjectMap) -> NullModel[ObjectMap]:
            model = self.model(objects, edges, null_intensity)
            if simulations and self.null == "antecedent":
                cure = "Set second_null to thomas."
                doubt_if_clumped(model, centres_of(movers, region), "Pattern 2", unit, cure)
            return model

        return made

    def model(
        self, objects: ObjectMap, edges: str, null_intensity: GridNullIntensity | Window | None
    ) -> NullModel[ObjectMap]:
        """Make the model."""
        if self.null == "random_labelling":
            return RelabelledObjects()
        if self.null == "toroidal_shift":
            _check_shift(objects)
            return ShiftedObjects()
        return RandomPlacement(
            objects, self.moving(objects), edges, null_intensity, overlap=self.overlap
        )


def _check_shift(objects: ObjectMap) -> None:
    instead = "Use the antecedent null model, which keeps pattern 1 and places pattern 2 anew."
    require_whole_grid(objects, "The toroidal shift", instead)
    if objects.mask.any():
        raise GeoppError(f"The toroidal shift cannot keep objects off a mask. {instead}")
    first, second = objects.cover(0), objects.cover(1)
    if not np.any(first & second) and first.mean() * second.sum() >= 3:
        runtime.warn(
            "The toroidal shift lets the patterns overlap, which the mapped ones never do, so they "
            f"will seem to repel each other at short distances. {instead}"
        )
