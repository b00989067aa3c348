"""Adding a run to a GeoPackage in one SQLite transaction.

The file may be open in QGIS or in another run, so it is never copied or replaced. pyogrio can
neither drop a layer nor write several in one transaction. So GDAL writes the run to a private file,
under the names and CRS ids that it will have, and its tables are copied over as they are.
"""

import re
import shutil
import sqlite3
from collections.abc import Collection
from itertools import chain, count
from pathlib import Path
from typing import Any, Literal, NamedTuple

from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.reporting.layout import RUN_TABLE, RunRecord, StoredTable
from geopp.toolkit.reporting.names import file_name
from geopp.toolkit.reporting.results import RunResult
from geopp.toolkit.staging import check_target, check_writable, flush, linked, scratch_beside
from geopp.toolkit.text import listing

from .stored import columns_of, connected, has_journal, is_database, runs_in
from .vector_writing import private_folder, write_geopackage

#: The tables that describe a layer, in rows that name it, with ``gpkg_contents`` last.
_REGISTERS = (
    "gpkg_extensions",
    "gpkg_data_columns",
    "gpkg_metadata_reference",
    "gpkg_ogr_contents",
    "gpkg_geometry_columns",
    "gpkg_contents",
)


class Addition(NamedTuple):
    """The tables that one run adds, and what they may replace."""

    path: Path
    tool: str
    #: What the user calls the run. Without it, the run goes by its tool's name.
    run_name: str | None
    tables: Collection[str]
    #: The layers of this file that the run read.
    inputs: Collection[str]
    #: The most that may go. No layer ever does, but those of the run of the same name.
    replaces: Literal["nothing", "the run", "the run, or a file that is no database"]

    @property
    def name(self) -> str:
        """What tells the run from the others in the file."""
        return self.run_name or self.tool


class _Plan(NamedTuple):
    """How a run fits into a file."""

    #: What the names of its layers start with.
    prefix: str
    #: The ids of the records that it replaces, and those of their layers that go or stay.
    records: list[int]
    dropped: list[str]
    edited: list[str]


def check_addition(addition: Addition) -> None:
    """Refuse tables that could not be added as things stand."""
    path = addition.path
    # GeoPackage and SQLite keep these beginnings for tables of their own.
    if not re.fullmatch(r"(?!gpkg|rtree|sqlite)\w.*", addition.name, re.IGNORECASE):
        raise GeoppError(
            f"A run cannot be called '{addition.name}'. Start its name with a letter or a digit, "
            "and not with gpkg, rtree or sqlite."
        )
    check_writable(path)
    if not is_database(path):
        _check_other_file(addition)
    elif path.exists():
        with connected(path) as database:
            database.execute("BEGIN IMMEDIATE")
            _plan(database, addition)


def add_run(addition: Addition, result: RunResult) -> None:
    """Add the tables and the record of a run, all of them or none."""
    path = addition.path
    if not is_database(path) and _made_anew(addition, result):
        return
    with private_folder(path) as folder, connected(path) as database:
        # The file is then untouched until the commit, so that even a kill leaves it readable.
        database.execute("PRAGMA cache_spill = OFF")
        database.execute("BEGIN IMMEDIATE")
        plan, written = _plan(database, addition), folder / "run.gpkg"
        write_geopackage(result, written, plan.prefix, addition.run_name, _crs_rows(database))
        database.execute("ATTACH ? AS run", [str(written)])
        _copy_registers(database)
        for name in plan.dropped:
            _drop_layer(database, name)
        for name in addition.tables:
            _copy_layer(database, plan.prefix + name)
        _add_record(database, plan.records)
        database.execute("COMMIT")
    if plan.edited:
        warn(
            f"'{path.name}' keeps {listing(plan.edited)}, changed since the earlier run saved it. "
            "It is no part of this run."
        )
    if plan.prefix:
        notice(f"In '{path.name}', the layers of this run start with '{plan.prefix}'.")


def _check_other_file(addition: Addition) -> None:
    may_go = addition.replaces == "the run, or a file that is no database"
    check_target(addition.path, [], overwrite=may_go)


