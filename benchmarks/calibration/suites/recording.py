"""How plants are recorded: several stems at one position, and roundings that are hard to see."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely
from shapely import affinity

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import PLOTS, Floats, poisson, rounded, thomas
from benchmarks.calibration.stands import labelled, name_of

#: The plots are shrunk to 60 m a side, so that a few hundred plants make a dense stand.
SCALE, PLANTS = 0.6, 300
UTM = np.array([612_300.0, 5_432_100.0])
_ANGLE = 0.4


class Record(NamedTuple):
    """The points and the outline, as they are handed to a tool."""

    points: Any
    region: Any


Recording = Callable[[np.random.Generator, Floats, shapely.Polygon], Record]


def corners(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """The south-west corner of each plant's 6 m cell."""
    return Record(np.floor(xy / 6) * 6, plot)


def numbers(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """The number of each plant's 3 m cell, from 1, in a region that is measured in cells."""
    return Record(np.ceil(xy / 3), affinity.scale(plot, 1 / 3, 1 / 3, origin=(0, 0)))


def cut_out(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """Corners of 6 m cells in a larger map, from which the plot is cut."""
    return Record(np.floor(poisson(rng, 2 * len(xy), plot=plot.envelope.buffer(6)) / 6) * 6, plot)


def turned(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """Rounded to 1 m, turned into place, and saved to 0.1 m."""
    turn = np.array([[np.cos(_ANGLE), np.sin(_ANGLE)], [-np.sin(_ANGLE), np.cos(_ANGLE)]])
    plot = affinity.translate(affinity.rotate(plot, _ANGLE, (0, 0), use_radians=True), *UTM)
    return Record(rounded(rounded(xy, 1) @ turn + UTM, 0.1), plot)


def degrees(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """Rounded to 1 m in UTM, and saved as degrees with six decimals."""
    points = geopandas.GeoSeries.from_xy(*(rounded(xy, 1) + UTM).T, crs=32632).to_crs(4326)
    outline = geopandas.GeoSeries([affinity.translate(plot, *UTM)], crs=32632).to_crs(4326)
    return Record(
        geopandas.GeoSeries.from_xy(points.x.round(6), points.y.round(6), crs=4326), outline
    )


def mixed(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """Six plants in ten to 1 m, and the rest to 0.1 m."""
    return Record(np.where(rng.random((len(xy), 1)) < 0.6, rounded(xy, 1), rounded(xy, 0.1)), plot)


def halves(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """The southern half to 1 m, and the northern to 0.01 m."""
    return Record(np.where(xy[:, 1:] < 30, rounded(xy, 1), rounded(xy, 0.01)), plot)


def single(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """UTM coordinates in single precision: steps of 1/16 m by 1/2 m."""
    return Record((xy + UTM).astype(np.float32).astype(float), affinity.translate(plot, *UTM))


def compass(rng: np.random.Generator, xy: Floats, plot: shapely.Polygon) -> Record:
    """Azimuths to 5° and distances to 0.5 m from the middle, saved to 0.01 m."""
    station = np.array(plot.centroid.coords[0])
    distances = rounded(np.hypot(*(xy - station).T), 0.5)
    angles = np.radians(rounded(np.degrees(np.arctan2(*(xy - station).T)), 5))
    offsets = distances[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    return Record(rounded(station + offsets, 0.01), plot)


RECORDINGS: dict[str, Recording] = {
    "corners of 6 m cells": corners,
    "numbers of 3 m cells": numbers,
    "1 m, turned, saved to 0.1 m": turned,
    "1 m, saved as degrees": degrees,
    "1 m and 0.1 m mixed": mixed,
    "1 m in half of the plot": halves,
    "single precision": single,
    "azimuths to 5°": compass,
}


def _small(name: str) -> shapely.Polygon:
    return affinity.scale(PLOTS[name], SCALE, SCALE, origin=(0, 0))


def _recorded(
    tool: str, record: Recording, name: str, rng: np.random.Generator, *, clumped: bool, **more: Any
) -> bool | None:
    plot = _small(name)
    xy = thomas(rng, PLANTS, 3, 1.5, plot=plot) if clumped else poisson(rng, PLANTS, plot=plot)
    return rejects(getattr(geopp, tool)(*record(rng, xy, plot), **more, **run_options(rng)))


def _of_stems(
    tool: str, name: str, grain: float, rng: np.random.Generator, *, effect: bool, **more: Any
) -> bool | None:
    """A third of 150 plants have two to five stems, which share all but their size."""
    plot, is_labelled = _small(name), bool(more.keys() & {"types", "marks"})
    is_clumped = effect and not is_labelled
    xy = thomas(rng, 150, 4, 1.5, plot=plot) if is_clumped else poisson(rng, 150, plot=plot)
    plants = labelled(rounded(xy, grain) if grain else xy, rng)
    if effect:
        west = (xy[:, 0] < 30) ^ (rng.random(len(xy)) < 0.1)
        plants["kind"] = np.where(west, "a", "b")
        plants["size"] *= np.where(west, 3, 1)
    stems = np.where(rng.random(len(xy)) < 1 / 3, rng.integers(2, 6, len(xy)), 1)
    points = plants.iloc[np.repeat(np.arange(len(xy)), stems)].reset_index(drop=True)
    points["size"] *= rng.lognormal(0, 0.1, len(points))
    return rejects(getattr(geopp, tool)(points, plot, **more, **run_options(rng)))


_OF_STEMS: list[tuple[str, dict[str, Any]]] = [
    ("ripley", {}),
    ("ripley", {"statistic": "g"}),
    ("ripley", {"null": "heterogeneous"}),
    ("nearest", {}),
    ("fate", {"types": "kind", "first": "a"}),
    ("relative_risk", {"types": "kind", "first": "a"}),
    ("marks", {"marks": "size", "statistic": "variogram"}),
    ("cross", {"types": "kind", "null": "random_labelling"}),
    ("dixon", {"types": "kind"}),
    ("mrpp", {"types": "kind"}),
]
#: Thin rings feel rounding the most.
_OF_POSITIONS: list[tuple[str, dict[str, Any], str]] = [
    ("ripley", {}, "square"),
    ("ripley", {"statistic": "g"}, "square"),
    ("ripley", {"statistic": "g"}, "polygon"),
    ("nearest", {}, "polygon"),
]


def cases() -> Iterator[Case]:
    """Yield the rows."""
    for tool, settings in _OF_STEMS:
        for name, grain, effect in [
            ("square", 0, False),
            ("polygon", 1, False),
            ("polygon", 1, True),
        ]:
            words = f"stems, {name}" + ", rounded to 1 m" * grain + "; an effect" * effect
            trial = partial(_of_stems, tool, name, grain, effect=effect, **settings)
            yield Case(name_of(tool, settings), words, trial, "power" if effect else "false alarms")
    for words, record in RECORDINGS.items():
        for tool, settings, name in _OF_POSITIONS:
            trial = partial(_recorded, tool, record, name, clumped=False, **settings)
            yield Case(name_of(tool, settings), f"{words}, {name}", trial)
        trial = partial(_recorded, "ripley", record, "polygon", clumped=True)
        yield Case("`ripley`", f"{words}, polygon; clumps of 3", trial, "power")
    for name in PLOTS:
        trial = partial(_recorded, "ripley", cut_out, name, clumped=False)
        yield Case("`ripley`", f"corners of 6 m cells, cut from a larger map, {name}", trial)
