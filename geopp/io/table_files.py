"""Writing the tables of a run as files side by side: shapefiles, CSV or GeoTIFF."""

import csv
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.paths import same_file
from geopp.toolkit.reporting.layout import RUN_TABLE, RunRecord, StoredTable
from geopp.toolkit.reporting.names import inert
from geopp.toolkit.reporting.record import flat_columns
from geopp.toolkit.reporting.results import RunResult, plain
from geopp.toolkit.staging import check_target, is_protected, staged

from . import shapefiles
from .rasters import write_raster
from .vector_writing import write_shapefile


def check_files(
    path: Path,
    kinds: Mapping[str, str],
    inputs: Sequence[Path],
    overwrite: bool,
    own: Collection[Path],
) -> list[Path]:
    """Refuse tables that could not be saved; or list every file that saving may write or remove."""
    files, replaceable = _files_of(path, kinds), _replaceable(path, kinds, overwrite, own)
    for file in files:
        check_target(file, inputs, overwrite=overwrite or file in replaceable)
        if file.exists() and file not in replaceable:
            raise GeoppError(
                f"A table would be saved as '{file}', which exists and is no part of an earlier "
                "result, so it is never replaced. Choose another name, or move that file."
            )
    return files


def save_files(
    result: RunResult,
    path: Path,
    kinds: Mapping[str, str],
    inputs: Sequence[Path],
    overwrite: bool,
    own: Collection[Path],
) -> list[Path]:
    """Save every table and the record of the run, all of them or none.

    Tables left from the run that this one replaces would pass for its own, so they go, unless they
    are among its inputs. So does a .prj or an index that would misdescribe a new file.
    """
    replaceable, recorded = _replaceable(path, kinds, overwrite, own), _recorded_files(path)
    earlier = [
        part
        for file in (recorded if path in recorded else [])
        if not any(same_file(file, read) for read in inputs)
        for part in _parts(file)
    ]
    outdated = [
        file
        for file in [*_files_of(path, kinds), *earlier]
        if file in replaceable and not is_protected(file)
    ]
    with staged(path, replaceable.__contains__, outdated) as scratch:
        tables = {
            name: _write_file(result, name, file, path)
            for name, file in file_names(scratch, kinds).items()
        }
        write_csv(RunRecord.of(result, tables).as_layer().columns, record_file(scratch))
        return [path.with_name(file.name) for file in sorted(scratch.parent.iterdir())]


def _replaceable(
    path: Path, kinds: Mapping[str, str], overwrite: bool, own: Collection[Path]
) -> set[Path]:
    """List the files that may go. ``overwrite`` covers the one that the user named and an earlier
    result's, but not a file of the user's that has the name of a table.
    """
    files = set(own)
    if overwrite:
        recorded = _recorded_files(path)
        files |= {path, record_file(path), *recorded}
        if path.exists():  # a.csv and a.shp share one record, which lists only the later one
            stems = {file.stem for file in recorded}
            files |= {file for file in file_names(path, kinds).values() if file.stem in stems}
    return {part for file in files for part in _parts(file)}


def _files_of(path: Path, kinds: Mapping[str, str]) -> list[Path]:
    files = [*file_names(path, kinds).values(), record_file(path)]
    return [part for file in files for part in _parts(file)]


def _parts(file: Path) -> list[Path]:
    if file.suffix.lower() in (".tif", ".tiff"):  # QGIS adds statistics and overviews
        return [file, Path(f"{file}.aux.xml"), Path(f"{file}.ovr")]
    return shapefiles.parts_of(file) if file.suffix.lower() == ".shp" else [file]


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
    """List the files of the result that was last saved under this name, in any format."""
    csv.field_size_limit(2**31 - 1)
    try:
        with record_file(path).open(encoding="utf-8", newline="") as stream:
            tables = RunRecord(next(csv.DictReader(stream))).tables
        names = {table: stored.file for table, stored in tables.items() if stored.file}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, StopIteration, csv.Error):
        return []
    return [
        path.with_name(name)
        for table, name in names.items()
        if Path(name).name == name and Path(name).stem in (path.stem, f"{path.stem}_{table}")
    ]


def _write_file(result: RunResult, name: str, path: Path, target: Path) -> StoredTable:
    table, suffix = result.tables[name], path.suffix.lower()
    if suffix == ".shp":
        return write_shapefile(table, path, target)._replace(layer=name, file=path.name)
    if suffix != ".csv" and isinstance(table, Raster):
        write_raster(table, path, {"geopp_tool": result.tool, "geopp_unit": result.summary["unit"]})
    else:
        write_csv(flat_columns(table), path)
    return StoredTable(name, file=path.name)


def write_csv(columns: Mapping[str, Any], path: Path) -> None:
    """Write columns, keeping text from being run as a formula."""

    def safe(row: Iterable[Any]) -> list[Any]:
        return [inert(cell) if isinstance(cell, str) else cell for cell in row]

    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(safe(columns))
        writer.writerows(map(safe, zip(*plain(columns).values(), strict=True)))
