"""K on a neighbour graph: how many events lie within each number of links of an event?"""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from geopp.core.errors import GeoppError
from geopp.core.inference.replicates import Pooling
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of, warn_of_untested
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.options import UnivariateNull
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.curves import CurveText, events_in, tested_curve
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.curves import map_beside_curve
from geopp.toolkit.reporting.outputs import (
    CURVE,
    CURVE_SUMMARY,
    PALETTE,
    STUDY_REGION,
    Output,
    Style,
)
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import count

from .estimator import GraphK
from .figure import draw_graph, draw_path_counts
from .geometry import graph_of
from .tables import edges_layer

GraphKind = Annotated[
    Literal["delaunay", "gabriel", "k_nearest"],
    Option(
        "Graph",
        "The rule that says which events are neighbours.",
        choices={
            "delaunay": "Delaunay: their Voronoi cells share a side",
            "gabriel": "Gabriel: no other event lies in the circle between them",
            "k_nearest": "k nearest: either is among the other's k nearest",
        },
    ),
]
Neighbours = Annotated[
    int | None,
    Option(
        "Number of nearest neighbours",
        "The k of the k-nearest graph. By default, 4.",
        at_least=1,
        at_most=100,
        when={"graph": ["k_nearest"]},
    ),
]
Steps = Annotated[
    int, Option("Longest path", "The largest number of edges to follow from an event.", at_least=1)
]
_EDGES = Output(
    "edges",
    "Edges of the graph",
    "line",
    Style(colour=PALETTE[0]),
    columns={"length": Field("Length", "The length of the edge.", "length")},
)
_DEFAULT_NEIGHBOURS = 4

_CURVE = replace(
    CURVE, columns={**CURVE_FIELDS, "r": Field("Edges", "The number of edges in a path.")}
)


@tool(
    "K on a neighbour graph",
    "Univariate",
    [_CURVE, _EDGES, STUDY_REGION],
    tags=["Delaunay", "Gabriel", "nearest neighbour", "connectivity", "path length", "network"],
    summary={
        **CURVE_SUMMARY,
        "r_max": "Longest path",
        "mean_degree": "Mean edges at a position",
        "components": "Number of separate parts",
    },
    entries={
        "graph": "The kind of graph.",
        "neighbours": "The k of a k-nearest graph; otherwise None.",
        "r_max": "The longest path, in edges.",
        "edges": "The number of edges kept.",
        "edges_clipped": "The number dropped because they leave the region.",
        "mean_degree": "The mean number of edges at a position.",
        "components": "The number of separate parts of the graph.",
    },
)
def graph_k(
    *,
    site: Site,
    graph: GraphKind = "delaunay",
    neighbours: Neighbours = None,
    steps: Steps = 6,
    null: UnivariateNull,
    test: EnvelopeTest,
) -> ToolResult:
    """Test how many events can be reached from an event in a few steps between neighbours.

    Use it when what matters is who is next to whom and not how far apart they are, as in spread
    from plant to plant. It joins neighbouring events by edges, drops the edges that leave the
    region, and counts the events within 1, 2, 3, ... edges of each event. Simulated patterns are
    joined in the same way, which allows for the edge of the region.

    Above the envelope, the events are better connected than the null model gives; below it,
    worse. That is not the same as clumped and regular: tight clumps cut a k-nearest graph into
    pieces and so lower the curve, and a regular pattern raises the curve of a Gabriel graph. Use
    ripley to tell those apart.

    Sources: Dale and Fortin (2014), section 4.1.3; Myllymäki et al. (2017).

    Examples
    --------
    >>> import geopp
    >>> corners = [(1, 1), (1, 2), (2, 1), (2, 2)]
    >>> result = geopp.graph_k(corners, (0, 0, 3, 3), steps=2, simulations=0)
    >>> result["curve"]["observed"].tolist()
    [2.0, 3.0]
    """
    pattern = site.pattern()
    estimator = GraphK(graph, _checked_neighbours(graph, neighbours, len(pattern)), steps)
    _check_size(estimator, len(pattern), test.simulations)
    joined, model = graph_of(pattern, graph, estimator.neighbours), null.model(pattern, site.unit)
    trials = run_trials(estimator, model, pattern, test)
    envelope = envelope_of(np.arange(1.0, steps + 1), trials, np.full(steps, np.nan), test)
    warn_of_untested(envelope, "a simulated pattern has no events.")
    name = {"delaunay": "Delaunay", "gabriel": "Gabriel"}.get(
        graph, f"{estimator.neighbours}-nearest-neighbour"
    )
    less = f", less {count(joined.clipped, 'edge')} that left the region" if joined.clipped else ""
    curve_text = CurveText(
        f"K on the {name} graph",
        "K(r): mean number of events within r edges",
        f"The mean number of events within r edges of an event, on the {name} graph of "
        f"{events_in(pattern, site.unit)}{less}.",
        Wording(
            "Events are linked to", "more others", "fewer others", "path lengths", cumulative=True
        ),
        x_name="Path length r",
        scales=("path length", "path lengths"),
        pooling=Pooling(len(pattern)),
    )
    draw_map = partial(draw_graph, graph=joined, region=pattern.region, unit=site.unit)
    result = tested_curve(
        envelope,
        model,
        curve_text,
        "edges",
        n=len(pattern),
        area=pattern.region.area,
        draw_map=draw_map,
        tables={
            _EDGES.name: edges_layer(joined),
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        summary={
            "graph": graph,
            "neighbours": estimator.neighbours or None,
            "edges": len(joined.edges),
            "edges_clipped": joined.clipped,
            "mean_degree": 2 * len(joined.edges) / len(joined.nodes),
            "components": connected_components(joined.adjacency())[0],
        },
    )
    draw_plot = partial(
        draw_path_counts,
        envelope=envelope,
        x_label="Path length r (edges)",
        y_label=curve_text.y_label,
        title=curve_text.title,
    )
    return replace(
        result,
        draw=partial(
            map_beside_curve, draw_map=draw_map, draw_plot=draw_plot, verdict=result.verdict
        ),
    )


def _checked_neighbours(graph: str, neighbours: int | None, n: int) -> int:
    if graph != "k_nearest":
        if neighbours is not None:
            warn(f"neighbours has no effect on the {graph} graph; it is for k_nearest.")
        return 0
    k = neighbours or _DEFAULT_NEIGHBOURS
    if k >= n:
        raise GeoppError(
            f"The region holds {count(n, 'event')}, so none has {k} neighbours. Lower neighbours."
        )
    return k


def _check_size(estimator: GraphK, n: int, simulations: int) -> None:
    limits.RADII.check(estimator.steps, "Lower steps.")
    reached = min(max(estimator.neighbours, 4) * estimator.steps**2, n)
    limits.PAIRS.check(n * reached * (simulations + 1), "Lower steps or simulations.")
