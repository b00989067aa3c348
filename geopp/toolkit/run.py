"""Running a tool on checked values: the path that all front ends share."""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geopp.core import runtime
from geopp.core.errors import GeoppError
from geopp.core.forecast import Forecast
from geopp.core.inference.monte_carlo import LARGEST_SEED
from geopp.toolkit.groups.running import run_by_group
from geopp.toolkit.inputs.crs import Crs, Plane
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.projection import Source, main_crs, moved
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.results import RunResult, ToolResult

from .declare import Tool
from .grids import with_grids
from .layers import layers_in, with_layers
from .messages import warn
from .mismatches import accepting
from .sources import placed_sources, with_outlines


def run_tool(tool: Tool, given: Mapping[str, Any], run: runtime.Run | None = None) -> RunResult:
    """Check the values, bring the layers into one plane, run the tool, and bring its layers back.

    Layers and rasters must already have been read. A value of None stands for the default.
    """
    tool.check_names(list(given))
    run = run or runtime.Run()
    with runtime.running(run), accepting(given.get("accept")):
        given = with_outlines(with_grids(tool, given))
    values = {
        name: parameter.checked(given.get(name)) for name, parameter in tool.parameters.items()
    }
    if values["pool"] and not values["by"]:
        raise GeoppError("pool needs by. Name the attribute of the plots in both.")
    if values.get("compare") and not values["by"]:
        raise GeoppError(
            "compare needs by, because plots are the replicates. Name the attribute that tells the "
            "plots apart in by, or give by='region'."
        )
    if "seed" in values and values["seed"] is None:
        values["seed"] = secrets.randbelow(LARGEST_SEED)
    forecast = Forecast(run.on_status, values, on_estimate=run.on_estimate)
    workers = values["workers"] or run.workers
    started = replace(run, workers=workers, forecast=forecast, spent={})
    with runtime.running(started), accepting(values["accept"]):
        # A tool of many types has a least_abundance of its own, with no default.
        least = tool.parameters["least_abundance"].default
        if least and values["least_abundance"] != least and not values["by"]:
            warn("least_abundance has no effect without by.")
        sources = layers_in(values)
        placed = placed_sources(sources, values)
        plane = next((source.plane for source in placed.values()), Plane())
        result = (
            run_by_group(tool, with_layers(values, placed))
            if values["by"]
            else tool.analyse(with_layers(values, placed))
        )
        runtime.check_cancelled()
        if result.pattern is not None:
            run.on_pattern(result.pattern, plane.crs)
        tables = {
            name: _returned(table, plane, main_crs(sources))
            for name, table in result.tables.items()
        }
    parameters = {name: _recorded(value) for name, value in values.items()} | dict(run.inputs)
    summary = summary_of(result, plane.unit, values.get("seed"))
    return RunResult(
        tool=tool.name,
        title=tool.title,
        parameters=parameters,
        summary=summary,
        tables=tables,
        messages=tuple(run.messages),
        draw=result.draw,
        sections=result.sections,
        axis_labels=result.axis_labels,
    )


def summary_of(result: ToolResult, unit: str, seed: int | None) -> dict[str, Any]:
    """Gather the entries that every summary has, and the tool's own."""
    summary = {
        "verdict": result.verdict,
        "p_value": result.p_value,
        "n": result.n,
        "area": result.area,
        "unit": unit,
        "seed": seed,
        **result.summary,
        "method": result.method,
    }
    return {
        key: value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        for key, value in summary.items()
    }


def _returned(table: Layer | Raster, plane: Plane, crs: Crs | None) -> Layer | Raster:
    """Put a table in the input's CRS. A raster stays in the plane, where cells are square."""
    if isinstance(table, Raster):
        return replace(table, crs=plane.crs)
    if table.points is None and table.shapes is None:
        return table
    return moved(replace(table, crs=plane.crs), crs)


def _recorded(value: Any) -> Any:
    if isinstance(value, Source):
        return value.name or "(in memory)"
    if isinstance(value, Mapping):
        return list(value)
    return getattr(value, "__name__", "(a function)") if callable(value) else value
