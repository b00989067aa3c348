"""The verdict and the method of ``covariate``."""

import math

from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.covariates import Covariate
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Departure, Finding, Span
from geopp.toolkit.reporting.verdict import Verdict, tested_against, verdict
from geopp.toolkit.reporting.wording import spans
from geopp.toolkit.text import number, sentence_case

from .estimator import DensityCurve
from .inference import CovariateTest


def verdict_of(
    found: CovariateTest, covariate: Covariate, means: tuple[float, float], null: NullModel[Pattern]
) -> Verdict:
    """Say how density follows the covariate, given its means at the events and in the region."""
    test, envelope, name = found.test, found.envelope, covariate.phrase
    unit = f" {covariate.unit}".rstrip()
    auc = f" (AUC {found.auc:.2f})" if math.isfinite(found.auc) else ""
    described = (
        f"The mean {name} is {number(means[0], 4)}{unit} at the events and "
        f"{number(means[1], 4)}{unit} in the region{auc}."
    )
    parts: list[str] = []
    departures = []
    if found.has_trend:
        side, way = (1, "higher") if found.auc > 0.5 else (-1, "lower")
        trend = f"events lie at {way} values of {name} than expected"
        parts.append(sentence_case(trend))
        departures.append(Departure(side, f"at {way} values", trend, (name,)))
    places = []
    z = envelope.r  # elevations in a flat plot differ only in their fourth or fifth digit
    digits = next((k for k in range(3, 9) if len({number(v, k) for v in z}) == len(z)), 9)
    for side, way in [(1, "higher"), (-1, "lower")]:
        if (where := envelope.finding == side).any():
            places.append(f"{way} than expected where {name} is {spans(z, where, digits)}{unit}")
            if not found.has_trend:
                clause = f"density is {way} than expected at some values of {name}"
                span = Span(z[where].min(), z[where].max(), covariate.unit)
                departures.append(Departure(side, way, clause, (name,), span))
    if places:
        parts.append(f"Density is {', and '.join(places)}")
    has_auc = math.isfinite(found.auc)
    said = verdict(
        found.p_value,
        test,
        null,
        ". ".join(parts),
        Finding(f"density depends on {name}", departures, least_rank=1 + has_auc),
        "AUC and global envelope tests" if has_auc else "global envelope test",
    )
    text = f"{said.text} {described}" if test.simulations else f"{described} {said.text}"
    return said._replace(text=text)


def method_of(
    found: CovariateTest, curve: DensityCurve, name: str, events: str, null: NullModel[Pattern]
) -> str:
    """Say what was estimated and how it was tested."""
    how = (
        f"with a Gaussian kernel of bandwidth {number(curve.bandwidth)}"
        if curve.bandwidth
        else f"at each of its {len(curve.z)} values"
    )
    tests = "a global envelope by rank length and area"
    if not curve.is_circular:
        tests += " and the AUC's distance from 0.5, each at half of α"
    tested = tested_against(found.test, null.description, tests)
    return f"The density of {events} was estimated against {name} {how}.{tested}"
