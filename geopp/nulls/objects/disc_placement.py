"""Placing discs at random without overlap, in continuous space (Simberloff 1979)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base import runtime
from ...base.arrays import Floats
from ...base.errors import GeoppError
from ...space.pattern import Pattern
from ...space.region import Region
from ..model import NullModel

#: How many places one disc may try, and how often a map is begun again when one finds none.
_MOST_TRIES, _MOST_STARTS = 20_000, 5

Place = tuple[float, float, float]


@dataclass
class DiscPlacement(NullModel[Pattern]):
    """The same radii, which are the marks, placed one after another from the largest down."""

    #: Whether the whole of each disc stays in the region, or only its centre.
    inside: bool
    name = "csr"
    description = "random placement of discs without overlap"
    question = "Given their sizes, do the discs lie at random?"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        radii = np.sort(np.asarray(data.marks))[::-1]
        places = self._places(data.region, len(radii), float(radii[0]), rng)
        for _ in range(_MOST_STARTS):
            if len(xy := _placed(radii.tolist(), places)) == len(radii):
                return data.moved_to(xy)._with(marks=radii)
        cover = np.pi * np.sum(radii**2) / data.region.area
        raise GeoppError(
            f"The discs cannot be placed at random without overlap: they cover {cover:.0%} of the "
            f"region, and in {_MOST_STARTS} attempts one always found no room, the last time with "
            f"a radius of {radii[len(xy)]:.3g}. Check that the radii are in the unit of the "
            "coordinates and are not diameters. For a closed canopy, use the radii of the stems."
        )

    def _places(
        self, region: Region, n: int, largest: float, rng: np.random.Generator
    ) -> Iterator[Place]:
        """Yield random points for ever, each with the largest radius that the boundary allows."""
        while True:
            runtime.check_cancelled()
            xy = region.sample(min(max(2 * n, 64), 4096), rng)
            room = (
                region.boundary_distance(xy, 2 * largest + 1)
                if self.inside
                else np.full(len(xy), np.inf)
            )
            yield from zip(*xy.T.tolist(), room.tolist(), strict=True)


def _placed(radii: list[float], places: Iterator[Place]) -> Floats:
    """Return the centres of the discs, up to the first that finds no room."""
    index, discs = _new_index(), list[Place]()
    for radius in radii:
        for _, (x, y, room) in zip(range(_MOST_TRIES), places, strict=False):
            box = (x - radius, y - radius, x + radius, y + radius)
            if room >= radius and all(
                math.hypot(x - a, y - b) >= radius + other
                for a, b, other in map(discs.__getitem__, index.intersection(box))
            ):
                index.insert(len(discs), box)
                discs.append((x, y, radius))
                break
        else:
            break
    return np.array(discs).reshape(-1, 3)[:, :2].copy()


def _new_index() -> Any:
    """Return an empty R-tree, which unlike a KD-tree can grow while it is searched."""
    try:
        from rtree import index
    except (ImportError, OSError):
        raise GeoppError(
            "Placing discs needs the Python package rtree, which is missing here. Install it (pip "
            "install rtree; python3-rtree on Debian and Ubuntu), or "
            "use the tool objects, which takes the same points and radii and does not need it."
        ) from None
    # Small nodes with the quadratic split take half the time of the defaults.
    shape: dict[str, Any] = {
        "leaf_capacity": 16,
        "index_capacity": 16,
        "near_minimum_overlap_factor": 4,
    }
    return index.Index(
        properties=index.Property(variant=index.RT_Quadratic, fill_factor=0.4, **shape)
    )
