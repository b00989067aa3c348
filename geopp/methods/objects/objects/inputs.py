"""From a layer or a raster to a map of objects, each with its role."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy import ndimage

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.outline import Rectangle
from geopp.core.geometry.pattern import encoded
from geopp.core.geometry.region import Region
from geopp.methods.objects.geometry import (
    CENTRE,
    WHOLE,
    ObjectGrid,
    Traces,
    overlap_groups,
    overlap_is_free,
)
from geopp.methods.objects.inputs import MappedObjects, Rasterised, objects_of_layer
from geopp.toolkit import limits
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.site import Exclude, study_region, warn_of_case
from geopp.toolkit.inputs.two_types import known_types
from geopp.toolkit.messages import muted, notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, extent, listing, quantity, suggestion

from .geometry import ObjectMap, Overlap

UNUSED, FIRST, SECOND, MASK = -1, 0, 1, 2
ROLE_NAMES = ("pattern 1", "pattern 2", "mask")

SizeClass = Literal["all", "small", "large"]
_SIZE_CLASSES = {
    "all": "All sizes",
    "small": "Small: below the size limit",
    "large": "Large: the size limit or more",
}


class RoleAssignment(NamedTuple):
    """Each object's role, and the name of each of the one or two patterns."""

    roles: Ints
    names: tuple[str, ...]


@dataclass(frozen=True)
class Roles:
    """The parameters that give each object its part in the analysis."""

    first: Annotated[
        Sequence[str] | None,
        Option(
            "Pattern 1 types",
            "The type, or several types, to analyse; for a raster, their cell values. By default, "
            "all that are neither pattern 2 nor mask.",
            values_of="types",
        ),
    ] = None
    second: Annotated[
        Sequence[str] | None,
        Option(
            "Pattern 2 types",
            "The types to count around pattern 1. Without any, pattern 1 is tested on its own.",
            values_of="types",
        ),
    ] = None
    mask: Annotated[
        Sequence[str] | None,
        Option(
            "Mask types",
            "The types that take up ground which the patterns cannot use, such as other shrubs or "
            "dead wood. Their cells are taken out of the region.",
            values_of="types",
        ),
    ] = None
    size_limit: Annotated[
        float | None,
        Option(
            "Size limit",
            "The area that divides small objects from large ones.",
            above=0,
            advanced=True,
            when=dict.fromkeys(("first_size", "second_size"), ("small", "large")),
        ),
    ] = None
    first_size: Annotated[
        SizeClass,
        Option("Pattern 1 size", "The size class of pattern 1.", _SIZE_CLASSES, advanced=True),
    ] = "all"
    second_size: Annotated[
        SizeClass,
        Option(
            "Pattern 2 size",
            "The size class of pattern 2, which has the types of pattern 1 unless it is given its "
            "own.",
            _SIZE_CLASSES,
            advanced=True,
        ),
    ] = "all"

    @property
    def named(self) -> list[str]:
        """The types that were given a role."""
        return known_types([*(self.first or ()), *(self.second or ()), *(self.mask or ())], ())

    def cast(self, mapped: MappedObjects) -> RoleAssignment:
        """Give each object its role."""
        labels = encoded(mapped.names)[0]
        first, second, mask = (_known(n, labels) for n in (self.first, self.second, self.mask))
        self._check_sizes()
        first = first or [label for label in labels if label not in {*second, *mask}]
        for named in filter(None, (first, second, mask)):
            warn_of_case(labels, "types", named)
        patterns = [(first, self.first_size)]
        if second or self.second_size != "all":
            patterns.append((second or first, self.second_size))
        roles = np.where(np.isin(mapped.names, mask), MASK, UNUSED)
        for role, (types, size) in enumerate(patterns):
            chosen = self._chosen(mapped, types, size, role)
            if twice := sorted(set(mapped.names[chosen & (roles != UNUSED)].tolist())):
                raise GeoppError(
                    f"Objects{f' of {listing(twice)}' if any(twice) else ''} would have two roles. "
                    "Name each type in only one of `first`, `second` and `mask`, or tell the two "
                    "patterns apart with `first_size` and `second_size`."
                )
            roles[chosen] = role
        return RoleAssignment(roles, tuple(_name(types, size) for types, size in patterns))

    def _check_sizes(self) -> None:
        classed = self.first_size != "all" or self.second_size != "all"
        if classed and self.size_limit is None:
            raise GeoppError(
                "Give `size_limit`, the area that divides small objects from large ones."
            )

    def _chosen(self, mapped: MappedObjects, types: list[str], size: str, role: int) -> Bools:
        if not types:
            raise GeoppError("Every type is in `second` or `mask`, so none is left for pattern 1.")
        chosen = np.isin(mapped.names, types)
        if size == "all" or self.size_limit is None:
            return chosen
        is_small = mapped.areas < self.size_limit * (1 - 1e-6)
        in_class = chosen & (is_small if size == "small" else ~is_small)
        if not in_class.any():
            areas = mapped.areas[chosen]
            raise GeoppError(
                f"No object of {ROLE_NAMES[role]} is {size}: their areas run from "
                f"{quantity(areas.min(), mapped.unit, 2)} to "
                f"{quantity(areas.max(), mapped.unit, 2)}. Change `size_limit`, which is an area."
            )
        return np.asarray(in_class)


