"""Tests between types. Clumped: Thomas clusters of 10 with σ = 3 m. Regular: a hard core of 4 m.
Nested: pairs within clusters of 20 with σ = 6 m. Linked: the types share their clusters."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import PLOTS, Floats, flat, hard_core, poisson, rounded, thomas

Draw = Callable[[np.random.Generator, shapely.Polygon], Sequence[Floats]]


def _one(kind: str, n: int, rng: np.random.Generator, plot: shapely.Polygon) -> Floats:
    if kind == "nested":
        xy = rng.normal(np.repeat(thomas(rng, n // 2, 10, 6, flat, plot), 2, axis=0), 0.7)
        return xy[shapely.contains_xy(plot, *xy.T)]
    if kind == "regular":
        return hard_core(rng, n, 4, flat, plot)
    return poisson(rng, n, flat, plot) if kind == "random" else thomas(rng, n, 10, 3, flat, plot)


def _independent(kinds: str, n: int = 100) -> Draw:
    return lambda rng, plot: [_one(kind, n, rng, plot) for kind in kinds.split()]


def _linked(rng: np.random.Generator, plot: shapely.Polygon) -> list[Floats]:
    return np.split(rng.permutation(thomas(rng, 200, 10, 3, flat, plot)), 2)


def _rounded(rng: np.random.Generator, plot: shapely.Polygon) -> list[Floats]:
    sides = [rounded(xy, 0.5) for xy in _independent("clumped clumped")(rng, plot)]
    return [xy[shapely.contains_xy(plot, *xy.T)] for xy in sides]


def _trial(
    tool: str, draw: Draw, plot: str, settings: dict[str, Any], rng: np.random.Generator
) -> bool | None:
    sides = draw(rng, PLOTS[plot])
    types = np.repeat(np.arange(len(sides)), [len(xy) for xy in sides])
    pattern = geopp.Pattern(np.vstack(sides), geopp.Region(PLOTS[plot]), types=types)
    return rejects(getattr(geopp, tool)(pattern, types="type", **settings, **run_options(rng)))


def _case(
    tool: str, words: str, draw: Draw, plot: str, measures: str = "false alarms", **settings: Any
) -> Case:
    named = ", ".join(settings.values())
    trial = partial(_trial, tool, draw, plot, settings)
    return Case(f"`{tool}`, {named}", f"{words}, {plot}", trial, measures)


def cases() -> Iterator[Case]:
    """Yield the rows."""
    many = "clumped clumped nested regular random"
    shift = partial(_case, null="independence")
    for plot in PLOTS:
        for kind in ("clumped", "regular", "random", "nested"):
            yield shift("cross", f"2 × 100 {kind}", _independent(f"{kind} {kind}"), plot)
        yield shift("multitype", "5 × 60, of all four kinds", _independent(many, 60), plot)
        yield shift("cross", "2 × 100 linked", _linked, plot, "power")
    large = _independent("clumped clumped", 500)
    yield shift("cross", "2 × 500 clumped", large, "polygon")
    yield shift("cross", "2 × 100 clumped, to 0.5 m", _rounded, "polygon", statistic="g")
    for statistic in ("g11", "g11-g22", "g11-g12"):
        ring = partial(_case, "cross", null="random_labelling", statistic=statistic)
        yield ring("200 clumped, labelled at random", _linked, "square")
        yield ring(
            "100 clumped among 100 random", _independent("clumped random"), "square", "power"
        )
