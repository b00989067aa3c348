"""Simulated covariates on a square of 100 m, and species that follow or ignore them."""

from itertools import pairwise

import numpy as np
from shapely.geometry import box

from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster

PLOT = (0, 0, 100, 100)


def waves(x, y):
    return np.sin(x / 7 + np.cos(y / 11)) * np.cos(y / 5.3 + x * x / 2000)


def raster(function, size=2.0, name="z"):
    y, x = (np.indices((round(100 / size),) * 2) + 0.5) * size
    return Raster(function(x, y).astype(float), 0, 0, size, size, name=name)


def zones(edges, **attributes):
    """Make strips from west to east."""
    strips = [box(west, 0, east, 100) for west, east in pairwise(edges)]
    return Layer.of_shapes(strips, {key: np.array(values) for key, values in attributes.items()})


def following(rng, density, n=500):
    """Place events independently, in proportion to a density."""
    xy = rng.uniform(0, 100, (40 * n, 2))
    weights = density(*xy.T)
    return xy[rng.random(len(xy)) * weights.max() < weights][:n]


def clumps(rng, parents=25, size=10, sigma=2.5):
    """Draw a Thomas process."""
    centres = rng.uniform(-20, 120, (rng.poisson(parents * 1.96), 2))
    xy = rng.normal(np.repeat(centres, rng.poisson(size, len(centres)), axis=0), sigma)
    return xy[np.all((xy > 0) & (xy < 100), axis=1)]
