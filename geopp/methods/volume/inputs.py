"""From layers of points with heights to events in a volume."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, cast

import numpy as np

from geopp.core.arrays import Floats, tie_tolerance
from geopp.core.errors import GeoppError
from geopp.core.geometry.ordering import in_map_order
from geopp.core.geometry.pattern import Pattern, source_rows
from geopp.core.geometry.region import shape_of
from geopp.toolkit.inputs.codes import without_codes
from geopp.toolkit.inputs.crs import PLAIN_UNIT
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.rounding import lattice_along
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, listing, number

from .geometry import Pattern3D, Prism

_NAMED_UNIT = re.compile(r"[ _.(\[](mm|cm|m|km|ft)[)\].]?$")
_SUSPICIOUSLY_TALL = 10


@dataclass(frozen=True)
class Heights:
    """The parameters that give the third dimension."""

    z: Annotated[
        str | None,
        Option(
            "Height attribute",
            "The attribute that holds each event's height or depth. By default, the Z of the "
            "geometry, or else an attribute named z.",
            attribute_of="points",
            numeric=True,
        ),
    ] = None
    z_min: Annotated[
        float | None,
        Option(
            "Lowest height searched",
            "The bottom of the volume, in the unit of the heights. By default, just below the "
            "lowest event.",
        ),
    ] = None
    z_max: Annotated[
        float | None,
        Option(
            "Greatest height searched",
            "The top of the volume, in the unit of the heights. By default, just above the "
            "highest event.",
        ),
    ] = None
    z_scale: Annotated[
        float | None,
        Option(
            "Height scale",
            "What to multiply the heights by to bring them to the unit of x and y: 0.01 for "
            "centimetres on a map in metres. By default they are taken to be in that unit.",
            above=0,
            advanced=True,
        ),
    ] = None

    def pattern(self, site: Site, patterns: TwoTypes, marks: str | None) -> Pattern3D:
        """Return the events in the volume: of no type, of two patterns, or of every type."""
        if self.z_min is not None and self.z_max is not None and self.z_min >= self.z_max:
            raise GeoppError(f"`z_min` ({self.z_min:g}) must be below `z_max` ({self.z_max:g}).")
        site = replace(site, points=self.solid(site.points))
        layers = [site.points]
        if patterns.second_points is not None:
            layers.append(self.solid(patterns.second_points))
            pattern = replace(patterns, second_points=layers[1]).pattern(site, marks)
        elif patterns.first or patterns.second:
            pattern = patterns.pattern(site, marks)
        else:
            pattern = site.pattern(patterns.types, marks)
        z = _heights_of(pattern, layers)
        bottom, top, scale = *self._range(z), self.z_scale or 1.0
        prism = Prism(pattern.region, bottom * scale, top * scale)
        self._warn_of_unit(prism, site.unit)
        solid = Pattern3D.of(pattern, z * scale, prism)
        # Heights are measured with another instrument, so a step that is given is not theirs.
        if site.rounding != 0:
            solid.z_lattice = lattice_along(
                solid.z, "heights", site.unit, (prism.bottom, prism.top), None
            )
        return cast(Pattern3D, in_map_order(solid.subset(np.argsort(z))))

    def in_unit_of(self, layer: Layer) -> "Heights":
        """Take the scale from a CRS that states the unit of its heights."""
        crs = layer.plane.crs
        if self.z is not None or self.z_scale is not None or not layer.height_unit or crs is None:
            return self
        scale = layer.height_unit / crs.metres_per_unit
        if abs(scale - 1) > 1e-9:
            notice(
                f"The CRS gives heights in another unit than x and y, so they were multiplied by "
                f"{scale:.7g} to bring them to {layer.plane.unit}."
            )
        return replace(self, z_scale=scale)

    def solid(self, layer: Layer) -> Layer:
        """Put the heights in the third column, and leave out the points that lack a usable one."""
        if layer.points is None or not len(layer):
            return layer
        z, where = self.read_from(layer), f"'{layer.name or 'points'}'"
        missing = ~np.isfinite(z) & np.isfinite(layer.points[:, :2]).all(axis=1)
        known = z[np.isfinite(z)]
        if not len(known):
            raise GeoppError(f"No point of {where} has a height. Name another attribute with `z`.")
        slack = tie_tolerance(known)
        low, high = (
            edge if given is None else given
            for given, edge in [(self.z_min, -np.inf), (self.z_max, np.inf)]
        )
        outside = np.isfinite(z) & ((z < low - slack) | (z > high + slack))
        if np.count_nonzero(outside) == len(known):
            raise GeoppError(
                f"No point of {where} lies between `z_min` and `z_max`; the heights run from "
                f"{known.min():g} to {known.max():g}. Give both in the unit of the heights."
            )
        for left_out, fault in [
            (missing, "no height"),
            (outside, "a height outside `z_min` and `z_max`"),
        ]:
            if left_out.any():
                warn(f"Left out {count(int(left_out.sum()), 'point')} with {fault}.")
        solid = replace(layer, points=np.column_stack([layer.points[:, :2], z]), solid=True)
        return solid.take(~missing & ~outside)

    def read_from(self, layer: Layer) -> Floats:
        """Read the heights of a layer's rows."""
        if self.z is not None:
            self._check_named_unit(self.z, layer.plane.unit)
            return layer.numbers(self.z)
        points = np.asarray(layer.points)
        if points.shape[1] > 2:
            return without_codes(points[:, 2], "Z", zero_is_real=True)
        named = [
            name
            for name in layer.columns
            if _NAMED_UNIT.sub("", name.strip().lower()).strip() == "z"
        ]
        if len(named) != 1:
            raise GeoppError(
                f"The geometry of '{layer.name or 'points'}' has no Z. Name the attribute that "
                f"holds the heights with `z`. The attributes are: {listing(layer.columns)}."
            )
        notice(f"The heights came from the attribute '{named[0]}'.")
        heights = replace(self, z=named[0]).read_from(layer)
        return without_codes(heights, f"'{named[0]}'", zero_is_real=True)

    def _check_named_unit(self, name: str, unit: str) -> None:
        named = _NAMED_UNIT.search(name.strip().lower())
        if self.z_scale is not None or not named or named[1] == unit.removeprefix("US "):
            return
        if unit != PLAIN_UNIT:
            raise GeoppError(
                f"By its name, '{name}' is in {named[1]}, but x and y are in {unit}. Give "
                f"`z_scale`: the length of 1 {named[1]} in {unit}."
            )
        if named[1] in ("mm", "cm"):  # in which few plots are mapped
            raise GeoppError(
                f"By its name, '{name}' is in {named[1]}, but the unit of x and y is not known. "
                f"Give `z_scale`: the length of 1 {named[1]} in that unit."
            )
        notice(f"By its name, '{name}' is in {named[1]}. If x and y are not, give `z_scale`.")

    def _range(self, z: Floats) -> tuple[float, float]:
        """Return the bottom and top. An end not given lies one mean gap past the events."""
        if (span := float(np.ptp(z))) == 0:
            raise GeoppError(
                f"All events have the height {z[0]:g}. Name the attribute that holds the heights "
                "with `z`, or use `tool:ripley`."
            )
        bottom = float(z.min()) - span / (len(z) - 1) if self.z_min is None else self.z_min
        top = float(z.max()) + span / (len(z) - 1) if self.z_max is None else self.z_max
        if self.z_min is None or self.z_max is None:
            warn(
                f"The range of heights was estimated from the events, as {number(bottom, 5)} to "
                f"{number(top, 5)}. The range that was searched is better: give `z_min` and "
                "`z_max`."
            )
        return bottom, top

    def _warn_of_unit(self, prism: Prism, unit: str) -> None:
        is_stated = unit != PLAIN_UNIT and _NAMED_UNIT.search((self.z or "").strip().lower())
        if self.z_scale is not None or is_stated:
            return
        assumed, cure = (
            "Heights were taken to be in the unit of x and y",
            "If they are not, give `z_scale`.",
        )
        tall = prism.height / float(shape_of(prism.region).frame.sides.max())
        if tall > _SUSPICIOUSLY_TALL:
            fault = f"{assumed}, which makes the volume {number(tall)} times as high as it is long."
            stop_unless_accepted("units", fault, cure)
        elif unit != PLAIN_UNIT:
            # Heights are mostly in metres, even on a map in feet.
            (notice if unit == "m" else warn)(f"{assumed}, {unit}. {cure}")


