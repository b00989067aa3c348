"""Every test at its default null model, on exact and on rounded coordinates."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import RECTANGLE, SIDE, Floats, poisson, rounded
from benchmarks.calibration.stands import Stand, row

CLUMPED = Stand(200, clumps=(2, 1.5))
#: Six streets each way, 1,200 m in all.
_CROSSINGS = np.linspace(0, SIDE, 6)
STREETS = shapely.MultiLineString(
    [[(at, y) for y in _CROSSINGS] for at in _CROSSINGS]
    + [[(x, at) for x in _CROSSINGS] for at in _CROSSINGS]
)


def cases() -> Iterator[Case]:
    """Yield the rows."""
    yield from _in_the_plane()
    yield from _labels()
    yield from _other_spaces()
    for tool in ("ripley", "nearest", "nearest_indices"):
        yield row(tool, CLUMPED, "power")
    yield row("ripley", Stand(200, core=2), "power")


def _in_the_plane() -> Iterator[Case]:
    yield row("ripley", Stand(200))
    yield row("ripley", Stand(200, plot="polygon", grain=1))
    yield row("ripley", Stand(1000, grain=0.2), statistic="g")
    yield row("ripley", Stand(1000, grain=0.2), statistic="g", rounding=0)
    yield row("nearest", Stand(200, grain=1))
    yield row("nearest_indices", Stand(200, plot="polygon"))
    for tool in ("local_ripley", "graph_k", "directional", "lacunarity", "subregions"):
        yield row(tool, Stand(200, grain=1))
    yield row("circumcircle", Stand(200, grain=1), max_circles=2000)
    yield row("discs", Stand(200, core=2), radius=1)
    yield row("objects", Stand(200, core=2), radius=1, cell_size=1)


def _labels() -> Iterator[Case]:
    stand = Stand(200, "hill", "polygon", 0.5)
    yield row("cross", stand, types="kind", null="random_labelling")
    yield row("cross", Stand(400, grain=0.5), types="kind", null="toroidal_shift", statistic="g")
    yield row("multitype", stand, types="species", null="random_labelling")
    for tool in ("dixon", "mrpp"):
        yield row(tool, stand, types="species")
    yield row("marks", stand, marks="size")
    yield row("space_time", stand, times="day")


def _other_spaces() -> Iterator[Case]:
    for grain in (0, 1):
        words = f", rounded to {grain} m" if grain else ""
        yield _other("transect", "200 along 500 m" + words, _along, grain, start=0, end=500)
        yield _other(
            "network", "200 on a grid of streets" + words, _on_streets, grain, lines=STREETS
        )
        box = {"region": RECTANGLE, "z_min": 0, "z_max": 30}
        yield _other("volume", "200 in a box 30 m high" + words, _in_box, grain, **box)


def _other(
    tool: str,
    patterns: str,
    draw: Callable[[np.random.Generator], Floats],
    grain: float,
    **site: Any,
) -> Case:
    def trial(rng: np.random.Generator) -> bool | None:
        points = rounded(draw(rng), grain) if grain else draw(rng)
        return rejects(getattr(geopp, tool)(points, **site, **run_options(rng)))

    return Case(f"`{tool}`", patterns, trial)


def _along(rng: np.random.Generator) -> Floats:
    return rng.uniform(0, 500, 200)


def _on_streets(rng: np.random.Generator) -> Floats:
    xy = np.column_stack([rng.choice(_CROSSINGS, 200), rng.uniform(0, SIDE, 200)])
    return rng.permuted(xy, axis=1)


def _in_box(rng: np.random.Generator) -> Floats:
    return np.column_stack([poisson(rng, 200), rng.uniform(0, 30, 200)])
