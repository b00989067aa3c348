"""`compare` on `ripley` and `covariate`: treatments whose plots have the same curve, or do not."""

from collections.abc import Callable, Iterator
from functools import partial

import geopandas
import numpy as np
import shapely

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import (
    RECTANGLE,
    SIDE,
    Floats,
    hard_core,
    poisson,
    rounded,
    slope,
)
from geopp.toolkit.inputs.raster import Raster

Draw = Callable[[np.random.Generator], Floats]


def _random(n: int, rng: np.random.Generator) -> Floats:
    return poisson(rng, n)


def _on_a_slope(n: int, rng: np.random.Generator) -> Floats:
    return rounded(poisson(rng, n, slope), 1)


def _clumps(each: float, rng: np.random.Generator, sigma: float = 3, per_ha: float = 25) -> Floats:
    """Draw Gaussian clumps. Their number and spread fix K, whatever each holds."""
    parents = rng.uniform(-0.3 * SIDE, 1.3 * SIDE, (rng.poisson(per_ha * 1.6**2), 2))
    xy = rng.normal(np.repeat(parents, rng.poisson(each, len(parents)), axis=0), sigma)
    return xy[shapely.contains_xy(RECTANGLE, *xy.T)]


def _varied_clumps(rng: np.random.Generator) -> Floats:
    """Draw clumps whose K − πr² varies from plot to plot, about the same mean."""
    per_ha = 25 / rng.uniform(0.2, 1.8)
    return _clumps(100 / per_ha, rng, per_ha=per_ha)


def _trial(
    statistic: str, key: str, treatments: list[tuple[int, Draw]], rng: np.random.Generator
) -> bool | None:
    plots = [(code, draw(rng)) for code, (m, draw) in enumerate(treatments) for _ in range(m)]
    sizes = [len(xy) for _, xy in plots]
    events = geopandas.GeoDataFrame(
        {
            "plot": np.repeat(np.arange(len(plots)), sizes),
            "treatment": np.repeat([code for code, _ in plots], sizes),
        },
        geometry=shapely.points(np.vstack([xy for _, xy in plots])),
    )
    # The radii are the default ones, which need then not be found for every trial.
    settings = {"statistic": statistic, "r_max": SIDE / 4, "simulations": 0, **run_options(rng)}
    return rejects(geopp.ripley(events, RECTANGLE, by="plot", compare="treatment", **settings), key)


def _along_x(
    treatments: list[tuple[int, int, float, float]], rng: np.random.Generator
) -> bool | None:
    """Compare the response to x. A treatment is its plots, events, least x and rate of decay."""
    plots = [(code, *rest) for code, (m, *rest) in enumerate(treatments) for _ in range(m)]
    events, outlines = [], []
    for row, (_, n, left, rate) in enumerate(plots):
        x = left - np.log1p(rng.random(int(n)) * np.expm1(-rate * SIDE)) / rate
        events.append(shapely.points(x, SIDE * (2 * row + rng.random(int(n)))))
        outlines.append(shapely.box(left, 2 * row * SIDE, left + SIDE, (2 * row + 1) * SIDE))
    result = geopp.covariate(
        geopandas.GeoSeries(np.concatenate(events)),
        geopandas.GeoDataFrame({"treatment": [code for code, *_ in plots]}, geometry=outlines),
        covariate=Raster(np.arange(2.0 * SIDE)[None], 0, 0, 1, 2 * len(plots) * SIDE),
        by="region",
        compare="treatment",
        simulations=0,
        **run_options(rng),
    )
    return rejects(result, "p_comparison")


def cases() -> Iterator[Case]:
    """Yield the rows."""
    few, many = partial(_random, 50), partial(_random, 200)
    clumps, denser = partial(_clumps, 4), partial(_clumps, 8)
    sparse = "3 random plots of 50, 9 of 200", [(3, few), (9, many)]
    twice = "4 plots of clumps, 8 of the same at twice the density", [(4, clumps), (8, denser)]
    for statistic, (words, treatments) in [
        ("L", ("5 and 5 plots of clumps", [(5, clumps), (5, clumps)])),
        (
            "L",
            ("6 plots of clumps, 6 of the same at twice the density", [(6, clumps), (6, denser)]),
        ),
        ("L", twice),
        ("g", twice),
        ("L", sparse),
        ("g", sparse),
        ("g", ("9 random plots of 50, 3 of 200", [(9, few), (3, many)])),
        ("L", ("2 random plots of 50, 7 of 200", [(2, few), (7, many)])),
        (
            "L",
            (
                "4 plots whose clumping varies ninefold, 8 of its mean",
                [(4, _varied_clumps), (8, clumps)],
            ),
        ),
        (
            "L",
            (
                "3, 4 and 5 plots of 60, 120 and 240, slope, rounded to 1 m",
                [(m, partial(_on_a_slope, n)) for m, n in [(3, 60), (4, 120), (5, 240)]],
            ),
        ),
    ]:
        yield Case(
            f"`compare`, {statistic}", words, partial(_trial, statistic, "p_comparison", treatments)
        )
    for statistic in "Lg":
        trial = partial(_trial, statistic, "p_hahn", sparse[1])
        yield Case(f"Hahn's test alone, {statistic}", sparse[0], trial)
    for words, treatments in [
        (
            "6 plots of clumps with σ = 3 m, 6 with 6 m",
            [(6, clumps), (6, partial(_clumps, 4, sigma=6))],
        ),
        ("4 plots of clumps, 4 random", [(4, clumps), (4, many)]),
        (
            "5 plots of 60 with a hard core of 4 m, 5 random of 200",
            [(5, lambda rng: hard_core(rng, 60, 4)), (5, many)],
        ),
    ]:
        yield Case("`compare`, L", words, partial(_trial, "L", "p_comparison", treatments), "power")
    for words, responses, measures in [
        (
            "4 plots of 100, 8 of 800, the same response",
            [(4, 100, 0, 0.03), (8, 800, 0, 0.03)],
            "false alarms",
        ),
        (
            "6 and 6 plots of 800, the same response, ranges 30% apart",
            [(6, 800, 0, 0.03), (6, 800, 30, 0.03)],
            "false alarms",
        ),
        (
            "5 and 5 plots of 100, one response twice as steep",
            [(5, 100, 0, 0.03), (5, 100, 0, 0.015)],
            "power",
        ),
    ]:
        yield Case("`compare`, `covariate`", words, partial(_along_x, responses), measures)
