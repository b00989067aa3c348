"""Keeping the temporary layers of toolbox runs, which QGIS would discard with the project."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsRasterLayer, QgsVectorFileWriter

from qgis_plugin.analyses.reading import opened

from .attachments import address, attached_copy, file_of, new_attachment, repoint


def is_scratch(layer: Any) -> bool:
    """Tell whether a layer is a temporary output. A file that the user named is none."""
    is_in_folder = file_of(layer).is_relative_to(QgsProcessingUtils.tempFolder())
    return bool(layer.isValid() and (layer.providerType() == "memory" or is_in_folder))


def show_from_run(layer: Any, run_file: Path, table: str) -> None:
    """Let a layer show the table in its run's file, if it has the same rows or has lost them."""
    if isinstance(layer, QgsRasterLayer) or layer.isEditable():
        return
    stored = opened(run_file, table)
    has_fields = set(layer.fields().names()) <= set(stored.fields().names())
    is_alike = has_fields and layer.featureCount() == stored.featureCount()
    if stored.isValid() and (is_alike or not layer.featureCount()):
        repoint(layer, f"{address(run_file)}|layername={table}", "ogr")
        layer.setReadOnly(True)  # it is the record of the run


def show_from_copy(layer: Any, table: str) -> None:
    """Attach a copy of a layer to the project. Where that fails, QGIS still warns of its loss."""
    if isinstance(layer, QgsRasterLayer):
        repoint(layer, address(attached_copy(file_of(layer))), "gdal")
    elif not layer.isEditable():
        path, subset = new_attachment("table.gpkg"), layer.subsetString()
        layer.setSubsetString("")
        if _written(layer, path, table):
            repoint(layer, f"{address(path)}|layername={table}", "ogr")
        layer.setSubsetString(subset)


def _written(layer: Any, path: Path, table: str) -> bool:
    options, rows = QgsVectorFileWriter.SaveVectorOptions(), layer.dataProvider()
    options.driverName, options.layerName = "GPKG", table
    options.layerOptions = ["SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), rows.fields(), rows.wkbType(), layer.crs(), layer.transformContext(), options
    )
    return not writer.errorMessage() and all(map(writer.addFeature, rows.getFeatures()))
