"""Running a tool on each group, on common radii."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from geopp.base import runtime
from geopp.base.errors import GeoppError
from geopp.base.mismatches import accepting
from geopp.base.text import listing
from geopp.inference.monte_carlo import derived_seed
from geopp.inputs.layer import Layer
from geopp.reporting.figures.groups import MOST_PANELS
from geopp.reporting.outputs import COVARIATE_COMPARISON
from geopp.reporting.results import ToolResult
from geopp.toolkit.declare import Tool
from geopp.toolkit.layers import layers_in, with_layers

from .combining import combined
from .comparing import with_comparison
from .sizes import check_simulations, within_limits
from .splitting import Group, Splitter, outline_of
from .tables import GroupResult
from .treatments import treatments_of

_STAGE = "Analysing groups"


class _Task(NamedTuple):
    tool: Tool
    group: Group
    values: dict[str, Any]
    #: A figure holds its data, so only those that will be shown are kept.
    keep_figure: bool
    on_executor: bool
    workload: runtime.Workload


@dataclass(frozen=True)
class _Tasks(Sequence[_Task]):
    """Makes each group's inputs only when its turn comes, so that memory stays flat."""

    tool: Tool
    splitter: Splitter
    groups: list[Group]
    values: Mapping[str, Any]
    on_executor: bool
    workload: runtime.Workload

    def __len__(self) -> int:
        return len(self.groups)

    def __getitem__(self, position: Any) -> Any:
        group = self.groups[position]
        values = with_layers(self.values, self.splitter.layers_of(group))
        if "seed" in values:
            values["seed"] = derived_seed(values["seed"], *sorted(group.key.items()))
        group, is_shown = group._replace(rows={}), position < MOST_PANELS
        return _Task(self.tool, group, values, is_shown, self.on_executor, self.workload)


def run_by_group(tool: Tool, values: Mapping[str, Any]) -> ToolResult:
    """Run a tool for each group that ``by`` names, and put the results together."""
    values = dict(values)
    uncut = layers_in({p.name: values[p.name] for p in tool.sources if p.option.keep_outside})
    splitter = replace(Splitter.of(values, tool.sources[0].name), uncut=tuple(uncut))
    replicate = _replicate_attribute(splitter, values["pool"], values.get("compare"))
    groups = splitter.groups(splitter.names)
    compare = values.get("compare")
    treatments = treatments_of(splitter, groups, compare, replicate) if compare else None
    splitter.warn_if_apart(groups)
    check_simulations(groups, values.get("simulations", 0))
    if "r_max" in values and values["r_max"] is None and values.get("radii") is None:
        values["r_max"] = _common_r_max(tool, splitter, values, replicate)
    axis = "value" if COVARIATE_COMPARISON in tool.outputs else "r"
    if compare and axis == "value" and values["bandwidth"] is None:
        values["bandwidth"] = _common_bandwidth(tool, splitter, groups, values)
    results = list(within_limits(_each(tool, splitter, groups, values), groups))
    if not any(each.result for each in results):
        raise GeoppError(
            f"No group could be analysed. For {results[0].group.label}: {results[0].reason}"
        )
    unit = next(iter(splitter.layers.values())).plane.unit
    if treatments is None:
        return combined(results, values, unit, splitter.of_plots, replicate)
    # As part of each group's key, the treatment leads every table and divides the pooled curves.
    results = [
        each._replace(group=Group(each.group.key | {treatments.name: value}, {}))
        for each, value in zip(results, treatments.values, strict=True)
    ]
    whole = combined(results, values, unit, splitter.of_plots, replicate)
    return with_comparison(whole, results, treatments, values, unit, axis)


def _replicate_attribute(splitter: Splitter, pool: str | None, compare: str | None) -> str | None:
    if pool is None:
        others = [name for name in splitter.names if name.lower() != (compare or "").lower()]
        of_plots = [name for name in splitter.of_plots if name in others]
        if compare and not of_plots and len(others) == 1:
            return others[0]
        return of_plots[-1] if of_plots else None
    named = [name for name in splitter.names if name.lower() == pool.lower()]
    if not named:
        raise GeoppError(
            f"pool is '{pool}', but it must be one of the attributes in by: "
            f"{listing(splitter.names)}."
        )
    return named[0]


def _common_r_max(
    tool: Tool, splitter: Splitter, values: Mapping[str, Any], replicate: str | None
) -> float | None:
    """Return the least of the plots' own defaults. The subsets of a plot inherit its radii."""
    for simulations in dict.fromkeys([0, values.get("simulations", 0)]):  # some tools must test
        trial = {**values, "simulations": simulations}
        for names in ([replicate] if replicate else [], splitter.names):
            with runtime.muted():
                groups = splitter.groups(names)
                results = within_limits(_each(tool, splitter, groups, trial), groups)
                reaches = [
                    each.result.summary.get("r_max", math.nan) for each in results if each.result
                ]
            if known := [reach for reach in reaches if reach > 0]:
                return float(min(known))
        if reaches:
            break
    return None


def _common_bandwidth(
    tool: Tool, splitter: Splitter, groups: list[Group], values: Mapping[str, Any]
) -> float | None:
    """Return the median of the plots' own defaults, which would smooth sparse plots flatter."""
    with runtime.muted():
        results = within_limits(_each(tool, splitter, groups, {**values, "simulations": 0}), groups)
        own = [each.result.summary["bandwidth"] for each in results if each.result]
    known = [bandwidth for bandwidth in own if bandwidth > 0]
    return float(np.median(known)) if known else None


def _each(
    tool: Tool, splitter: Splitter, groups: list[Group], values: Mapping[str, Any]
) -> Iterator[GroupResult]:
    """Hand out whole groups if there are many; a few keep the workers busier with their
    simulations.
    """
    run = runtime.current()
    is_many = len(groups) >= (8 if run.executor else 4 * run.workers)
    on_executor, each = is_many and run.executor is not None, runtime.workload().split(len(groups))
    tasks = _Tasks(tool, splitter, groups, values, on_executor, each)
    if not is_many:
        return map(_run_one, tasks)
    if run.executor is not None:
        return runtime.executor_map(run.executor, _run_one, tasks, _STAGE)
    return runtime.parallel_map(_run_one, tasks, _STAGE)


def _run_one(task: _Task) -> GroupResult:
    run = runtime.Run(workers=1) if task.on_executor else replace(runtime.current(), messages=[])
    run, result, reason = task.workload.within(replace(run, sizes={})), None, ""
    with runtime.running(run), accepting(task.values["accept"]):
        try:
            result = task.tool.analyse(task.values)
        except GeoppError as error:
            reason = str(error)
    if result is not None:
        tables = {
            name: replace(table, region=None) if isinstance(table, Layer) else table
            for name, table in result.tables.items()
        }
        result = replace(
            result,
            pattern=None,
            tables=tables,
            sections=(),
            draw=result.draw if task.keep_figure else None,
        )
    return GroupResult(
        task.group,
        result,
        reason,
        run.messages,
        task.values.get("seed"),
        outline_of(task.values.get("region")),
        run.sizes or {},
    )
