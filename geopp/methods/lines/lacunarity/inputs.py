"""The checked inputs of ``lacunarity``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from geopp.core.errors import GeoppError
from geopp.core.geometry.region import shape_of
from geopp.methods.lines.figure import draw_transect
from geopp.methods.lines.inputs.transect import TransectSite
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.any_space import CompleteRandomness
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.outputs import STUDY_REGION
from geopp.toolkit.text import quantity

from .estimator import GlidingBox, box_sides


class _Setting(NamedTuple):
    """What differs between a region and a transect."""

    data: Any
    box: GlidingBox
    model: NullModel[Any]
    #: The area or the length.
    measure: float
    described: str
    draw_map: Callable[..., None]
    tables: dict[str, Layer]
    summary: dict[str, Any]


def chosen_space(
    site: TransectSite, region: Layer | None, exclude: Layer | None, asked: str | None
) -> str:
    """Tell from the inputs where the box glides, and name those that play no part."""
    given = {
        "region": {"region": region, "exclude": exclude},
        "transect": {name: value for name, value in vars(site).items() if name != "points"},
    }
    names = {key: [k for k, v in values.items() if v is not None] for key, values in given.items()}
    if site.points.points is None and asked == "region":
        raise GeoppError("The points have no coordinates, so the space can only be a transect.")
    if site.points.points is None or site.position is not None:
        asked = asked or "transect"
    if asked is None and all(names.values()):
        raise GeoppError(
            f"There is both a region and a transect ({', '.join(names['transect'])}). Set space "
            "to region or transect."
        )
    space = asked or ("transect" if names["transect"] else "region")
    if ignored := names["region" if space == "transect" else "transect"]:
        warn(f"The box glides in the {space}, so this was ignored: {', '.join(ignored)}.")
    return space


def over_region(site: Site, radii: Radii, cell_size: float | None) -> _Setting:
    """Set up square boxes that glide over a region."""
    pattern, region = site.pattern(), site.study_region
    xmin, ymin, xmax, ymax = region.bounds
    r = radii.resolve(float(shape_of(region).frame.sides.min()) / 4)
    box = GlidingBox.over(
        region, *box_sides(r, cell_size, (xmax - xmin) * (ymax - ymin), 2, site.unit)
    )
    return _Setting(
        pattern,
        box,
        CompleteRandomness(),
        region.area,
        events_in(pattern, site.unit),
        partial(draw_pattern, pattern=pattern, unit=site.unit),
        {STUDY_REGION.name: Layer.of_region(region)},
        {"space": "region"},
    )


def along_transect(site: TransectSite, radii: Radii, cell_size: float | None) -> _Setting:
    """Set up intervals that glide along a transect."""
    line, unit = site.transect(TwoTypes()), site.unit
    events, ends = line.chosen.events, (line.start, line.end)
    sizes = box_sides(radii.resolve(line.length / 4), cell_size, line.length, 1, unit)
    return _Setting(
        events,
        GlidingBox.along(*ends, line.tie, *sizes),
        CompleteRandomness(line.lines, "along the transect"),
        line.length,
        f"{line.chosen.described()} along {quantity(line.length, unit)}",
        partial(draw_transect, events=events, labels=(), ends=ends, unit=unit),
        {},
        {"space": "transect", **line.summary},
    )
