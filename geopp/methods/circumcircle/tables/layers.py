"""The layers of circles: the best that do not overlap, a score map, and the whole list."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from shapely.geometry import Polygon

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import source_rows
from geopp.core.geometry.shapes import shape_array
from geopp.methods.circumcircle.estimator.best import best_circles
from geopp.methods.circumcircle.estimator.circles import Circles
from geopp.methods.circumcircle.estimator.scores import Scored
from geopp.methods.circumcircle.estimator.tallies import MERITS
from geopp.methods.circumcircle.estimator.trios import Trios
from geopp.methods.circumcircle.inference import CircleAnalysis
from geopp.toolkit.inputs.layer import Layer

from .profiles import Columns, repeated, stacked

SIGNIFICANT, NOT_SIGNIFICANT, NOT_TESTED = "significant", "not significant", "not tested"
#: About the most centres in a score map.
_MOST_SCORES = 10_000
_ANGLES = np.linspace(0, 2 * np.pi, 128, endpoint=False)


def best_of_types(analysis: CircleAnalysis, kind: str) -> Columns:
    """Return the patches or the gaps of each type, best first, with their centres."""
    parts = []
    for code in analysis.patterns:
        tally = analysis.tallies[code]
        scored = best_circles(tally.trios, MERITS[kind], tally.shortlists[kind])
        columns = _score_columns(analysis, scored)
        if code is not None:
            columns["p_other"] = analysis.p_of("other_z", [code], np.abs(scored.others.z))
        reason = "the null model keeps this type's own pattern" if analysis.is_kept(code) else ""
        parts.append(
            _judged(analysis, columns, analysis.p_of_contrast(code, scored.own.contrast), reason)
        )
    return stacked(parts)


def most_diverse(analysis: CircleAnalysis, least: float) -> Columns:
    """Return the most diverse circles, best first, with their centres."""
    tally = analysis.tallies[None]
    scored = best_circles(tally.trios, MERITS["diverse"], tally.shortlists["diverse"], least)
    columns = _placed(scored) | scored.mixture._asdict()
    return _judged(
        analysis, columns, analysis.p_of("diversity", [None], scored.mixture.diversity), ""
    )


def score_map(analysis: CircleAnalysis, radius_class: int) -> Columns:
    """Return the circles of one radius class, or a sample of its own if they are too many."""
    radii = analysis.counter.radii[: radius_class + 1]
    budget = _MOST_SCORES / len(analysis.patterns)
    each = (
        replace(analysis.tallies[code].trios, budget=budget, radii=radii, first_class=radius_class)
        for code in analysis.patterns
    )
    return {
        name: values for name, values in _listed(analysis, each).items() if name not in _DEFINING
    }


def all_circles(analysis: CircleAnalysis) -> Columns:
    """Return the circles that the profile is made of."""
    return _listed(analysis, (analysis.tallies[code].trios for code in analysis.patterns))


def as_discs(columns: Columns) -> Layer:
    """Make a layer of whole circles, which may reach beyond the region."""
    rim = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    discs = (Polygon(xy + r * rim) for xy, r in zip(columns["centre"], columns["r"], strict=True))
    return replace(as_centres(columns), points=None, shapes=shape_array(discs))


def as_centres(columns: Columns) -> Layer:
    """Make a layer of the centres of circles."""
    return Layer({k: v for k, v in columns.items() if k != "centre"}, points=columns["centre"])


_DEFINING = ("event_1", "event_2", "event_3")


def _listed(analysis: CircleAnalysis, each: Iterable[Trios]) -> Columns:
    return stacked(_list_of(analysis, trios) for trios in each)


def _list_of(analysis: CircleAnalysis, trios: Trios) -> Columns:
    rows = source_rows(analysis.pattern)[trios.events.order]

    def block(circles: Circles) -> Columns:
        defining = dict(zip(_DEFINING, np.sort(circles.trios, axis=0), strict=True))
        return _score_columns(analysis, Scored(trios.events, trios.code, circles)) | defining

    columns = stacked([block(Circles.none()), *trios.map(block)])
    order = np.lexsort([columns[name] for name in reversed(_DEFINING)])
    return {k: rows[v[order]] if k in _DEFINING else v[order] for k, v in columns.items()}


def _placed(scored: Scored) -> Columns:
    centre = scored.circles.geometry[:2].T + scored.events.origin
    return {"centre": centre, "r": scored.circles.geometry[2], "area": scored.area}


def _score_columns(analysis: CircleAnalysis, scored: Scored) -> Columns:
    columns = _placed(scored) | scored.own._asdict()
    if scored.code is None:
        return columns
    other = scored.others._asdict()
    columns |= {f"other_{name}": other[name] for name in ("events", "expected", "z", "contrast")}
    if analysis.counter.types == 2:
        columns["covariance"], columns["contrast_covariance"] = scored.covariances
    return {"type": repeated(analysis.name(scored.code), len(scored.area)), **columns}


def _judged(analysis: CircleAnalysis, columns: Columns, p: Floats, reason: str) -> Columns:
    """Add each circle's rank, and what the simulations say of it."""
    if not analysis.test.can_reject:
        reason = f"there were {'too few' if analysis.test.simulations else 'no'} simulations"
    significant = np.array([analysis.test.rejects(value) for value in p], dtype=bool)
    finding = np.where(significant, SIGNIFICANT, NOT_TESTED if reason else NOT_SIGNIFICANT)
    return {
        **{name: columns[name] for name in ["type"] if name in columns},
        "rank": np.arange(1, len(p) + 1),
        **columns,
        "p_value": p,
        "significant": significant,
        "finding": finding.astype(object),
        "reason": repeated(reason, len(p)),
    }
