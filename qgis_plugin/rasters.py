"""Reading and writing rasters through QGIS."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsRasterBlock, QgsRasterFileWriter, QgsRectangle

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.ascii_grids import checked_grid, has_words
from geopp.toolkit.inputs.bands import (
    AttributeTable,
    Band,
    InMemory,
    WindowReader,
    declared_classes,
)
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_file import RasterFile

from .crs import crs_of, definition_of


class RasterSnapshot:
    """What is needed to read a raster layer on any thread, even after it has been removed."""

    def __init__(self, layer: Any) -> None:
        self._name, self._crs, self._address = layer.name(), layer.crs(), layer.source()
        self._provider = layer.dataProvider().clone()
        self._lock = threading.Lock()  # plots may read their windows at the same time
        drawn = layer.renderer().usesBands() if layer.renderer() else []
        #: The band that the user has chosen to draw, if there are several.
        self.band: int | None = drawn[0] if len(drawn) == 1 < layer.bandCount() else None

    def opened(self, context: Any) -> RasterFile:
        """Find where it lies, and leave its cells for later.

        They have NaN wherever the file or the layer's properties say no data.
        """
        crs = crs_of(self._crs, context)
        source = _dataset(self._address) if self._provider.name() == "gdal" else None
        if source is None:
            columns, rows = self._provider.xSize(), self._provider.ySize()
            if not (columns and rows):
                raise self._unreadable()
            box = self._provider.extent()
            width, height = box.width() / columns, box.height() / rows
            transform = (box.xMinimum(), width, 0, box.yMaximum(), 0, -height)
            numbers = range(1, self._provider.bandCount() + 1)
            bands = tuple(Band(partial(self._as_drawn, transform, k), k) for k in numbers)
            raster = RasterFile.placed(bands, (rows, columns), transform, crs, self._name)
            return replace(raster, drawn_band=self.band)
        driver, shape = source.GetDriver().ShortName, (source.RasterYSize, source.RasterXSize)
        esri_table = self._esri_table()
        bands = tuple(
            _band(source.GetRasterBand(k), partial(self._from_file, self._address, k), esri_table)
            for k in range(1, source.RasterCount + 1)
            if source.GetRasterBand(k).GetColorInterpretation() != gdal.GCI_AlphaBand
        )
        transform = source.GetGeoTransform()
        if driver == "AAIGrid":
            bands = (replace(bands[0], read=self._ascii_cells(shape)),)
        if driver == "XYZ" and has_words(self._text().partition("\n")[2]):
            raise GeoppError(
                f"'{self._name}' holds words, such as NA, which QGIS reads as 0 in a raster. Add "
                "the file as a delimited text layer instead."
            )
        raster = RasterFile.placed(bands, shape, transform, crs, self._name)
        if driver == "XYZ":
            raster = replace(raster, is_table=True)
            if not raster.is_placed:  # its first point is (0.5, 0.5), and its rows rise
                raster = replace(raster, is_placed=True, top_first=False)
        return replace(raster, drawn_band=self.band)

    def _text(self) -> str:
        stream = gdal.VSIFOpenL(self._address, "rb")
        if stream is None:
            raise self._unreadable()
        try:
            return str(gdal.VSIFReadL(1, gdal.VSIStatL(self._address).size, stream), "latin-1")
        finally:
            gdal.VSIFCloseL(stream)

    def _ascii_cells(self, shape: tuple[int, int]) -> InMemory:
        address = f"/vsimem/{uuid4().hex}.asc"
        gdal.FileFromMemBuffer(address, checked_grid(self._text(), self._name).encode())
        try:
            return InMemory(self._from_file(address, 1, *map(range, shape)))
        finally:
            gdal.Unlink(address)

    def _esri_table(self) -> Layer | None:
        """Read the attribute table that ArcGIS keeps beside a raster."""
        address = f"{self._address}.vat.dbf"
        if gdal.VSIStatL(address) is None or (file := _dataset(address, gdal.OF_VECTOR)) is None:
            return None
        rows = [feature.items() for feature in file.GetLayer(0)]
        return Layer({key: np.array([row[key] for row in rows]) for key in next(iter(rows), ())})

    def _from_file(self, address: str, number: int, rows: range, columns: range) -> Floats:
        """Ask GDAL, as the package does. QGIS drops masks, warps, and rounds scaled values."""
        if (source := _dataset(address)) is None:
            raise self._unreadable()
        with self._lock:
            is_ignored = self._provider.sourceHasNoDataValue(
                number
            ) and not self._provider.useSourceNoDataValue(number)
            gaps = [(gap.min(), gap.max()) for gap in self._provider.userNoDataValues(number)]
        band = source.GetRasterBand(number)
        window = (columns.start, rows.start, len(columns), len(rows))
        stored = self._cells(band, window, gdal.GDT_Float64, np.float64)
        values = stored * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        if band.GetMaskFlags() != gdal.GMF_NODATA or not is_ignored:
            values[self._cells(band.GetMaskBand(), window, gdal.GDT_Byte, np.uint8) == 0] = np.nan
        for low, high in gaps:
            # An open end is NaN, for which neither comparison holds.
            values[~(stored < low) & ~(stored > high)] = np.nan
        return np.asarray(values)

    def _cells(self, band: Any, window: tuple[int, ...], gdal_type: int, dtype: type) -> Any:
        try:
            data = band.ReadRaster(*window, buf_type=gdal_type)
        except RuntimeError:
            data = None
        if data is None:
            raise self._unreadable()
        return np.frombuffer(data, dtype).reshape(window[3], window[2])

    def _as_drawn(
        self, transform: Sequence[float], number: int, rows: range, columns: range
    ) -> Floats:
        left, width, _, top, _, height = transform
        box = QgsRectangle(
            left + columns.start * width,
            top + rows.stop * height,
            left + columns.stop * width,
            top + rows.start * height,
        )
        with self._lock:
            block = self._provider.block(number, box, len(columns), len(rows))
        if block is None or not block.isValid() or not block.convert(Qgis.DataType.Float64):
            raise self._unreadable()
        return _values(block)

    def _unreadable(self) -> GeoppError:
        return GeoppError(
            f"'{self._name}' cannot be read as a grid of numbers. Export it as a GeoTIFF."
        )


def _dataset(address: str, kind: int = gdal.OF_RASTER) -> Any:
    options = ["DATATYPE=Float64"] if address.lower().endswith(".asc") else []
    try:
        source = gdal.OpenEx(address, kind, open_options=options)
    except RuntimeError:
        return None
    return source if source is not None and source.RasterCount + source.GetLayerCount() else None


def _values(block: Any) -> Floats:
    values = np.frombuffer(bytes(block.data()), float).reshape(block.height(), -1).copy()
    if block.hasNoDataValue():
        values[values == block.noDataValue()] = np.nan
    elif block.hasNoData():
        for row, line in enumerate(values):
            runtime.check_cancelled()
            line[[block.isNoData(row, column) for column in range(len(line))]] = np.nan
    return values


def write_raster(raster: Raster, path: str) -> None:
    """Write a raster in the format that the file's name asks for."""
    rows, columns = raster.values.shape
    writer = QgsRasterFileWriter(path)
    writer.setOutputFormat(QgsRasterFileWriter.driverForExtension(Path(path).suffix))
    provider = writer.createOneBandRaster(
        Qgis.DataType.Float64,
        columns,
        rows,
        QgsRectangle(*raster.bounds),
        definition_of(raster.crs),
    )
    block = QgsRasterBlock(Qgis.DataType.Float64, columns, rows)
    block.setData(raster.values[::-1].astype(float).tobytes())
    if not (provider and provider.isValid() and provider.writeBlock(block, 1, 0, 0)):
        raise GeoppError(
            f"The raster cannot be written to '{path}'. Choose a .tif file in a folder that you "
            "may write to."
        )
    provider.setNoDataValue(1, np.nan)
    if not provider.setEditable(False):
        raise GeoppError(f"The raster '{path}' could not be finished. Check the free space.")


def _band(band: Any, read: WindowReader, esri_table: Layer | None) -> Band:
    """Describe one of GDAL's bands."""
    attributes = _attribute_table(band.GetDefaultRAT())
    categories, palette = band.GetCategoryNames() or (), band.GetColorTable()
    classes = declared_classes(categories, attributes, band.GetMetadata() or {}, esri_table)
    colours = {palette.GetColorEntry(k) for k in range(palette.GetCount())} if palette else ()
    name, unit = (band.GetDescription() or "").strip(), (band.GetUnitType() or "").strip()
    return Band(read, band.GetBand(), name, unit, classes, len(colours))


def _attribute_table(table: Any) -> AttributeTable | None:
    if table is None:
        return None
    each = range(table.GetColumnCount())
    columns = [(table.GetNameOfCol(k), table.GetTypeOfCol(k), table.GetUsageOfCol(k)) for k in each]
    rows = [[table.GetValueAsString(row, k) for k in each] for row in range(table.GetRowCount())]
    is_binned, first, step = table.GetLinearBinning()
    return AttributeTable(columns, rows, *((first, step) if is_binned else ()))
