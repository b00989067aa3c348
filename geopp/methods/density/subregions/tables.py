"""The tables of ``subregions``."""

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from geopp.core.geometry import shapes
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region
from geopp.toolkit.inputs.layer import Layer

from .estimator import WindowStep


def regions_table(parts: dict[str, BaseGeometry], pattern: Pattern) -> Layer:
    """List each kind with its events; one on a border counts once, on the side listed last."""
    owners = np.full(len(pattern), len(parts))
    for place, shape in enumerate(parts.values()):
        owners[Region(shape).contains(pattern.xy)] = place
    events = np.bincount(owners, minlength=len(parts) + 1)[:-1]
    areas = np.array([shape.area for shape in parts.values()])
    columns = {
        "kind": np.array(list(parts), dtype=object),
        "polygons": np.array([len(list(shapes.parts(one, Polygon))) for one in parts.values()]),
        "area": areas,
        "n": events,
        "intensity": events / areas,
    }
    return Layer(columns, shapes=shapes.shape_array(parts.values()))


def counts_table(steps: list[WindowStep]) -> Layer:
    """Set the counts in windows beside Poisson's, for each step."""
    tables = [step.frequencies() for step in steps]
    lengths = [len(table[0]) for table in tables]
    columns = {
        "step": np.repeat(np.arange(1, len(steps) + 1), lengths),
        "bandwidth": np.repeat([step.radius for step in steps], lengths),
    }
    stacked = map(np.concatenate, zip(*tables, strict=True))
    return Layer(columns | dict(zip(("k", "observed", "expected"), stacked, strict=True)))
