"""The objects of a categorical raster: connected cells of one value, or cells with one id."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.outline import Rectangle
from geopp.core.geometry.region import Region
from geopp.methods.objects.geometry.grid import ObjectGrid
from geopp.methods.objects.geometry.subcells import CENTRE, Traces
from geopp.methods.objects.inputs import Drawn, MappedObjects
from geopp.methods.objects.overlap import thickets
from geopp.toolkit import limits
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count, extent, quantity


@dataclass(frozen=True, eq=False)
class _RasterObjects(MappedObjects):
    whole: Drawn

    def drawn(self, chosen: Bools, cell_size: float | None) -> Drawn:
        grid, traces = self.whole
        if cell_size is not None and abs(cell_size / grid.size - 1) > 1e-3:
            raise GeoppError(
                f"cell_size is {quantity(cell_size, self.unit)}, but the raster has cells of "
                f"{quantity(grid.size, self.unit)} and is not resampled. Leave cell_size out."
            )
        return Drawn(grid, traces.take(chosen[traces.owner]))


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
        Drawn(grid, Traces(owner, cell, np.full(len(cell), CENTRE))),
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
    return thickets(len(cell), np.array(links))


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
            "above 0, or leave ids out to join touching cells of one type."
        )
    return np.asarray(np.unique(kinds + 1j * ids, return_inverse=True)[1])


def _named(raster: Raster) -> str:
    return f"The raster '{raster.name}'" if raster.name else "The raster"
