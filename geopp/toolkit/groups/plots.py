"""Checks that the plots of the points are those of the region."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from geopp.core.arrays import Column, Floats, Ints
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import listing

#: Fewer points than this may lie apart from the others, or all in one plot, by chance.
_FEWEST_TO_PLACE = 10
#: So many groups show whether they lie apart, and joining more outlines takes seconds.
_MOST_OUTLINED = 500


def outlines_of(plots: Layer | None) -> list[BaseGeometry]:
    """Return the valid shapes of a layer."""
    shapes = () if plots is None or plots.shapes is None else plots.shapes
    return [shape for shape in shapes if shape is not None and shape.is_valid]


def overlap(shapes: Sequence[BaseGeometry]) -> bool:
    """Tell whether shapes cover each other."""
    return bool(sum(shape.area for shape in shapes) > 1.01 * unary_union(shapes).area)


def lie_apart(groups: Sequence[Floats]) -> bool:
    """Tell whether groups of points keep to ground of their own, as plots do."""
    known = (xy[np.isfinite(xy).all(axis=1)] for xy in groups[:_MOST_OUTLINED])
    hulls = [
        MultiPoint(xy[:: len(xy) // 100 + 1]).convex_hull
        for xy in known
        if len(xy) >= _FEWEST_TO_PLACE
    ]
    return len(hulls) > 1 and not overlap(hulls) and any(hull.area for hull in hulls)


def check_unlabelled(plots: Layer, name: str, layer: str) -> None:
    """Refuse plots that each have their own origin, if the points do not name their plot."""
    shapes = outlines_of(plots)
    fault = f"The plots overlap, and each is given all the {layer} that lie in it."
    common = reduce(lambda a, b: a.intersection(b) if a.area else a, shapes)
    if common.area < min(shape.area for shape in shapes) / 2:
        notice(fault)
        return
    cure = f"If each plot has its own origin, give the {layer} the attribute '{name}' too."
    stop_unless_accepted("stacked", fault, cure)


def check_ids(ids: Column, outlined: Sequence[str], name: str, layer: str) -> None:
    """Refuse ids that no outline has, where only ids tell plots apart. A plot may be empty."""
    used = set(ids.tolist()) - {""}
    if unknown := sorted(used - set(outlined)):
        stop_unless_accepted(
            "plots",
            f"The {layer} have values of '{name}' that no outline has, so those are left out: "
            f"{listing(unknown, 5)}.",
            f"The outlines have {listing(sorted(outlined, key=used.__contains__), 5)}. Write the "
            "ids alike in both, or leave those plots out with a filter.",
        )


def check_places(ids: Column, held: Mapping[str, Ints], name: str, layer: str) -> None:
    """Refuse ids that contradict the positions. ``held`` has the rows in each outline.

    Ids that are only written in another way do no harm here, since position decides.
    """
    sizes = Counter(ids.tolist())
    placed = {label for label, size in sizes.items() if label and size >= _FEWEST_TO_PLACE}
    homes = {
        label: plot
        for plot, rows in held.items()
        for label, size in Counter(ids[rows].tolist()).items()
        if label in placed and size > sizes[label] / 2
    }
    cure = f"Check '{name}' in both, and that the plots and the {layer} have one origin."
    if wrong := [label for label, plot in homes.items() if label in held and label != plot]:
        fault = (
            f"Most {layer} with the {name} '{wrong[0]}' lie in the outline of "
            f"'{homes[wrong[0]]}', and are analysed with that plot."
        )
        stop_unless_accepted("plots", fault, cure)
    inside, guests = (
        {*ids[np.concatenate([*held.values()])].tolist()},
        Counter(homes.values()),
    )
    adrift = sorted(
        label
        for label in placed
        if label not in inside or (label in homes and guests[homes[label]] > 1)
    )
    if adrift and (empty := [plot for plot, rows in held.items() if not len(rows)]):
        fault = (
            f"The {layer} with the {name} {listing(adrift, 5)} lie in no outline of their own, "
            f"and none lie in {listing(empty, 5)}."
        )
        stop_unless_accepted("plots", fault, cure)
