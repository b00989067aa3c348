"""Dixon's test: are events' nearest neighbours of their own type more often than by chance?"""

from functools import partial
from typing import Annotated

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.ordering import in_map_order
from geopp.core.geometry.pattern import Pattern, has_stems
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.ranks import p_values
from geopp.core.statistics.neighbours.links import neighbour_links
from geopp.methods.neighbours.figure import draw_neighbour_table
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.estimators import check_tied_links
from geopp.toolkit.inputs.duplicates import counted_once
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite, Types
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.nulls.any_space import RandomLabelling
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import COUNT, DEPARTURE, P_VALUES, REASON, TYPE, Field
from geopp.toolkit.reporting.figures.curves import map_beside_curve
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_p
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against, verdict
from geopp.toolkit.significance import MonteCarlo, run_trials
from geopp.toolkit.text import count, listing

from .estimator import NeighbourTable, TableScores
from .tables import LINK_COLOURS, cell_columns, link_layer, segregation_columns
from .text import explain, finding_of, neighbour_name

Neighbour = Annotated[
    int,
    Option(
        "Which neighbour",
        "1 for each event's nearest neighbour, 2 for its second nearest, and so on.",
        at_least=1,
        at_most=1000,
    ),
]
CELLS = Output(
    "cells",
    "Table of neighbours' types",
    columns={
        "first": Field("Type", "The type of the event."),
        "second": Field("Neighbour's type", "The type of its neighbour."),
        "observed": Field("Observed", "The number of such events."),
        "expected": Field("Expected", "That number under random labelling."),
        "variance": Field("Variance", "Its exact variance."),
        "z": Field("z", "(observed − expected) / √variance."),
        **P_VALUES,
        **DEPARTURE,
        "p_asymptotic": Field(
            "Asymptotic p-value", "From the large-sample distribution, for comparison."
        ),
        **REASON,
    },
)
SEGREGATION = Output(
    "segregation",
    "Segregation of each type",
    columns={
        **TYPE,
        **COUNT,
        "observed": Field("Observed", "The events whose neighbour is of their own type."),
        "expected": Field("Expected", "That number under random labelling."),
        "S": Field("Segregation S", "The log₁₀ odds ratio; above 0 if the type keeps to itself."),
        "chi_square": Field("χ²", "Of this type's row of the table."),
        "df": Field("Degrees of freedom", "Of that χ²."),
        **P_VALUES,
        "p_asymptotic": Field(
            "Asymptotic p-value", "From the large-sample distribution, for comparison."
        ),
        **REASON,
    },
)
LINKS = Output(
    "links",
    "Links to neighbours",
    "line",
    Style("categories", "link", colours=LINK_COLOURS),
    columns={
        "first": Field("Type", "The type of the event."),
        "second": Field("Neighbour's type", "The type of its neighbour."),
        "link": Field("Link", "Whether the two are of one type."),
        "distance": Field("Distance", "The length of the link.", "length"),
        "weight": Field("Weight", "1, or a share where neighbours tie."),
    },
)


