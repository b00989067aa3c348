"""Getis and Franklin's local L: where in the plot are events crowded or isolated?"""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np

from geopp.core.geometry.pattern import source_rows
from geopp.core.statistics.radii import default_r_max
from geopp.core.statistics.search import search_between
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.estimators import CORRECTION_NAMES, check_pairs, correction_phrase
from geopp.toolkit.inputs.duplicates import counted_once
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.nulls.options import UnivariateNull
from geopp.toolkit.nulls.window import cap_radii
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import DEPARTURE, ENVELOPE, P_VALUES, REASON, Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.surfaces import CellSize
from geopp.toolkit.text import quantity

from .estimator import PERCENTILES, LocalScores
from .figure import draw_local_scores
from .tables import event_columns, score_surface
from .text import verdict_of

LocalCorrection = Annotated[
    Literal["isotropic", "area", "border", "toroidal", "none"],
    Option(
        "Edge correction",
        "How to allow for neighbours that lie outside the region. Area gives steadier scores at "
        "the very edge; border leaves those scores empty.",
        choices=CORRECTION_NAMES,
        advanced=True,
    ),
]
EVENTS = Output(
    "events",
    "Events with their scores",
    "point",
    Style("diverging", "L"),
    columns={
        "L": Field("Local L", "At the largest radius; above 0 where crowded.", "length"),
        "L_*": Field("Local L", "At the radius in its name.", "length"),
        "neighbours": Field("Neighbours", "The number within the largest radius."),
        "expected": Field("Expected neighbours", "That number under the null model."),
        **P_VALUES,
        **DEPARTURE,
        **REASON,
    },
    has_more_columns=True,
)
SURFACE = Output(
    "surface",
    "Surface of scores",
    "raster",
    Style("diverging", "L"),
    columns={"L": Field("Local L", "Around the centre of the cell.", "length")},
)
RANKED = Output(
    "ranked",
    "Ranked scores",
    columns={
        "percentile": Field("Percentile", "The place of the class among the ranked events."),
        **ENVELOPE,
    },
)
#: Enough for a count to stand out either way, and few enough to be local.
_DEFAULT_NEIGHBOURS = 15


@tool(
    "Local Ripley's L (Getis and Franklin)",
    "Univariate",
    [EVENTS, SURFACE, RANKED, STUDY_REGION],
    tags=["Getis", "Franklin", "hot spot", "neighbourhood", "crowding", "map", "local K"],
    summary={
        "r_max": "Radius of the neighbourhood",
        "crowded": "Events with significantly many neighbours",
        "isolated": "Events with significantly few neighbours",
    },
    defaults={"steps": 1},
    reworded={
        "r_max": (
            "Radius of the neighbourhood",
            "Events within this distance are neighbours. By default it holds about 15 of them.",
        ),
    },
    entries={
        "r_max": "The radius of the neighbourhood; of several, the largest.",
        "crowded": (
            "The events with significantly many neighbours; NaN if they were not tested singly."
        ),
        "isolated": "The events with significantly few neighbours; NaN likewise.",
    },
)
def local_ripley(
    *,
    site: Site,
    radii: Radii,
    correction: LocalCorrection = "isotropic",
    cell_size: CellSize = None,
    null: UnivariateNull,
    test: EnvelopeTest,
) -> ToolResult:
    """Map where events have more or fewer neighbours than a random pattern would give them.

    Use it after ripley, to see where in the plot the clumping or regularity lies. Each event gets
    its own L from the neighbours within r_max, and so does each cell of a surface, which shows the
    gaps too. By default the radius holds about 15 neighbours. Several radii give the events a
    column for each; the surface and the tests use the largest.

    L is about 0 for a random pattern, positive in a clump, and −r with no neighbour at all. Some
    scores are high by chance, so the column departure marks only the events that stand out after
    adjusting for their number. The verdict comes from one global test of all the scores, ranked.

    Sources: Getis and Franklin (1987); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> trees = [(4, 5), (5, 5), (9, 9)]
    >>> result = geopp.local_ripley(trees, (0, 0, 10, 10), r_max=2, simulations=0)
    >>> result["events"]["L"].round(2).tolist()
    [1.99, 1.99, -2.0]
    """
    pattern, unit = counted_once(site.pattern(), 2), site.unit
    radii = cap_radii(null.window(pattern, unit), radii)
    r = radii.resolve(
        min(default_r_max(pattern), math.sqrt(_DEFAULT_NEIGHBOURS / (math.pi * pattern.intensity)))
    )
    limits.LOCAL_RADII.check(len(r), "Use fewer steps or radii.")
    radius, largest = float(r[-1]), LocalScores(r[-1:], correction)
    check_pairs(search_between(pattern.xy, None, radius), test.simulations + 1)
    surface = score_surface(pattern, largest, cell_size, test)
    model = null.model(pattern, unit)
    events = event_columns(pattern, LocalScores(r, correction), model, test)
    ranked = envelope_of(
        PERCENTILES,
        run_trials(largest.ranked, model, pattern, test),
        np.full(len(PERCENTILES), np.nan),
        test,
    )
    crowded, isolated = (int(np.sum(events["departure"] == side)) for side in ("above", "below"))
    each_tested = not np.isnan(events["p_value"]).all()
    nearby = f"within {quantity(radius, unit)}"
    verdict_text, finding = verdict_of(ranked, events, model, radius, unit)
    tested = tested_against(
        test, model.description, subject="The ranked scores, averaged in 12 classes, were"
    )
    return ToolResult(
        verdict=verdict_text,
        method=(
            f"Getis and Franklin's local L {nearby} for {events_in(pattern, unit)} and on cells "
            f"{quantity(surface.cell_width, unit)} wide, with "
            f"{correction_phrase(correction)}.{tested}"
        ),
        n=len(pattern),
        area=pattern.region.area,
        tables={
            EVENTS.name: site.points.take(source_rows(pattern)).with_columns(events),
            SURFACE.name: surface,
            RANKED.name: Layer(
                {
                    "percentile" if name == "r" else name: values
                    for name, values in ranked.columns().items()
                }
            ),
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        draw=partial(
            draw_local_scores,
            pattern=pattern,
            scores=events["L"],
            departing=events["departure"] != "",
            surface=surface,
            ranked=ranked,
            radius=radius,
            unit=unit,
            verdict=verdict_text,
        ),
        p_value=ranked.p_value,
        finding=finding,
        summary={
            "r_max": radius,
            "correction": correction,
            "cell_size": surface.cell_width,
            "crowded": crowded if each_tested else math.nan,
            "isolated": isolated if each_tested else math.nan,
            **setup_summary(test, model),
            "envelope": test.envelope,
        },
    )
