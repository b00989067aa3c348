"""What a GeoPackage already holds, read through SQLite so that nothing in it changes."""

import json
import sqlite3
from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from typing import Any

from ..results.record import RUN_TABLE


def open_read_only(path: Path) -> sqlite3.Connection:
    """Open a GeoPackage for reading."""
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def table_names(path: Path) -> list[str] | None:
    """Name the layers of a GeoPackage; None if the file is not one."""
    rows = _query(path, "SELECT table_name FROM gpkg_contents")
    return None if rows is None else [row["table_name"] for row in rows]


def stored_runs(path: Path) -> list[dict[str, Any]]:
    """Return the records of the runs saved in a GeoPackage, oldest first."""
    rows = _query(path, f"SELECT * FROM {RUN_TABLE} ORDER BY rowid") or []  # noqa: S608
    return [
        {key: value for key, value in row.items() if key != "fid"}
        for row in rows
        if "format_version" in row
    ]


def result_layers(path: Path) -> set[str]:
    """Name the layers of a GeoPackage that are saved results."""
    return {name for run in stored_runs(path) for name in json.loads(run["tables"])}


def superseded(path: Path, tool: str, tables: Collection[str]) -> set[str]:
    """Name what would be left of a tool's earlier runs once these tables replace some of theirs."""
    earlier = [set(json.loads(run["tables"])) for run in stored_runs(path) if run["tool"] == tool]
    return {name for old in earlier if old & set(tables) for name in old - set(tables)}


def _query(path: Path, statement: str) -> list[dict[str, Any]] | None:
    if path.suffix.lower() != ".gpkg" or not path.is_file():
        return None
    try:
        with closing(open_read_only(path)) as database:
            database.row_factory = sqlite3.Row
            return [dict(row) for row in database.execute(statement)]
    except sqlite3.Error:
        return None