def _known(names: Sequence[str] | None, labels: tuple[str, ...]) -> list[str]:
    if names and not any(labels):
        raise GeoppError(
            "`first`, `second` and `mask` choose among types, and the objects have none. Name the "
            "attribute that holds them (`types`)."
        )
    types = known_types(names or (), labels)
    for name in types:
        if name not in labels:
            raise GeoppError(
                f"There is no type '{name}' in the region.{suggestion(name, labels)} The types "
                f"are {listing(labels)}."
            )
    return types


def _name(types: list[str], size: str) -> str:
    name = (" + ".join(types) or "objects") if len(types) <= 5 else f"{len(types):,} types"
    if len(types) <= 5 and all(label.isdecimal() for label in types):
        name = f"type {name}"
    return name if size == "all" else f"{size} {name}"


#: A few strays among thousands of plants, below this share of chance, are slips in the mapping.
_STRAY_SHARE = 0.05


def overlap_in(objects: ObjectMap, *, allowed: bool) -> Overlap:
    """Say what may overlap in the simulations. ``allowed`` is the user's word that they may."""
    if not objects.paired:
        return Overlap(within=(allowed or _within(objects, "the pattern"), False))
    first, second = (objects.take(objects.codes == code) for code in (0, 1))
    within = _within(first, ROLE_NAMES[0]), _within(second, ROLE_NAMES[1])
    return Overlap(allowed or _between(first, second), within)


def _within(objects: ObjectMap, name: str) -> bool:
    group, grid = objects.overlap_groups(), objects.grid
    joined = np.bincount(group)[group] > 1
    if not joined.any():
        return False
    depth, sizes = np.bincount(objects.cells), objects.sizes.astype(float)
    by_chance = (sizes.sum() ** 2 - np.sum(sizes**2)) / np.count_nonzero(objects.open_ground)
    found = f"In {name}, {count(int(joined.sum()), 'object')} overlap another"
    # A group that reaches across half of the region has nowhere to move.
    is_closed = np.any(np.array(grid.shape) / 2 < objects.extents(group)[:, group[joined]].T)
    if is_closed or overlap_is_free(float(np.sum(depth * (depth - 1))), by_chance):
        notice(f"{found}, so simulated ones may overlap too.")
        return True
    notice(
        f"{found}, far less than by chance. So those move together in the simulations, and make "
        "no new overlaps."
    )
    return False


def _between(first: ObjectMap, second: ObjectMap) -> bool:
    shape, ground = first.grid.shape, np.count_nonzero(first.open_ground)
    shared = int(first.depth(0).ravel()[second.cells].sum())
    if not shared:
        return False
    # A plant beside a crown may share a cell with it, but not one that the crown covers whole.
    under, expected = 0, 0.0
    for upper, lower in [(first, second), (second, first)]:
        whole = upper.bodies().on_grid(shape).ravel() == WHOLE
        under += int(np.count_nonzero(whole[lower.cells[lower.starts]]))
        expected += len(lower) * np.count_nonzero(whole) / ground
    found = f"The patterns share {count(shared, 'cell')}"
    by_chance = len(first.cells) * len(second.cells) / ground
    if under > _STRAY_SHARE * expected or overlap_is_free(shared, by_chance):
        notice(f"{found}, so they may overlap in the simulations too.")
        return True
    notice(
        f"{found}, no more than slips in the outlines would give, so the simulations keep them "
        "apart. If one can grow under the other, set `overlap`."
    )
    return False


