"""Helpers that need only what a QGIS host has, so that the engine's tests run there too."""

import sqlite3
import tomllib
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np
from shapely import wkb
from shapely.geometry import MultiPolygon, Polygon, box

from geopp import Region
from geopp.catalogue import load_tool
from geopp.io.files import read_and_run
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_layers"
DATA = Path(__file__).parent / "data"

#: A notch, a slanting side, a hole and an island.
AWKWARD = MultiPolygon(
    [
        Polygon(
            [(0, 0), (10, 0), (9, 8), (5, 8), (5, 3), (4, 3), (4, 8), (0, 8)],
            [[(6, 1), (8, 1), (7.5, 2.5), (6, 2.5)]],
        ),
        box(10.5, 0, 12, 3),
    ]
)


def run(tool, points, region=None, *, watch=None, **settings):
    """Run a tool and return its RunResult, whose tables hold plain arrays."""
    declared = load_tool(tool)
    given = {declared.sources[0].name: points, **settings}
    if region is not None:
        given["region"] = region
    return read_and_run(declared, given, watch or ToolRun())[0]


def column(outcome, name="observed", table=None):
    """Return a column of the main table, or of the one named."""
    return outcome.tables[table or next(iter(outcome.tables))].columns[name]


def messages(outcome):
    return " ".join(message.text for message in outcome.messages)


def finding(result):
    """Return the finding of a RunResult or of a public Result."""
    return getattr(result, "_run", result).finding


def found(result):
    """Return how the data depart, as ["more clumped"]; or else the outcome, as "no_evidence"."""
    return [one.way for one in finding(result).departures] or finding(result).outcome


def caveats(result):
    """Return the kinds of a finding's caveats."""
    return {caveat.kind for caveat in finding(result).caveats}


def layer(xy, **attributes):
    """Make a layer of points with attributes."""
    return Layer({k: np.asarray(v) for k, v in attributes.items()}, points=np.asarray(xy, float))


@cache
def sample_layer(name, table):
    """Read a layer of a sample, without its CRS and without GDAL."""
    with closing(
        sqlite3.connect(f"{(SAMPLES / name).as_uri()}.gpkg?mode=ro", uri=True)
    ) as database:
        cursor = database.execute(f'SELECT * FROM "{table}"')
        names = [entry[0] for entry in cursor.description]
        columns = dict(zip(names, zip(*cursor, strict=True), strict=True))
    shapes = [
        wkb.loads(blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :]) for blob in columns.pop("geom")
    ]
    return Layer.of_shapes(shapes, {k: np.array(v) for k, v in columns.items() if k != "fid"})


def sample(name):
    """Return the events and the plot of a sample."""
    return sample_layer(name, "nests" if name == "gorillas" else "trees"), sample_layer(
        name, "plot"
    )


def random_points(shape, n, seed):
    return (shape if isinstance(shape, Region) else Region(shape)).sample(
        n, np.random.default_rng(seed)
    )


def distances(first, second):
    return np.hypot(*(first[:, None] - second[None]).transpose(2, 0, 1))


def plausible_false_alarms(rejections, trials, alpha=0.05):
    """Tell whether a count lies in the central 99.8% of what a test of true level alpha gives."""
    from scipy.stats import binom

    low, high = binom.interval(0.998, trials, alpha)
    assert low > 0 and high < 2 * alpha * trials, "too few trials to tell a wrong rate"
    return low <= rejections <= high


def tool_cases(samples=SAMPLES):
    """Return (tool, settings) for each case in ``tests/methods``, with full paths to samples."""
    cases = []
    for path in sorted((Path(__file__).parent / "methods").glob("*/*.toml")):
        for settings in tomllib.loads(path.read_text(encoding="utf-8"))["case"]:
            for source in load_tool(path.stem).sources:
                if isinstance(value := settings.get(source.name), list):
                    settings[source.name] = [str(samples / name) for name in value]
                elif value is not None:
                    settings[source.name] = str(samples / value)
            cases.append((path.stem, settings))
    return cases
