"""From crowns, discs or a raster to a map of objects on cells."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.region import Region
from geopp.methods.objects.geometry.subcells import CENTRE
from geopp.methods.objects.inputs import MappedObjects, objects_of_layer
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.site import Exclude, study_region
from geopp.toolkit.messages import muted, notice, warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, quantity

from .overlap import overlap_in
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
            "For points: the attribute that holds each radius, in the unit of the analysis. A "
            "plant without one is a point.",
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

    def mapped(self, named: Collection[str] = ()) -> MappedObjects:
        """Return the objects that reach into the region."""
        source = self.objects
        if self.connectivity != "corners" and (isinstance(source, Layer) or self.ids):
            warn("connectivity has no effect here; it is for a raster without ids.")
        if isinstance(source, Layer):
            if self.ids is not None:
                warn("ids has no effect on a vector layer, where each row is one object.")
            return objects_of_layer(source, self._region(), self.types, self.radius)
        if self.types is not None or self.radius is not None:
            warn("types and radius have no effect on a raster, whose values are its types.")
        return objects_of_raster(
            source, self.ids, self._region(), named, corners=self.connectivity == "corners"
        )

    def _region(self) -> Region:
        outline = self.region
        if outline is None:
            outline = Layer.of_region(_assumed_region(self.objects))
        return study_region(outline, self.exclude, outline)


def _assumed_region(source: Layer | Raster) -> Region:
    """Go by the centres: the hull of whole crowns is too tight, and makes them look regular."""
    if isinstance(source, Raster):
        notice("No region was given, so the extent of the raster was used.")
        return Region.box(*source.bounds)
    centres = source.whole or source
    if centres.shapes is not None:
        crowns = runtime.cancellable(list(centres.shapes))
        centres = Layer.of_shapes(None if crown is None else crown.centroid for crown in crowns)
    with muted():
        region = study_region(None, None, centres)
    warn(
        "No region was given, so the convex hull of the centres of the objects was used, widened "
        "as Ripley and Rasson propose. The real outline of the plot is better: give it as the "
        "region."
    )
    return region


def object_map(
    mapped: MappedObjects, cast: RoleAssignment, cell_size: float | None, *, overlap: bool
) -> ObjectMap:
    """Draw the objects that have a role, each with all its cells that are not masked."""
    grid, traces = mapped.drawn(cast.roles != UNUSED, cell_size)
    is_mask = cast.roles[traces.owner] == MASK
    masked, traces = traces.take(is_mask).on_grid(grid.shape), traces.take(~is_mask)
    covers = traces.bits & CENTRE != 0
    hidden = covers & (masked.ravel()[traces.cell] & CENTRE != 0)
    seen = traces.owner[covers & ~hidden]
    if hidden.any():
        whole = len(np.setdiff1d(traces.owner[hidden], seen))
        (warn if whole else notice)(
            f"{count(int(hidden.sum()), 'cell')} of "
            f"{count(len(np.unique(traces.owner[hidden])), 'object')} lie under the mask, and so "
            f"outside the region{f'; {whole:,} lie wholly there' if whole else ''}. A type that "
            "plants can grow under needs no masking."
        )
    _require_objects(cast, seen, quantity(grid.size, mapped.unit))
    objects = ObjectMap.of(grid, masked, traces.take(~hidden), cast.roles)
    _check_extents(objects, mapped)
    return replace(objects, overlap=overlap_in(objects, allowed=overlap))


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
            "of first and second; if plants have merged, keep them apart with ids or polygons. "
            "Use smaller cells if the region has only a few."
        )
    if long := int(spans.any(axis=0).sum()):
        warn(
            f"The region is too small for {count(long, 'object')}, which reach from one side to "
            "the other and so can hardly move. Use a larger region, or give them as the mask."
        )
