"""One set of tables, one summary layer and one verdict from the findings of many groups."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...base import runtime
from ...base.arrays import Column, Floats
from ...base.text import count, listing, number
from ...inference.adjust import adjusted
from ...inference.pooling import Pooling, pooled
from ...inference.verdict import NOT_TESTED
from ...inputs.layer import Layer
from ...inputs.raster import Raster
from ...plots.groups import Panel, draw_groups
from ...results.findings import Findings, plain
from ...results.outputs import CURVE, PLOTS, POOLED, STUDY_REGION, cells_of
from ...space.shapes import shape_array
from .splitting import Group

_MOST_MESSAGES = 12
#: Figures that say how every group was analysed, and so belong in the summary as well.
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


class GroupResult(NamedTuple):
    """What a tool found for a group, or why it found nothing."""

    group: Group
    findings: Findings | None
    reason: str
    messages: list[runtime.Message]
    seed: int | None
    outline: Any


def combined(
    results: list[GroupResult],
    values: Mapping[str, Any],
    unit: str,
    of_plots: Sequence[str],
    replicate: str | None,
) -> Findings:
    """Put the groups' findings together; at least one must have some."""
    done = [(result.group, result.findings) for result in results if result.findings]
    alpha, simulations = values.get("alpha", 0.05), values.get("simulations") or 0
    p_adjusted = adjusted(np.array([r.findings.p_value if r.findings else np.nan for r in results]))
    significant = p_adjusted <= alpha * (1 + 1e-9)
    tables = _stacked_tables(done) | {PLOTS.name: _plots_layer(results, p_adjusted, significant)}
    pools = _pools(done, replicate, alpha) if replicate else []
    if pools:
        tables[POOLED.name] = _stacked([(group, Layer(columns)) for group, columns in pools])
    _pass_on_messages(results)
    verdict = _verdict(results, p_adjusted, significant, alpha, simulations)
    first_group, first = done[0]
    shared = {
        key: first.figures[key]
        for key in _SETTINGS
        if key in first.figures and all(f.figures.get(key) == first.figures[key] for _, f in done)
    }
    pooling = (
        f" Curves were pooled over '{replicate}', weighted by their pairs; that band shows the "
        "uncertainty between plots and is not a null envelope."
        if pools
        else ""
    )
    panels = [Panel(group.label, f.p_value, _curve(f), f.draw) for group, f in done]
    return Findings(
        verdict,
        f"The analysis was repeated for each {' and '.join(first_group.key)}. For example, for "
        f"{first_group.label}: {first.method}{pooling}",
        sum(findings.n for _, findings in done),
        sum(
            {
                tuple(group.key[name] for name in of_plots): findings.area
                for group, findings in done
            }.values()
        ),
        tables,
        partial(
            draw_groups,
            panels=panels,
            pools=[(g.label, c) for g, c in pools],
            axis_labels=first.axis_labels or (f"r ({unit})", ""),
            alpha=alpha,
            verdict=verdict,
        ),
        float(np.nanmin(p_adjusted)) if np.isfinite(p_adjusted).any() else math.nan,
        {
            **shared,
            "groups": len(results),
            "groups_analysed": len(done),
            "groups_significant": int(significant.sum()),
        },
    )


def _curve(findings: Findings) -> Mapping[str, Column] | None:
    """Return a tool's one curve, if that is its main table."""
    name, table = next(iter(findings.tables.items()))
    if name != CURVE.name or not isinstance(table, Layer) or "r" not in table.columns:
        return None
    return table.columns if np.all(np.diff(table.columns["r"]) > 0) else None


def _stacked_tables(done: list[tuple[Group, Findings]]) -> dict[str, Layer]:
    parts = defaultdict(list)
    for group, findings in done:
        for name, table in findings.tables.items():
            is_raster = isinstance(table, Raster)
            parts[cells_of(name) if is_raster else name].append(
                (group, table.as_layer() if isinstance(table, Raster) else table)
            )
    return {name: _stacked(layers) for name, layers in parts.items()}


def _stacked(parts: list[tuple[Group, Layer]]) -> Layer:
    """Join layers, each row led by its group's values."""
    layers = [layer for _, layer in parts]
    columns = {
        name: _joined([layer.columns.get(name, np.full(len(layer), np.nan)) for layer in layers])
        for name in dict.fromkeys(name for layer in layers for name in layer.columns)
    }
    sizes = [len(layer) for layer in layers]
    keys = {
        name: np.repeat(np.array([group.key[name] for group, _ in parts], dtype=object), sizes)
        for name in parts[0][0].key
    }
    # A layer of the user's own events already has the attribute.
    keys = {
        name: values
        for name, values in keys.items()
        if name not in columns or not np.array_equal(Layer(columns).texts(name), values)
    }
    points = [layer.points for layer in layers if layer.points is not None]
    shapes = [layer.shapes for layer in layers if layer.shapes is not None]
    return Layer(
        Layer(keys).with_columns(columns).columns,
        points=np.concatenate(points) if points else None,
        shapes=np.concatenate(shapes) if shapes else None,
    )


