"""From layers to covariates."""

from geopp.core.errors import GeoppError
from geopp.core.geometry.region import Region
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.lists import short_name
from geopp.toolkit.inputs.projection import Source
from geopp.toolkit.text import extent, listing

from .covariates import Covariate, PolygonCovariate, RasterCovariate
from .coverage import require_cover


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
