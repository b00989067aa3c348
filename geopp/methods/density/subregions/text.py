"""The verdict, the method and the warnings of ``subregions``."""

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.text import count, density_unit, number, quantity

from .estimator import WindowStep

#: What the sparser and the denser side are called.
KINDS = {
    "gaps": ("gap", "homogeneous"),
    "clusters": ("homogeneous", "cluster"),
    "two_densities": ("sparse", "dense"),
}


def warn_of_unused(find: str, p0: float | None, k_sep: int | None) -> None:
    """Name the settings that this kind of subregion does not read."""
    if find == "two_densities" and p0 is not None:
        warn("p0 has no effect on two densities; it is for gaps and clusters.")
    if find != "two_densities" and k_sep is not None:
        warn(f"k_sep has no effect on {find}; it is for find = two_densities.")


def finding_of(find: str, regions: Layer, share: float, p0: float, unit: str) -> str:
    """Say what was outlined."""
    density = dict(zip(regions.columns["kind"], regions.columns["intensity"], strict=True))
    sparser, denser = KINDS[find]
    if sparser not in density or denser not in density:
        if find != "two_densities" and not share:
            return f"No {find} were found."
        return "The region was not divided: try another bandwidth, threshold or buffer width."
    inside, outside = (sparser, denser) if find == "gaps" else (denser, sparser)
    area, per_area = density_unit(density[denser], unit)
    two = find == "two_densities"
    chance = "" if two else f" (about {number(100 * p0, 2)}% would by chance)"
    return (
        f"{'Dense parts' if two else find.capitalize()} cover {number(100 * share)}% of the "
        f"region{chance}, with a density of {number(area * density[inside])} {per_area} against "
        f"{number(area * density[outside])} in the {'sparse parts' if two else 'rest'}."
    )


def method_of(pattern: Pattern, steps: list[WindowStep], name: str, unit: str) -> str:
    """Say for a paper how it was outlined."""
    text = (
        f"The {events_in(pattern, unit)} were counted in moving windows of radius "
        f"{quantity(steps[0].radius, unit)} with exact areas, and the region was divided at "
        f"{name} = {count(steps[0].threshold, 'event')} a whole window."
    )
    if len(steps) == 1:
        return text
    return (
        f"{text} In a second step, places without an event within "
        f"{quantity(steps[1].radius, unit)} were added to the gaps."
    )
