"""The words of ``fit_cluster``."""

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.replicates import Pooling
from geopp.core.statistics.second_order import DIMENSIONS, SecondOrder
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.estimators import second_order_phrase
from geopp.toolkit.reporting.curves import CurveText, events_in
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.text import number, quantity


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
