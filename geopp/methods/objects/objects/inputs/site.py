"""From crowns, discs or a raster to a map on which every cell has one object of a pattern."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Bools, Column, Ints
from geopp.base.errors import GeoppError
from geopp.base.options import Option
from geopp.base.text import count, quantity
from geopp.inputs.layer import Layer
from geopp.inputs.raster import Raster
from geopp.inputs.site import Exclude, study_region
from geopp.methods.objects.geometry.subcells import CENTRE
from geopp.methods.objects.inputs import Drawn, MappedObjects, objects_of_layer
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.space.region import Region

from .rasters import objects_of_raster
from .roles import FIRST, MASK, ROLE_NAMES, SECOND, UNUSED, RoleAssignment


@dataclass(frozen=True)
class ObjectSite:
    """The parameters that say which objects were mapped and where."""

    objects: Annotated[
        Layer | Raster,
        Option(
            "Objects",
            "Polygons of crowns, points with a radius, or a raster of categories in which 0 is "
            "bare ground.",
            geometry=("polygon", "point"),
        ),
    ]
    region: Annotated[
        Layer | None,
        Option(
            "Study region",
            "The outline of the area that was mapped. Without it, the extent of a raster is used, "
            "or else the widened convex hull of the centres of the objects.",
            geometry=("polygon",),
        ),
    ] = None
    exclude: Exclude = None
    types: Annotated[
        str | None,
        Option(
            "Type attribute",
            "The attribute that holds each object's type, such as its species.",
            attribute_of="objects",
        ),
    ] = None
    radius: Annotated[
        str | None,
        Option(
            "Radius attribute",
            "For points: the attribute that holds each radius, in the unit of the analysis.",
            attribute_of="objects",
            numeric=True,
        ),
    ] = None
    ids: Annotated[
        Raster | None,
        Option(
            "Object ids",
            "For a raster: a raster on the same grid that numbers the objects, and so keeps "
            "touching plants of one type apart. It may be the same raster.",
            advanced=True,
        ),
    ] = None
    connectivity: Annotated[
        Literal["corners", "sides"],
        Option(
            "Cells of one object",
            "For a raster without ids: how cells of one type must touch to be one object.",
            {"corners": "By a side or a corner", "sides": "By a side only"},
            advanced=True,
        ),
    ] = "corners"

    def mapped(self) -> MappedObjects:
        """Return the objects that reach into the region."""
        source = self.objects
        if self.connectivity != "corners" and (isinstance(source, Layer) or self.ids):
            runtime.warn("connectivity has no effect here; it is for a raster without ids.")
        if isinstance(source, Layer):
            if self.ids is not None:
                runtime.warn("ids has no effect on a vector layer, where each row is one object.")
            return objects_of_layer(source, self._region(), self.types, self.radius)
        if self.types is not None or self.radius is not None:
            runtime.warn("types and radius have no effect on a raster, whose values are its types.")
        return objects_of_raster(
            source, self.ids, self._region(), corners=self.connectivity == "corners"
        )

    def _region(self) -> Region:
        outline = self.region
        if outline is None:
            outline = Layer.of_region(_assumed_region(self.objects))
        return study_region(outline, self.exclude, outline)


def _assumed_region(source: Layer | Raster) -> Region:
    """Go by the centres: the hull of whole crowns is too tight, and makes them look regular."""
    if isinstance(source, Raster):
        runtime.notice("No region was given, so the extent of the raster was used.")
        return Region.box(*source.bounds)
    centres = source.whole or source
    if centres.shapes is not None:
        crowns = runtime.cancellable(list(centres.shapes))
        centres = Layer.of_shapes(None if crown is None else crown.centroid for crown in crowns)
    with runtime.muted():
        region = study_region(None, None, centres)
    runtime.warn(
        "No region was given, so the convex hull of the centres of the objects was used, widened "
        "as Ripley and Rasson propose. The real outline of the plot is better: give it as the "
        "region."
    )
    return region


def object_map(
    mapped: MappedObjects, cast: RoleAssignment, cell_size: float | None, *, overlap: bool
) -> ObjectMap:
    """Draw the objects that have a role. With ``overlap``, the two patterns may share cells."""
    drawn = mapped.drawn(cast.roles != UNUSED, cell_size)
    grid, traces, _ = drawn
    is_mask = cast.roles[traces.owner] == MASK
    masked = traces.take(is_mask).on_grid(grid.shape)
    covering = np.flatnonzero((traces.bits & CENTRE != 0) & ~is_mask)
    owner, cell, _ = traces.take(covering)
    role, is_speck = cast.roles[owner], np.isin(owner, drawn.specks)
    place = cell + (role == SECOND) * overlap * masked.size
    keeper = _keepers(owner, cell, place, is_speck, mapped.names)
    under_mask = masked.ravel()[cell] & CENTRE != 0
    lost = under_mask | (keeper != owner)
    displaced, same = lost & ~under_mask & ~is_speck, cast.roles[keeper] == role
    _warn_of_overlap(owner[under_mask & ~is_speck], "lay under the mask and were left out", "")
    _warn_of_overlap(
        owner[displaced & same],
        "overlapped another crown of the same pattern and went to the smaller one",
        " Simulated objects never overlap, so much overlap reads as clumping.",
    )
    _warn_of_overlap(
        owner[displaced & ~same],
        "overlapped the other pattern and went to the smaller object",
        " If one pattern can grow under the other, set overlap.",
    )
    _warn_of_specks(drawn, np.concatenate([owner[~lost], traces.owner[is_mask]]), mapped.unit)
    _require_objects(cast, owner[~lost], quantity(grid.size, mapped.unit))
    kept = ~is_mask
    kept[covering[lost]] = False
    objects = ObjectMap.of(grid, masked, traces.take(kept), cast.roles)
    _check_extents(objects, mapped)
    return objects


def _keepers(owner: Ints, cell: Ints, place: Ints, is_speck: Bools, names: Column) -> Ints:
    """Return the object that keeps each place: the smallest there, whatever the rows' order."""
    kinds = np.unique(names, return_inverse=True)[1]
    position = [np.bincount(owner, weights)[owner] for weights in (np.sqrt(cell), cell)]
    order = np.lexsort([kinds[owner], *position, np.bincount(owner)[owner], is_speck, place])
    places, first = np.unique(place[order], return_index=True)
    return np.asarray(owner[order[first]][np.searchsorted(places, place)])


