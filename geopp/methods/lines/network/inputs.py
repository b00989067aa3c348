"""From a layer of lines and one of points to events on a network."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from shapely.geometry import LineString, MultiLineString

from geopp.core import runtime
from geopp.core.arrays import tie_tolerance
from geopp.core.errors import GeoppError
from geopp.core.geometry.shapes import shape_array
from geopp.methods.lines.geometry.network import LineEvents, Network
from geopp.methods.lines.geometry.noding import Links, merged_points, segments_of
from geopp.methods.lines.inputs.events import (
    PlacedRows,
    Snapper,
    Tolerance,
    paths_of,
    warn_of_doubling,
)
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.rounding import Rounding
from geopp.toolkit.inputs.site import Points
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, quantity


@dataclass(frozen=True)
class NetworkSite:
    """The parameters that say what was mapped, and along which lines."""

    points: Points
    lines: Annotated[
        Layer,
        Option(
            "Network lines",
            "All the roads or streams that were searched. Lines join where they share a vertex.",
            geometry=("line",),
        ),
    ]
    tolerance: Tolerance = None
    join_crossings: Annotated[
        bool,
        Option(
            "Join lines that cross or touch",
            "Also join lines where they meet without sharing a vertex. Leave it off if such "
            "places are bridges.",
        ),
    ] = False
    rounding: Rounding = None

    @property
    def unit(self) -> str:
        """The unit of length of the analysis."""
        return self.lines.plane.unit

    @cached_property
    def network(self) -> Network:
        """The lines as a graph."""
        links = self._links()
        if links.repeated:
            warn(
                f"{quantity(links.repeated, self.unit)} of line was drawn more than once, and "
                "counts once."
            )
        network = Network(links)
        warn_of_doubling(network.segments, self.unit)
        if (parts := len(network.part_lengths)) > 1:
            warn(
                f"The network has {parts:,} disconnected parts; the longest holds "
                f"{network.part_lengths[0] / network.length:.1%} of its length. Events in "
                "different parts are never neighbours. If the parts should be joined, look for "
                "gaps between them in the layer 'parts'."
            )
        return network

    @cached_property
    def snapper(self) -> Snapper:
        """What moves events to the lines."""
        return Snapper(self.network.segments, self.tolerance, self.lines)

    def place(self, layer: Layer) -> PlacedRows:
        """Move a layer's points to the network."""
        moved, projections = self.snapper(layer)
        return PlacedRows(moved, *self.network.located(projections), projections.distances)

    def parts_layer(self, events: LineEvents) -> Layer:
        """Make a layer with a feature for each connected part."""
        network = self.network
        parts: list[list[LineString]] = [[] for _ in network.part_lengths]
        for part, path in zip(network.edge_parts.tolist(), network.paths(), strict=True):
            runtime.check_cancelled()
            parts[part].append(LineString(path))
        columns = {
            "part": np.arange(1, len(parts) + 1),
            "length": network.part_lengths,
            "n": np.bincount(network.edge_parts[events.edges], minlength=len(parts)),
        }
        return Layer(columns, shapes=shape_array(map(MultiLineString, parts)))

    def _links(self) -> Links:
        starts, stops = segments_of(paths_of(self.lines))
        rounding = max(4 * tie_tolerance(starts), 1e-10 * float(np.ptp(starts, axis=0).max()))
        links = Links.between(starts, stops, rounding)
        if not len(links.ends):
            raise GeoppError("The lines are too short to tell their ends apart. Check the layer.")
        # Reprojection moves the end of a line a little off the line that it touched.
        slack = max(rounding, self.lines.plane.slack)
        cuts = links.segments().meetings(slack)
        # Given each other's vertices, the copies of a line that was drawn twice become one.
        if len(cuts.xy) and len((ends := links.segments().meetings(slack, overlaps_only=True)).xy):
            links = links.split_at(ends, rounding)
            cuts = links.segments().meetings(slack)
        if not len(cuts.xy):
            return links
        places = count(len(merged_points(cuts.xy, rounding)[0]), "place")
        if self.join_crossings:
            notice(f"Lines were joined at {places} where they cross or touch.")
            return links.split_at(cuts, rounding)
        fault = f"Lines cross or touch without sharing a vertex at {places}, and were not joined."
        cure = "Set join_crossings if they should be."
        # A bridge leaves a network in one piece. Missing junctions break it up.
        parts = len(Network(links).part_lengths)
        if parts > 1 and len(Network(links.split_at(cuts, rounding)).part_lengths) < parts:
            stop_unless_accepted("crossings", f"{fault} That leaves {parts:,} parts.", cure)
        else:
            warn(f"{fault} {cure}")
        return links
