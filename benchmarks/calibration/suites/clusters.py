"""Tests of a fitted Thomas model, and `explore`. Clusters are of 10 with σ = 2 m; those of two
sizes are of 20 with σ = 4 m, in pairs with σ = 0.5 m."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import geopandas
import numpy as np
import shapely

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import RECTANGLE, SIDE, Floats, hard_core, poisson, thomas


def _one_size(rng: np.random.Generator) -> Floats:
    return thomas(rng, 200, 10, 2)


def _two_sizes(rng: np.random.Generator) -> Floats:
    xy = rng.normal(np.repeat(thomas(rng, 150, 10, 4), 2, axis=0), 0.5)
    return xy[np.all((xy > 0) & (xy < SIDE), axis=1)]


def _trial(
    tool: Callable[..., Any],
    draw: Callable[[np.random.Generator], Any],
    rng: np.random.Generator,
    **settings: Any,
) -> bool | None:
    try:
        return rejects(tool(draw(rng), region=RECTANGLE, **settings, **run_options(rng)))
    except geopp.GeoppError:  # the fit was refused
        return None


def _is_misread(rng: np.random.Generator) -> bool:
    found = geopp.explore(poisson(rng, 200), region=RECTANGLE, **run_options(rng))
    return bool(found.summary["reading"] != "random")


def _tufts_among_shrubs(rng: np.random.Generator, second_null: str) -> bool | None:
    """Place 30 random shrubs and, regardless of them, 100 tufts in clusters of 10 with σ = 4 m."""
    shrubs = shapely.buffer(shapely.points(hard_core(rng, 30, 5) * 0.95 + 2.5), 2)
    tufts = shapely.buffer(shapely.points(thomas(rng, 100, 10, 4)), 0.7)
    plants = geopandas.GeoDataFrame(
        {"kind": ["shrub"] * 30 + ["tuft"] * 100}, geometry=[*shrubs, *tufts]
    )
    roles = {"types": "kind", "first": "shrub", "second": "tuft", "overlap": True, "edges": "torus"}
    model = {"null": "antecedent", "second_null": second_null, "cell_size": 1}
    return _trial(geopp.objects, lambda _: plants, rng, **roles, **model)


def cases() -> Iterator[Case]:
    """Yield the rows."""
    for words, draw, measures in [
        ("200 in clusters, square", _one_size, "false alarms"),
        ("300 in clusters of two sizes, square", _two_sizes, "power"),
    ]:
        yield Case("`fit_cluster`", words, partial(_trial, geopp.fit_cluster, draw), measures)
        as_null = partial(_trial, geopp.ripley, draw, null="thomas")
        yield Case("`ripley`, thomas", words, as_null, measures)
    for name in ("csr", "thomas"):
        yield Case(
            f"`objects`, antecedent, {name}",
            "30 shrubs and 100 clustered tufts, square",
            partial(_tufts_among_shrubs, second_null=name),
        )
    yield Case("`explore`, any reading but random", "200, flat, square", _is_misread)
    for name, settings in [("", {}), (", csr", {"null": "csr"})]:
        trial = partial(_trial, geopp.directional, _one_size, **settings)
        yield Case(f"`directional`{name}", "200 in clusters, square", trial)