@tool(
    "Dixon's nearest-neighbour test",
    "Multivariate",
    [CELLS, SEGREGATION, LINKS, STUDY_REGION],
    tags=["segregation", "species", "mingling", "contingency table", "nearest neighbour"],
    summary={"chi_square": "Overall χ²", "df": "Degrees of freedom"},
    entries={
        "chi_square": "The overall χ² of the table of neighbours.",
        "df": "Its degrees of freedom.",
        "p_asymptotic": "Its p-value by the χ² distribution. p_value comes from the shuffles.",
        "neighbour": "Which neighbour was taken: 1 for the nearest.",
        "own_type_share": "The share of events whose neighbour is of their own type.",
        "own_type_share_expected": "That share under random labelling.",
        "reflexive_neighbours": "Dixon's R: twice the pairs that are each other's neighbours.",
        "shared_neighbours": "Dixon's Q: twice the pairs that have the same neighbour.",
    },
)
def dixon(
    *,
    site: FixedSite,
    types: Types,
    neighbour: Neighbour = 1,
    test: MonteCarlo,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether types are segregated, from the type of each event's nearest neighbour.

    Use it on a complete map of two or more types, such as species. It counts how often each type
    has each type as its nearest neighbour, and compares the table with those that result when the
    types are shuffled among the same positions. It uses no distances, so it needs no edge
    correction and says nothing of scale; for that, use multitype.

    A positive z means that a pair of types are neighbours more often than by chance. S is above 0
    for a type that keeps to itself, and below 0 for one that mixes. Neighbours at the same distance
    share the event equally, so counts can be fractions.

    Sources: Dixon (2002); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> trees = [(0, 0), (1, 0), (0, 2), (9, 9), (8, 9), (9, 7)]
    >>> stand = geopp.Pattern(trees, geopp.Region.box(0, 0, 9, 9), types=list("aaabbb"))
    >>> geopp.dixon(stand, types="type", simulations=0)["cells"]["observed"].tolist()
    [3.0, 0.0, 0.0, 3.0]
    """
    least = max(4, neighbour + 1)
    # A stem's nearest neighbour is another of its own, which says nothing.
    pattern = counted_once(in_map_order(site.pattern(types, least=least)), least)
    _check_types(pattern, types, test)
    table = NeighbourTable(
        neighbour_links(pattern, neighbour, on_ties=check_tied_links),
        np.bincount(np.asarray(pattern.codes)),
    )
    null = RandomLabelling(strata_of(pattern, strata, pattern.codes, site.points))
    if null.strata is not None or has_stems(pattern):
        table = table.under(partial(null, pattern))
    trials = run_trials(TableScores(table), null, pattern, test)
    overall, of_types, of_cells = map(
        Trials, *(np.split(v, [2, 2 + len(table.sizes)], -1) for v in trials)
    )
    chi_square, own = overall.observed
    p_value = float(p_values(chi_square, overall.simulated[:, 0], "above"))
    cells = cell_columns(pattern, table, of_cells, test)
    explain(table, neighbour)
    shares = own / len(pattern), float(np.trace(table.expected)) / len(pattern)
    own_departs = test.rejects(float(p_values(own, overall.simulated[:, 1])))
    whom = neighbour_name(neighbour)
    verdict_text, finding = verdict(
        p_value,
        test,
        null,
        *finding_of(*shares, own_departs, whom),
        "Dixon's χ² test",
        between_types=True,
    )
    tested = tested_against(test, null.description, "Dixon's χ² test")
    plot = partial(
        draw_neighbour_table,
        labels=pattern.labels,
        sizes=table.sizes,
        cells=cells,
        title=with_p("Dixon's table", p_value),
    )
    return ToolResult(
        verdict=verdict_text,
        method=(
            f"Dixon's table of the {whom}'s type for {events_in(pattern, site.unit)}, of "
            f"{count(len(table.sizes), 'type')}.{tested}"
        ),
        n=len(pattern),
        area=pattern.region.area,
        tables={
            CELLS.name: Layer(cells),
            SEGREGATION.name: Layer(segregation_columns(pattern, table, of_types, test)),
            LINKS.name: link_layer(pattern, table.links),
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        draw=partial(
            map_beside_curve,
            draw_map=partial(draw_pattern, pattern=pattern, unit=site.unit),
            draw_plot=plot,
            verdict=verdict_text,
        ),
        p_value=p_value,
        finding=finding,
        summary={
            "chi_square": chi_square,
            "df": table.df,
            "p_asymptotic": table.p_asymptotic(table.df, chi_square),
            "neighbour": neighbour,
            "own_type_share": shares[0],
            "own_type_share_expected": shares[1],
            "reflexive_neighbours": table.overlaps.reflexive,
            "shared_neighbours": table.overlaps.shared,
            **setup_summary(test, null),
        },
    )


def _check_types(pattern: Pattern, attribute: str, test: MonteCarlo) -> None:
    types = len(pattern.labels)
    if types < 2:
        raise GeoppError(
            f"Dixon's test needs at least two types, but '{attribute}' holds only "
            f"{listing(pattern.labels)} in the region. Choose another attribute or a wider filter."
        )
    if types == len(pattern):
        raise GeoppError(
            f"Every event has its own value of '{attribute}'. Choose an attribute that holds "
            "types, such as the species."
        )
    limits.SIMULATED_VALUES.check(
        types**2 * max(test.simulations, 50),
        f"'{attribute}' has {types:,} types: merge the rare ones, or lower simulations.",
    )
