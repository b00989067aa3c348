"""Placing discs at random, in continuous space (Simberloff 1979)."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.core.geometry.region import Region
from geopp.toolkit.nulls.model import NullModel

#: How many places one disc may try, and how often a map is begun again when one finds none.
_MOST_TRIES, _MOST_STARTS = 20_000, 5

Place = tuple[float, float, float]


@dataclass
class DiscPlacement(NullModel[Pattern]):
    """The same radii, which are the marks, placed one after another from the largest down."""

    #: Whether the whole of each disc stays in the region, or only its centre.
    inside: bool
    #: The number of each disc's group, which moves as one body; None if discs overlap freely.
    thickets: Ints | None
    name = "csr"
    question = "Given their sizes, do the discs lie at random?"

    def __post_init__(self) -> None:
        how = "that may overlap"
        if self.thickets is not None:
            how = (
                "without overlap"
                if np.bincount(self.thickets).max() == 1
                else "with no new overlap"
            )
        self.description = f"random placement of discs {how}"

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        bodies = self._bodies(data)
        radii = np.array([disc[2] for body in bodies for disc in body])
        places = self._places(data.region, len(radii), float(radii.max()), rng)
        cell_size = math.sqrt(max(data.region.area / len(radii), 4 * np.mean(radii**2)))
        for _ in range(_MOST_STARTS):
            spots = (self._spots(body, places, data.region, rng) for body in bodies)
            if len(xy := _placed(spots, cell_size, solid=self.thickets is not None)) == len(radii):
                return replace_unchecked(data.moved_to(xy), marks=radii)
        cover = np.pi * np.sum(radii**2) / data.region.area
        raise GeoppError(
            f"The discs cannot be placed at random without overlap: they cover {cover:.0%} of the "
            f"region, and in {_MOST_STARTS} attempts one always found no room, the last time with "
            f"a radius of {radii[len(xy)]:.3g}. Check that the radii are in the unit of the "
            "coordinates and are not diameters. For a closed canopy, use the radii of the stems."
        )

    def _bodies(self, data: Pattern) -> list[list[Place]]:
        """List the discs that move together, the largest first, whatever the order of the rows."""
        xy, radii = data.xy, np.asarray(data.marks)
        order = np.lexsort([*xy.T, -radii])
        numbers = order if self.thickets is None else self.thickets[order]
        bodies = defaultdict(list)
        for number, x, y, radius in zip(
            numbers.tolist(), *xy[order].T.tolist(), radii[order].tolist(), strict=True
        ):
            bodies[number].append((x, y, radius))
        return sorted(bodies.values(), key=lambda body: -sum(disc[2] ** 2 for disc in body))

    def _spots(
        self, body: list[Place], places: Iterator[Place], region: Region, rng: np.random.Generator
    ) -> Iterator[list[Place]]:
        """Yield a body's discs at random places and turns that the boundary allows."""
        x0, y0, radius = body[0]
        for x, y, room in islice(places, _MOST_TRIES):
            if room < radius:
                continue
            if len(body) == 1:
                yield [(x, y, radius)]
                continue
            turn = cmath.exp(2j * math.pi * rng.random())
            at = [complex(x, y) + complex(a - x0, b - y0) * turn for a, b, _ in body]
            xy, radii = np.array([(z.real, z.imag) for z in at]), [disc[2] for disc in body]
            if region.contains(xy).all() and not (
                self.inside and np.any(region.boundary_distance(xy, 2 * radius + 1) < radii)
            ):
                yield [(z.real, z.imag, size) for z, size in zip(at, radii, strict=True)]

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


def _placed(bodies: Iterable[Iterator[list[Place]]], cell_size: float, *, solid: bool) -> Floats:
    """Put each body on the first of its spots that is free, up to the first body that has none."""
    # Each disc is listed in the cells that its box covers. Unlike a KD-tree, a grid can grow.
    grid: defaultdict[tuple[int, int], list[Place]] = defaultdict(list)

    def cells(x: float, y: float, radius: float) -> Iterator[tuple[int, int]]:
        return product(_cells(x, radius, cell_size), _cells(y, radius, cell_size))

    def is_free(discs: list[Place]) -> bool:
        return all(
            math.hypot(x - a, y - b) >= radius + other
            for x, y, radius in discs
            for cell in cells(x, y, radius)
            for a, b, other in grid.get(cell, ())
        )

    centres = []
    for spots in bodies:
        if (discs := next(filter(is_free, spots), None)) is None:
            break
        for disc in discs:
            centres.append(disc[:2])
            for cell in cells(*disc) if solid else ():
                grid[cell].append(disc)
    return np.array(centres).reshape(-1, 2)


def _cells(centre: float, radius: float, size: float) -> range:
    return range(int((centre - radius) // size), int((centre + radius) // size) + 1)
