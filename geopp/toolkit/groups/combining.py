"""One verdict, one set of messages and pooled curves from the results of many groups."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.core.inference.multiple_tests import benjamini_hochberg
from geopp.core.inference.replicates import Pooling, pooled
from geopp.core.markup import verbatim
from geopp.toolkit.declare import RunOptions
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import notice
from geopp.toolkit.reporting.figures.groups import Panel, draw_groups
from geopp.toolkit.reporting.outputs import PLOTS, POOLED
from geopp.toolkit.reporting.results import ToolResult

from .splitting import Group
from .tables import GroupResult, curve_of, plots_layer, stacked, stacked_tables
from .text import pass_on_messages, verdict_of

#: Entries that say how every group was analysed, and so belong in the overall summary too.
_SETTINGS = (
    "statistic",
    "correction",
    "r_max",
    "ring_width",
    "null",
    "question",
    "simulations",
    "alpha",
    "envelope",
)


def combined(
    results: list[GroupResult],
    values: Mapping[str, Any],
    unit: str,
    of_plots: Sequence[str],
    replicate: str | None,
) -> ToolResult:
    """Put the groups' results together; at least one must have one."""
    done = [(each.group, each.result) for each in results if each.result]
    alpha, simulations = values.get("alpha", 0.05), values.get("simulations") or 0
    least = values["least_abundance"] or RunOptions.least_abundance
    p_adjusted = benjamini_hochberg(
        np.array([r.result.p_value if r.result else np.nan for r in results])
    )
    significant = p_adjusted <= alpha * (1 + 1e-9)
    tables = stacked_tables(done) | {PLOTS.name: plots_layer(results, p_adjusted, significant)}
    comparable = [(each.group, each.comparable) for each in results if each.comparable]
    pools = _pools(comparable, replicate, alpha) if replicate else []
    if pools:
        tables[POOLED.name] = stacked([(group, Layer(columns)) for group, columns in pools])
    pass_on_messages(results)
    first_group, first = done[0]
    verdict, finding = verdict_of(results, p_adjusted, significant, alpha, simulations, least)
    # A group that was too small to test was run with other settings.
    tested = [result for _, result in done if result.n >= least] or [first]
    first_group, first = next((group, result) for group, result in done if result is tested[0])
    shared = {
        key: first.summary[key]
        for key in _SETTINGS
        if key in first.summary and all(f.summary.get(key) == first.summary[key] for f in tested)
    }
    if reaches := [reach for _, f in done if (reach := f.summary.get("r_max") or 0) > 0]:
        shared["r_max"] = min(reaches)
    pooling = (
        f" Curves were pooled over '{replicate}', weighted by their pairs; that band shows the "
        "uncertainty between plots and is not a null envelope."
        if pools
        else ""
    )
    panels = [Panel(group.title, f.p_value, curve_of(f), f.draw) for group, f in done]
    return ToolResult(
        verdict=verdict,
        method=(
            f"The analysis was repeated for each {verbatim(' and '.join(first_group.key))}. "
            f"For example, for {verbatim(first_group.label)}: {first.method}{pooling}"
        ),
        n=sum(tool_result.n for _, tool_result in done),
        area=sum(
            {
                tuple(group.key[name] for name in of_plots): tool_result.area
                for group, tool_result in done
            }.values()
        ),
        tables=tables,
        draw=partial(
            draw_groups,
            panels=panels,
            pools=[(g.title, c) for g, c in pools],
            axis_labels=first.axis_labels or (f"r ({unit})", ""),
            alpha=alpha,
            verdict=verdict,
        ),
        p_value=finding.p_value,
        finding=finding,
        summary={
            **shared,
            "groups": len(results),
            "groups_analysed": len(done),
            "groups_significant": int(significant.sum()),
        },
    )


def _pools(
    done: list[tuple[Group, ToolResult]], replicate: str, alpha: float
) -> list[tuple[Group, dict[str, Column]]]:
    """Pool the plots that share the values of all other attributes."""
    members = defaultdict(list)
    for group, result in done:
        if (curve := curve_of(result)) is not None:
            others = tuple((name, value) for name, value in group.key.items() if name != replicate)
            members[others].append((curve, result.pooling or Pooling(result.n * (result.n - 1))))
    pools = []
    for others, plots in members.items():
        (first, how), weights = (
            plots[0],
            np.array([pooling.pairs for _, pooling in plots], dtype=float),
        )
        if all(np.array_equal(curve["r"], first["r"]) for curve, _ in plots):
            curves = np.array([curve["observed"] for curve, _ in plots])
            pools.append(
                (Group(dict(others), {}), pooled(first["r"], curves, weights, how.power, alpha))
            )
    if len(pools) < len(members):
        notice("Plots whose curves have different radii were not pooled. Give `radii`.")
    return pools
