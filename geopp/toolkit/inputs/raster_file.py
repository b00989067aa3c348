"""A raster that is left in its file, so that only the window over a region need be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit import limits
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, listing, number, suggestion

from .bands import Band, WindowReader
from .crs import Crs, Plane
from .lists import short_name
from .raster import Raster, in_own_crs
from .raster_codes import without_sure_codes

_CELLS_A_READ = 4_000_000
#: The edges of a box bend in another CRS, so each is followed through this many points.
_POINTS_A_SIDE = 33


@dataclass(frozen=True, eq=False)
class RasterFile:
    """Where a raster lies, and how to read a part of it. It may be of any size."""

    bands: tuple[Band, ...]
    shape: tuple[int, int]
    bounds: tuple[float, float, float, float]
    cell_width: float
    cell_height: float
    #: Whether the file's first row is the northernmost.
    top_first: bool
    crs: Crs | None
    name: str
    #: Whether it says where it lies. If not, its cells are of size 1, from the origin.
    is_placed: bool = True
    #: Whether it was a table of points, and whether it is settled where in its cell each lies.
    is_table: bool = False
    is_anchored: bool = False
    #: The band that QGIS draws, which serves unless another is named.
    drawn_band: int | None = None
    plane: Plane = field(default_factory=Plane)

    @classmethod
    def placed(
        cls,
        bands: Sequence[Band],
        shape: tuple[int, int],
        transform: Sequence[float],
        crs: Crs | None,
        name: str,
    ) -> "RasterFile":
        """Place bands by GDAL's geotransform."""
        (left, width, shear_x, top, shear_y, height), (rows, columns) = transform, shape
        if shear_x or shear_y or width <= 0:
            raise GeoppError(
                f"The raster '{name}' is rotated or mirrored. Warp it so that north is up."
            )
        is_placed = tuple(transform) != (0, 1, 0, 0, 0, 1)
        if not is_placed:
            height, top = -1.0, float(rows)
        bottom, top = sorted([top, top + height * rows])
        bounds, size = (left, bottom, left + width * columns, top), (width, abs(height))
        return cls(tuple(bands), shape, bounds, *size, height < 0, crs, name, is_placed)

    @classmethod
    def around_points(
        cls, bands: Sequence[Band], x: Floats, y: Floats, crs: Crs | None, name: str
    ) -> "RasterFile":
        """Place bands whose cells have their centres at evenly rising x and y."""
        width, height = (float(np.ptp(side)) / (len(side) - 1) for side in (x, y))
        bounds = (x[0] - width / 2, y[0] - height / 2, x[-1] + width / 2, y[-1] + height / 2)
        return cls(tuple(bands), (len(y), len(x)), bounds, width, height, False, crs, name)

    def find(self, which: str) -> Band | None:
        """Return the band of this name, or else of this number."""
        named = [band for band in self.bands if band.is_called(which)]
        numbered = [band for band in self.bands if which.strip() == str(band.number)]
        return next(iter(named if len(named) == 1 else numbered), None)

    def with_band(self, which: str | None, option: str, called: str = "") -> "RasterFile":
        """Keep one band. ``option`` is the parameter that gives ``which``.

        Without it, that is the only band, the one drawn, or the one that the raster is ``called``.
        """
        labels = [band.label for band in self.bands]
        noun = "column" if self.is_table else "band"
        if which is not None and not self.find(which) and len(labels) == 1 and not self.is_table:
            warn(f"`{option}` has no effect on a raster of one band.")
            return self
        if which is not None:
            band = self.find(which)
        elif self.drawn_band:
            band = next((each for each in self.bands if each.number == self.drawn_band), None)
        else:
            name = called or short_name(self.name)
            band = next((each for each in self.bands if each.is_called(name)), None)
            band = self.bands[0] if len(self.bands) == 1 or self._is_grey_image() else band
        if band is None:
            fault = (
                f"has {count(len(labels), noun)}: {listing(labels)}."
                if which is None
                else f"has no {noun} '{which}', only {listing(labels)}.{suggestion(which, labels)}"
            )
            cures = [f"Give the name or number of one as {option}."] if option else []
            if not self.is_table:
                cures.append("In QGIS, a layer that is drawn by one band is read by that band.")
            raise GeoppError(" ".join([f"'{self.name}' {fault}", *cures]))
        if len(self.bands) == 1:
            return self
        notice(f"Of '{self.name}', the {noun} '{band.label}' was read.")
        return replace(self, bands=(band,), name=f"{self.name}: {band.label}", drawn_band=None)

    def _is_grey_image(self) -> bool:
        """A map in black and white is often saved with three equal bands."""
        if len(self.bands) != 3 or self.shape[0] * self.shape[1] > limits.CELLS.most:
            return False
        first, *others = (band.read(*map(range, self.shape)) for band in self.bands)
        return all(np.array_equal(first, other, equal_nan=True) for other in others)

    def vertices(self) -> Floats:
        """Return the centres of its corner cells. The edges of a global grid may pass the poles."""
        half = np.array([self.cell_width, self.cell_height]) / 2
        (left, bottom), (right, top) = self.bounds[:2] + half, self.bounds[2:] - half
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])

    def whole(self, option: str = "") -> Raster:
        """Read every cell. ``option`` is the parameter that would choose a band."""
        if len(self.bands) > 1:
            return self.with_band(None, option).whole()
        rows, columns = self.shape
        limits.CELLS.check(rows * columns, "Clip the raster to the region, or use larger cells.")
        if not self.is_placed:
            warn(
                f"'{self.name}' does not say where it lies or how large its cells are, so "
                "distances are in cells, from its lower left corner. Georeference it to get true "
                "distances."
            )
        return without_sure_codes(self._raster(range(rows), range(columns), np.float64))

    def around(self, box: Sequence[float]) -> Raster:
        """Read the cells under a box in the plane of the analysis, once a band has been chosen.

        Very many are held in single precision, as nearly all such rasters are stored.
        """
        rows, columns = self._window(box)
        limits.WINDOW_CELLS.check(
            cells := len(rows) * len(columns),
            f"Resample '{self.name}' to larger cells, or take distant plots one by one with `by`.",
        )
        return self._raster(rows, columns, np.float32 if cells > limits.CELLS.most else np.float64)

    def holding(self, box: Sequence[float]) -> "RasterFile":
        """Keep the cells under a box in memory, for a machine that may not have the file."""
        rows, columns = self._window(box)
        if len(rows) * len(columns) * len(self.bands) > limits.CELLS.most:
            return self
        rows = self._in_file(rows)
        bands = (
            replace(band, read=_Held(band.read, rows, columns, band.read(rows, columns)))
            for band in self.bands
        )
        return replace(self, bands=tuple(bands))

    def _window(self, box: Sequence[float]) -> tuple[range, range]:
        """Return the rows, from the bottom, and the columns under a box, with one to spare."""
        shares = np.indices((_POINTS_A_SIDE,) * 2).reshape(2, -1).T / (_POINTS_A_SIDE - 1)
        xy = np.array(box[:2]) + shares * np.subtract(box[2:], box[:2])
        xy = in_own_crs(xy, self.plane, self.crs, self.bounds)
        cell = (xy - self.bounds[:2]) / (self.cell_width, self.cell_height)
        cell = cell[np.isfinite(cell).all(axis=1)][:, ::-1]
        if not len(cell):
            return range(1), range(1)
        size = np.array(self.shape)
        first = np.clip(np.floor(cell.min(axis=0)) - 1, 0, size - 1).astype(np.int64)
        last = np.clip(np.floor(cell.max(axis=0)) + 2, first + 1, size).astype(np.int64)
        return range(first[0], last[0]), range(first[1], last[1])

    def _in_file(self, rows: range) -> range:
        height = self.shape[0]
        return range(height - rows.stop, height - rows.start) if self.top_first else rows

    def _raster(self, rows: range, columns: range, precision: type) -> Raster:
        (band,) = self.bands
        values: Floats = np.empty((len(rows), len(columns)), precision)
        height, is_rounded = max(_CELLS_A_READ // len(columns), 1), False
        for start in runtime.cancellable(range(0, len(rows), height)):
            strip = band.read(self._in_file(rows[start : start + height]), columns)
            strip, held = strip[::-1] if self.top_first else strip, values[start : start + height]
            with np.errstate(over="ignore"):  # a mark for no data, which stays one
                held[:] = strip
            is_rounded = is_rounded or bool(np.any((held < strip) | (held > strip)))
        if is_rounded:
            notice(
                f"'{self.name}' has {number(values.size)} cells over the region, so its values "
                "were rounded to 7 digits."
            )
        return Raster(
            values,
            self.bounds[0] + columns.start * self.cell_width,
            self.bounds[1] + rows.start * self.cell_height,
            self.cell_width,
            self.cell_height,
            self.crs,
            self.name,
            self.plane,
        )


@dataclass(frozen=True, eq=False)
class _Held:
    """Reads from a window in memory where it can."""

    read: WindowReader
    rows: range
    columns: range
    values: Floats

    def __call__(self, rows: range, columns: range) -> Floats:
        pairs = (rows, self.rows), (columns, self.columns)
        if not all(want[0] in held and want[-1] in held for want, held in pairs):
            return self.read(rows, columns)
        down, across = (slice(want[0] - held[0], want.stop - held[0]) for want, held in pairs)
        return self.values[down, across]