def _joined(columns: list[Column]) -> Column:
    is_numeric = all(column.dtype.kind in "fiub" for column in columns)
    return np.concatenate(columns, dtype=None if is_numeric else object)


def _plots_layer(results: list[GroupResult], p_adjusted: Floats, significant: Column) -> Layer:
    rows = []
    for result, adjusted_p, is_significant in zip(results, p_adjusted, significant, strict=True):
        found = result.findings
        finding = (
            "not analysed"
            if not found
            else "not tested"
            if np.isnan(adjusted_p)
            else "departure"
            if is_significant
            else "no departure"
        )
        row = {
            "n": found and found.n,
            "area": found and found.area,
            "p_value": found and found.p_value,
            "p_adjusted": adjusted_p,
        }
        row |= {
            "finding": finding,
            "verdict": found.verdict if found else "",
            "reason": result.reason,
            "seed": result.seed,
        }
        own = {
            key: value
            for key, value in (found.figures if found else {}).items()
            if key not in (*row, "question")
        }
        rows.append(
            plain(row | own) | {"warnings": " ".join(message.text for message in result.messages)}
        )
    columns = {
        name: _as_column([row.get(name) for row in rows])
        for name in dict.fromkeys(name for row in rows for name in row)
    }
    keys = {
        name: np.array([result.group.key[name] for result in results], dtype=object)
        for name in results[0].group.key
    }
    return replace(Layer(keys).with_columns(columns), shapes=shape_array(map(_outline, results)))


def _as_column(values: list[Any]) -> Column:
    if all(value is None or isinstance(value, int | float) for value in values):
        return np.array([math.nan if value is None else value for value in values])
    return np.array([None if value is None else str(value) for value in values], dtype=object)


def _outline(result: GroupResult) -> Any:
    analysed = result.findings.tables.get(STUDY_REGION.name) if result.findings else None
    return (
        analysed.shapes[0]
        if isinstance(analysed, Layer) and analysed.shapes is not None
        else result.outline
    )


def _pools(
    done: list[tuple[Group, Findings]], replicate: str, alpha: float
) -> list[tuple[Group, dict[str, Column]]]:
    """Pool the plots that share the values of all other attributes."""
    members = defaultdict(list)
    for group, findings in done:
        if (curve := _curve(findings)) is not None:
            others = tuple((name, value) for name, value in group.key.items() if name != replicate)
            members[others].append(
                (curve, findings.pooling or Pooling(findings.n * (findings.n - 1)))
            )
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
    if not pools:
        runtime.notice(
            "The plots were not pooled, which needs one curve for each plot on the same radii."
        )
    return pools


def _pass_on_messages(results: list[GroupResult]) -> None:
    """Repeat each distinct message once, with the groups that it concerns."""
    concerned = defaultdict(list)
    for result in results:
        failure = [runtime.Message(f"Not analysed. {result.reason}", True)] if result.reason else []
        for message in failure + result.messages:
            concerned[message].append(result.group.label)
    ranked = sorted(
        concerned.items(),
        key=lambda entry: (not entry[0].text.startswith("Not analysed"), -len(entry[1])),
    )
    for (text, is_warning), labels in ranked[:_MOST_MESSAGES]:
        where = "every group" if len(labels) == len(results) else listing(labels, 5)
        (runtime.warn if is_warning else runtime.notice)(f"In {where}: {text}")
    if len(ranked) > _MOST_MESSAGES:
        runtime.warn(
            f"{len(ranked) - _MOST_MESSAGES:,} more messages are in the columns 'reason' and "
            f"'warnings' of the table '{PLOTS.name}'."
        )


def _verdict(
    results: list[GroupResult],
    p_adjusted: Floats,
    significant: Column,
    alpha: float,
    simulations: int,
) -> str:
    tested, failed = (
        int(np.isfinite(p_adjusted).sum()),
        sum(not result.findings for result in results),
    )
    left = f" {count(failed, 'group')} could not be analysed." if failed else ""
    if not tested:
        return (
            f"{count(len(results) - failed, 'group')} analysed. "
            f"{NOT_TESTED if not simulations else 'No test could be made.'}{left}"
        )
    if simulations and tested / (simulations + 1) > alpha and significant.sum() < tested:
        runtime.warn(
            f"With {count(tested, 'test')} of {count(simulations, 'simulation')} each, a "
            "departure in only a few groups cannot stay significant after adjustment. Use at "
            f"least {math.ceil(tested / alpha) - 1:,} simulations to find a single one."
        )
    names = [
        result.group.label for result, found in zip(results, significant, strict=True) if found
    ]
    how = (
        f"p-values adjusted for a false discovery rate of {alpha:g}; least adjusted p = "
        f"{number(float(np.nanmin(p_adjusted)))}"
    )
    if not names:
        return (
            f"None of the {count(tested, 'group')} tested departs from the null model "
            f"({how}).{left}"
        )
    return (
        f"The null model is rejected in {len(names):,} of {count(tested, 'group')}: "
        f"{listing(names, 6)} ({how}). The table '{PLOTS.name}' has each one's verdict.{left}"
    )
