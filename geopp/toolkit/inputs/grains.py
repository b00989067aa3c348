"""Searching the frames in which positions may have been recorded for the lattices that they show.

Positions are often rounded twice: coarsely in the field, along a plot's sides or from a station,
and finely when they are saved. So the file's own lattice is found first, and then one under it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from shapely.geometry import Polygon

from geopp.core.arrays import Floats
from geopp.core.geometry import shapes
from geopp.core.geometry.grain import CoordinateRounding, Frame, Polar, Warp
from geopp.core.geometry.lattice import FINEST, Lattice, is_planted, lattice_of, round_steps
from geopp.core.geometry.periods import period_of, phase_of, spread_sample, turned_lattice
from geopp.core.geometry.region import Region, shape_of
from geopp.toolkit.text import number

#: Fewer events show no Fourier peak that could not be chance.
_FEWEST = 15
#: Degrees, gon, mils and points of the compass.
_AZIMUTH_STEPS = np.array([0.1, 0.25, 0.45, 0.5, 0.5625, 0.9, 1, 2, 2.5, 4.5, 5, 10])
_MOST_STATIONS = 50


class Found(NamedTuple):
    """A grain, with its step for the summary and a phrase that can follow "rounded to"."""

    grain: CoordinateRounding
    step: float
    words: str


def found_grain(
    xy: Floats, region: Region, own: Frame | None, own_unit: str, unit: str
) -> Found | None:
    """Return the coarsest grain that the events show, given the frame of their file."""
    saved = square_grain(xy, region, own, own_unit)
    search = _Search(xy, region, unit)
    saved = saved or search.along_axes(own, own_unit, None)
    if saved is not None:
        saved = saved._replace(grain=saved.grain.like(xy, region, None))
    finer = None if saved is None else saved.grain
    least = 0 if finer is None else 1.5 * finer.cell_area(xy)
    coarser = [one for one in search.under(finer, own, own_unit) if one is not None]
    # Of equal lattices the first is taken, which is the most exact.
    for found in coarser:
        if (area := found.grain.cell_area(xy)) > least:
            saved, least = found._replace(grain=found.grain.like(xy, region, finer)), 1.5 * area
    return saved


def square_grain(
    xy: Floats, region: Region, frame: Frame | None, unit: str, step: float | None = None
) -> Found | None:
    """Return the square lattice in a frame that nearly all events lie on, or that of this step."""
    there = xy if frame is None else frame(xy)
    if not np.isfinite(there).all() or (lattice := lattice_of(there, step)) is None:
        return None
    return _in_frame(lattice, frame, region, unit)


def lattice_in_part(values: Floats, finer: Lattice | None) -> Lattice | None:
    """Return a coarser lattice that only some measurements along one axis lie on."""
    if len(values) < _FEWEST or not np.ptp(values):
        return None
    spacing, rng = float(np.ptp(values)) / len(values), np.random.default_rng(0)
    values = rng.permutation(np.sort(values))
    if not (step := _step_of(values[:2000], spacing, 0.0 if finer is None else finer.step)):
        return None
    lattice = Lattice(step, np.array([phase_of(values, step)]))
    if is_planted(values[:, None], lattice):
        return None
    return lattice._replace(offsets=lattice.steps_to(values) - np.rint(lattice.steps_to(values)))


def mesh(region: Region) -> Floats:
    """Return points spread evenly over the bounds of a region."""
    left, bottom, right, top = region.bounds
    return np.reshape(
        np.meshgrid(np.linspace(left, right, 7), np.linspace(bottom, top, 7)), (2, -1)
    ).T


def _along_sides(xy: Floats, region: Region, unit: str) -> Found | None:
    """A plot is often surveyed along its own sides, and then turned into place on the map."""
    sides = shape_of(region).frame
    if np.abs(sides.axes).min() <= 1e-6:
        return None
    return square_grain(xy, region, sides.to_local, f"{unit} along the sides of the plot")


def _in_frame(lattice: Lattice, frame: Frame | None, region: Region, unit: str) -> Found | None:
    """Make a grain, unless a cubic cannot follow its frame."""
    steps = np.unique(lattice.step)
    words = f"{' by '.join(number(step, 4) for step in steps)} {unit}"
    if frame is None:
        return Found(CoordinateRounding(lattice), float(steps[-1]), words)
    if not np.isfinite(there := frame(here := mesh(region))).all():
        return None
    warps = Warp.fitted(here, there), Warp.fitted(there, here)
    if np.abs(warps[0](here) - there).max() >= steps[-1]:
        return None
    return Found(CoordinateRounding(lattice, warps), float(steps[-1]), words)


class _Search:
    """Looks for lattices that the events follow only in part, or only nearly."""

    def __init__(self, xy: Floats, region: Region, unit: str) -> None:
        self._xy, self._region, self._unit = xy, region, unit
        self._spacing = math.sqrt(region.area / max(len(xy), 1))
        self._sample = spread_sample(xy, self._spacing) if len(xy) >= _FEWEST else xy

    def under(
        self, finer: CoordinateRounding | None, own: Frame | None, unit: str
    ) -> Iterator[Found | None]:
        """Yield what each frame shows that is coarser than the file's own grain."""
        sides, along = shape_of(self._region).frame, f"{self._unit} along the sides of the plot"
        if finer is not None:
            yield self.along_axes(own, unit, finer)
        yield _along_sides(self._xy, self._region, self._unit)
        if np.abs(sides.axes).min() > 1e-6:
            yield self.along_axes(sides.to_local, along, finer)
        if len(self._sample) >= _FEWEST:
            blur = 0.0 if finer is None else math.sqrt(finer.cell_area(self._sample))
            yield self._turned(blur)
            yield from (self._polar(Polar(stations), blur) for stations in self._stations())

    def along_axes(
        self, frame: Frame | None, unit: str, finer: CoordinateRounding | None
    ) -> Found | None:
        """Find a step for each axis of a frame. Powers of two come from single precision."""
        place = frame or np.asarray
        if len(self._sample) < _FEWEST or not np.isfinite(there := place(self._sample)).all():
            return None
        moved = place(self._sample[0] + self._spacing * np.eye(2))
        spacings = np.hypot(*(moved - there[0]))
        blur = 0.0 if finer is None else math.sqrt(finer.cell_area(self._sample)) / self._spacing
        blurs = blur * spacings
        steps = np.array([*map(_step_of, there.T, spacings, blurs)])
        # Rows of plants also have a step along one axis, but it is as wide as their spacing.
        widest = 1 if steps[0] == steps[1] else 1 / 3
        if not steps.any() or np.any(steps > widest * spacings):
            return None
        steps = np.where(steps > 0, steps, np.maximum(blurs, FINEST * spacings))
        return self._unless_planted(steps, place, frame, unit)

    def _unless_planted(
        self, steps: Floats, place: Frame, frame: Frame | None, unit: str
    ) -> Found | None:
        lattice = Lattice(steps, np.array([*map(phase_of, place(self._sample).T, steps)]))
        if is_planted(place(self._xy), lattice):
            return None
        return _in_frame(lattice, frame, self._region, unit)

    def _turned(self, blur: float) -> Found | None:
        waves = turned_lattice(self._xy, self._sample, self._spacing, blur)
        if waves is None or (step := abs(np.linalg.det(waves)) ** -0.5) > self._spacing:
            return None
        step, start = float(f"{step:.3g}"), self._sample[0]

        def frame(xy: Floats) -> Floats:
            return np.asarray((xy - start) @ waves.T * step)

        unit = f"{self._unit} on a grid of their own"
        return self._unless_planted(np.full(2, step), frame, frame, unit)

    def _stations(self) -> Iterator[Floats]:
        """Yield where a compass may have stood: in the middle of each plot, or at a corner."""
        region, sides = self._region, shape_of(self._region).frame
        parts = list(shapes.parts(region.geometry, Polygon))
        if len(parts) <= _MOST_STATIONS:
            yield np.array([part.centroid.coords[0] for part in parts])
        places = np.array([(0.5, 0.5), (0, 0), (0, 1), (1, 0), (1, 1)]) * sides.sides
        yield from sides.from_local(places)[:, None]
        if np.abs(self._sample).max() < 10 * sides.sides.max():
            yield np.zeros((1, 2))

    def _polar(self, polar: Polar, blur: float) -> Found | None:
        distances, azimuths = polar(self._sample[:200]).T
        angle = period_of(azimuths, _AZIMUTH_STEPS, math.degrees(blur / np.median(distances)))
        if not angle:
            return None
        step = _step_of(distances, self._spacing, blur)
        words = f"azimuths of {angle:g}°"
        if 0 < step <= self._spacing:
            words += f" and distances of {number(step, 4)} {self._unit}"
        else:
            step = max(blur, FINEST * self._spacing)
        origin = np.array([phase_of(distances, step), phase_of(azimuths, angle)])
        grain = CoordinateRounding(Lattice(np.array([step, angle]), origin), (polar, polar.back))
        return Found(grain, step, f"{words} from a station")


def _step_of(values: Floats, spacing: float, blur: float) -> float:
    finest, extent = FINEST * spacing, max(float(np.ptp(values)), spacing)
    twos = 2.0 ** np.arange(math.floor(math.log2(finest)), math.log2(extent))
    steps = np.union1d(round_steps(finest, extent), twos)
    step = period_of(values, steps[(steps >= finest) & (steps < extent / 3)], blur)
    # A step of 3 is no round one, and shows as 1.
    steps = step * np.arange(2, 13)
    return step and (period_of(values, steps[steps < extent / 3], blur) or step)
