"""Gathering the tables, layers, words and figure of a circumcircle analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geopp.methods.circumcircle.figure.contents import figure_of
from geopp.methods.circumcircle.tables.profiles import Columns, class_tables
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.outputs import STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary

from . import text as words
from .inference import CircleAnalysis
from .tables import layers


def circle_result(
    analysis: CircleAnalysis,
    map_radius: float | None,
    min_diversity: float | None,
    list_circles: bool,
) -> ToolResult:
    """Choose the best circles, map one radius class, and report."""
    best = {kind: layers.best_of_types(analysis, kind) for kind in ("patches", "gaps")}
    summary: dict[str, Any] = {
        f"significant_{kind}": int(found["significant"].sum())
        if analysis.test.can_reject
        else np.nan
        for kind, found in best.items()
    }
    mapped = _class_to_map(analysis, best, map_radius)
    low, high = np.append(0, analysis.counter.radii)[mapped : mapped + 2]
    verdict, finding = words.profile_verdict(analysis)
    summary["verdict_map"] = words.map_verdict(analysis, **best)
    words.add_notes(analysis, **best)
    if analysis.counter.types > 2:
        least = _mean_diversity(analysis) if min_diversity is None else min_diversity
        best["diverse"], summary["min_diversity"] = layers.most_diverse(analysis, least), least
    centres = {"scores": layers.score_map(analysis, mapped)}
    draw = figure_of(analysis, best | centres, (low, high), verdict)
    if list_circles:
        centres["circles"] = layers.all_circles(analysis)
    by_class = class_tables(analysis)
    tables = {
        "profile": by_class.pop("profile"),
        **{name: layers.as_discs(columns) for name, columns in best.items()},
        **by_class,
        **{name: layers.as_centres(columns) for name, columns in centres.items()},
        STUDY_REGION.name: Layer.of_region(analysis.pattern.region),
    }
    return ToolResult(
        verdict=verdict,
        method=words.method_of(analysis),
        n=len(analysis.pattern),
        area=analysis.pattern.region.area,
        tables=tables,
        draw=draw,
        finding=finding,
        p_value=analysis.p_value,
        summary={**summary, "map_radius_from": low, "map_radius": high, **_setup(analysis)},
    )


def _setup(analysis: CircleAnalysis) -> dict[str, Any]:
    scored, eligible = words.circle_counts(analysis)
    pair = dict(zip(["first", "second"], analysis.pattern.labels, strict=False))
    return {
        **(pair if analysis.counter.types == 2 else {}),
        "circles_scored": scored,
        "eligible_trios": eligible,
        "sampled": scored != eligible,
        "r_max": analysis.counter.radii[-1],
        **setup_summary(analysis.test, analysis.null),
        "envelope": analysis.test.envelope,
        "envelope_level": next(iter(analysis.envelopes.values())).level,
    }


def _class_to_map(
    analysis: CircleAnalysis, best: Mapping[str, Columns], radius: float | None
) -> int:
    """Return the class of a radius; by default that of the strongest circle, or the middle one."""
    radii = analysis.counter.radii
    if radius is None:
        r, contrast = (np.concatenate([b[k] for b in best.values()]) for k in ("r", "contrast"))
        radius = r[np.abs(contrast).round(6).argmax()] if len(r) else radii[len(radii) // 2]
    return min(int(np.searchsorted(radii, radius * (1 - 1e-8))), len(radii) - 1)


def _mean_diversity(analysis: CircleAnalysis) -> float:
    sums = analysis.tallies[None].sums["mixture"]
    return float(sums.totals[1].sum() / max(sums.trios.sum(), 1))