def _made_anew(addition: Addition, result: RunResult) -> bool:
    """Put GDAL's own file in place, unless another run gets there first."""
    path = addition.path
    with private_folder(path) as folder, scratch_beside(path) as scratch:
        written = folder / "run.gpkg"
        write_geopackage(result, written, _free_prefix(addition, ()), addition.run_name)
        shutil.copyfile(written, scratch)
        flush(scratch)
        if path.exists() and not is_database(path):
            _check_other_file(addition)
            path.resolve().unlink()
        return not has_journal(path) and linked(scratch, path)


def _plan(database: sqlite3.Connection, addition: Addition) -> _Plan:
    """Find what must give way and which names are free, or refuse."""
    path = addition.path
    taken = {name.lower() for (name,) in database.execute("SELECT name FROM main.sqlite_master")}
    if not taken:
        return _Plan(_free_prefix(addition, ()), [], [], [])
    if not columns_of(database, "gpkg_contents"):
        raise GeoppError(f"'{path}' is a database, but no GeoPackage. Choose another file.")
    if RUN_TABLE in taken and "format_version" not in columns_of(database, RUN_TABLE):
        raise GeoppError(
            f"'{path}' has a table '{RUN_TABLE}' that geopp did not write, and that is never "
            "replaced. Choose another file."
        )
    runs = runs_in(database)
    earlier = [run for run in runs if run.name == addition.name]
    own, edited = {}, []
    for run in earlier:
        for table, stored in run.tables.items():
            if _is_as_saved(database, stored, run):
                own[stored.layer] = table
            elif columns_of(database, stored.layer):
                edited.append(stored.layer)
    if own and addition.replaces == "nothing":
        raise GeoppError(
            f"'{path}' exists and already has a run called '{addition.name}'. Keep both by giving "
            "this one another run_name (--run-name), or replace that run with overwrite "
            "(--overwrite). The file's other layers are kept."
        )
    inputs = {name.lower() for name in addition.inputs}
    dropped = [layer for layer in own if layer.lower() not in inputs]
    if read := [layer for layer in own if layer not in dropped and own[layer] in addition.tables]:
        raise GeoppError(
            f"The layer {listing(read)} in '{path}' is an input, and an input is never "
            "overwritten. Choose another file, or another run_name (--run-name)."
        )
    taken -= set(map(str.lower, dropped))
    # Another run's layer may have been deleted, and one of this run's must not pass for it.
    others = (run for run in runs if run not in earlier)
    taken |= {layer.lower() for run in others for layer in run.layers}
    taken |= _titles(database)
    # A rerun keeps the names by which a QGIS project knows its layers.
    former = [layer.removesuffix(table) for layer, table in own.items()]
    prefix = _free_prefix(addition, taken, former)
    return _Plan(prefix, [run.row["fid"] for run in earlier], dropped, edited)


def _is_as_saved(database: sqlite3.Connection, stored: StoredTable, run: RunRecord) -> bool:
    """Tell a run's layer from one that the user has edited since, or put in its place."""
    layer = stored.layer
    changed = dict(database.execute("SELECT table_name, last_change FROM main.gpkg_contents"))
    if layer not in changed or not columns_of(database, layer):
        return False
    if stored.last_change is not None:
        return bool(changed[layer] == stored.last_change)
    # A record without that time: the table of records was made just after the first run's layers.
    return bool(run.row["fid"] > 1 or changed[layer] <= changed.get(RUN_TABLE, changed[layer]))


def _titles(database: sqlite3.Connection) -> set[str]:
    """List the layers' titles that are not their names. Titles too must be unique."""
    rows = database.execute(
        "SELECT identifier FROM main.gpkg_contents WHERE lower(identifier) != lower(table_name)"
    )
    return {title.lower() for (title,) in rows}


def _free_prefix(addition: Addition, taken: Collection[str], former: Collection[str] = ()) -> str:
    """Choose the first of '', 'ripley_', 'ripley_2_' and so on that leaves every layer alone."""
    stem = file_name(addition.name)
    usual = [f"{stem}_"] if addition.run_name else ["", f"{stem}_"]
    return next(
        prefix
        for prefix in chain(former, usual, (f"{stem}_{k}_" for k in count(2)))
        if not any((prefix + table).lower() in taken for table in addition.tables)
    )


def _crs_rows(database: sqlite3.Connection) -> list[dict[str, Any]]:
    if not columns_of(database, "gpkg_spatial_ref_sys"):
        return []
    return [dict(row) for row in database.execute("SELECT * FROM main.gpkg_spatial_ref_sys")]


