"""The verdict, the method and the warnings of ``inhomogeneous``."""

from collections.abc import Mapping, Sequence

import numpy as np

from geopp.core.arrays import Bools
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.replicates import Pooling
from geopp.core.statistics.second_order import COUNT_POWERS
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.curves import CurveText, events_in
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.verdict import Verdict, curve_verdict, joint_verdict
from geopp.toolkit.reporting.wording import Wording, product_wording, spans

from .estimator import sides_of
from .inference import StatisticSetup

#: For each statistic: its title, its axis and the power of its unit.
_NAMES = {
    "K": ("Inhomogeneous K", "K(r)", 2),
    "L": ("Inhomogeneous L", "L(r) = √(K/π) − r", 1),
    "g": ("Inhomogeneous g", "g(r)", 0),
    "regional_C": ("Regional C", "C(r)", 2),
    "regional_L": ("Regional L", "L(r)", 1),
}


def text_of(
    statistic: str, setup: StatisticSetup, pattern: Pattern, marks: str | None, unit: str
) -> CurveText:
    """Put words to the curve."""
    title, axis, power = _NAMES[statistic]
    first, second = sides_of(pattern)
    subject, wording = "", Wording("The pattern, allowing for its density, is")
    if second is not None:
        subject = f" from '{pattern.labels[0]}' to '{pattern.labels[1]}'"
        one, two = (f"'{label}'" for label in pattern.labels)
        wording = Wording(
            f"Around {one}, allowing for the densities, there are",
            f"more events of {two}",
            f"fewer events of {two}",
        )
    if marks is not None:
        subject += f", weighted by '{marks}',"
        wording = product_wording(marks)
    wording = wording._replace(
        cumulative=statistic != "g",
        count_power=COUNT_POWERS.get(statistic, 0),
        between_types=second is not None and marks is None,
    )
    pairs = len(first) * (len(first) - 1 if second is None else len(second))
    return CurveText(
        title,
        with_unit(axis, unit, power) + ("" if marks is None else f" × {marks}²"),
        f"{title}{subject} for {events_in(pattern, unit)}, {setup.how}.",
        wording,
        pooling=Pooling(pairs, 2 if statistic == "L" else 0),
    )


def without_artefacts(envelopes: Sequence[Envelope], artefacts: Sequence[Bools]) -> list[Envelope]:
    """Withdraw the test where its departures are artefacts, and its p if there are no others."""
    sound = [one.withheld(doubted) for one, doubted in zip(envelopes, artefacts, strict=True)]
    if np.any(artefacts) and not any(one.finding.any() for one in sound):
        return [one.inconclusive() for one in sound]
    return sound


def verdict_of(
    sound: Mapping[str, Envelope],
    doubted: Bools,
    null: NullModel[Pattern],
    wording: Wording,
    unit: str,
) -> Verdict:
    """State the outcome, but not as a finding where estimating the intensity can cause it."""
    first = next(iter(sound.values()))
    said = (
        joint_verdict(sound, null, unit, wording)
        if len(sound) > 1
        else curve_verdict(first, null, unit, wording)
    )
    if not doubted.any():
        return said
    dip = f"below the simulations at distances of {spans(first.r, doubted)} {unit}"
    cause = "which estimating the intensity from the same events is enough to cause"
    if any(one.finding.any() for one in sound.values()):
        return said.cautioned("estimated_intensity", f"The curve also falls {dip}, {cause}.")
    text = (
        f"The test against {null.description} is inconclusive, and has no p-value: the "
        f"curve departs only {dip}, {cause}. Use the conditional heterogeneous model, "
        "study shorter distances, or give an intensity map."
    )
    return Verdict(text, said.finding._replace(caveats=()).decided("undefined"))
