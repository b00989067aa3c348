"""Sums over the neighbours within a radius: counts, basal area and Hegyi's index."""

from collections.abc import Iterator

import numpy as np

from geopp.core.arrays import Column, Floats, Ints, ratio
from geopp.core.statistics.search import Pairs, search_between
from geopp.methods.neighbours.neighbourhood.inputs import Plants
from geopp.toolkit.estimators import check_pairs


def competition(plants: Plants, radius: float, tie: float, scale: float) -> dict[str, Column]:
    """Return a column for each sum. ``scale`` turns a size into a diameter for the basal area.

    Hegyi's (1974) index is Σ m_j / (m_i·d_ij), over the neighbours at other positions.

    >>> pair = Plants(np.array([(0.0, 0), (2, 0)]), np.arange(2), sizes=np.array([10.0, 30]))
    >>> competition(pair, 5, 0, 1)["hegyi"].round(3).tolist()
    [1.5, 0.167]
    """

    def summed(pairs: Pairs) -> tuple[Ints, dict[str, Floats]]:
        starts = np.flatnonzero(np.diff(pairs.i, prepend=-1))
        return pairs.i[starts], {
            name: np.add.reduceat(terms, starts, dtype=float)
            for name, terms in _terms(plants, pairs, tie, scale)
        }

    search = search_between(plants.xy, None, radius + tie)
    check_pairs(search, 0, "Lower r_max.")
    nobody = Pairs(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))
    sums: dict[str, Floats] = {
        name: np.zeros(len(plants.xy)) for name, _ in _terms(plants, nobody, tie, scale)
    }
    for centres, found in search.map_pairs(summed):
        for name, values in found.items():
            sums[name][centres] = values
    if plants.sizes is not None:
        sums["hegyi"] = ratio(sums["hegyi"], plants.sizes)
    for own, suffix in [(plants.codes, "_conspecific"), (plants.sizes, "_larger")]:
        for name in sums:
            if own is not None and name.endswith(suffix):
                sums[name][np.isnan(own)] = np.nan
    return {
        name: values.astype(np.int64)
        if name.startswith("n_") and not np.isnan(values).any()
        else values
        for name, values in sums.items()
    }


def counts_from(xy: Floats, others: Floats, reach: float) -> Ints:
    """Count the points of another layer within reach of each plant."""
    search, counts = search_between(xy, others, reach), np.zeros(len(xy), np.int64)
    check_pairs(search, 0, "Lower r_max.")
    for centres, found in search.map_pairs(lambda pairs: np.unique(pairs.i, return_counts=True)):
        counts[centres] = found
    return counts


def _terms(plants: Plants, pairs: Pairs, tie: float, scale: float) -> Iterator[tuple[str, Column]]:
    """Yield what each pair adds to each sum."""
    is_apart, is_incomplete = pairs.distance > tie, np.zeros(len(pairs.i), bool)
    yield "n_neighbours", np.ones(len(pairs.i), bool)
    kinds = {}
    if plants.codes is not None:
        theirs = plants.codes.take(pairs.j)
        kinds["conspecific"] = theirs == plants.codes.take(pairs.i)
        is_incomplete |= np.isnan(theirs)
    if plants.sizes is not None:
        sizes = plants.sizes.take(pairs.j)
        kinds["larger"] = sizes > plants.sizes.take(pairs.i)
        is_incomplete |= np.isnan(sizes)
    for name, chosen in kinds.items():
        yield f"n_{name}", chosen
    if plants.sizes is not None:
        sizes[np.isnan(sizes)] = 0
        areas = np.pi / 4 * scale**2 * sizes**2
        yield "basal_area", areas
        for name, chosen in kinds.items():
            yield f"basal_area_{name}", areas * chosen
        yield "hegyi", sizes / np.where(is_apart, pairs.distance, np.inf)
    yield "n_same_position", ~is_apart
    if kinds:
        yield "n_incomplete", is_incomplete
