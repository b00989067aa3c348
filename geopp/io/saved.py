"""Opening a result that was saved in a GeoPackage."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from geopp.core.errors import GeoppError
from geopp.toolkit.context import Message
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.record import FORMAT_VERSION
from geopp.toolkit.reporting.results import RunResult
from geopp.toolkit.text import listing

from .stored import name_of, stored_runs
from .vectors import choose_entry, read_entry


def read_run_result(path: Path, tool: str | None, run_name: str | None = None) -> RunResult:
    """Read the latest run in a GeoPackage, of those with this tool and name."""
    runs = stored_runs(path)
    if not runs:
        raise GeoppError(
            f"'{path}' is not a GeoPackage with a geopp result. Give a .gpkg saved by to_file or "
            "--output."
        )
    chosen = [run for run in runs if tool in (None, run["tool"])]
    if not chosen:
        raise GeoppError(
            f"'{path}' has no result of '{tool}'. It has results of "
            f"{listing(run['tool'] for run in runs)}."
        )
    named = [run for run in chosen if run_name in (None, name_of(run))]
    if not named:
        raise GeoppError(
            f"'{path}' has no run '{run_name}'. Choose from {listing(map(name_of, chosen))}."
        )
    run = named[-1]
    if run["format_version"] > FORMAT_VERSION:
        raise GeoppError(
            f"'{path}' was saved by geopp {run['geopp_version']} in a newer format. Upgrade geopp "
            "to open it."
        )
    summary = {
        key: math.nan if value is None and key != "seed" else value
        for key, value in json.loads(run["summary"]).items()
    }
    tables = {
        how.get("table", name): _table(path, name, how)
        for name, how in json.loads(run["tables"]).items()
    }
    messages = tuple(Message(**message) for message in json.loads(run["warnings"]))
    return RunResult(
        tool=run["tool"],
        title=run["tool"],
        parameters=json.loads(run["parameters"]),
        summary=summary,
        tables=tables,
        messages=messages,
        draw=None,
    )


def _table(path: Path, name: str, how: dict[str, Any]) -> Layer:
    layer = read_entry(path, choose_entry(path, name, (), "layer"))
    return replace(
        layer,
        columns={how["columns"].get(key, key): values for key, values in layer.columns.items()},
    )
