"""Fit a Thomas cluster model: how many clusters are there, and how large?"""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.replicates import Pooling
from geopp.core.statistics.density.cluster_fit import (
    POWERS,
    Thomas,
    anchor_k,
    anchor_of,
    default_fit_reach,
)
from geopp.core.statistics.second_order import DIMENSIONS, SecondOrder, l_from_k
from geopp.toolkit.cluster_fit import fit_thomas
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import Envelope, envelope_of
from geopp.toolkit.estimators import (
    PairCorrection,
    check_second_order,
    second_order_phrase,
    warn_of_oddities,
)
from geopp.toolkit.inputs.duplicates import counted_once
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.nulls.in_plane import thomas_model
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii, RingWidth
from geopp.toolkit.reporting.curves import CurveText, curve_result, events_in
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.curves import draw_curve, map_beside_curve
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, PALETTE, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import number, quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


#: The values of σ that a simulation may take, as multiples of the fitted one.
_SPREADS = np.geomspace(1 / 4, 4, 121)


def about_own_fits(
    trials: Trials, fit: Thomas, contrast: SecondOrder, used: Floats, anchor: int | None
) -> Trials:
    """Return the trials of K or g with each simulation's residual laid on the observed fit.

    The observed curve lies close to the model because the model was fitted to it. Simulated curves
    have no such advantage, so comparing them as they are almost never rejects. Here the model is
    fitted to each simulation too, and each curve's residual from its own fit is compared.

    ``used`` are the radii of the fit, and ``anchor`` is as in ``anchor_k``.
    """
    observed, power = trials.observed, POWERS[contrast.statistic]
    curves = anchor_k(np.vstack([observed, trials.simulated]), observed, anchor)
    fitted = anchor_k(fit.curve(contrast), observed, anchor)
    random = Thomas(np.inf, 1.0).curve(contrast)
    # For a given σ the model is linear in 1/ρ, so weighted least squares fits all curves at once.
    shapes = np.array([Thomas(1.0, fit.sigma * k).curve(contrast) - random for k in _SPREADS])
    shapes, random = anchor_k(shapes, 0 * observed, anchor), anchor_k(random, observed, anchor)
    fitting = np.isin(contrast.radii, used) & (fitted > 0)
    weighted = shapes[:, fitting] * fitted[fitting] ** (2 * power - 2)
    products = np.maximum(np.einsum("cr,sr->cs", (curves - random)[:, fitting], weighted), 0)
    squares = np.maximum(np.sum(weighted * shapes[:, fitting], axis=1), 1e-300)
    best = np.argmax(products**2 / squares, axis=1)
    sizes = products[np.arange(len(curves)), best] / squares[best]
    own = np.maximum(random + sizes[:, None] * shapes[best], 0) ** power
    moved = np.maximum(curves[1:], 0) ** power - own[1:] + own[0]
    return Trials(observed, np.maximum(moved, 0) ** (1 / power))


def fit_sentence(clusters: float, members: float, sigma: float, unit: str) -> str:
    """State the fitted model."""
    return (
        f"The fit gives {number(clusters)} clusters in the region, of {number(members)} events "
        f"each and a radius (2σ) of {quantity(2 * sigma, unit)}."
    )


def caveat_of(envelope: Envelope) -> str:
    """Say what the test of the fit shows, and what it does not."""
    unproven = " Other kinds of clumping may describe the pattern as well."
    return "The test allows for the fit." + ("" if envelope.significant else unproven)


def text_of(
    pattern: Pattern, estimator: SecondOrder, fitted_on: str, radii: Floats, unit: str
) -> CurveText:
    """Label the curve and give the method, for a fit on one statistic at some radii."""
    statistic = estimator.statistic
    axis = "L(r) = √(K/π) − r" if statistic == "L" else f"{statistic}(r)"
    return CurveText(
        "Thomas model",
        with_unit(axis, unit, DIMENSIONS[statistic]),
        f"A Thomas process was fitted to {events_in(pattern, unit)} by minimum contrast on "
        f"{fitted_on} from {number(radii[0])} to {quantity(radii[-1], unit)}, "
        f"{second_order_phrase(estimator, unit)}. The curve shows {statistic}. Each simulation was "
        "taken as its residual from a model fitted to it.",
        Wording(cumulative=statistic != "g"),
        pooling=Pooling(len(pattern) * (len(pattern) - 1), 2 if statistic == "L" else 0),
    )


def draw_fit(
    axes: "Axes", envelope: Envelope, fitted: Floats, curve_text: CurveText, unit: str
) -> None:
    """Draw the curve with its envelope and the fitted model."""
    axes.plot(envelope.r, fitted, color=PALETTE[2], linewidth=1.4, label="Fitted model", zorder=2.5)
    draw_curve(
        axes, envelope, with_unit(curve_text.x_name, unit), curve_text.y_label, curve_text.title
    )
