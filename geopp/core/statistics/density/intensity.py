"""Estimating how the density of events varies over a region."""

from abc import ABC, abstractmethod
from typing import Annotated, Final, Literal

import numpy as np

from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.errors import GeoppError
from geopp.core.geometry.region import Region, shape_of
from geopp.core.geometry.surface import SurfaceGrid
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.search import search_between
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.options import Option
from geopp.toolkit.text import number, quantity

from .gaussian import GaussianSums

MOVING_WINDOW: Final = "moving_window"
GAUSSIAN: Final = "gaussian"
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
#: The radius, in bandwidths, of the moving window that smooths as much as each kernel.
WINDOW_RADII = {MOVING_WINDOW: 1.0, GAUSSIAN: 2.0}


class Smoother(ABC):
    """A kernel and a bandwidth in a region. Each estimate is divided by the kernel's share inside.

    >>> window = smoother(MOVING_WINDOW, 2.0, Region.box(0, 0, 10, 10))
    >>> corner = np.zeros((1, 2))
    >>> (window.at(np.array([(1.0, 1.0), (5.0, 5.0)]), corner) * np.pi).round(9).tolist()
    [1.0]
    """

    kernel: str

    def __init__(self, bandwidth: float, region: Region) -> None:
        self.bandwidth, self.region = bandwidth, region

    @abstractmethod
    def sums(self, events: Floats, places: Floats | None) -> Floats:
        """Sum the kernels at places, or else those of the other events at each event."""

    @abstractmethod
    def share_inside(self, places: Floats) -> Floats:
        """Return the share of the kernel about each place that lies in the region."""

    @abstractmethod
    def described(self, unit: str) -> str:
        """Name the kernel and the bandwidth in a sentence."""

    @property
    def radius(self) -> float:
        """The radius of a moving window that smooths as much."""
        return self.bandwidth * WINDOW_RADII[self.kernel]

    def at(self, events: Floats, places: Floats) -> Floats:
        """Estimate the intensity at places."""
        return ratio(self.sums(events, places), self.share_inside(places))

    def at_events(self, events: Floats) -> Floats:
        """Estimate the intensity at each event from the others."""
        return ratio(self.sums(events, None), self.share_inside(events))

    def grid(self, cell_size: float | None = None) -> SurfaceGrid:
        """Lay cells that are fine enough for the kernel."""
        grid = SurfaceGrid.over(self.region, cell_size, at_most=self.radius / 8)
        if self.radius < grid.cells.size:
            raise GeoppError(
                f"The bandwidth {number(self.bandwidth)} is too small for cells of "
                f"{number(grid.cells.size)}: events would fall between the windows. Raise "
                f"bandwidth{' or lower cell_size' if cell_size else ', and check its unit'}."
            )
        return grid

    def surface(self, events: Floats, cell_size: float | None = None) -> Raster:
        """Estimate the intensity at the centre of each cell that touches the region."""
        grid = self.grid(cell_size)
        return Raster.on(grid.cells, grid.spread(self.at(events, grid.centres())), "intensity")

    def too_small_for(self, events: Floats) -> str | None:
        """Explain, if most events have no other within the kernel's reach."""
        spacing = median_spacing(events)
        if self.radius >= spacing:
            return None
        wanted = 3 * spacing / WINDOW_RADII[self.kernel]
        return (
            f"The bandwidth {number(self.bandwidth)} is too small: most events have no other "
            "within its reach, so the intensity only copies the map of the events. Use at least "
            f"{number(wanted, 2)}, or leave bandwidth out to have it chosen."
        )


class _MovingWindow(Smoother):
    kernel = MOVING_WINDOW

    def sums(self, events: Floats, places: Floats | None) -> Floats:
        counts = window_counts(events, places, np.array([self.bandwidth]), self.region)
        return counts[:, 0] / (np.pi * self.bandwidth**2)

    def share_inside(self, places: Floats) -> Floats:
        return self.region.disc_area(places, [self.bandwidth])[:, 0] / (np.pi * self.bandwidth**2)

    def described(self, unit: str) -> str:
        return f"a moving window of radius {quantity(self.bandwidth, unit)}"


class _Gaussian(Smoother):
    kernel = GAUSSIAN

    def __init__(self, bandwidth: float, region: Region) -> None:
        super().__init__(bandwidth, region)
        self._sums = GaussianSums(region, bandwidth)

    def sums(self, events: Floats, places: Floats | None) -> Floats:
        return self._sums.at_events(events) if places is None else self._sums.at(events, places)

    def share_inside(self, places: Floats) -> Floats:
        return self._sums.share_inside(places)

    def described(self, unit: str) -> str:
        return f"a Gaussian kernel of standard deviation {quantity(self.bandwidth, unit)}"


def smoother(kernel: str, bandwidth: float, region: Region) -> Smoother:
    """Make the smoother of a kernel."""
    refuse_vast(bandwidth, region)
    return (_Gaussian if kernel == GAUSSIAN else _MovingWindow)(bandwidth, region)


def refuse_vast(bandwidth: float, region: Region) -> None:
    """Refuse a bandwidth so far beyond the region that areas inside it would lose their digits."""
    if bandwidth > 100 * (side := float(shape_of(region).frame.sides.max())):
        raise GeoppError(
            f"The bandwidth {number(bandwidth)} is too large for a region {number(side)} long. "
            "Lower it, and check its unit."
        )


def window_counts(events: Floats, places: Floats | None, radii: Floats, region: Region) -> Floats:
    """Count the events within each radius of each place, or else the others around each event."""
    centres, bins = events if places is None else places, bins_for(radii, shape_of(region).tie)
    search = search_between(centres, None if places is None else events, bins.reach)
    search.check_size(0, "Lower bandwidth, or use the Gaussian kernel.")
    counts = np.zeros((len(centres), len(radii)))
    for rows, block in search.map_counts(_as_they_are, bins):
        counts[rows] = block
    return counts


def _as_they_are(rows: Ints, counts: Floats) -> tuple[Ints, Floats]:
    return rows, counts


def distinct_positions(xy: Floats, most: int | None = None) -> Floats:
    """Drop duplicates, and thin to at most so many in a way that ignores the order of the rows."""
    ordered = np.unique(xy[:, 0] + 1j * xy[:, 1])
    if most is not None and len(ordered) > most:
        ordered = np.random.default_rng(0).choice(ordered, most, replace=False)
    return np.column_stack([ordered.real, ordered.imag])


def median_spacing(xy: Floats) -> float:
    """Return the median distance from a position to the nearest other; 0 if there is only one."""
    from scipy.spatial import cKDTree

    positions = distinct_positions(xy)
    if len(positions) < 2:
        return 0.0
    some = positions[:: len(positions) // 10_000 + 1]
    return float(np.median(cKDTree(positions, balanced_tree=False).query(some, 2)[0][:, 1]))