@dataclass(frozen=True, eq=False)
class _RasterObjects(MappedObjects):
    whole: Rasterised

    def drawn(self, chosen: Bools, cell_size: float | None) -> Rasterised:
        grid, traces = self.whole
        if cell_size is not None and abs(cell_size / grid.size - 1) > 1e-3:
            raise GeoppError(
                f"`cell_size` is {quantity(cell_size, self.unit)}, but the raster has cells of "
                f"{quantity(grid.size, self.unit)} and is not resampled. Leave `cell_size` out."
            )
        return Rasterised(grid, traces.take(chosen[traces.owner]))


def objects_of_raster(
    raster: Raster, ids: Raster | None, region: Region, named: Collection[str], *, corners: bool
) -> MappedObjects:
    """Find the objects in the part of a raster that lies in a region. 0 is bare ground.

    ``named`` holds the values that the user gave a role.
    """
    grid, window = _grid_of(raster, region)
    values = np.where(grid.inside, np.nan_to_num(raster.values[window]), 0)
    _require_whole(values, raster, named)
    cell = np.flatnonzero(values)
    if not len(cell):
        raise GeoppError(
            f"{_named(raster)} has no objects in the region: every cell is 0 or empty."
        )
    if ids is None:
        owner = _connected(values, corners)
    else:
        owner = _by_id(values.ravel()[cell], _ids_on(raster, ids)[window].ravel()[cell])
    kinds = np.zeros(owner.max() + 1, np.int64)
    kinds[owner] = values.ravel()[cell]
    # A raster that serves as its own ids has no types.
    is_typed = ids is None or not np.array_equal(ids.values, raster.values, equal_nan=True)
    rim = ~ndimage.binary_erosion(grid.inside)
    return _RasterObjects(
        Region(grid.outline(np.flatnonzero(grid.inside))),
        raster.plane.unit,
        kinds.astype(str) if is_typed else np.full(len(kinds), ""),
        np.bincount(owner) * grid.size**2,
        np.bincount(owner, rim.ravel()[cell]) > 0,
        Rasterised(grid, Traces(owner, cell, np.full(len(cell), CENTRE))),
    )


def _grid_of(raster: Raster, region: Region) -> tuple[ObjectGrid, tuple[slice, slice]]:
    """Return the mapped cells in the region, and the part of the raster that holds them."""
    _require_square(raster)
    size, corner = raster.cell_width, np.array([raster.left, raster.bottom])
    frame = Rectangle(corner, np.eye(2), np.array(raster.values.shape[::-1]) * size)
    inside = ObjectGrid(frame, size, np.full(raster.values.shape, CENTRE)).within(region).inside
    inside = inside & _mapped(raster, inside)
    if not inside.any():
        raise GeoppError(
            f"No mapped cell lies in the region. The raster spans {extent(raster.bounds)}; the "
            f"region spans {extent(region.bounds)}. Check the CRS of both."
        )
    if not Region.box(*raster.bounds).geometry.buffer(size).contains(region.geometry):
        stop_unless_accepted(
            "coverage",
            "The region reaches beyond the raster, and is cut to it.",
            "Check that the two belong together, or leave the region out.",
        )
    rows, columns = ndimage.find_objects(inside.astype(np.int8))[0]
    inside, corner = inside[rows, columns], corner + np.array([columns.start, rows.start]) * size
    frame = frame._replace(corner=corner, sides=np.array(inside.shape[::-1]) * size)
    return ObjectGrid(frame, size, inside * CENTRE), (rows, columns)


def _require_square(raster: Raster) -> None:
    limits.CELLS.check(raster.values.size, "Clip the raster to the region, or use larger cells.")
    if not raster.in_plane:
        raise GeoppError(
            f"{_named(raster)} is in a CRS whose cells are not true squares on the ground here, "
            "such as degrees or Web Mercator. Warp it to a local CRS such as UTM, with nearest "
            "neighbour resampling."
        )
    if abs(raster.cell_height / raster.cell_width - 1) > 1e-4:
        raise GeoppError(
            f"{_named(raster)} has cells {raster.cell_width:.6g} wide and {raster.cell_height:.6g} "
            "high, but objects can be turned only on square cells. Resample it to square cells, "
            "with nearest neighbour resampling."
        )


