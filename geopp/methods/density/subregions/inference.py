"""The test of whether the counts in windows vary more than by chance."""

import math

from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.ranks import p_values
from geopp.toolkit.nulls.any_space import CompleteRandomness
from geopp.toolkit.reporting.finding import Departure, Finding, Span
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.significance import MonteCarlo, run_trials
from geopp.toolkit.text import quantity, sentence_case

from .estimator import Dispersion


def dispersion_test(
    pattern: Pattern, radius: float, unit: str, test: MonteCarlo
) -> tuple[float, Verdict]:
    """Return p and its verdict."""
    p_value, null = math.nan, CompleteRandomness()
    if test.simulations:
        trials = run_trials(Dispersion.over(pattern.region, radius), null, pattern, test)
        p_value = float(p_values(trials.observed, trials.simulated, "above"))
    uneven = "the counts in windows{} vary more than by chance"
    sized = uneven.format(f" of radius {quantity(radius, unit)}")
    # The clauses leave out the radius, since each group has its own.
    found = Departure(1, "uneven", uneven.format(""), distances=Span(radius, radius, unit))
    text, finding = verdict(
        p_value, test, null, sentence_case(sized), Finding(sized, [found]), "dispersion test"
    )
    return p_value, Verdict(text, finding._replace(sought=found.clause))
