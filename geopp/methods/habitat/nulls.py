"""What a species that ignores its habitat could look like."""

from typing import Annotated, Literal

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.core.nulls.shifts import SameClumping
from geopp.toolkit.messages import muted, warn
from geopp.toolkit.nulls.any_space import CompleteRandomness
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.options import Option

from .covariates import Covariate

#: An event may move to any place within this share of the region, taken in order of value.
_LEAST_SHARE = 0.02
#: Scattered patterns hold about so many events together: few events need many draws.
_SCATTERED, _FEWEST_DRAWS, _MOST_DRAWS = 20_000, 3, 10
_MOST_PLACES = 1_000_000
NULL_HELP = (
    "Shifting the whole pattern keeps its clumps. Random events ignore them and find effects that "
    "are not there, but serve for comparison with other programs."
)
NULL_CHOICES = {
    "shift": "Shift the pattern whole: allows for clumping",
    "csr": "Random events: ignores clumping",
}
HabitatNull = Annotated[
    Literal["shift", "csr"], Option("Null model", NULL_HELP, choices=NULL_CHOICES, advanced=True)
]
QUESTION = "Could the events, clumped as they are, lie where they do regardless of the habitat?"


def habitat_null(name: str, pattern: Pattern, covariate: Covariate) -> NullModel[Pattern]:
    """Make the model."""
    if name == "csr":
        warn_of_poisson("null='csr'")
        return CompleteRandomness()
    scatter = _Scatter(covariate, len(pattern))
    with muted():
        draw = SameClumping(pattern, scatter=scatter)
    description = "the whole pattern shifted at random"
    return NullModel.of(draw, name="shift", description=description, question=QUESTION)


class _Scatter:
    """Moves each event to a random place that has about the same value of a covariate."""

    def __init__(self, covariate: Covariate, n: int) -> None:
        self._covariate = covariate
        places = covariate.region.sample(
            min(max(50 * n, 5000), _MOST_PLACES), np.random.default_rng(0)
        )
        values = covariate.at(places)
        order = np.argsort(values, kind="stable")  # places without a value come last, as a class
        self._places, self._values = places[order], values[order]

    def __call__(self, pattern: Pattern) -> list[Pattern]:
        # The draws depend on the values alone: not on their order, or on any other type.
        values, rng = np.sort(self._covariate.at(pattern.xy)), np.random.default_rng(1)
        size = len(self._values)
        first, last = (self._values.searchsorted(values, side) for side in ("left", "right"))
        # Or an event would stay in its own cell of a raster, and its clump with it.
        slack = np.maximum(_LEAST_SHARE * size - (last - first), 0) / 2
        low, high = np.maximum(first - slack, 0), np.minimum(last + slack, size)
        draws = np.clip(_SCATTERED // max(len(values), 1), _FEWEST_DRAWS, _MOST_DRAWS)
        drawn = (rng.uniform(low, high).astype(np.intp) for _ in range(draws))
        return [Pattern(self._places[rows], pattern.region) for rows in drawn]


def warn_of_poisson(setting: str) -> None:
    """Say what it costs to take the events as independent."""
    warn(
        f"`{setting}` takes the events as independent. If they are clumped, as plants mostly are, "
        "the p-values are far too small."
    )
