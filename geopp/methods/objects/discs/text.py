"""The verdict, the method and the warnings of ``discs``."""

import math

from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.finding import Finding
from geopp.toolkit.reporting.verdict import Verdict, tested_against, verdict
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import count, number, quantity, sentence_case

from .nulls import DiscPlacement


def warn_of_few_simulations(test: MonteCarlo) -> None:
    """Warn if a two-sided test cannot be significant."""
    if test.can_reject and not test.rejects(2 / (test.simulations + 1)):
        warn(
            f"With {count(test.simulations, 'simulation')} a two-sided test cannot be significant "
            f"at α = {test.alpha:g}. Use at least {math.ceil(2 / test.alpha - 1 - 1e-9):,}."
        )


def verdict_of(ratio: float, p_value: float, test: MonteCarlo, model: DiscPlacement) -> Verdict:
    """Say how far apart the nearest centres are, given their ratio to the expected distance."""
    wording = Wording("The discs are")
    found = wording.departure(-1 if ratio > 1 else 1)
    statement = (
        f"{sentence_case(found.clause)}: nearest centres are {number(ratio)} times as far apart"
    )
    finding = Finding(wording.either_way, [found])
    return verdict(p_value, test, model, statement, finding, "two-sided test of the mean distance")


def method_of(pattern: Pattern, model: DiscPlacement, test: MonteCarlo, unit: str) -> str:
    """Say for a paper what was measured and tested."""
    text = (
        f"Mean distance to the nearest centre among {count(len(pattern), 'disc')} in "
        f"{quantity(pattern.region.area, unit, 2)}."
    )
    where = "wholly" if model.inside else "with their centres"
    null = f"{model.description}, {where} in the region,"
    return text + tested_against(test, null, "a two-sided test")
