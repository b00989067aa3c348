"""From layers to covariates, and how much of the region they must cover."""

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.fixed_points import scattered_points
from geopp.core.geometry.region import Region
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.lists import short_name
from geopp.toolkit.inputs.projection import Source
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count, extent, listing

from .covariates import Covariate, PolygonCovariate, RasterCovariate

#: A smaller share without a value is rounding, or the slivers between polygons.
_LEAST_MISSING = 1e-4
#: The share of the region that may lack a value: within a raster's rim, and with the rim.
_MOST_GAPS, _MOST_WITH_RIM = 0.1, 0.4
MISSING_ENTRIES = {
    "region_missing": "The share of the region that was left out for having no value.",
    "events_missing": "The number of events that were left out for having no value.",
}


def missing_share(area: float, region: Region) -> float:
    """Return the share of a region that lacks a value, given the area that has one."""
    share = 1 - area / region.geometry.area
    return share if share >= _LEAST_MISSING else 0.0


def require_cover(covariate: Covariate, other_cure: str = "") -> None:
    """Stop if a covariate misses more than small gaps, and the rim that a clip leaves ragged."""
    region = covariate.region
    if (share := missing_share(covariate.distribution.area, region)) <= _MOST_GAPS:
        return
    source = getattr(covariate, "source", covariate)
    if isinstance(source, RasterCovariate) and share <= _MOST_WITH_RIM:
        places, core = scattered_points(region, 4000), region.geometry.buffer(-source.cell_size)
        if core.is_empty:
            return
        inner = np.isnan(covariate.at(places[shapes.contains(shapes.prepared(core), places)]))
        if inner.sum() <= _MOST_GAPS * len(inner):
            return
    stop_unless_accepted(
        "coverage",
        f"'{covariate.name}' has no value in {share:.0%} of the region, so a result would hold "
        "only for the rest.",
        f"Check its extent and CRS, or cut the region to it.{other_cure}",
    )


def missing_summary(
    names: list[str], area: float, region: Region, known: Floats, least: int = 2
) -> dict[str, float]:
    """Tell of the area and the events that have no value; ``known`` is NaN for such an event."""
    events, share = int(np.count_nonzero(np.isnan(known))), missing_share(area, region)
    what = " or ".join(f"'{name}'" for name in names)
    if len(known) - events < least:
        raise GeoppError(
            f"Only {count(len(known) - events, 'event')} of {len(known):,} lie where there is a "
            f"value of {what}, and this analysis needs {least}. Check that it covers the site."
        )
    if share or events:
        where = [f"{100 * share:.2g}% of the region"] if share else []
        if events:
            where.append(f"{count(events, 'event')} ({100 * events / len(known):.2g}%)")
        notice(
            f"There is no value of {what} for {' and '.join(where)}, which the analysis leaves out."
        )
    return {"region_missing": share, "events_missing": events}


def covariate_of(
    source: Source,
    attribute: str | None,
    name: str,
    region: Region,
    option: str,
    *,
    as_classes: bool,
) -> Covariate:
    """Take a raster, or an attribute of polygons. ``option`` is the parameter that names that."""
    if not isinstance(source, Layer):
        return RasterCovariate(source, name, region)
    if attribute is None and not source.columns:
        return PolygonCovariate(source, None, name, region, as_classes=True)
    attribute = attribute or only_attribute(source, name, option)
    as_classes = as_classes or holds_text(source, attribute)
    return PolygonCovariate(source, attribute, name, region, as_classes=as_classes)


def name_of(source: Source, attribute: str | None, parameter: str) -> str:
    """Call polygons by their attribute, and a raster by its own name."""
    if isinstance(source, Layer) and (attribute or len(source.columns) == 1):
        return attribute or next(iter(source.columns))
    return short_name(source.name) or parameter


def only_attribute(layer: Layer, name: str, option: str) -> str:
    """Return the one attribute of a layer, or ask which to use."""
    if len(layer.columns) != 1:
        raise GeoppError(
            f"Name the attribute of the polygons '{name}' that holds their value, with `{option}`. "
            f"The attributes are: {listing(layer.columns)}."
        )
    return next(iter(layer.columns))


def holds_text(layer: Layer, attribute: str) -> bool:
    """Tell whether an attribute holds anything but numbers."""
    layer.column(attribute)
    try:
        layer.numbers(attribute)
    except GeoppError:
        return True
    return False


def require_values(covariate: Covariate) -> None:
    """Refuse a covariate that misses the region, or is the same all over it."""
    values = covariate.distribution.values
    if not len(values):
        raise no_values(covariate)
    if len(values) == 1:
        raise constant(covariate)
    require_cover(covariate)


def no_values(covariate: Covariate) -> GeoppError:
    """Say that a covariate misses the region."""
    return GeoppError(
        f"'{covariate.name}' has no value anywhere in the region, which spans "
        f"{extent(covariate.region.bounds)}. Check that it covers the site, and the CRS of both."
    )


def constant(covariate: Covariate) -> GeoppError:
    """Say that a covariate does not vary."""
    return GeoppError(
        f"'{covariate.name}' is constant: it has the same value all over the region, so it cannot "
        "explain any difference in density. Leave it out, or use a layer with finer detail."
    )
