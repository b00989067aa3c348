"""Finding how a layer's coordinates were rounded, and telling the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Annotated

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.cell_corners import with_cells, with_stretches
from geopp.core.geometry.grain import CoordinateRounding, Frame
from geopp.core.geometry.lattice import Lattice, lattice_of
from geopp.core.geometry.region import Region
from geopp.toolkit.messages import notice
from geopp.toolkit.options import Option
from geopp.toolkit.text import number

from .crs import unit_of
from .grains import found_grain, lattice_in_part, mesh, square_grain
from .layer import Layer

Rounding = Annotated[
    float | None,
    Option(
        "Rounding of the coordinates",
        "The step to which positions were rounded, such as 0.1, in the unit of the layer's own "
        "coordinates. Simulated positions are rounded likewise. By default it is detected; 0 "
        "turns it off.",
        at_least=0,
        advanced=True,
    ),
]
_steps: ContextVar[dict[str, float]] = ContextVar("geopp_rounding")


@contextmanager
def steps_used() -> Iterator[dict[str, float]]:
    """Gather the steps that a tool rounds to, as entries for its summary. 0 stands for none."""
    token = _steps.set({"rounding": 0.0})
    try:
        yield _steps.get()
    finally:
        _steps.reset(token)


def grain_in(
    layer: Layer, xy: Floats, region: Region, rounding: float | None, *, on_lines: bool = False
) -> CoordinateRounding | None:
    """Return the grain of some of a layer's points: the one given, or else any that they show.

    Events ``on_lines`` follow any lattice that the lines do in part, and fill no cells.
    """
    if rounding == 0:
        return None
    frame, unit = _own_frame(layer, region)
    if rounding is None and on_lines:
        found = square_grain(xy, region, frame, unit)
    elif rounding is None:
        found = found_grain(xy, region, frame, unit, layer.plane.unit)
    elif (found := square_grain(xy, region, frame, unit, rounding)) is None:
        raise GeoppError(
            "The layer's own grid is too curved over this site to round simulations on it. Leave "
            "`rounding` out, or save the layer in a projected CRS and give the step in its unit."
        )
    if found is None:
        return None
    extent = np.ptp(mesh(region) if frame is None else frame(mesh(region)), axis=0)
    grain = found.grain if on_lines or found.grain.is_mixed else with_cells(found.grain, xy, region)
    how = found.words + (", in part" if grain.is_mixed else "")
    how += ", and name the corners of cells" if any(grain.bias) else ""
    _announce(found.step, how, "coordinates", unit, float(extent.max()), rounding)
    return replace(grain, merged=layer.merges)


def grain_shown(layer: Layer, xy: Floats, region: Region) -> CoordinateRounding | None:
    """Return the grain that some of a layer's points show, without a word."""
    found = found_grain(xy, region, *_own_frame(layer, region), layer.plane.unit)
    return None if found is None else found.grain


def lattice_along(
    values: Floats, what: str, unit: str, ends: tuple[float, float], rounding: float | None
) -> Lattice | None:
    """Do as ``grain_in`` for measurements between two ends of one axis."""
    lattice = lattice_of(values[:, None], rounding)
    if rounding is None:
        lattice = lattice_in_part(values, lattice) or lattice
    if lattice is not None:
        length = ends[1] - ends[0]
        lattice = with_stretches(lattice, values, *ends)
        _announce(lattice.step, f"{number(lattice.step, 4)} {unit}", what, unit, length, rounding)
    return lattice


def _announce(
    step: float, how: str, what: str, unit: str, extent: float, given: float | None
) -> None:
    """Report a step that was detected, and refuse a given one that leaves hardly any nodes."""
    steps, key = _steps.get({}), "z_rounding" if what == "heights" else "rounding"
    steps[key] = max(steps.get(key, 0.0), float(f"{step:.9g}"))
    if given is None:
        notice(
            f"The {what} are rounded to {how}, so any that are "
            "simulated are rounded likewise. Set `rounding` to another step, or to 0 for none."
        )
    elif given > extent / 3:
        raise GeoppError(
            f"rounding is {number(given)}, but the site is only {number(extent)} {unit} across. "
            f"Give the step in the unit of the layer's own {what}."
        )


def _own_frame(layer: Layer, region: Region) -> tuple[Frame | None, str]:
    """Return the map to the layer's own coordinates, if not the plane's, and their unit."""
    own, crs = layer.own_crs, layer.plane.crs
    if own is None or crs is None:
        return None, layer.plane.unit
    middle = crs.transform(np.reshape(region.bounds, (2, 2)).mean(axis=0)[None], own)[0, 0]

    def recorded(xy: Floats) -> Floats:
        there = np.array(crs.transform(xy, own))
        if own.kind == "geographic":  # a site may straddle the antimeridian
            there[:, 0] -= 360 * np.rint((there[:, 0] - middle) / 360)
        return there

    return recorded, "degrees" if own.kind == "geographic" else unit_of(own)
