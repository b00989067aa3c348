"""Writing the tables of a run as a GeoPackage, shapefiles, CSV or GeoTIFF."""

import csv
import json
import sqlite3
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain, count, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ..inputs.layer import Layer
from ..inputs.raster import Raster
from ..results.findings import Outcome, plain
from ..results.names import SHAPEFILE_NAME_BYTES, distinct_names, inert
from ..results.record import RUN_TABLE, flat_columns, run_record
from . import shapefiles, stored
from .rasters import write_raster
from .reading import Origin
from .staging import same_file, staged

_LONGEST_SHAPEFILE_TEXT = 254


def save_tables(
    outcome: Outcome, path: Path, kinds: Mapping[str, str], origins: Sequence[Origin]
) -> list[Path]:
    """Save every table and the record of the run: in one GeoPackage, or as files side by side.

    Tables left from the run that this one replaces would pass for its own, so they go, unless they
    are among its inputs.
    """
    with staged(path) as scratch:
        if path.suffix.lower() == ".gpkg":
            inputs = {origin.layer for origin in origins if same_file(path, origin.path)}
            stale = stored.superseded(path, outcome.tool, outcome.tables) - inputs
            _write_geopackage(outcome, scratch, path, stale)
            return [path]
        earlier = [
            file
            for file in _recorded_files(path.resolve())
            if not any(same_file(file, origin.path) for origin in origins)
        ]
        files = file_names(scratch, kinds)
        layout = {name: _write_file(outcome, name, file) for name, file in files.items()}
        write_csv(
            {key: [value] for key, value in run_record(outcome, layout).items()},
            record_file(scratch),
        )
        written = {file.name for file in scratch.parent.iterdir()}
    # A .prj or a spatial index left from an older shapefile would misdescribe the new one.
    for file in [*files.values(), *earlier]:
        endings = shapefiles.SUFFIXES if file.suffix.lower() == ".shp" else [file.suffix]
        for name in {file.with_suffix(end).name for end in endings} - written:
            (path.resolve().parent / name).unlink(missing_ok=True)
    return [path.with_name(name) for name in sorted(written)]


def file_names(path: Path, kinds: Mapping[str, str]) -> dict[str, Path]:
    """The main table takes the name given, and each other one adds its own."""
    if path.suffix.lower() in (".tif", ".tiff"):
        main = next(name for name, kind in kinds.items() if kind == "raster")
        endings = {
            name: path.suffix if kind == "raster" else ".csv" for name, kind in kinds.items()
        }
    else:
        main, endings = next(iter(kinds)), dict.fromkeys(kinds, path.suffix)
    return {
        name: path if name == main else path.with_name(f"{path.stem}_{name}{ending}")
        for name, ending in endings.items()
    }


def record_file(path: Path) -> Path:
    """Name the record of a run whose tables are separate files."""
    return path.with_name(f"{path.stem}_{RUN_TABLE}.csv")


def _recorded_files(path: Path) -> list[Path]:
    """List the files that were saved together with this one."""
    csv.field_size_limit(2**31 - 1)
    try:
        with record_file(path).open(encoding="utf-8", newline="") as stream:
            layout = json.loads(next(csv.DictReader(stream))["tables"])
        names = {table: how["file"] for table, how in layout.items()}
    except (OSError, ValueError, KeyError, TypeError, StopIteration):
        return []
    return [
        path.with_name(name)
        for table, name in names.items()
        if path.name in names.values()
        and Path(name).name == name
        and Path(name).stem == f"{path.stem}_{table}"
    ]


def _write_file(outcome: Outcome, name: str, path: Path) -> dict[str, Any]:
    table, suffix = outcome.tables[name], path.suffix.lower()
    if suffix == ".shp":
        return {"file": path.name, **_write_layer(table, path, path.stem)}
    if suffix != ".csv" and isinstance(table, Raster):
        write_raster(
            table, path, {"geopp_tool": outcome.tool, "geopp_unit": outcome.summary["unit"]}
        )
    else:
        write_csv(flat_columns(table), path)
    return {"file": path.name}


def write_csv(columns: Mapping[str, Any], path: Path) -> None:
    """Write columns, keeping text from being run as a formula."""

    def safe(row: Iterable[Any]) -> list[Any]:
        return [inert(cell) if isinstance(cell, str) else cell for cell in row]

    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(safe(columns))
        writer.writerows(map(safe, zip(*plain(columns).values(), strict=True)))


def _write_geopackage(outcome: Outcome, scratch: Path, target: Path, stale: set[str]) -> None:
    """Add the tables to a copy of the target, so that its other layers and runs are kept."""
    if stored.table_names(target) is not None:
        with (
            closing(stored.open_read_only(target)) as old,
            closing(sqlite3.connect(scratch)) as new,
        ):
            old.backup(new)
            new.execute("PRAGMA journal_mode = DELETE")
    for name in stale:
        _drop_layer(scratch, name)
    records = []
    for record in stored.stored_runs(target):
        left = {
            name: how
            for name, how in json.loads(record["tables"]).items()
            if name not in outcome.tables and name not in stale
        }
        if left:
            records.append(record | {"tables": json.dumps(left, ensure_ascii=False)})
    layout = {name: _write_layer(table, scratch, name) for name, table in outcome.tables.items()}
    records.append(run_record(outcome, layout))
    _write_layer(
        Layer({key: np.array([record.get(key) for record in records]) for key in records[-1]}),
        scratch,
        RUN_TABLE,
    )


def _drop_layer(path: Path, name: str) -> None:
    # GDAL removes a layer's index and triggers as it replaces it, which leaves a plain table.
    _write_layer(Layer({"empty": np.empty(0)}), path, name)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute('DROP TABLE "{}"'.format(name.replace('"', '""')))
        database.execute("DELETE FROM gpkg_contents WHERE table_name = ?", [name])
        with suppress(sqlite3.OperationalError):  # only files made by GDAL have this table
            database.execute("DELETE FROM gpkg_ogr_contents WHERE table_name = ?", [name])


def _write_layer(table: Layer | Raster, path: Path, name: str) -> dict[str, Any]:
    """Write one layer, and return what is needed to read it back as it was."""
    import pyogrio

    from .frames import frame_of

    layer, is_shapefile = (
        table.as_layer() if isinstance(table, Raster) else table,
        path.suffix.lower() == ".shp",
    )
    if is_shapefile:
        layer = replace(layer, columns=_continued(layer.columns))
    names = distinct_names(
        layer.columns,
        SHAPEFILE_NAME_BYTES if is_shapefile else 200,
        reserved=["fid", "geom", "geometry"],
    )
    columns = {names[key]: _storable(values, is_shapefile) for key, values in layer.columns.items()}
    options: dict[str, Any] = {
        "driver": "GPKG",
        "dataset_options": {"VERSION": "1.2"},
        "layer_options": {"OVERWRITE": "YES"},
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
        pyogrio.write_dataframe(
            frame_of(replace(layer, columns=columns, index=None)), path, layer=name, **options
        )
    if len(pyogrio.read_dataframe(path, layer=name, columns=[])) != len(layer) and layer.kinds != {
        "table"
    }:
        raise OSError("some rows were not stored")
    how: dict[str, Any] = {
        "columns": {short: full for full, short in names.items() if short != full}
    }
    if isinstance(table, Raster):
        how["grid"] = {"bounds": table.bounds, "shape": table.values.shape}
    return how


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
    if values.dtype.kind not in "OU":
        return values
    import pandas as pd

    column = pd.Series(values, dtype=object)
    kind = pd.api.types.infer_dtype(column)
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