def _copy_registers(database: sqlite3.Connection) -> None:
    """Make the GeoPackage's own tables where they are lacking, and add the run's CRS."""
    is_new = not columns_of(database, "gpkg_contents")
    for name in ("gpkg_spatial_ref_sys", *_REGISTERS):
        if not columns_of(database, name):
            _create(database, "name = ?", name)
    added = "srs_id NOT IN (SELECT srs_id FROM main.gpkg_spatial_ref_sys)"
    crs_rows = database.execute(f"SELECT * FROM run.gpkg_spatial_ref_sys WHERE {added}")  # noqa: S608
    for crs in map(dict, crs_rows.fetchall()):
        _insert(database, "gpkg_spatial_ref_sys", {"definition_12_063": "undefined"} | crs)
    if is_new:
        for setting in ("application_id", "user_version"):
            (value,) = database.execute(f"PRAGMA run.{setting}").fetchone()
            database.execute(f"PRAGMA main.{setting} = {value}")


def _drop_layer(database: sqlite3.Connection, name: str) -> None:
    for index in _spatial_indexes(database, "main", name):
        database.execute(f"DROP TABLE IF EXISTS main.{_quoted(index)}")
    database.execute(f"DROP TABLE main.{_quoted(name)}")
    for register in _REGISTERS:
        if columns_of(database, register):
            deletion = f"DELETE FROM main.{register} WHERE lower(table_name) = lower(?)"  # noqa: S608
            database.execute(deletion, [name])


def _copy_layer(database: sqlite3.Connection, name: str) -> None:
    for table in (name, *_spatial_indexes(database, "run", name)):
        _create(database, "name = ?", table)
        quoted = _quoted(table)
        database.execute(f"INSERT INTO main.{quoted} SELECT * FROM run.{quoted}")  # noqa: S608
    for register in reversed(_REGISTERS):
        if columns_of(database, register) and columns_of(database, register, "run"):
            # Another program may have dropped a table of this name, and left its rows.
            database.execute(f"DELETE FROM main.{register} WHERE table_name = ?", [name])  # noqa: S608
            for row in map(dict, _rows(database, f"run.{register}", "table_name", name)):
                _insert(database, register, row)
    # Last, since they call functions that only GDAL defines.
    _create(database, "type = 'trigger' AND tbl_name = ?", name)


def _add_record(database: sqlite3.Connection, replaced: Collection[int]) -> None:
    """Append the run's record, in place of those with these ids."""
    if not (columns := columns_of(database, RUN_TABLE)):
        _copy_layer(database, RUN_TABLE)
        return
    for fid in replaced:
        database.execute(f"DELETE FROM main.{RUN_TABLE} WHERE fid = ?", [fid])  # noqa: S608
    (record,) = map(dict, _rows(database, f"run.{RUN_TABLE}", "fid", 1))
    if "run_name" in record and "run_name" not in columns:
        database.execute(f"ALTER TABLE main.{RUN_TABLE} ADD COLUMN run_name TEXT")
    _insert(database, RUN_TABLE, record | {"fid": None})


def _spatial_indexes(database: sqlite3.Connection, schema: str, layer: str) -> list[str]:
    rows = _rows(database, f"{schema}.gpkg_geometry_columns", "table_name", layer)
    names = [f"rtree_{layer}_{row['column_name']}" for row in rows]
    return [name for name in names if columns_of(database, name, schema)]


def _create(database: sqlite3.Connection, condition: str, name: str) -> None:
    """Make in the file what the run's own file has under a name."""
    found = database.execute(f"SELECT sql FROM run.sqlite_master WHERE {condition}", [name])  # noqa: S608
    for (statement,) in found.fetchall():
        database.execute(statement)


def _rows(database: sqlite3.Connection, table: str, column: str, value: Any) -> list[sqlite3.Row]:
    query = f"SELECT * FROM {table} WHERE {column} = ? COLLATE NOCASE"  # noqa: S608
    return database.execute(query, [value]).fetchall()


def _insert(database: sqlite3.Connection, table: str, row: dict[str, Any]) -> None:
    names = [name for name in columns_of(database, table) if name in row]
    columns, places = ", ".join(map(_quoted, names)), ", ".join("?" * len(names))
    insertion = f"INSERT INTO main.{table} ({columns}) VALUES ({places})"  # noqa: S608
    database.execute(insertion, [row[name] for name in names])


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))
