"""Where the observed events were mapped, which need not be where patterns are drawn."""

from dataclasses import replace

from shapely.geometry import MultiPoint

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site, study_region
from geopp.toolkit.messages import muted, notice, warn
from geopp.toolkit.nulls.intensity import NullIntensity
from geopp.toolkit.nulls.options import AnyModel
from geopp.toolkit.text import count, quantity

#: Fewer events than this do not show how far their plot reached.
_FEWEST_TO_OUTLINE = 10
#: The hull of events covers at least this share of the plot that they were mapped in.
_LEAST_COVER = 0.5
_FITTED = ("rho", "sigma", "core_distance")


def is_other_plot(target: Site, outline: Layer | None) -> bool:
    """Tell whether an outline was given for the observed events that is not the target's."""
    if outline is None:
        return False
    with muted():
        own, other = (study_region(each, None, target.points) for each in (outline, target.region))
    return bool(own.geometry.symmetric_difference(other.geometry).area > 1e-6 * own.area)


def own_site(target: Site, outline: Layer | None) -> Site | None:
    """Return the observed events in their own region; None if that is the target."""
    events = target.points
    if outline is not None:
        if not is_other_plot(target, outline):
            return None
        exclude = target.exclude if _cuts(target.exclude, outline) else None
        return replace(target, region=outline, exclude=exclude)
    xy = (events.whole or events).vertices()
    if len(xy) < _FEWEST_TO_OUTLINE or not MultiPoint(xy[:: len(xy) // 2000 + 1]).convex_hull.area:
        return None
    with muted():
        hull = study_region(None, None, events)
    if hull.geometry.intersection(target.study_region.geometry).area >= (
        _LEAST_COVER * target.study_region.area
    ):
        return None
    warn(
        "The observed points do not fill the region, so they were taken to come from a plot of "
        f"their own: their widened convex hull, of {quantity(hull.area, target.unit, 2)}. Its real "
        "outline is better: give it as observed_region."
    )
    return replace(target, region=Layer.of_region(hull), exclude=None)


def fitted_to(own: Pattern, model: AnyModel, null: str, unit: str) -> AnyModel:
    """Fill in the settings that were left out, by fitting the model in the events' own region."""
    # A map of intensity belongs to the target, and need not cover the observed plot.
    plain = replace(model.settings, intensity=None, intensity_value=None)
    found = plain.model(null, own, unit).settings()
    if fitted := {k: found[k] for k in _FITTED if k in found and not getattr(model.settings, k)}:
        notice(
            f"The model was fitted to {count(len(own), 'observed event')} in their own region, of "
            f"{quantity(own.region.area, unit, 2)}."
        )
    return replace(model, settings=replace(model.settings, **fitted))


def estimated_around(target: Site, outline: Layer | None, model: AnyModel) -> NullIntensity | None:
    """Estimate the intensity in the events' whole plot, if the target is a part of that."""
    own, region = own_site(target, outline), target.study_region
    if (
        own is None
        or region.geometry.difference(own.study_region.geometry).area > 1e-6 * region.area
    ):
        return None
    mapped = own.pattern(least=1)
    notice(
        f"The intensity was estimated from {count(len(mapped), 'observed event')} in their own "
        f"region, of {quantity(mapped.region.area, own.unit, 2)}."
    )
    return model.settings.null_intensity(mapped, own.unit, within=region)


def _cuts(exclude: Layer | None, outline: Layer) -> bool:
    if exclude is None or exclude.shapes is None:
        return False
    plot = study_region(outline, None, outline).geometry
    return any(shape is not None and plot.intersects(shape) for shape in exclude.shapes)
