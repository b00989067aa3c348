"""Testing the number of neighbours of each single event."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.nulls.conditional import Conditional
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.significance import MonteCarlo

from .estimator import neighbour_counts

#: The models under which an event at a place says nothing about the others around it.
POISSON_MODELS = ("csr", "heterogeneous")


class Crowding(NamedTuple):
    """For each event: its neighbours, how many are expected, and the two-sided p."""

    neighbours: Ints
    expected: Floats
    p_value: Floats


def crowding(
    pattern: Pattern, radius: float, null: NullModel[Pattern], test: MonteCarlo
) -> Crowding:
    """Test each count by the binomial distribution; NaN without simulations or a Poisson model.

    Ranks among a few hundred simulations could give no p small enough to survive the adjustment
    for thousands of events.
    """
    radii, others = np.array([radius]), len(pattern) - 1
    counts = neighbour_counts(pattern, None, radii)[:, 0].astype(np.int64)
    expected, p = np.full((2, len(pattern)), np.nan)
    if null.name == "csr":
        shares = np.minimum(
            pattern.region.disc_area(pattern.xy, radii)[:, 0] / pattern.region.area, 1
        )
        expected = others * shares
        p = _two_sided(counts, np.full(len(pattern), others), shares) if test.simulations else p
    elif null.name in POISSON_MODELS and test.simulations:
        drawn, hits = _simulated_neighbours(pattern, radii, null, test)
        expected = others * hits / drawn
        # Of all real and simulated neighbours, the real should have their share. This allows for
        # the error of the simulated count.
        p = _two_sided(counts, counts + hits, others / (others + drawn))
    return Crowding(counts, expected, p)


def _simulated_neighbours(
    pattern: Pattern, radii: Floats, null: NullModel[Pattern], test: MonteCarlo
) -> tuple[int, Ints]:
    """Return how many events the simulations hold, and how many fall near each real event."""

    def around_events(k: int) -> tuple[int, Floats]:
        simulated = null(pattern, test.generator(k))
        counts = neighbour_counts(pattern, simulated, radii)[:, 0]
        if not isinstance(null.draw, Conditional):
            return len(simulated), counts
        # Each event stays near its own place, where it is not its own neighbour.
        is_near = (
            np.hypot(*(simulated.xy - pattern.xy).T) <= radii[0] + shape_of(pattern.region).tie
        )
        return len(simulated) - 1, counts - is_near

    drawn, hits = 0, np.zeros(len(pattern), np.int64)
    for n, counts in runtime.parallel_map(around_events, range(test.simulations), "Testing events"):
        drawn, hits = drawn + n, hits + counts.astype(np.int64)
    return drawn, hits


def _two_sided(counts: Ints, trials: Ints, chance: Floats | float) -> Floats:
    tails = bdtr(counts, trials, chance), bdtrc(counts - 1, trials, chance)
    return np.asarray(np.minimum(2 * np.minimum(*tails), 1))
