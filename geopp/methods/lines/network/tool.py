"""K along roads or streams: are events clumped, measured by the shortest path?"""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np

from geopp.core.errors import GeoppError
from geopp.methods.lines.inputs.events import choose_events
from geopp.methods.lines.nulls import Lines, NetworkNull
from geopp.methods.lines.rounding import OnNetwork
from geopp.methods.lines.text import (
    LINE_SUMMARY,
    SNAP_DISTANCE,
    SNAP_ENTRIES,
    SNAPPED_EVENTS,
    line_text,
)
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.inputs.strata import StrataNames
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import notice
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import tested_curve
from geopp.toolkit.reporting.fields import COUNT, Field
from geopp.toolkit.reporting.outputs import CURVE, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import quantity

from .estimator import NetworkK, default_r_max
from .figure import draw_network
from .inputs import NetworkSite

PARTS = Output(
    "parts",
    "Connected parts of the network",
    "line",
    Style("categories", "part"),
    columns={
        "part": Field("Part", "The number of the connected part, the longest first."),
        "length": Field("Length", "The length of its lines.", "length"),
        **COUNT,
    },
)
Statistic = Annotated[
    Literal["K", "L"],
    Option(
        "Statistic",
        "L shows small departures more clearly, and needs Ang's correction.",
        choices={"K": "K: neighbours within r, as a length", "L": "L = K − r: zero if random"},
    ),
]
Correction = Annotated[
    Literal["ang", "none"],
    Option(
        "Correction",
        "Ang's correction allows for branches and dead ends, so that curves from different "
        "networks can be compared. The test is valid with either.",
        choices={"ang": "Ang: for the shape of the network", "none": "None (Okabe and Yamada)"},
    ),
]


@tool(
    "K on a network",
    "Other spaces",
    [CURVE, SNAPPED_EVENTS, PARTS],
    tags=["road", "stream", "river", "linear network", "shortest path", "roadkill"],
    summary=LINE_SUMMARY | {"n_parts": "Number of connected parts"},
    reworded={
        "r_max": (
            "Largest distance",
            "The longest path along the lines between two events that count as neighbours. By "
            "default it follows the size of the network and the density of events.",
        ),
    },
    entries={
        "length": "The total length of the lines.",
        "intensity": "The mean density: events per unit of length.",
        "n_parts": "The number of parts of the network that no line connects.",
        **SNAP_ENTRIES,
    },
)
def network(
    *,
    site: NetworkSite,
    two: TwoTypes,
    statistic: Statistic = "K",
    radii: Radii,
    correction: Correction = "ang",
    null: NetworkNull = None,
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether events along roads or streams are clumped, or whether two kinds go together.

    Use it when events can lie only on lines, as roadkill, redds or roadside trees do. In the plane
    they would look clumped merely because the lines are. Each event is moved to the nearest line,
    distance is the shortest path along the lines, and simulated events lie on the lines too.

    Where the curve lies above the envelope, events have more neighbours than the null model
    gives; below it they have fewer. With Ang's correction K is r for a random pattern. Name the
    types to count pattern 2 around pattern 1. Check the layer of parts: a small gap in the lines
    cuts the network in two.

    Sources: Okabe and Yamada (2001); Ang, Baddeley and Nair (2012).

    Examples
    --------
    >>> import geopp
    >>> from shapely.geometry import LineString
    >>> road = LineString([(0, 0), (4, 0), (4, 1), (0, 1)])  # the ends are 9 apart by road
    >>> result = geopp.network(
    ...     [(0, 0), (0, 1)], road, radii=[2, 9], correction="none", simulations=0
    ... )
    >>> result["curve"]["observed"].tolist()
    [0.0, 9.0]
    """
    if statistic == "L" and correction != "ang":
        raise GeoppError(
            "L = K − r is zero for a random pattern only with Ang's correction. Use the statistic "
            "K, or the correction ang."
        )
    lines, chosen = site.network, choose_events(site.points, two, site.place, strata)
    events, rows = chosen.events, chosen.rows
    layers = [layer for layer in (site.points, two.second_points) if layer is not None]
    rounders = tuple(OnNetwork.of(layer, lines, site.rounding) for layer in layers)
    model = Lines(
        "network", lines.graph.lengths, rounders=rounders, merged=site.points.merges
    ).model(null, events, test.simulations, chosen.strata)
    r = radii.resolve(default_r_max(lines, len(events)))
    estimator = NetworkK(lines, r, statistic, correction)
    estimator.check_size(events, test.simulations)
    is_fixed = null == "random_labelling" and test.simulations > 1
    estimate = estimator.for_fixed_places(events) if is_fixed else estimator
    trials = run_trials(estimate, model, events, test)
    envelope = envelope_of(r, trials, estimator.under_randomness(), test)
    if np.isnan(envelope.expected).any():
        notice(
            "Where 'expected' is empty it depends on the shape of the network; simulations give it."
        )
    how = (
        f"along {quantity(lines.length, site.unit)} of line, by shortest paths, with "
        f"{'the Ang' if correction == 'ang' else 'no'} correction"
    )
    y_name = "L(r) = K − r" if statistic == "L" else "K(r)"
    added = {SNAP_DISTANCE: rows.moves, "part": lines.edge_parts[rows.edges] + 1}
    return tested_curve(
        envelope,
        model,
        line_text(chosen, "Network", statistic, y_name, how, site.unit),
        site.unit,
        n=len(events),
        area=math.nan,
        draw_map=partial(
            draw_network, network=lines, events=events, labels=chosen.labels, unit=site.unit
        ),
        tables={
            SNAPPED_EVENTS.name: rows.layer.with_columns(added),
            PARTS.name: site.parts_layer(events),
        },
        summary={
            "statistic": statistic,
            "correction": correction,
            "length": lines.length,
            "intensity": len(events) / lines.length,
            "n_parts": len(lines.part_lengths),
            **site.snapper.reported(rows.moves),
            **chosen.summary(),
        },
    )
