"""The checked inputs of ``discs``."""

import numpy as np
from scipy.spatial import cKDTree

from geopp.core.arrays import Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.methods.objects.inputs import radii_in, refuse_larger_than
from geopp.methods.objects.overlap import is_common, thickets
from geopp.toolkit.inputs.site import Site, pattern_in
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, number


def disc_pattern(site: Site, radius: str) -> Pattern:
    """Return the discs whose centres are in the region, with their radii as marks."""
    layer = site.points.with_columns({radius: radii_in(site.points, radius)})
    pattern = pattern_in(site.study_region, layer, marks=radius)
    areas = np.pi * np.asarray(pattern.marks) ** 2
    refuse_larger_than(pattern.region, areas, site.unit)
    if areas.sum() > 2 * pattern.region.area:
        raise GeoppError(
            f"The discs have {number(areas.sum() / pattern.region.area)} times the area of the "
            f"region. Check that '{radius}' holds radii in {site.unit}."
        )
    return pattern


def thickets_of(pattern: Pattern) -> Ints | None:
    """Number the groups of overlapping discs, which move as one; None if discs overlap freely."""
    xy, radii, n = pattern.xy, np.asarray(pattern.marks), len(pattern)
    near = cKDTree(xy).query_ball_point(xy, 2 * radii)
    large, small = np.repeat(np.arange(n), [len(own) for own in near]), np.concatenate(list(near))
    rank = np.argsort(np.argsort(-radii, kind="stable"))
    depth = radii[large] + radii[small] - np.hypot(*(xy[large] - xy[small]).T)
    pairs = (rank[large] < rank[small]) & (depth > shape_of(pattern.region).tolerance)
    thicket = thickets(n, np.array([large[pairs], small[pairs]]))
    if not pairs.any():
        return thicket
    found = (
        f"{count(int(np.sum(np.bincount(thicket)[thicket] > 1)), 'disc')} of {n:,} overlap another"
    )
    check = "If they cannot, check that the radii are not diameters."
    # The centres that lie in a larger disc, and how many would by chance.
    under = np.count_nonzero(depth[pairs] > radii[small[pairs]])
    by_chance = np.sum(np.pi * radii**2 * (n - 1 - rank)) / pattern.region.area
    largest = xy[thicket == np.bincount(thicket).argmax()]
    is_closed = np.ptp(largest, axis=0).max() > shape_of(pattern.region).frame.sides.min() / 2
    if is_closed or is_common(int(under), by_chance):
        notice(f"{found}, so simulated ones may overlap too. {check}")
        return None
    notice(
        f"{found}, far less than by chance. So those move together in the simulations, and make "
        f"no new overlaps. {check}"
    )
    return thicket


def stays_inside(pattern: Pattern, edges: str | None) -> bool:
    """Tell whether simulated discs must lie wholly in the region."""
    region, radii = pattern.region, np.asarray(pattern.marks)
    room = region.boundary_distance(pattern.xy, 2 * radii.max() + 1)
    crossing = int(np.count_nonzero(room < radii - shape_of(region).tolerance))
    if crossing and edges == "inside":
        warn(
            f"The boundary cuts {count(crossing, 'mapped disc')} but no simulated one, which "
            "biases the test towards regularity. Set edges to overhang."
        )
    return edges == "inside" if edges else not crossing