def _heights_of(pattern: Pattern, layers: list[Layer]) -> Floats:
    """Look up each event in its layer; with two layers, an event's code says which."""
    rows, z = source_rows(pattern), np.empty(len(pattern))
    for code, layer in enumerate(layers):
        own = slice(None) if len(layers) == 1 else pattern.codes == code
        z[own] = np.asarray(layer.points)[rows[own], 2]
    return z


def check_types(pattern: Pattern3D, statistic: str) -> None:
    """Refuse types that the statistic cannot use."""
    if len(pattern.labels) == 1:
        raise GeoppError(f"There is only one type, {listing(pattern.labels)}. Leave `types` out.")
    if pattern.labels and statistic == "F":
        raise GeoppError(
            "F describes one pattern. Leave `types` out, and filter the points to one type."
        )
    if len(pattern.labels) > 2 and (statistic == "G" or pattern.marks is not None):
        raise GeoppError(
            f"{'G takes' if statistic == 'G' else 'Marks take'} one pattern or two. Choose `first` "
            f"and `second` from {listing(pattern.labels)}, or leave `types` out."
        )


def check_marks(pattern: Pattern3D, statistic: str, name: str) -> None:
    """Refuse marks that the statistic cannot use."""
    if statistic in ("G", "F"):
        raise GeoppError(f"{statistic} takes no marks. Choose K or L, or leave `marks` out.")
    marks = np.asarray(pattern.marks)
    totals = marks.sum() if pattern.codes is None else np.bincount(pattern.codes, marks)
    if marks.min() < 0 or np.any(totals == 0):
        raise GeoppError(
            f"Marks weigh the pairs, so '{name}' must be a size: never negative, and not 0 "
            "throughout a pattern. Transform it, or choose another attribute."
        )
