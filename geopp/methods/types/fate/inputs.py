"""The plants, the adults and the habitats of ``fate``."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from geopp.core import runtime
from geopp.core.arrays import Bools, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.lattice import lattice_of
from geopp.core.geometry.pattern import Pattern, encoded, is_of_type
from geopp.core.geometry.region import Region, shape_of
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import pattern_in
from geopp.toolkit.inputs.two_types import known_types, named_types, two_groups, type_and_rest
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count, listing


def plants_at_risk(pattern: Pattern, first: Sequence[str], second: Sequence[str] | None) -> Pattern:
    """Return the plants with the fate, with code 0, and those that were spared."""
    if not second:
        plants = type_and_rest(pattern, first)
        rest = [
            label for label in pattern.labels if label not in known_types(first, pattern.labels)
        ]
        if len(rest) > 1:
            raise GeoppError(
                f"Besides the fate, the plants have the values {listing(rest)}. Plants that were "
                "never at risk, such as those not yet recruited or not found, must not count as "
                "spared. Name the values that do in second (--second); the others are left out."
            )
        return plants
    plants = two_groups(pattern, first, second)
    is_named = is_of_type(pattern, named_types([*first, *second], pattern.labels))
    if others := [pattern.labels[code] for code in np.unique(np.asarray(pattern.codes)[~is_named])]:
        notice(
            f"Left out {count(len(pattern) - len(plants), 'plant')} of {listing(others)}, neither "
            "with the fate nor spared. They do not count as neighbours either."
        )
    return plants


def adults_in(layer: Layer, plants: Pattern) -> Pattern:
    """Return the adults in the plants' region."""
    try:
        return pattern_in(plants.region, layer, least=1)
    except GeoppError as error:
        raise error.after("In `around`: ") from None


def check_apart(plants: Pattern, adults: Pattern) -> None:
    """Refuse adults that are among the plants, more often than rounding would put them there."""
    distances = cKDTree(plants.xy).query(adults.xy)[0]
    shared = int(np.count_nonzero(distances <= shape_of(plants.region).tie))
    if shared > max(len(adults) / 2, 1) and not _fill_nodes(plants):
        stop_unless_accepted(
            "stacked",
            f"{shared:,} of {count(len(adults), 'point')} of around stand where one of the plants "
            "does. An adult that is among the plants is its own neighbour, and its fate is "
            "shuffled with theirs.",
            "Filter the adults out of the plants.",
        )


def _fill_nodes(plants: Pattern) -> bool:
    """Tell whether positions are so coarse that most places hold a plant anyway."""
    lattice = lattice_of(plants.xy)
    nodes = np.inf if lattice is None else plants.region.area / lattice.step**2
    return len(np.unique(plants.xy, axis=0)) > nodes / 4


def habitat_of_each(layer: Layer, value: str | None, plants: Pattern) -> Ints:
    """Give each plant the number of its habitat. Plants in no polygon make up one more."""
    names = np.arange(len(layer)).astype(str) if value is None else layer.texts(value)
    codes, habitats = encoded(names)[1], np.full(len(plants), -1)
    in_several = np.zeros(len(plants), bool)
    for row, shape in enumerate([] if layer.shapes is None else layer.shapes):
        runtime.check_cancelled()
        if shape is None or shape.is_empty or not shape.envelope.area or not names[row]:
            continue
        inside = _rows_in(Region(shape), plants, layer.plane.slack)
        is_free = habitats[inside] < 0
        in_several[inside[~is_free & (habitats[inside] != codes[row])]] = True
        habitats[inside[is_free]] = codes[row]
    _check_cover(habitats < 0, in_several)
    return np.unique(habitats, return_inverse=True)[1]


def _rows_in(polygon: Region, plants: Pattern, slack: float) -> Ints:
    """Find the plants in a polygon or on its border. They are in map order, so sorted by x."""
    (left, _, right, _), margin = polygon.bounds, slack + shape_of(polygon).tolerance
    start, stop = np.searchsorted(plants.xy[:, 0], [left - 2 * margin, right + 2 * margin])
    xy = plants.xy[start:stop]
    inside = polygon.contains(xy)
    if slack:
        inside |= polygon.boundary_distance(xy, 2 * slack) <= slack
    return start + np.flatnonzero(inside)


def _check_cover(in_none: Bools, in_several: Bools) -> None:
    if in_none.all():
        raise GeoppError("No plant lies in a polygon of habitats. Check the CRS of both layers.")
    if in_none.any():
        notice(
            f"No polygon of habitats holds {count(int(in_none.sum()), 'plant')}, which were taken "
            "as one more habitat."
        )
    if in_several.any():
        notice(
            f"Habitats overlap or meet at {count(int(in_several.sum()), 'plant')}, which went to "
            "the first of those polygons in the layer."
        )