def _warn_of_overlap(losers: Ints, fate: str, advice: str) -> None:
    if len(losers):
        runtime.warn(
            f"{count(len(losers), 'cell')} of {count(len(np.unique(losers)), 'object')} "
            f"{fate}.{advice}"
        )


def _warn_of_specks(drawn: Drawn, kept: Ints, unit: str) -> None:
    if len(drawn.specks):
        lost = len(np.setdiff1d(drawn.specks, kept))
        runtime.warn(
            f"{count(len(drawn.specks), 'object')} would vanish at a cell size of "
            f"{quantity(drawn.grid.size, unit)}. Each was given the one cell that it lies in"
            f"{f', except {lost:,} left out because that cell was not free' if lost else ''}. "
            "Lower cell_size to keep their sizes and shapes."
        )


def _require_objects(cast: RoleAssignment, owner: Ints, cell_size: str) -> None:
    least = 2 if len(cast.names) == 1 else 1
    for role in (FIRST, SECOND)[: len(cast.names)]:
        n = int(np.count_nonzero(cast.roles[np.unique(owner)] == role))
        if n < least:
            raise GeoppError(
                f"With cells of {cell_size}, {ROLE_NAMES[role]} has {count(n, 'object')} in the "
                f"region, and this analysis needs at least {least}. Use smaller cells, a larger "
                "region or more types."
            )


def _check_extents(objects: ObjectMap, mapped: MappedObjects) -> None:
    spans = objects.extents() >= np.array(objects.grid.shape)[:, None]
    if spans.all(axis=0).any():
        name = mapped.names[objects.sources[np.argmax(spans.all(axis=0))]]
        raise GeoppError(
            f"An object{f' of type {str(name)!r}' if name else ''} is as long and as wide as the "
            "region, or larger, so it has nowhere to move. If it is the background, leave it out "
            "of first and second; if plants have merged, keep them apart with ids or polygons."
        )
    if long := int(spans.any(axis=0).sum()):
        runtime.warn(
            f"The region is too small for {count(long, 'object')}, which reach from one side to "
            "the other and so can hardly move. Use a larger region, or give them as the mask."
        )
