"""Rounding simulated events along lines as the mapped ones were rounded."""

from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.grain import CoordinateRounding
from geopp.core.geometry.lattice import Lattice
from geopp.core.geometry.region import Region
from geopp.methods.lines.geometry.network import Network
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.rounding import grain_in


class AlongTransect(NamedTuple):
    """Rounds positions between two ends."""

    lattice: Lattice
    start: float
    end: float

    def __call__(self, edges: Ints, offsets: Floats) -> tuple[Ints, Floats]:
        """Return the edges and the rounded offsets."""
        return edges, self.lattice.rounded_within(offsets, self.start, self.end)


class OnNetwork(NamedTuple):
    """Rounds x and y, and moves the events back to the nearest line."""

    grain: CoordinateRounding
    network: Network
    around: Region

    @classmethod
    def of(cls, layer: Layer, network: Network, rounding: float | None) -> "OnNetwork | None":
        """Return the rounder of a layer's points, if they were rounded."""
        low, high = np.reshape(network.bounds, (2, 2))
        margin = 0.1 * float((high - low).max())
        around, xy = Region.box(*(low - margin), *(high + margin)), layer.vertices()
        grain = grain_in(layer, xy[around.contains(xy)], around, rounding, on_lines=True)
        return None if grain is None else cls(grain, network, around)

    def __call__(self, edges: Ints, offsets: Floats) -> tuple[Ints, Floats]:
        """Return the edges and offsets that the events would be mapped at."""
        xy = self.grain.rounded(self.network.places(edges, offsets).xy, self.around)
        return self.network.located(self.network.segments.nearest(xy))


Rounder = AlongTransect | OnNetwork
