"""The options of a kernel estimate of intensity, with their checks and words."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of
from geopp.core.geometry.surface import SurfaceGrid
from geopp.core.statistics.density.bandwidth import (
    CrossValidation,
    cross_validate,
)
from geopp.core.statistics.density.gaussian import node_counts
from geopp.core.statistics.density.intensity import (
    GAUSSIAN,
    MOVING_WINDOW,
    WINDOW_RADII,
    Smoother,
    median_spacing,
    smoother,
)
from geopp.core.statistics.search import search_between
from geopp.toolkit.inputs.raster import Raster

from . import limits
from .estimators import check_pairs
from .messages import notice
from .options import Option
from .surfaces import surface_grid
from .text import number, quantity

#: When a null model follows an intensity.
ON_AN_INTENSITY = dict.fromkeys(
    ("null", "second_null"), ("heterogeneous", "hard_core", "soft_core")
)
KERNEL_NAMES: dict[str, str] = {
    MOVING_WINDOW: "Moving window: events in a circle, over its area",
    GAUSSIAN: "Gaussian: smooth",
}
Kernel = Annotated[
    Literal["moving_window", "gaussian"],
    Option(
        "Kernel",
        "How the intensity is estimated from the events; by default, with a moving window. A "
        "conditional test estimates none, and there a Gaussian only doubles the window's radius "
        "for the same bandwidth.",
        choices=KERNEL_NAMES,
        advanced=True,
        when=ON_AN_INTENSITY,
        unless={"intensity": True},
    ),
]
Bandwidth = Annotated[
    float | None,
    Option(
        "Bandwidth",
        "The scale above which changes in density count as habitat: the radius of the moving "
        "window, or the standard deviation of the Gaussian kernel. By default a test takes a "
        "window of 1.5 times the mean spacing of the events, and a map or a simulated pattern "
        "takes what cross-validation chooses.",
        distance=True,
        above=0,
        when=ON_AN_INTENSITY,
        unless={"intensity": True},
    ),
]


def refuse_vast(bandwidth: float, region: Region) -> None:
    """Refuse a bandwidth so far beyond the region that areas inside it would lose their digits."""
    if bandwidth > 100 * (side := float(shape_of(region).frame.sides.max())):
        raise GeoppError(
            f"The bandwidth {number(bandwidth)} is too large for a region {number(side)} long. "
            "Lower it, and check its unit."
        )


def smoother_for(
    pattern: Pattern, kernel: str, bandwidth: float | None, unit: str, least_radius: float = 0.0
) -> Smoother:
    """Make a smoother of the bandwidth given, or else of the one that cross-validation chooses."""
    if bandwidth is None:
        bandwidth = announced(cross_validate(pattern, kernel, least_radius), unit)
    return checked_smoother(kernel, bandwidth, pattern)


def announced(scores: CrossValidation, unit: str) -> float:
    """Return the best bandwidth, and tell the user of the choice."""
    remark = ""
    if scores.best == scores.bandwidths[-1]:
        remark = " It is the largest that was tried: the density hardly varies."
    notice(
        f"Cross-validation chose the bandwidth {quantity(scores.best, unit)}.{remark} It cannot "
        "tell clumps from patches of habitat, so give the bandwidth if you know the scale of the "
        "habitat."
    )
    return scores.best


def checked_smoother(kernel: str, bandwidth: float, pattern: Pattern) -> Smoother:
    """Make the smoother of a pattern, or refuse a bandwidth that cannot be computed with."""
    refuse_vast(bandwidth, pattern.region)
    if kernel == GAUSSIAN:
        check_gaussian(pattern.region.bounds, bandwidth)
    else:
        check_windows(pattern.xy, None, bandwidth)
    return smoother(kernel, bandwidth, pattern.region)


def check_windows(centres: Floats, events: Floats | None, radius: float) -> None:
    """Refuse moving windows that hold too many events in all."""
    cure = "Lower `bandwidth`, or use the Gaussian kernel."
    check_pairs(search_between(centres, events, radius), 0, cure)


def check_gaussian(bounds: Sequence[float], sigma: float) -> None:
    """Refuse a Gaussian kernel so narrow that its sums over a box need too many nodes."""
    limits.CELLS.check(
        math.prod(node_counts(bounds, sigma)),
        "The bandwidth is too small for this region: raise it.",
    )


def grid_for(smoothing: Smoother, cell_size: float | None = None) -> SurfaceGrid:
    """Lay cells that are fine enough for a kernel."""
    grid = surface_grid(smoothing.region, cell_size, at_most=smoothing.radius / 8)
    if smoothing.radius < grid.cells.size:
        raise GeoppError(
            f"The bandwidth {number(smoothing.bandwidth)} is too small for cells of "
            f"{number(grid.cells.size)}: events would fall between the windows. Raise "
            f"bandwidth{' or lower cell_size' if cell_size else ', and check its unit'}."
        )
    return grid


def intensity_surface(
    smoothing: Smoother, events: Floats, cell_size: float | None = None
) -> Raster:
    """Estimate the intensity at the centre of each cell that touches the region."""
    grid = grid_for(smoothing, cell_size)
    if smoothing.kernel == MOVING_WINDOW:
        check_windows(grid.centres(), events, smoothing.radius)
    return Raster.on(grid.cells, grid.spread(smoothing.at(events, grid.centres())), "intensity")


def too_small_for(smoothing: Smoother, events: Floats) -> str | None:
    """Explain, if most events have no other within the kernel's reach."""
    spacing = median_spacing(events)
    if smoothing.radius >= spacing:
        return None
    wanted = 3 * spacing / WINDOW_RADII[smoothing.kernel]
    return (
        f"The bandwidth {number(smoothing.bandwidth)} is too small: most events have no other "
        "within its reach, so the intensity only copies the map of the events. Use at least "
        f"{number(wanted, 2)}, or leave `bandwidth` out to have it chosen."
    )


def smoother_phrase(smoothing: Smoother, unit: str) -> str:
    """Name the kernel and the bandwidth in a sentence."""
    size = quantity(smoothing.bandwidth, unit)
    if smoothing.kernel == GAUSSIAN:
        return f"a Gaussian kernel of standard deviation {size}"
    return f"a moving window of radius {size}"
