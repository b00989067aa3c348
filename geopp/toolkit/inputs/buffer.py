"""The zone around a region that supplies neighbours under the buffer correction."""

import math

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, buffer_of, replace_unchecked
from geopp.core.geometry.region import Region
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count, number

_ARC_STEPS = 32


def with_buffer_zone(pattern: Pattern, reach: float) -> Pattern:
    """Keep the surroundings within reach of the region, and check that they were mapped."""
    region, outside = pattern.region, buffer_of(pattern)
    # Widened so that the straight steps around a corner still enclose the arc.
    width = reach / math.cos(math.pi / 2 / _ARC_STEPS)
    zone = Region(region.geometry.buffer(width, _ARC_STEPS).difference(region.geometry))
    mapped = None if outside is None else outside.subset(zone.contains(outside.xy))
    if mapped is None or not len(mapped):
        raise GeoppError(
            f"The buffer correction needs events mapped up to {number(reach)} around the region, "
            "and there are none. Give the inner plot as the region, or use the isotropic "
            "correction."
        )
    _check_mapped(pattern, mapped, zone, reach)
    return replace_unchecked(pattern, buffer=replace_unchecked(mapped, region=zone))


def _check_mapped(pattern: Pattern, mapped: Pattern, zone: Region, reach: float) -> None:
    """Stop if the zone, or its outer part, is emptier than chance and clumping could explain."""
    from scipy.special import pdtr

    region = pattern.region
    distances = region.boundary_distance(mapped.xy, reach)
    for start in (0.0, 0.5 * reach, 0.85 * reach):
        area = zone.area + region.area - region.geometry.buffer(start, _ARC_STEPS).area
        found, expected = int(np.count_nonzero(distances >= start)), area * pattern.intensity
        if found < 0.7 * expected and pdtr(found, expected) < 0.001:
            stop_unless_accepted(
                "coverage",
                f"From {number(start)} to {number(reach)} outside the region lie "
                f"{count(found, 'event')}, where the density inside suggests {expected:,.0f}.",
                "If that zone was not fully mapped, the buffer correction would make the pattern "
                "look regular: lower `r_max` or use another correction.",
            )
            return
