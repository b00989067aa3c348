"""The verdict, the method and the warnings of ``local_ripley``."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Departure, Finding, Span
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.text import quantity, sentence_case


def verdict_of(
    ranked: Envelope, events: Mapping[str, Column], null: NullModel[Any], radius: float, unit: str
) -> Verdict:
    """State the test of all scores together, and then those of the single events."""
    found, test, within = _departure(ranked), ranked.test, f"within {quantity(radius, unit)}"
    clause = found.clause
    found = found._replace(clause=clause.format(""), distances=Span(radius, radius, unit))
    sought = "events have more or fewer neighbours{} than expected"
    text, finding = verdict(
        ranked.p_value,
        test,
        null,
        sentence_case(clause.format(f" {within}")),
        Finding(sought.format(f" {within}"), [found]),
        "global envelope test",
        # Bare ground leaves some events lonely, but does not thin out the most crowded.
        despite_doubt=bool(ranked.finding[-1] < 0 and ranked.finding.max() <= 0),
    )
    if ranked.significant and not np.isnan(events["p_value"]).all():
        crowded, isolated = (
            int(np.sum(events["departure"] == side)) for side in ("above", "below")
        )
        each = f"{crowded:,} of the events are crowded and {isolated:,} isolated"
        text += (
            f" Tested one by one, {each if crowded + isolated else 'no event stands out'} "
            f"(adjusted p ≤ {test.alpha:g})."
        )
    # Each group has a radius of its own.
    return Verdict(text, finding._replace(sought=sought.format("")))


def _departure(ranked: Envelope) -> Departure:
    """Describe each half of the events by its outermost class that departs; {} is the radius."""
    low, high = np.array_split(ranked.finding, 2)
    top, bottom = (next((int(side) for side in half if side), 0) for half in (high[::-1], low))
    side = top or bottom
    way = "more" if side > 0 else "fewer"
    clause = f"events have {way} neighbours{{}} than expected"
    if top == bottom:
        return Departure(side, way, clause)
    about = ["most crowded"] * abs(top) + ["least crowded"] * abs(bottom)
    if top and bottom:
        clause += f", and the least crowded have {'more' if bottom > 0 else 'fewer'}"
    return Departure(side, way, f"the {about[0]} {clause}", tuple(about))
