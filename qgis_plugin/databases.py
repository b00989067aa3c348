"""Writing one layer of a database that exists, and leaving its others alone."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsVectorLayerExporter

from geopp.core.errors import GeoppError

from .targets import Target


def check_database(target: Target) -> None:
    """Refuse a GeoPackage that is locked, or in which the name belongs to a table that is no layer.

    It asks through GDAL: a second copy of SQLite in one process would undo the first one's locks.
    """
    if target.suffix != ".gpkg" or not (target.layer and target.path and target.path.is_file()):
        return
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        names = _tables_that_are_no_layers(str(target.path))
    except RuntimeError as error:
        if "locked" not in str(error):
            return  # it is no GeoPackage, which QGIS will say
        raise GeoppError(
            f"'{target.path}' is locked by another program. Save or end your edits there and try "
            "again, or choose another file."
        ) from None
    finally:
        gdal.PopErrorHandler()
    if target.layer.lower() in names:
        raise GeoppError(
            f"'{target.path}' already has '{target.layer}', which is no ordinary layer and is "
            "never replaced. Choose another name."
        )


def _tables_that_are_no_layers(path: str) -> set[str]:
    """GDAL raises its errors only if some plugin has asked it to, so they are looked up."""
    gdal.ErrorReset()
    database = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_UPDATE)
    for statement in ("BEGIN IMMEDIATE", "END") if database else ():
        database.ExecuteSQL(statement)
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            break
    if database is None or gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise RuntimeError(gdal.GetLastErrorMsg())
    rows = database.ExecuteSQL(
        "SELECT lower(name) FROM sqlite_master WHERE type = 'view' OR lower(name) NOT IN "
        "(SELECT lower(table_name) FROM gpkg_contents WHERE data_type != 'tiles')"
    )
    names = {row.GetField(0) for row in rows or []}
    database.ReleaseResultSet(rows)
    return names


def database_sink(target: Target, fields: Any, wkb_type: Any, crs: Any) -> tuple[Any, str]:
    """Open the sink as Processing would, had it not taken 'a.b.gpkg' for a format 'b.gpkg'."""
    driver = "GPKG" if target.suffix == ".gpkg" else "SQLite"
    if driver == "SQLite":
        _drop_table(target)
    options = {"driverName": driver, "layerName": target.layer, "update": True}
    file = Path(target.path or "").as_posix()  # as QGIS spells the layers that it compares it with
    sink = QgsVectorLayerExporter(file, "ogr", fields, wkb_type, crs, True, options)
    identifier = f"{file}|layername={target.layer}"
    if sink.errorMessage():
        raise GeoppError(f"Writing to '{identifier}' failed. {sink.errorMessage()}")
    return sink, identifier


def _drop_table(target: Target) -> None:
    """SQLite's driver hides a table without geometry from QGIS, which would append to it."""
    with suppress(RuntimeError):  # the sink then fails too, and says why
        flags = gdal.OF_VECTOR | gdal.OF_UPDATE
        database = gdal.OpenEx(str(target.path), flags, open_options=["LIST_ALL_TABLES=YES"])
        for index in range(database.GetLayerCount() if database else 0):
            if database.GetLayer(index).GetName().lower() == target.layer:
                database.DeleteLayer(index)
                return
