"""Running a tool on inputs that have yet to be read."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..base import runtime
from ..results.findings import Outcome, plain
from ..toolkit.declare import Tool
from ..toolkit.run import run_tool
from .sources import Origin, read_sources, reading_parameters


def read_and_run(
    tool: Tool,
    given: Mapping[str, Any],
    run: runtime.Run,
    before: Callable[[list[Origin]], None] = lambda origins: None,
) -> tuple[Outcome, list[Origin]]:
    """Read the inputs, call ``before`` with the files that were read, and run the tool."""
    with runtime.running(run):
        values, origins = read_sources(tool, given)
    before(origins)
    outcome = run_tool(tool, values, run)
    return replace(outcome, parameters={**outcome.parameters, **_how_read(tool, given)}), origins


def _how_read(tool: Tool, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the paths and reading options as they were given, so that the run can be repeated."""
    names = [*(source.name for source in tool.sources), *reading_parameters(tool)]
    return {
        name: plain(value)
        for name in names
        if isinstance(value := given.get(name), str | int)
        or hasattr(value, "__fspath__")
        or (name == "crs" and value is not None)
    }
