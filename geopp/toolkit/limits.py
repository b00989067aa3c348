"""The sizes past which a job is refused at once, instead of running for days or out of memory."""

from typing import NamedTuple

from geopp.core.errors import GeoppError

from .context import tool_run
from .text import number


class Limit(NamedTuple):
    """The most of something that one job may have."""

    what: str
    most: float
    #: Whether it bounds time, and so adds up over the groups of a run.
    adds_up: bool = False

    def check(self, estimate: float, cure: str) -> None:
        """Refuse a job whose estimated size is past the limit."""
        if estimate > self.most:
            raise GeoppError(
                f"This job needs about {number(estimate)} {self.what}, and the limit is "
                f"{number(self.most)}. {cure}"
            )
        if self.adds_up and (sizes := tool_run().sizes) is not None:
            sizes[self] = sizes.get(self, 0.0) + estimate


POINTS = Limit("points", 50_000_000)
VERTICES = Limit("boundary vertices", 5_000_000)
RADII = Limit("radii", 10_000)
SIMULATIONS = Limit("simulations", 100_000)
SIMULATED_VALUES = Limit("simulated values in memory", 100_000_000)
PAIRS = Limit("pairs of events, simulations included", 2e12, adds_up=True)
CELLS = Limit("grid cells", 25_000_000)
WINDOW_CELLS = Limit("cells of a raster over the region", 250_000_000)
CIRCLES = Limit("circles, simulations included", 1e12, adds_up=True)
TIED_LINKS = Limit("links between tied neighbours", 20_000_000)
TRANSECT_COUNTS = Limit("counts of neighbours, simulations included", 2e11, adds_up=True)
SPACE_TIME_CELLS = Limit("combinations of a distance and a lag", 100_000)
NETWORK_STEPS = Limit("steps along the network, simulations included", 2e11, adds_up=True)
SPHERES = Limit("spheres to measure", 25_000_000)
BOX_POSITIONS = Limit("positions of the box, simulations included", 2e12, adds_up=True)
CURVE_ROWS = Limit("rows in the table of curves", 10_000_000)
TYPE_SUMS = Limit("sums by two types and a distance", 50_000_000)
LISTED_CIRCLES = Limit("rows in the list of circles", 2_000_000)
SMOOTHED_VALUES = Limit("events and cells to smooth, simulations included", 2e11, adds_up=True)
NEAREST_SEARCHES = Limit("searches for a nearest event, simulations included", 2e10, adds_up=True)
LOCAL_RADII = Limit("radii, each a column of the events", 100)
GROUP_SIMULATIONS = Limit("simulations in all its groups", 100_000_000)
GROUP_ROWS = Limit("rows in its tables", 10_000_000)
