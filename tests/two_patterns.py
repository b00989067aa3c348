"""Simulated patterns of several types, and spatstat's figures for the samples."""

import csv
from collections import defaultdict

import numpy as np

from tests.support import DATA, layer

UNIT = (0, 0, 1, 1)
SAMPLE_PAIRS = {
    "urkiola": {"types": "species", "first": "birch", "second": "oak"},
    "paracou": {"types": "age", "first": "adult", "second": "juvenile"},
    "lansing": {"types": "species", "first": "maple", "second": "hickory"},
}


def spatstat_curves(tool):
    """Return the sample, statistic, correction, radii and values of each stored curve."""
    curves = defaultdict(list)
    with (DATA / "types_spatstat.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["tool"] == tool:
                key = row["sample"], row["statistic"], row["correction"]
                curves[key].append((float(row["r"]), float(row["value"])))
    return [(*key, *np.array(values).T) for key, values in curves.items()]


def clumps(rng, parents=10, each=6, spread=0.02):
    """Scatter events around random parents, wrapped on the unit square."""
    centres = np.repeat(rng.random((parents, 2)), each, axis=0)
    return (centres + rng.normal(0, spread, centres.shape)) % 1


def typed(*patterns):
    """Make a layer whose attribute 'kind' is a, b, c and so on for the patterns in turn."""
    kinds = np.repeat(list("abcdefgh"[: len(patterns)]), [len(xy) for xy in patterns])
    return layer(np.vstack(patterns), kind=kinds)
