"""Writing layers through GDAL, always to a private folder: pyogrio misreads some users' paths."""

import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import date
from itertools import chain, count, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.layout import RUN_TABLE, RunRecord, StoredTable, field_names
from geopp.toolkit.reporting.names import SHAPEFILE_NAME_BYTES
from geopp.toolkit.reporting.results import RunResult, plain
from geopp.toolkit.staging import unwritten

from . import shapefiles
from .addresses import is_plain

_LONGEST_SHAPEFILE_TEXT = 254


def write_geopackage(
    result: RunResult,
    path: Path,
    prefix: str,
    run_name: str | None,
    crs_rows: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Write the tables of a run and its record to a new file in a private folder.

    ``crs_rows`` are those of a GeoPackage that the layers are meant for. Every geometry holds the
    id of its CRS, so GDAL must choose ids that mean the same there.
    """
    if crs_rows:
        _write_layer(Layer({"tool": np.array([result.tool])}), path, RUN_TABLE)
        with closing(sqlite3.connect(path)) as database, database:
            database.executemany(
                "REPLACE INTO gpkg_spatial_ref_sys VALUES (:srs_name, :srs_id, :organization, "
                ":organization_coordsys_id, :definition, NULL)",
                crs_rows,
            )
    written = {
        name: _write_layer(table, path, prefix + name) for name, table in result.tables.items()
    }
    with closing(sqlite3.connect(path)) as database:
        changed = dict(database.execute("SELECT table_name, last_change FROM gpkg_contents"))
    tables = {
        name: each._replace(last_change=changed[each.layer]) for name, each in written.items()
    }
    _write_layer(RunRecord.of(result, tables, run_name).as_layer(), path, RUN_TABLE)


def write_shapefile(table: Layer | Raster, path: Path, target: Path) -> StoredTable:
    """Write the files of a shapefile that is on its way to the target."""
    with private_folder(target) as folder:
        stored = _write_layer(table, folder / "layer.shp", "layer")
        for part in folder.iterdir():
            ending = part.suffix.upper() if path.suffix.isupper() else part.suffix
            shutil.copyfile(part, path if part.suffix == ".shp" else path.with_suffix(ending))
    return stored


@contextmanager
def private_folder(target: Path) -> Iterator[Path]:
    """Yield a folder that GDAL can write to, and explain any failure as the target's."""
    try:
        places = (Path(tempfile.gettempdir()), target.resolve().parent)
        if (place := next(filter(is_plain, places), None)) is None:
            raise OSError("set TMPDIR to a folder with no '!', ';' or '?' in its path")
        with tempfile.TemporaryDirectory(prefix=".geopp-", dir=place) as folder:
            yield Path(folder)
    except (OSError, RuntimeError, sqlite3.Error) as error:  # GDAL's errors are RuntimeErrors
        raise unwritten(target, error) from None


def _write_layer(table: Layer | Raster, path: Path, name: str) -> StoredTable:
    """Write one layer, and return what is needed to read it back as it was."""
    import pyogrio

    from .frames import frame_of

    layer, is_shapefile = (
        table.as_layer() if isinstance(table, Raster) else table,
        path.suffix.lower() == ".shp",
    )
    if is_shapefile:
        layer = replace(layer, columns=_continued(layer.columns))
    names = field_names(layer, SHAPEFILE_NAME_BYTES) if is_shapefile else field_names(layer)
    columns = {names[key]: _storable(values, is_shapefile) for key, values in layer.columns.items()}
    options: dict[str, Any] = {
        "driver": "GPKG",
        "dataset_options": {"VERSION": "1.2"},
    }
    if is_shapefile:
        options = {"driver": "ESRI Shapefile", "encoding": "UTF-8"}
        if layer.kinds == {"table"}:  # a shapefile must have a geometry column, even an empty one
            layer, options = (
                replace(layer, shapes=np.full(len(layer), None)),
                options | {"geometry_type": "Point"},
            )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        # Only decimals beyond a number's precision are cut; see _beyond_shapefile.
        warnings.filterwarnings("ignore", "Value .* not successfully written")
        frame = frame_of(replace(layer, columns=columns, index=None))
        days = [names[key] for key, values in layer.columns.items() if _holds_days(values)]
        if days and not is_shapefile:
            _create_with_days(frame, days, path, name, options)
            options = {"driver": "GPKG", "append": True}
        pyogrio.write_dataframe(frame, path, layer=name, **options)
    # GDAL only logs some failures, such as a full disk as it closes the file.
    if not (shapefiles.is_whole(path) if is_shapefile else _rows_in(path, name) == len(layer)):
        raise OSError("not all of it was stored")
    return StoredTable.of(table, name, names)


def _holds_days(values: Any) -> bool:
    if values.dtype != object:
        return bool(values.dtype == "datetime64[D]")
    return set(map(type, values)) - {type(None)} == {date}


def _create_with_days(
    frame: Any, days: list[str], path: Path, name: str, options: dict[str, Any]
) -> None:
    """Make the empty layer that a frame would give, but with date fields, which no frame can ask
    for. GDAL then reads the frame's ISO text into them.
    """
    import pyogrio

    draft = path.with_stem("draft")
    pyogrio.write_dataframe(frame, draft, layer=name, **options)
    info = pyogrio.read_info(draft, layer=name)
    fields = [
        np.empty(0, "datetime64[D]" if field in days else dtype)
        for field, dtype in zip(info["fields"], info["dtypes"], strict=True)
    ]
    shapes = np.empty(0, object) if info["geometry_type"] else None
    same = {key: info[key] for key in ("fields", "geometry_type", "crs")}
    pyogrio.raw.write(path, shapes, fields, layer=name, **same, **options)


def _rows_in(path: Path, table: str) -> int:
    with closing(sqlite3.connect(path)) as database:
        return int(database.execute(f'SELECT count(*) FROM "{table}"').fetchone()[0])  # noqa: S608


def _beyond_shapefile(values: Any) -> bool:
    """A shapefile has 15 decimals in 24 places, so extreme numbers must be text."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return bool(0 < largest < 1e-7 or largest > 1e22)


def _storable(values: Any, is_shapefile: bool) -> Any:
    """Give a column of Python objects one type that GDAL can store."""
    if is_shapefile and values.dtype.kind == "f" and _beyond_shapefile(values):
        return np.array(
            [None if value is None else repr(value) for value in plain(values)], dtype=object
        )
    if _holds_days(values):
        return np.array(plain(values), dtype=object)
    if values.dtype.kind not in "OU":
        return values
    import pandas as pd

    column = pd.Series(values, dtype=object)
    kind = pd.api.types.infer_dtype(column)
    if kind == "integer" and column.dropna().abs().max() < 2**63:
        return pd.array(column.tolist(), dtype="Int64")  # convert_dtypes would round large ids
    if kind in ("integer", "floating", "mixed-integer-float", "boolean"):
        return column.convert_dtypes().array
    if (
        kind == "datetime"
        and not is_shapefile
        and len({getattr(value, "tzinfo", None) for value in column.dropna()}) == 1
    ):
        return pd.to_datetime(column).array
    return np.array(
        [None if value is None else str(value) for value in plain(values)], dtype=object
    )


def _continued(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Carry text that is too long for a shapefile's field on into ``<name>_2`` and so forth."""
    fitting = {}
    for name, values in columns.items():
        fitting[name] = values
        texts = values.tolist() if values.dtype.kind in "OU" else []
        if any(len(str(text).encode()) > _LONGEST_SHAPEFILE_TEXT for text in texts):
            pieces = zip_longest(*(_pieces("" if text is None else str(text)) for text in texts))
            further = (f"{name}_{k}" for k in count(2) if f"{name}_{k}" not in columns)
            for key, piece in zip(chain([name], further), pieces, strict=False):
                fitting[key] = np.array(piece, dtype=object)
    return fitting


def _pieces(text: str) -> Iterator[str]:
    while text:
        piece = text.encode()[:_LONGEST_SHAPEFILE_TEXT].decode(errors="ignore")
        if piece != text and " " in piece:
            piece = piece[: piece.rindex(" ") + 1]
        yield piece
        text = text[len(piece) :]
