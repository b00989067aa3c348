"""The summary, the verdict and the method of ``neighbourhood``."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.toolkit.text import count, number, quantity

_OF_DISCS = ("n_neighbours", "basal_area", "hegyi")


def summary_of(columns: Mapping[str, Column]) -> dict[str, Any]:
    """Count the plants at the edge, and average the sums over the others."""
    at_edge = columns["disc_at_edge"]
    summary: dict[str, Any] = {"n_at_edge": int(at_edge.sum())}
    for name in _OF_DISCS:
        if name in columns:
            values = columns[name][~at_edge & ~np.isnan(columns[name])]
            summary[f"mean_{name.removeprefix('n_')}"] = values.mean() if len(values) else math.nan
    return summary


def verdict_of(summary: Mapping[str, Any], n: int, radius: float, unit: str) -> str:
    """Say how crowded the plants are, and for how many the edge hides neighbours."""
    within, at_edge = quantity(radius, unit), summary["n_at_edge"]
    if at_edge == n:
        return (
            f"All {count(n, 'plant')} are less than {within} from the edge, so each may have "
            "neighbours that were not mapped. Lower r_max."
        )
    hegyi = summary.get("mean_hegyi", math.nan)
    index = "" if math.isnan(hegyi) else f", and a Hegyi index of {quantity(hegyi, unit, -1)}"
    means = f"on average {number(summary['mean_neighbours'])} neighbours within {within}{index}."
    if not at_edge:
        return f"The {count(n, 'plant')} have {means} No plant is that near the edge."
    return (
        f"Plants away from the edge have {means} For {at_edge:,} of the {count(n, 'plant')} the "
        "neighbourhood crosses the edge, so their sums may be too low; the column disc_at_edge "
        "flags them."
    )


def method_of(
    events: str, radius: float, k: int, marks: str | None, unit: str, *, girth: bool
) -> str:
    """Describe the measures for a paper."""
    sums = f", and their basal area and Hegyi's index were summed from '{marks}'" if marks else ""
    if girth:
        sums += ", a girth"
    return (
        f"For each of {events}, the neighbours within {quantity(radius, unit)} were counted{sums}, "
        f"with no edge correction. Indices of structure used the {count(k, 'nearest neighbour')}, "
        f"with a standard angle of {number(360 / (k + 1))}°. Voronoi cells were clipped to the "
        "region."
    )
