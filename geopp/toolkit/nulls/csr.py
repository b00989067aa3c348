"""Complete spatial randomness."""

from functools import partial

import numpy as np

from geopp.core.geometry.pattern import Pattern, grain_of

from .model import NullModel, placed, redraw_surroundings


class CompleteRandomness(NullModel[Pattern]):
    """The same events, each placed uniformly in the region and independently of the others."""

    name = "csr"
    description = "complete spatial randomness"
    question = "Could the events have fallen anywhere in the region, regardless of each other?"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        n, region, grain = len(data), data.region, grain_of(data)
        draw = partial(grain.scattered, n, region, rng) if grain else partial(region.sample, n, rng)
        return redraw_surroundings(placed(data, draw), rng)
