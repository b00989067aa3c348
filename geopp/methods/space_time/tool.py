"""Space-time K: are events that are close in space also close in time?"""

from dataclasses import replace
from functools import partial

import numpy as np

from geopp.core.arrays import ratio
from geopp.core.statistics.search import search_between
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import curves_columns, joint_envelopes
from geopp.toolkit.estimators import PairCorrection, check_pairs, correction_phrase
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.messages import warn
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import curve_summary, tested_against
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import count, number

from .estimator import Lags, SpaceTimeK
from .figure import draw_space_time
from .inputs import Times
from .nulls import TimeShuffling
from .text import verdict_of, within

_CURVE = replace(
    CURVE,
    title="K by distance and lag",
    columns={
        **CURVE_FIELDS,
        "t": Field("Lag", "The difference in time.", "time"),
        "k_space": Field("K(r)", "K in space alone.", "area"),
        "k_time": Field("K(t)", "K in time alone.", "time"),
        "excess": Field("Excess", "K(r, t) − K(r)·K(t).", "statistic"),
        "relative_excess": Field("Relative excess", "The excess over K(r)·K(t)."),
    },
)


@tool(
    "Space-time K",
    "Other spaces",
    [_CURVE, STUDY_REGION],
    tags=["time", "date", "spread", "contagion", "epidemic", "outbreak", "Knox", "interaction"],
    summary={**CURVE_SUMMARY, "t_max": "Largest lag", "duration": "Length of the study period"},
    defaults={"steps": 10},
    entries={
        "start": "The beginning of the study period.",
        "end": "Its end.",
        "duration": "Its length, in time_unit.",
        "t_max": "The largest lag, in time_unit.",
        "time_unit": "The unit of the lags.",
    },
)
def space_time(
    *,
    site: FixedSite,
    when: Times,
    radii: Radii,
    time_lags: Lags,
    correction: PairCorrection = "isotropic",
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether events that are close in space are also close in time.

    Use it on events with a time or date: cases of a disease, nests, fires or deaths. K(r, t)
    counts the pairs within a distance r and a lag t. If place and time are independent, it equals
    K(r)·K(t), however clumped the places and however seasonal the times. The test shuffles the
    times among the places.

    The heat map shows the excess over K(r)·K(t): +100% means twice the expected pairs. An excess
    at short distances and lags suggests spread from event to event. Surveying the region a part
    at a time gives the same signal, so rule that out first.

    Sources: Diggle et al. (1995); Wiegand and Moloney (2004); Myllymäki et al. (2017).

    Examples
    --------
    >>> import geopp
    >>> front = [(x + 0.5, y + 0.5) for x in range(10) for y in range(5)]
    >>> days = [x for x, _ in front]
    >>> geopp.space_time(front, (0, 0, 10, 5), times=days, seed=1).summary["p_value"] < 0.05
    True
    """
    pattern, period = when.events(site)
    r = radii.for_pattern(pattern)
    lags = time_lags.resolve(np.asarray(pattern.marks), period, len(r))
    if lags[-1] > period.length / 2 + period.tie:
        warn(
            f"The lags pass half the study period ({number(period.length / 2)} {period.unit}). "
            "The test holds, but K is too low there: lower t_max."
        )
    check_pairs(search_between(pattern.xy, None, r[-1]), test.simulations)
    estimator = SpaceTimeK(pattern, period, r, lags, correction)
    model = TimeShuffling(strata_of(pattern, strata, pattern.marks, site.points))
    how = "shuffled times" + (f" within {model.strata.words}" if model.strata else "")
    trials = run_trials(estimator, model, pattern, test)
    k_time, k_space = np.meshgrid(estimator.in_time(pattern), estimator.in_space(), indexing="ij")
    product = k_space * k_time
    envelopes = joint_envelopes(r, trials, product, test)
    excess = trials.observed - product
    relative = ratio(excess, product)
    if empty := int(np.count_nonzero(product == 0)):
        warn(
            f"The relative excess is undefined in {empty} of {product.size} cells, because no "
            "two events are so close in space, or so close in time."
        )
    surfaces = {"k_space": k_space, "k_time": k_time, "excess": excess, "relative_excess": relative}
    columns = curves_columns(envelopes, t=lags) | {k: v.ravel() for k, v in surfaces.items()}
    reach = within(r[-1], lags[-1], site.unit, period)
    text, finding = verdict_of(envelopes, lags, relative, model, site.unit, period)
    return ToolResult(
        verdict=text,
        method=(
            f"The space-time K of {events_in(pattern, site.unit)}, from {period.start} to "
            f"{period.end}, with {correction_phrase(correction)}. It was estimated at "
            f"{count(len(r), 'radius', 'radii')} and {count(len(lags), 'lag')}, for pairs {reach}"
            f".{tested_against(test, how)}"
        ),
        n=len(pattern),
        axis_labels=(
            with_unit("Distance r", site.unit),
            with_unit("K(r, t)", f"{site.unit}² × {period.unit}"),
        ),
        area=pattern.region.area,
        tables={
            CURVE.name: Layer({"r": columns["r"], **columns}),
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        draw=partial(
            draw_space_time,
            pattern=pattern,
            period=period,
            unit=site.unit,
            lags=lags,
            envelopes=envelopes,
            relative_excess=relative,
            verdict=text,
        ),
        p_value=envelopes[0].p_value,
        finding=finding,
        summary={
            "correction": correction,
            "start": period.start,
            "end": period.end,
            "duration": period.length,
            "time_unit": period.unit,
            "t_max": float(lags[-1]),
            **curve_summary(envelopes[0], model),
        },
    )
