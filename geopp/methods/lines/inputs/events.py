"""Putting events on lines, and choosing one or two patterns among them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from shapely.geometry import LineString

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.pattern import has_stems, source_rows
from geopp.core.geometry.region import Region
from geopp.methods.lines.geometry.network import LineEvents
from geopp.methods.lines.geometry.segments import Projections, Segments
from geopp.toolkit import limits
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.inputs.strata import Strata, strata_of
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.nulls.any_space import ONLY_FOR_SHUFFLES
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, extent, quantity

Tolerance = Annotated[
    float | None,
    Option(
        "Snapping tolerance",
        "Events are moved to the nearest line if it is within this distance, and are otherwise "
        "left out. By default, 2% of the diagonal of the lines' extent.",
        distance=True,
        at_least=0,
    ),
]
_DEFAULT_TOLERANCE = 0.02


class PlacedRows(NamedTuple):
    """The rows of a layer that have a place along the lines, moved to it."""

    layer: Layer
    edges: Ints
    offsets: Floats
    #: How far each was moved.
    moves: Floats

    def take(self, rows: Ints | Bools) -> "PlacedRows":
        """Return some of the rows."""
        return PlacedRows(
            self.layer.take(rows), self.edges[rows], self.offsets[rows], self.moves[rows]
        )


class ChosenEvents(NamedTuple):
    """The events to analyse."""

    #: In order along the lines, so that the order of the rows decides nothing.
    events: LineEvents
    #: The names of pattern 1 and pattern 2; empty for a single pattern.
    labels: tuple[str, ...]
    #: The same events as rows of the input, pattern 1 first.
    rows: PlacedRows
    #: In the order of the events.
    strata: Strata | None = None

    @property
    def pairs(self) -> int:
        """The number of ordered pairs of a centre and a neighbour."""
        n, codes = len(self.events), self.events.codes
        return n * (n - 1) if codes is None else int(codes.sum()) * int(n - codes.sum())

    def described(self) -> str:
        """Count the events in a phrase."""
        if self.events.codes is None:
            return count(len(self.events), "event")
        ones, twos = np.bincount(self.events.codes).tolist()
        return f"{count(twos, 'event')} of {self.labels[1]} around {ones:,} of {self.labels[0]}"

    def summary(self) -> dict[str, Any]:
        """Return the summary entries that name and count two patterns."""
        if self.events.codes is None:
            return {}
        sizes = np.bincount(self.events.codes)
        return dict(
            zip(("first", "second", "n_first", "n_second"), (*self.labels, *sizes), strict=True)
        )


def paths_of(lines: Layer) -> list[Floats]:
    """Return the vertices of each line."""
    paths: list[Floats] = []
    for shape in [] if lines.shapes is None else lines.shapes:
        runtime.check_cancelled()
        paths += map(shapes.coordinates, shapes.parts(shape, LineString))
    limits.VERTICES._replace(what="vertices").check(sum(map(len, paths)), "Simplify the lines.")
    if paths and not np.isfinite(np.concatenate(paths)).all():
        raise GeoppError("A line has a coordinate that is not a number. Mend its vertices.")
    if not any((path != path[0]).any() for path in paths):
        raise GeoppError(
            f"'{lines.name or 'lines'}' has no line of any length. Check the layer and any filter "
            "or selection on it."
        )
    return paths


def warn_of_doubling(segments: Segments, unit: str) -> None:
    """Catch a line that was traced twice, which adds length on which no event lies."""
    length = float(segments.lengths.sum())
    diagonal = math.hypot(*np.ptp(np.concatenate([segments.starts, segments.stops]), axis=0))
    near = diagonal * min(0.002, 0.01 * diagonal / length)  # closer in a dense network
    doubled, middles = segments.alongside(near)
    if doubled.sum() > 0.02 * length:
        x, y = middles[doubled.argmax()]
        stop_unless_accepted(
            "shared",
            f"About {quantity(doubled.sum() / 2, unit)} of line runs within {quantity(near, unit)} "
            f"of another, as at {x:.8g}, {y:.8g}, and both count.",
            "If one line was drawn twice, remove a copy: the extra length makes the events look "
            "clumped.",
        )


class Snapper:
    """Moves points to the nearest segment."""

    def __init__(self, segments: Segments, tolerance: float | None, lines: Layer) -> None:
        corners = np.concatenate([segments.starts, segments.stops])
        diagonal = math.hypot(*np.ptp(corners, axis=0))
        self.segments, self._unit = segments, lines.plane.unit
        self._bounds = (*corners.min(axis=0), *corners.max(axis=0))
        self.tolerance = _DEFAULT_TOLERANCE * diagonal if tolerance is None else tolerance
        #: What rounding and reprojection may add to a distance.
        self.slack = max(lines.plane.slack, 4 * segments.tie, 1e-10 * diagonal)

    def __call__(self, layer: Layer) -> tuple[Layer, Projections]:
        """Return the rows within the tolerance, at their new places."""
        limits.POINTS.check(len(layer), "Analyse the site in parts.")
        xy = np.empty((0, 2)) if layer.points is None else layer.points[:, :2]
        rows = np.flatnonzero(kept(np.isfinite(xy[:, 0] + xy[:, 1]), layer, "no geometry"))
        projections = self.segments.nearest(xy[rows])
        near = projections.distances <= self.tolerance + self.slack
        limit = quantity(self.tolerance, self._unit)
        if not near.any():
            raise GeoppError(
                f"No point lies within {limit} of a line. The points span "
                f"{extent([*xy[rows].min(axis=0), *xy[rows].max(axis=0)])}; the lines span "
                f"{extent(self._bounds)}. Check the CRS of both, or raise tolerance."
            )
        if not near.all():
            warn(
                f"Left out {count(int(np.sum(~near)), 'point')} more than {limit} from any "
                f"line, the farthest by {quantity(projections.distances.max(), self._unit)}. Raise "
                "tolerance to include them."
            )
        return replace(layer.take(rows[near]), points=projections.xy[near]), projections.take(near)

    def reported(self, moves: Floats) -> dict[str, Any]:
        """Say how far the events were moved, and return that for the summary."""
        if moves.max() > self.slack:
            notice(
                f"Events were moved to the nearest line by {quantity(moves.mean(), self._unit)} "
                f"on average and {quantity(moves.max(), self._unit)} at most."
            )
        return {
            "tolerance": self.tolerance,
            "mean_snap_distance": moves.mean(),
            "max_snap_distance": moves.max(),
        }


def kept(good: Bools, layer: Layer, fault: str) -> Bools:
    """Count the rows that are not good in a warning, or in an error if no others are left."""
    if not good.any():
        why = f"only points with {fault}" if len(good) else "no usable points"
        raise GeoppError(
            f"'{layer.name or 'points'}' has {why}. Check the layer and any filter or selection on "
            "it."
        )
    if not good.all():
        warn(f"Left out {count(int(np.sum(~good)), 'point')} with {fault}.")
    return good


def choose_events(
    points: Layer,
    two: TwoTypes,
    place: Callable[[Layer], PlacedRows],
    strata: Sequence[str] | None = None,
) -> ChosenEvents:
    """Place the events, and then pick their types by the rules of the plane."""
    placed = [place(layer) for layer in (points, two.second_points) if layer is not None]
    if sum(len(side.edges) for side in placed) < 2:
        raise GeoppError(
            "Only 1 event has a place along the lines, and this analysis needs at least 2. Use a "
            "wider filter or tolerance."
        )
    xy = np.concatenate([side.layer.vertices() for side in placed])
    margin = 1 + np.abs(xy).max()
    around = Region.box(*(xy.min(axis=0) - margin), *(xy.max(axis=0) + margin))
    site = Site(placed[0].layer, Layer.of_region(around), rounding=0)
    two = replace(two, second_points=placed[1].layer) if len(placed) > 1 else two
    pattern = two.pattern(site) if two.chosen else site.pattern()
    rows, codes = source_rows(pattern), pattern.codes
    if len(placed) > 1:
        sides = [side.take(rows[codes == code])[1:] for code, side in enumerate(placed)]
        chosen = PlacedRows(
            Layer(points=pattern.xy), *map(np.concatenate, zip(*sides, strict=True))
        )
    else:
        chosen = placed[0].take(rows)
    if codes is not None:
        names = np.array(pattern.labels, dtype=object)[codes]
        chosen = chosen._replace(layer=chosen.layer.with_columns({"pattern": names}))
    events = LineEvents.in_order(chosen.edges, chosen.offsets, codes)
    if strata and codes is None:
        raise GeoppError(ONLY_FOR_SHUFFLES)
    if classes := strata_of(pattern, strata, codes, *(side.layer for side in placed)):
        order = np.lexsort([np.asarray(codes), chosen.offsets, chosen.edges])
        classes = classes._replace(classes=classes.classes[order])
    events = replace(events, has_stems=has_stems(pattern))
    return ChosenEvents(events, pattern.labels, chosen, classes)
