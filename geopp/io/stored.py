"""What a GeoPackage already holds, read through SQLite."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from geopp.core.errors import GeoppError
from geopp.toolkit.reporting.layout import RUN_TABLE, RunRecord

#: How long to wait for another program's lock.
WAIT_SECONDS = 20.0
_LOCKED = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database, with no transaction begun, and explain any error.

    It is opened by its plain name, since a URI cannot name a network drive, and for writing, since
    only a writer can roll back the journal that a crash leaves.
    """
    try:
        with closing(
            sqlite3.connect(path.absolute(), timeout=WAIT_SECONDS, isolation_level=None)
        ) as database:
            database.row_factory = sqlite3.Row
            yield database
    except sqlite3.Error as error:
        if _code(error) in _LOCKED:
            raise GeoppError(
                f"'{path}' is locked by another program, and was not changed. Save or end your "
                "edits there and try again, or choose another file."
            ) from None
        if not _rolled_back(path):
            raise GeoppError(
                f"'{path}' could not be written ({error}), nor put back as it was. Keep "
                f"'{path.name}-journal' beside it, free some space, and open it in geopp or QGIS, "
                "which restores it. Do not copy or move it until then."
            ) from None
        raise GeoppError(
            f"'{path}' cannot be used as a GeoPackage ({error}), and was not changed. Check the "
            "free space and your permissions, or choose another file."
        ) from None


def _rolled_back(path: Path) -> bool:
    """Undo a failed write. SQLite leaves that to the next reader, which may be read-only."""
    if Path(f"{path.resolve()}-journal").exists():
        try:
            with closing(sqlite3.connect(path.absolute(), timeout=WAIT_SECONDS)) as database:
                database.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.Error:
            return False
    return True


def is_database(path: Path) -> bool:
    """Tell whether a file is a database or may become one. Any doubt is an error, never a no."""
    if not path.is_file():
        return has_journal(path)
    with connected(path) as database:
        try:
            database.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.DatabaseError as error:
            if _code(error) != sqlite3.SQLITE_NOTADB:
                raise
            return has_journal(path)
    return True


def has_journal(path: Path) -> bool:
    """Tell whether SQLite has a journal of this name, as it does while a file is open."""
    return any(Path(f"{path.resolve()}-{end}").exists() for end in ("wal", "journal"))


def columns_of(database: sqlite3.Connection, table: str, schema: str = "main") -> list[str]:
    """Name the columns of a table; there are none if it does not exist."""
    rows = database.execute("SELECT name FROM pragma_table_info(?, ?)", [table, schema])
    return [name for (name,) in rows]


def runs_in(database: sqlite3.Connection) -> list[RunRecord]:
    """Return the records of the runs saved in an open GeoPackage, oldest first."""
    if "format_version" not in columns_of(database, RUN_TABLE):
        return []
    rows = database.execute(f"SELECT * FROM main.{RUN_TABLE} ORDER BY rowid")  # noqa: S608
    return [RunRecord(dict(row)) for row in rows]


def stored_runs(path: Path) -> list[RunRecord]:
    """Return the records of the runs saved in a file; there are none unless it is a GeoPackage."""
    if path.suffix.lower() != ".gpkg" or not (path.is_file() and is_database(path)):
        return []
    with connected(path) as database:
        return runs_in(database)


def result_layers(path: Path) -> set[str]:
    """Name the layers of a GeoPackage that are saved results."""
    return {name for run in stored_runs(path) for name in run.layers}


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
