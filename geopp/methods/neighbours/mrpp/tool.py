"""MRPP: do events of the same type lie closer together than by chance?"""

from functools import partial
from typing import Annotated

import numpy as np

from geopp.core.arrays import ratio
from geopp.core.geometry.ordering import in_map_order
from geopp.core.inference.ranks import p_values
from geopp.methods.neighbours.figure import commonest, draw_ranges
from geopp.toolkit.declare import tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite, Types
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.nulls.any_space import RandomLabelling
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import COUNT, DEPARTURE, P_VALUES, REASON, TYPE, Field
from geopp.toolkit.reporting.figures.curves import map_beside_curve
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_p, with_unit
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against
from geopp.toolkit.significance import MonteCarlo, run_trials
from geopp.toolkit.text import count, quantity

from .estimator import GroupDistances, mean_distance
from .inputs import without_lone_types
from .tables import group_columns
from .text import verdict_of, warn_of_limit

MaxDistance = Annotated[
    float | None,
    Option(
        "Distance limit",
        "Longer distances count as this one. Set it near the size of a patch if each type forms "
        "several patches. By default there is no limit.",
        distance=True,
        above=0,
    ),
]
GROUPS = Output(
    "groups",
    "Mean distance within each type",
    columns={
        **TYPE,
        **COUNT,
        "weight": Field("Weight", "The type's share of the events."),
        "observed": Field("Mean distance", "Between the events of this type.", "length"),
        "expected": Field("Expected distance", "The same under random labelling.", "length"),
        "lower": Field("Lower limit", "Of the central 1 − α of the simulations.", "length"),
        "upper": Field("Upper limit", "Of the central 1 − α of the simulations.", "length"),
        **P_VALUES,
        **DEPARTURE,
        **REASON,
    },
)


@tool(
    "Multi-response permutation procedure (MRPP)",
    "Multivariate",
    [GROUPS, STUDY_REGION],
    tags=["segregation", "species", "groups", "permutation", "mean distance"],
    summary={"delta": "Mean distance within types, δ", "agreement": "Chance-corrected agreement A"},
    entries={
        "delta": "δ, the mean distance between events of the same type.",
        "expected_delta": "Its mean under random labelling.",
        "agreement": (
            "1 − delta/expected_delta, which is 0 by chance and higher if types keep apart."
        ),
        "max_distance": "The value at which longer distances were capped; None if they were not.",
    },
)
def mrpp(
    *,
    site: FixedSite,
    types: Types,
    max_distance: MaxDistance = None,
    test: MonteCarlo,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether events of the same type lie closer together than by chance.

    Use it on a map of two or more types, such as species. It takes the mean distance between the
    events of each type, weights these means by the sizes of the types to give δ, and compares δ
    with its values when the types are shuffled among the same positions.

    A small δ means that types keep to their own parts of the plot, and the test looks for that
    alone. The agreement A = 1 − δ / expected δ is 0 by chance and 1 at most. Long distances
    dominate the mean, so a type that forms many small patches shows only with max_distance. Types
    with one event are left out.

    Sources: Mielke and Berry (2001); Reich et al. (1997); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> trees = [(0, 0), (1, 0), (9, 9), (9, 6)]
    >>> stand = geopp.Pattern(trees, geopp.Region.box(0, 0, 9, 9), types=list("aabb"))
    >>> geopp.mrpp(stand, types="type", simulations=0).summary["delta"]
    2.0
    """
    mapped, unit = in_map_order(site.pattern(types)), site.unit
    sizes = np.bincount(np.asarray(mapped.codes))
    pattern = without_lone_types(mapped, sizes, types)
    statistic = GroupDistances(max_distance)
    null = RandomLabelling(strata_of(pattern, strata, pattern.codes, site.points))
    statistic.check_size(pattern, test.simulations)
    trials = run_trials(statistic, null, pattern, test)
    delta = float(trials.observed[-1])
    # Every type expects the mean over all pairs, which the simulated δ estimates far more cheaply.
    expected = (
        float(trials.simulated[:, -1].mean())
        if test.simulations
        else mean_distance(pattern.xy, max_distance)
    )
    warn_of_limit(min(delta, expected), max_distance, sizes)
    p_value = float(p_values(delta, trials.simulated[:, -1], "below"))
    groups, level = group_columns(mapped, sizes, trials, expected, test)
    limit = (
        f", counting distances over {quantity(max_distance, unit)} as that" if max_distance else ""
    )
    verdict_text, finding = verdict_of((delta, expected), limit, p_value, test, null, unit)
    tested = tested_against(test, null.description, "a one-sided test")
    shown, note = commonest(sizes)
    plot = partial(
        draw_ranges,
        names=[mapped.labels[code] for code in shown],
        rows={name: values[shown] for name, values in groups.items()},
        band_name=f"Central {100 * (1 - level):.4g}% of simulations",
        labels=(
            with_unit("Mean distance within the type", unit),
            f"Type{note}",
            with_p(f"MRPP, δ = {quantity(delta, unit)}", p_value),
        ),
    )
    return ToolResult(
        verdict=verdict_text,
        method=(
            f"MRPP's δ, the size-weighted mean distance within "
            f"{count(len(pattern.labels), 'type')}, "
            f"for {events_in(pattern, unit)}{limit}.{tested}"
        ),
        n=len(pattern),
        area=pattern.region.area,
        tables={GROUPS.name: Layer(groups), STUDY_REGION.name: Layer.of_region(pattern.region)},
        draw=partial(
            map_beside_curve,
            draw_map=partial(draw_pattern, pattern=mapped, unit=unit),
            draw_plot=plot,
            verdict=verdict_text,
        ),
        p_value=p_value,
        finding=finding,
        summary={
            "delta": delta,
            "expected_delta": expected,
            "agreement": 1 - float(ratio(delta, expected)),
            "max_distance": max_distance,
            **setup_summary(test, null),
        },
    )
