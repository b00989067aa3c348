"""The tables that describe a map of objects."""

from collections.abc import Sequence

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Column, Floats
from geopp.core.geometry.pattern import encoded
from geopp.core.geometry.shapes import shape_array
from geopp.methods.objects.inputs import MappedObjects
from geopp.methods.objects.objects.inputs.roles import MASK, ROLE_NAMES, RoleAssignment
from geopp.toolkit.inputs.layer import Layer

from .geometry import ObjectMap


def size_table(mapped: MappedObjects, cast: RoleAssignment, objects: ObjectMap) -> Layer:
    """Describe the objects of each role and type as they were mapped, and as they were drawn."""
    cells = np.zeros(len(cast.roles), np.intp)
    cells[objects.sources] = objects.sizes
    used = np.flatnonzero((cells > 0) | (cast.roles == MASK))
    labels, types = encoded(mapped.names[used])
    key = cast.roles[used] * len(labels) + types
    order = np.lexsort([mapped.areas[used], key])
    keys, starts = np.unique(key[order], return_index=True)
    groups, (role, kind) = np.split(used[order], starts[1:]), np.divmod(keys, len(labels))
    rows = [_sizes(mapped.areas[group]) for group in groups]
    drawn = np.where(role == MASK, np.nan, [cells[group].sum() for group in groups])
    return Layer(
        {
            "role": _texts(ROLE_NAMES)[role],
            "type": _texts(labels)[kind],
            **{name: np.array([row[name] for row in rows]) for name in rows[0]},
            "cells": drawn,
            "cover": drawn / np.count_nonzero(objects.grid.inside),
        }
    )


def outlines(objects: ObjectMap, mapped: MappedObjects) -> Layer:
    """Return each object as a polygon of its cells in the region."""
    inside, polygons = objects.grid.inside.ravel(), []
    for cells in np.split(objects.cells, objects.starts[1:]):
        runtime.check_cancelled()
        polygons.append(objects.grid.outline(cells[inside[cells]]))
    columns = {
        "role": _texts(ROLE_NAMES)[objects.codes],
        "type": _texts(mapped.names[objects.sources].tolist()),
        "cells": objects.sizes,
    }
    return Layer(columns, shapes=shape_array(polygons))


def _sizes(areas: Floats) -> dict[str, float]:
    diameters = 2 * np.sqrt(areas / np.pi)
    return {
        "n": len(areas),
        "total_area": areas.sum(),
        "mean_area": areas.mean(),
        "mean_diameter": diameters.mean(),
        "sd_diameter": diameters.std(ddof=1) if len(areas) > 1 else np.nan,
        "min_diameter": diameters.min(),
        "max_diameter": diameters.max(),
    }


def _texts(names: Sequence[str]) -> Column:
    return np.array(names, dtype=object)
