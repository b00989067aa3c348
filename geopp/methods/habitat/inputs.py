"""From layers to covariates, and what must be said of the places that have no value."""

import re

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Floats
from geopp.base.errors import GeoppError
from geopp.base.text import count, extent, listing
from geopp.inputs.layer import Layer
from geopp.inputs.lists import short_name
from geopp.inputs.projection import Source
from geopp.space.region import Region

from .covariates import Covariate, PolygonCovariate, RasterCovariate

#: A smaller share without a value is rounding, or the slivers between polygons.
_LEAST_MISSING = 1e-4
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")
MISSING_ENTRIES = {
    "region_missing": "The share of the region that was left out for having no value.",
    "events_missing": "The number of events that were left out for having no value.",
}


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
        if attribute is not None:
            runtime.warn(f"{option} has no effect on a raster; it is for polygons.")
        return RasterCovariate(source, name, region)
    attribute = attribute or only_attribute(source, name, option)
    if not as_classes and holds_text(source, attribute):
        as_classes = True
        _warn_if_mostly_numbers(source, attribute)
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
            f"Name the attribute of the polygons '{name}' that holds their value, with {option}. "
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


def _warn_if_mostly_numbers(layer: Layer, attribute: str) -> None:
    texts = sorted(set(layer.texts(attribute).tolist()) - {""})
    words = [text for text in texts if not _NUMBER.fullmatch(text)]
    if 0 < 2 * len(words) < len(texts):
        runtime.warn(
            f"'{attribute}' holds mostly numbers, but was taken as classes because of "
            f"{listing(words, 3)}. If it is a quantity, leave such entries empty."
        )


def require_values(covariate: Covariate) -> None:
    """Refuse a covariate that misses the region, or is the same all over it."""
    values = covariate.distribution.values
    if not len(values):
        raise no_values(covariate)
    if len(values) == 1:
        raise constant(covariate)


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


def missing_summary(
    names: list[str], area: float, region: Region, known: Floats, least: int = 2
) -> dict[str, float]:
    """Warn of the area and the events that have no value; ``known`` is NaN for such an event."""
    events = int(np.count_nonzero(np.isnan(known)))
    share = max(1 - area / region.geometry.area, 0.0)
    share = share if share >= _LEAST_MISSING else 0.0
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
        runtime.warn(
            f"There is no value of {what} for {' and '.join(where)}, which the analysis leaves out."
        )
    return {"region_missing": share, "events_missing": events}
