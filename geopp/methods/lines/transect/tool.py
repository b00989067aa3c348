"""K, L and gap indices along one line: are events clumped or regular on a transect?"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from geopp.core.inference.monte_carlo import Trials
from geopp.methods.lines.figure import draw_transect
from geopp.methods.lines.inputs.transect import TransectSite, TwoOnTransect
from geopp.methods.lines.nulls import TransectNull
from geopp.methods.lines.text import (
    LINE_SUMMARY,
    SNAP_DISTANCE,
    SNAPPED_EVENTS,
    TRANSECT_ENTRIES,
    line_text,
)
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.inputs.strata import StrataNames
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import tested_curve
from geopp.toolkit.reporting.outputs import CURVE
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import quantity

from .estimator import TransectK, WithGapIndices, default_r_max
from .tables import INDICES, index_table

Statistic = Annotated[
    Literal["L", "K"],
    Option(
        "Statistic",
        "Both add up the neighbours within each distance, on either side of an event.",
        choices={"L": "L = K/2 − r: zero if random", "K": "K: 2r if random"},
    ),
]
Correction = Annotated[
    Literal["length", "none"],
    Option(
        "Edge correction",
        "How to allow for the neighbours that an event near an end cannot have.",
        choices={"length": "By the share of the bar of length 2r that is inside", "none": "None"},
        advanced=True,
    ),
]


@tool(
    "K and L along a transect",
    "Other spaces",
    [CURVE, INDICES, replace(SNAPPED_EVENTS, optional=True)],
    tags=["one dimension", "line", "gradient", "gaps", "spacing"],
    summary=LINE_SUMMARY | {"w_n": "W_n", "p_w_n": "p of W_n", "h_n": "h_n", "p_h_n": "p of h_n"},
    reworded={
        "r_max": (
            "Largest distance",
            "The largest distance along the transect. By default a quarter of its length, or "
            "less if events are very dense.",
        ),
    },
    entries={
        "intensity": "The mean density: events per unit of length.",
        "w_n": "W_n of one pattern, which is high if the gaps between events are unequal.",
        "p_w_n": "Its two-sided p-value.",
        "h_n": "h_n of one pattern, which is high if long gaps lie next to each other.",
        "p_h_n": "Its two-sided p-value.",
        **TRANSECT_ENTRIES,
    },
)
def transect(
    *,
    site: TransectSite,
    two: TwoOnTransect,
    statistic: Statistic = "L",
    radii: Radii,
    correction: Correction = "length",
    null: TransectNull = None,
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether events along one line are clumped or regular, or whether two kinds go together.

    Use it for nests along a walked line, epiphytes up a trunk or boundaries on a gradient. Give
    each event's position in an attribute, with the start and end of the transect; or give mapped
    points and the line.

    L = K/2 − r is 0 for a random pattern. Above the envelope events are clumped, and below it they
    are regular. Name the types to count pattern 2 around pattern 1. One pattern also gets two
    indices of the gaps between events: W_n is high when the gaps are unequal, and h_n is high
    when long gaps lie next to each other. The verdict comes from the curve.

    Sources: Dale and Fortin (2014), section 4.4.1.

    Examples
    --------
    >>> import geopp
    >>> posts = [0.5 + k for k in range(40)]
    >>> result = geopp.transect(posts, start=0, end=40, radii=[0.5, 0.9], seed=1)
    >>> result["curve"]["departure"].tolist(), result["indices"]["departure"][0]
    (['below', 'below'], 'below')
    """
    line = site.transect(two, strata)
    chosen, events, unit = line.chosen, line.chosen.events, site.unit
    model = line.lines.model(null, events, test.simulations, chosen.strata)
    r = radii.resolve(default_r_max(line.length, len(events)))
    limits.TRANSECT_COUNTS.check(
        len(events) * len(r) * (test.simulations + 1), "Lower steps or simulations."
    )
    estimator = TransectK(line.start, line.end, line.tie, r, statistic, correction)
    trials = run_trials(
        estimator if chosen.labels else WithGapIndices(estimator), model, events, test
    )
    curves = Trials(*(values[..., : len(r)] for values in trials))
    gaps = Trials(*(values[..., len(r) :] for values in trials))
    tables, summary = ({}, {}) if chosen.labels else index_table(gaps, len(events), test)
    if site.is_projected:
        # Without the noise of projection, ties stay ties when the positions are analysed again.
        positions = chosen.rows.offsets.round(-math.ceil(math.log10(line.tie)))
        added = {"position": positions, SNAP_DISTANCE: chosen.rows.moves}
        tables[SNAPPED_EVENTS.name] = chosen.rows.layer.with_columns(added)
    edge = "weights for the ends" if correction == "length" else "no edge correction"
    how = f"along {quantity(line.length, unit)}, with {edge}"
    y_name = "L(r) = K/2 − r" if statistic == "L" else "K(r)"
    ends = line.start, line.end
    return tested_curve(
        envelope_of(r, curves, estimator.under_randomness(), test),
        model,
        line_text(chosen, "One-dimensional", statistic, y_name, how, unit),
        unit,
        n=len(events),
        area=math.nan,
        draw_map=partial(draw_transect, events=events, labels=chosen.labels, ends=ends, unit=unit),
        tables=tables,
        summary={
            "statistic": statistic,
            "correction": correction,
            "intensity": len(events) / line.length,
            **line.summary,
            **summary,
        },
    )
