"""What the figure of a circumcircle analysis shows for one type, two and many."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import replace_unchecked
from geopp.methods.circumcircle.estimator.profiles import Subject
from geopp.methods.circumcircle.inference import CircleAnalysis
from geopp.methods.circumcircle.tables.profiles import Columns
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.text import number

from .drawing import Panel, draw_circle_figure, draw_diverse, draw_patches_and_gaps, draw_scores

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TYPES = 6


def figure_of(
    analysis: CircleAnalysis,
    layers: Mapping[str, Columns],
    radii: tuple[float, float],
    verdict: str,
) -> Callable[["Figure"], None]:
    """Return the drawing of two maps above the curves. ``radii`` bound the score map's class."""
    pattern, unit, types = analysis.pattern, analysis.unit, analysis.counter.types
    code = _shown_type(analysis, layers)
    patches, gaps, scores = (
        _of_type(analysis, layers[k], code) for k in ("patches", "gaps", "scores")
    )
    of = "" if code is None else f" of {analysis.name(code)}"
    events = (
        replace_unchecked(pattern.of_type(analysis.name(code)), codes=None)
        if types > 2
        else pattern
    )
    left = partial(
        draw_patches_and_gaps,
        pattern=events,
        unit=unit,
        patches=patches,
        gaps=gaps,
        title=f"Patches and gaps{of}",
    )
    if types > 2:
        right = partial(draw_diverse, pattern=pattern, unit=unit, diverse=layers["diverse"])
        panels = _many_types(analysis)
    else:
        right = partial(
            draw_scores,
            region=pattern.region,
            unit=unit,
            centres=scores["centre"],
            values=scores["contrast" if code is None else "other_contrast"],
            title=f"Centres of circles{of}, r {number(radii[0])} to {number(radii[1])} {unit}",
            name="Contrast Z" if code is None else f"Contrast of {analysis.name(1 - code)}",
        )
        panels = _one_type(analysis) if code is None else [_two_types(analysis, k) for k in (0, 1)]
    return partial(draw_circle_figure, maps=[left, right], rows=panels, verdict=verdict)


def _shown_type(analysis: CircleAnalysis, layers: Mapping[str, Columns]) -> int | None:
    """Choose the type to map: the first of two, or of many the one with the strongest circle."""
    if analysis.counter.types <= 2:
        return analysis.patterns[0]
    names, contrasts = (
        np.concatenate([layers[kind][name] for kind in ("patches", "gaps")])
        for name in ("type", "contrast")
    )
    return analysis.pattern.labels.index(names[np.abs(contrasts).argmax()]) if len(names) else 0


def _of_type(analysis: CircleAnalysis, columns: Columns, code: int | None) -> Columns:
    if code is None:
        return columns
    return {
        name: values[columns["type"] == analysis.name(code)] for name, values in columns.items()
    }


def _panel(
    analysis: CircleAnalysis, statistic: str, subject: Subject, title: str, y_label: str
) -> Panel:
    envelope = analysis.envelopes[statistic, subject]
    return Panel(envelope, title, with_unit("Radius r", analysis.unit), y_label)


def _one_type(analysis: CircleAnalysis) -> list[list[Panel]]:
    shown = [
        ("contrast_variance_patches", "Patch sizes: circles fuller than their ring", "Mean Z²"),
        ("contrast_variance_gaps", "Gap sizes: circles emptier than their ring", "Mean Z²"),
        ("mean_z", "Events in all circles", "Mean residual z"),
    ]
    return [[_panel(analysis, name, Subject("all"), *words) for name, *words in shown]]


def _two_types(analysis: CircleAnalysis, code: int) -> list[Panel]:
    pair, first, second = (
        Subject("pair", code, 1 - code),
        analysis.name(code),
        analysis.name(1 - code),
    )
    shown = [
        ("mean_z", f"{second} in circles of {first}", "Mean residual z"),
        ("mean_z_in_empty", f"{second} in empty circles of {first}", "Mean residual z"),
        ("mean_z_in_gaps", f"{second} in gaps of {first}", "Mean residual z"),
        ("covariance", f"Counts in circles of {first}", "Covariance"),
        ("contrast_covariance", f"Contrasts in circles of {first}", "Covariance"),
    ]
    row = [_panel(analysis, name, pair, *words) for name, *words in shown]
    row[1:3] = [
        panel._replace(
            envelope=replace(panel.envelope, r=np.pi * panel.envelope.r**2),
            x_label=with_unit("Circle area", analysis.unit, 2),
        )
        for panel in row[1:3]
    ]
    return row


def _many_types(analysis: CircleAnalysis) -> list[list[Panel]]:
    sizes = analysis.tallies[None].trios.events.sizes
    commonest = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_TYPES]).tolist()
    own, others = [], []
    for code in commonest:
        name, y_label = analysis.name(code), ("Mean residual z" if code == commonest[0] else "")
        itself, rest = Subject("type", code, code), Subject("type_others", code)
        own.append(_panel(analysis, "mean_z", itself, f"{name} in {name} circles", y_label))
        others.append(_panel(analysis, "mean_z", rest, f"Others in {name} circles", y_label))
    return [own, others]
