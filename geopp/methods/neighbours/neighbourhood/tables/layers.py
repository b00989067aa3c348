"""The layers of ``neighbourhood``."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from geopp.core.arrays import Column, Floats, Ints
from geopp.core.geometry.region import Region, shape_of
from geopp.methods.neighbours.neighbourhood.estimator.competition import competition, counts_from
from geopp.methods.neighbours.neighbourhood.estimator.structure import (
    Nearest,
    among_nearest,
    first_neighbour,
    indices,
    uniform_angle,
)
from geopp.methods.neighbours.neighbourhood.geometry import voronoi_cells
from geopp.methods.neighbours.neighbourhood.inputs import Plants
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import warn
from geopp.toolkit.significance import reasons
from geopp.toolkit.text import count, listing


def measured(
    plants: Plants, second: Plants | None, region: Region, radius: float, k: int, scale: float
) -> tuple[dict[str, Column], Layer]:
    """Return the new columns of the plants, and the layer of cells."""
    tie, tree = shape_of(region).tie, cKDTree(plants.xy)
    columns = {"plant_id": plants.ids} | competition(plants, radius, tie, scale)
    firsts, position = _positions(plants.xy, np.flatnonzero(columns["n_same_position"]), tie)
    distinct = tree if len(firsts) == tree.n else cKDTree(plants.xy[firsts])
    columns |= _structure(plants, tree, distinct, position, k, tie)
    reaches = {
        "disc": np.full(tree.n, radius),
        "nearest": columns["nearest_distance"],
        "structure": columns.pop("reach"),
    }
    if second is not None:
        columns |= _from_second(plants.xy, second, radius, tie)
        reaches["second"] = columns["second_distance"]
    cells, stems = voronoi_cells(distinct, region), np.bincount(position)
    columns["cell_area"] = (cells.areas / stems)[position]
    columns |= _edge_columns(plants.xy, region, radius, reaches)
    columns |= {"cell_at_edge": cells.at_edge[position], "reason": _reasons(plants, columns, k)}
    of_cells = {
        "plant_id": plants.ids[firsts],
        "n_stems": stems,
        "cell_area": cells.areas,
        "cell_at_edge": cells.at_edge,
    }
    return columns, Layer(of_cells, shapes=cells.polygons)


def with_measures(plants: Layer, columns: dict[str, Column], ids: str | None) -> Layer:
    """Add the new columns to the user's layer, and say which of its own had to make way."""
    if ids and ids.lower() == "plant_id":
        others = {name: kept for name, kept in plants.columns.items() if name != plants.find(ids)}
        plants = replace(plants, columns=others)
    if taken := [name for name in plants.columns if name.lower() in columns]:
        warn(
            f"The result has columns of its own named {listing(taken)}. Your attributes of those "
            "names were kept, with '_input' added to the name."
        )
    return plants.with_columns(columns)


def _positions(xy: Floats, shared: Ints, tie: float) -> tuple[Ints, Ints]:
    """Return the first stem at each distinct position, and the position of each stem."""
    first = np.arange(len(xy))
    if len(shared):
        places, place = np.unique(xy[shared] + 0.0, axis=0, return_inverse=True)
        close = cKDTree(places).query_pairs(tie, output_type="ndarray").T
        links = coo_matrix((np.ones(close.shape[1]), tuple(close)), (len(places),) * 2)
        group = connected_components(links, directed=False)[1][place.ravel()]
        first[shared] = shared[np.unique(group, return_index=True)[1]][group]
    firsts, position = np.unique(first, return_inverse=True)
    return firsts, position


def _structure(
    plants: Plants, tree: cKDTree, distinct: cKDTree, position: Ints, k: int, tie: float
) -> dict[str, Column]:
    precedence, has_angles = plants.precedence(), 1 < k < distinct.n

    def measure(nearest: Nearest) -> dict[str, Column]:
        found = first_neighbour(nearest, precedence) | indices(nearest, plants)
        if has_angles and distinct is tree:
            return found | uniform_angle(nearest, plants.xy)
        return found | {"reach": nearest.distances[:, nearest.k - 1]}

    found = among_nearest(measure, tree, min(k, tree.n - 1), tie)
    if not has_angles:
        found["uniform_angle"] = np.full(tree.n, np.nan)
    elif distinct is not tree:  # a stem at the plant's own position has no direction
        angles = among_nearest(partial(uniform_angle, xy=distinct.data), distinct, k, tie)
        found |= {name: values[position] for name, values in angles.items()}
    columns = _named(found, plants, "nearest")
    if k >= tree.n:
        warn(
            f"There are only {count(tree.n, 'plant')}, so none has {k} neighbours and the indices "
            "of structure are empty. Lower neighbours."
        )
        found = {name: np.full(tree.n, np.nan) for name in found} | {
            "reach": found["reach"] + np.inf
        }
    return columns | found


def _from_second(xy: Floats, second: Plants, radius: float, tie: float) -> dict[str, Column]:
    measure = partial(first_neighbour, precedence=second.precedence())
    columns = _named(among_nearest(measure, cKDTree(second.xy), 1, tie, xy), second, "second")
    if shared := int(np.count_nonzero(columns["second_distance"] <= tie)):
        warn(
            f"The position of {count(shared, 'plant')} is also in second_points. A plant that is "
            "in both layers is its own nearest neighbour there, at a distance of 0."
        )
    return columns | {"n_second": counts_from(xy, second.xy, radius + tie)}


def _named(found: dict[str, Column], others: Plants, prefix: str) -> dict[str, Column]:
    """Take the nearest neighbour out of what was found, and describe it."""
    row = found.pop("row")
    columns = {"distance": found.pop("distance"), "id": others.ids[row]}
    if others.types is not None:
        columns["type"] = others.types[row]
    columns["tied"] = found.pop("is_tied")
    return {f"{prefix}_{name}": values for name, values in columns.items()}


def _edge_columns(
    xy: Floats, region: Region, radius: float, reaches: dict[str, Floats]
) -> dict[str, Column]:
    clear, share = region.boundary_distance(xy), np.ones(len(xy))
    flags = {
        f"{name}_at_edge": reach > clear + shape_of(region).tolerance
        for name, reach in reaches.items()
    }
    cut = flags["disc_at_edge"]
    share[cut] = np.minimum(region.disc_area(xy[cut], [radius])[:, 0] / (np.pi * radius**2), 1)
    return {"edge_distance": clear, "inside_share": share, **flags}


def _reasons(plants: Plants, columns: dict[str, Column], k: int) -> Column:
    causes = []
    if plants.sizes is not None:
        causes += [(np.isnan(plants.sizes), "no size"), (plants.sizes == 0, "a size of 0")]
    if plants.codes is not None:
        causes.append((np.isnan(plants.codes), "no type"))
    too_few = "too few plants" if k > 1 else "an angle needs 2 neighbours"
    causes.append((np.isnan(columns["uniform_angle"]), too_few))
    for name, needed in [("mingling", "type"), ("dominance", "size")]:
        if name in columns:
            causes.append((np.isnan(columns[name]), f"none of the nearest has a {needed}"))
    return reasons(*causes)
