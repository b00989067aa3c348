"""Fit a Thomas cluster model: how many clusters are there, and how large?"""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np

from geopp.core.inference.monte_carlo import Trials
from geopp.core.statistics.density.cluster_fit import anchor_k, anchor_of, default_fit_reach
from geopp.core.statistics.second_order import SecondOrder, l_from_k
from geopp.toolkit.cluster_fit import fit_thomas
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.estimators import PairCorrection, check_second_order, warn_of_oddities
from geopp.toolkit.inputs.duplicates import counted_once
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.nulls.in_plane import thomas_model
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii, RingWidth
from geopp.toolkit.reporting.curves import curve_result
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.curves import map_beside_curve
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .figure import draw_fit
from .inference import about_own_fits
from .text import caveat_of, fit_sentence, text_of

Statistic = Annotated[
    Literal["L", "K", "g"],
    Option(
        "Statistic",
        "The curve that the model is fitted to and tested on.",
        choices={"L": "L: fitted on K, and shown as L", "K": "K", "g": "g: pair correlation"},
    ),
]
LowestRadius = Annotated[
    float,
    Option(
        "Smallest distance",
        "Shorter distances are left out of the fit and the test, to skip inhibition between close "
        "neighbours. With K and L, the model then carries on from the observed K there.",
        distance=True,
        at_least=0,
    ),
]

_CURVE = replace(
    CURVE,
    columns={
        **CURVE_FIELDS,
        "fitted": Field("Fitted", "The curve of the fitted Thomas model.", "statistic"),
    },
)


@tool(
    "Fit a cluster model",
    "Models",
    [_CURVE, STUDY_REGION],
    tags=["Thomas", "Neyman-Scott", "cluster size", "minimum contrast", "dispersal", "clumped"],
    summary={
        **CURVE_SUMMARY,
        "rho": "Clusters per unit of area",
        "sigma": "Spread of a cluster",
        "cluster_size": "Cluster size, 2σ",
        "events_per_cluster": "Mean events in a cluster",
    },
    entries={
        "clusters": "The fitted number of clusters in the region.",
        "events_per_cluster": "The mean number of events in a cluster.",
        "r_min": "The distance from which the model was fitted and tested.",
        "fit_r_max": "The largest distance of the fit. The test goes on to r_max.",
    },
)
def fit_cluster(
    *,
    site: Site,
    statistic: Statistic = "L",
    r_min: LowestRadius = 0.0,
    radii: Radii,
    correction: PairCorrection = "isotropic",
    ring_width: RingWidth = None,
    test: EnvelopeTest,
) -> ToolResult:
    """Describe a clumped pattern by the number and the size of its clusters.

    The Thomas model puts ρ unseen parents on each unit of area at random, and scatters events
    around each with the standard deviation σ. The cluster size, 2σ, is the radius that holds 86%
    of a cluster. Both numbers are chosen so that the model's curve lies closest to the observed.

    The envelope shows how far simulated patterns stray from a model fitted to each of them. A
    curve that leaves it has more structure, such as clusters of two sizes. The fit uses distances
    up to about 4σ; give r_max to fit on all distances up to that. If close neighbours inhibit each
    other, give the distance at which that ends as r_min. A gradient or a gap is fitted as if it
    were a cluster.

    Sources: Thomas (1949); Diggle (2003); Wiegand and Moloney (2004), equations 17 and 20.

    Examples
    --------
    >>> import geopp
    >>> plot = (0, 0, 100, 100)
    >>> made = geopp.simulate(plot, null="thomas", n=600, rho=0.005, sigma=2, seed=1)
    >>> round(geopp.fit_cluster(made["points"], plot, simulations=0).summary["sigma"])
    2
    """
    pattern, unit = counted_once(site.pattern(least=3), 3), site.unit
    is_free = radii.r_max is None and radii.radii is None
    r = radii.resolve(default_fit_reach(pattern)) if is_free else radii.for_pattern(pattern)
    estimator = SecondOrder(statistic, r, correction, ring_width)
    check_second_order(estimator, pattern, None, test.simulations)
    contrast = replace(estimator, statistic="g" if statistic == "g" else "K")
    fit, used = fit_thomas(pattern, contrast, r_min, narrow=is_free)
    model = thomas_model(fit, pattern.region, unit, fitted=True)
    anchor = anchor_of(contrast, r_min)
    trials = about_own_fits(run_trials(contrast, model, pattern, test), fit, contrast, used, anchor)
    fitted = anchor_k(fit.curve(contrast), trials.observed, anchor)
    trials.simulated[:, r < r_min] = np.nan
    if anchor is not None:
        # Up to the anchor the model says nothing, and at it every curve is the observed one.
        fitted[:anchor], trials.simulated[:, anchor] = np.nan, np.nan
    if statistic == "L":
        trials, fitted = Trials(*(l_from_k(k, r) for k in trials)), l_from_k(fitted, r)
    envelope = envelope_of(r, trials, estimator.under_randomness(pattern), test)
    model.caveat = caveat_of(envelope)
    warn_of_oddities(estimator, envelope.observed)
    curve_text = text_of(pattern, estimator, contrast.statistic, used, unit)
    clusters, members = fit.rho * pattern.region.area, pattern.intensity / fit.rho
    summary = {"statistic": statistic, "correction": correction, "r_min": r_min}
    summary |= {"fit_r_max": float(used[-1]), "clusters": clusters, "events_per_cluster": members}
    result = curve_result(envelope, model, curve_text, pattern, unit, summary=summary)
    verdict = f"{fit_sentence(clusters, members, fit.sigma, unit)} {result.verdict}"
    draw = partial(
        map_beside_curve,
        draw_map=partial(draw_pattern, pattern=pattern, unit=unit),
        draw_plot=partial(
            draw_fit, envelope=envelope, fitted=fitted, curve_text=curve_text, unit=unit
        ),
        verdict=verdict,
    )
    curve = Layer(envelope.columns() | {"fitted": fitted})
    return replace(result, verdict=verdict, tables={**result.tables, CURVE.name: curve}, draw=draw)