def _mapped(raster: Raster, inside: Bools) -> Bools:
    """NoData marks unmapped ground in some maps and bare ground in others; a 0 tells which."""
    empty = np.isnan(raster.values) & inside
    cells = count(int(empty.sum()), "NoData cell")
    if empty.any() and not np.any(raster.values == 0):
        warn(
            f"{_named(raster)} has no 0 for bare ground, so its {cells} were read as bare ground. "
            "If they were not mapped, give the outline of the mapped area as the region."
        )
        return inside
    if empty.any():
        notice(f"Left {cells} out of the region. Cells of 0 are bare ground.")
    return ~empty


def _require_whole(values: Floats, raster: Raster, named: Collection[str]) -> None:
    odd = values[(values != np.rint(values)) | (np.abs(values) > 2**53)]
    if len(odd):
        raise GeoppError(
            f"{_named(raster)} must hold whole numbers that stand for categories or ids, but it "
            f"holds {odd[0]:.6g}. Classify it first, or set that value as its NoData."
        )
    if codes := [code for v in np.unique(values[values < 0]) if (code := f"{v:.0f}") not in named]:
        stop_unless_accepted(
            "codes",
            f"{_named(raster)} holds {codes[0]}, which is read as a type of object.",
            "If it stands for no data, set it as the raster's NoData or give it as the mask.",
        )


def _connected(values: Floats, corners: bool) -> Ints:
    """Number the groups of touching cells of one value, for each cell that is not 0."""
    framed, stride = np.pad(values, 1).ravel(), values.shape[1] + 2
    cell = np.flatnonzero(framed)
    steps = [1, stride, stride - 1, stride + 1][: 4 if corners else 2]
    alike = [np.flatnonzero(framed[cell + step] == framed[cell]) for step in steps]
    ends = [np.searchsorted(cell, cell[k] + step) for k, step in zip(alike, steps, strict=True)]
    links = np.concatenate(alike), np.concatenate(ends)
    return overlap_groups(len(cell), np.array(links))


def _ids_on(raster: Raster, ids: Raster) -> Floats:
    same_place = np.allclose(ids.bounds, raster.bounds, rtol=0, atol=0.01 * raster.cell_width)
    if ids.values.shape != raster.values.shape or not (same_place and ids.in_plane):
        raise GeoppError(
            "The ids must be on the same grid as the objects: the same CRS, extent and cell size."
        )
    return np.nan_to_num(ids.values)


def _by_id(kinds: Floats, ids: Floats) -> Ints:
    """Number the objects. Each type may count its ids from 1."""
    if missing := int(np.count_nonzero(ids == 0)):
        raise GeoppError(
            f"The ids are 0 or empty at {count(missing, 'covered cell')}. Give every object an id "
            "above 0, or leave `ids` out to join touching cells of one type."
        )
    return np.asarray(np.unique(kinds + 1j * ids, return_inverse=True)[1])


def _named(raster: Raster) -> str:
    return f"The raster '{raster.name}'" if raster.name else "The raster"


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
            unless={"ids": True},
        ),
    ] = "corners"

    def mapped(self, named: Collection[str] = ()) -> MappedObjects:
        """Return the objects that reach into the region."""
        source = self.objects
        if isinstance(source, Layer):
            if self.ids is not None or self.connectivity != "corners":
                name = "connectivity" if self.ids is None else "ids"
                warn(f"`{name}` has no effect on a vector layer, where each row is one object.")
            return objects_of_layer(source, self._region(), self.types, self.radius)
        if self.types is not None or self.radius is not None:
            warn("`types` and `radius` have no effect on a raster, whose values are its types.")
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
            "of `first` and `second`; if plants have merged, keep them apart with ids or polygons. "
            "Use smaller cells if the region has only a few."
        )
    if long := int(spans.any(axis=0).sum()):
        warn(
            f"The region is too small for {count(long, 'object')}, which reach from one side to "
            "the other and so can hardly move. Use a larger region, or give them as the mask."
        )
