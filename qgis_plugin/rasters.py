"""Reading and writing one band of a raster through QGIS."""

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsRasterBlock, QgsRasterFileWriter, QgsRectangle

from geopp.base import limits, runtime
from geopp.base.arrays import Floats
from geopp.base.errors import GeoppError
from geopp.inputs.raster import Raster

from .crs import crs_of, definition_of


def read_raster(layer: Any, context: Any) -> Raster:
    """Read the first band, with NaN wherever the file or the layer's properties say no data."""
    provider = layer.dataProvider().clone()  # the layer's own belongs to the main thread
    columns, rows, box = provider.xSize(), provider.ySize(), provider.extent()
    limits.CELLS.check(columns * rows, "Clip the raster to the region, or use larger cells.")
    block = provider.block(1, box, columns, rows) if columns and rows else None
    if block is None or not block.isValid() or not block.convert(Qgis.DataType.Float64):
        raise GeoppError(
            f"'{layer.name()}' cannot be read as a grid of numbers. Export it as a GeoTIFF."
        )
    return Raster(
        _values(block)[::-1],
        box.xMinimum(),
        box.yMinimum(),
        box.width() / columns,
        box.height() / rows,
        crs_of(layer.crs(), context),
        layer.name(),
    )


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
    provider.setEditable(False)
