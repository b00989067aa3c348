"""The tables that have a row for each radius class."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.methods.circumcircle.estimator.profiles import (
    Subject,
    covariance_of,
    diversity_of,
    partition,
    profile_of,
    response_of,
)
from geopp.methods.circumcircle.inference import CircleAnalysis
from geopp.toolkit.envelopes import curves_columns
from geopp.toolkit.inputs.layer import Layer

Columns = dict[str, Column]
_PAIRS = [Subject("pair", 0, 1), Subject("pair", 1, 0)]


def stacked(parts: Iterable[Mapping[str, Column]]) -> Columns:
    """Put tables with the same columns below each other."""
    listed = list(parts)
    return {name: np.concatenate([part[name] for part in listed]) for name in listed[0]}


def repeated(text: str, rows: int) -> Column:
    """Make a column of one text."""
    return np.full(rows, text, dtype=object)


def class_tables(analysis: CircleAnalysis) -> dict[str, Layer]:
    """Return the profile, the tested curves, and the tables of two or many types."""
    profiles = [
        _by_class(analysis, _keys(analysis, subject), profile_of(sums), subject.first)
        for subject, sums in partition(analysis.tallies).items()
    ]
    tables = {"profile": stacked(profiles), "curves": _curves(analysis)}
    if analysis.counter.types == 2:
        tables |= {"response": _response(analysis), "covariance": _covariance(analysis)}
    elif analysis.counter.types > 2:
        variety = diversity_of(analysis.tallies[None].sums["mixture"])
        tables["diversity"] = _by_class(analysis, {}, variety, None)
    return {name: Layer(columns) for name, columns in tables.items()}


def _keys(analysis: CircleAnalysis, subject: Subject) -> dict[str, str]:
    names = {"first": analysis.name(subject.first), "second": analysis.name(subject.second)}
    return {} if analysis.counter.types == 1 else {"part": subject.part, **names}


def _by_class(
    analysis: CircleAnalysis, keys: Mapping[str, str], values: Columns, code: int | None
) -> Columns:
    """Lead a table with its keys and radii, and say why a class has no values."""
    r = analysis.counter.radii
    is_rare = code is not None and analysis.tallies[code].trios.events.sizes[code] < 3
    why = "the type has fewer than 3 events" if is_rare else "no such circle in this class"
    reason = np.where(values["circles"] == 0, why, "").astype(object)
    return {
        **{name: repeated(text, len(r)) for name, text in keys.items()},
        "r": r,
        **values,
        "reason": reason,
    }


def _curves(analysis: CircleAnalysis) -> Columns:
    rows = [{"statistic": name, **_keys(analysis, subject)} for name, subject in analysis.envelopes]
    keys: dict[str, Any] = {key: [row[key] for row in rows] for key in rows[0]}
    return curves_columns(list(analysis.envelopes.values()), **keys)


def _pair(analysis: CircleAnalysis, subject: Subject) -> dict[str, str]:
    return {"first": analysis.name(subject.first), "second": analysis.name(subject.second)}


def _response(analysis: CircleAnalysis) -> Columns:
    return stacked(
        _by_class(
            analysis,
            {**_pair(analysis, pair), "kind": kind},
            response_of(analysis.tallies[pair.first].sums[key]),
            pair.first,
        )
        for pair in _PAIRS
        for kind, key in [("empty", "empty"), ("gap", "gaps")]
    )


def _covariance(analysis: CircleAnalysis) -> Columns:
    return stacked(
        _by_class(
            analysis,
            _pair(analysis, pair),
            covariance_of(analysis.tallies[pair.first].sums["covariance"]),
            pair.first,
        )
        for pair in _PAIRS
    )
