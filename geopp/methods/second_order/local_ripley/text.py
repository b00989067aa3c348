"""The verdict, the method and the warnings of ``local_ripley``."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Finding
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.text import sentence_case


def verdict_of(
    ranked: Envelope, events: Mapping[str, Column], null: NullModel[Any], within: str
) -> Verdict:
    """State the test of all scores together, and then those of the single events."""
    clause, test = _finding(ranked), ranked.test
    sought = "events have more or fewer neighbours{} than expected"
    text, gist = verdict(
        ranked.p_value,
        test,
        null,
        sentence_case(clause.format(f" {within}")),
        Finding(sought.format(f" {within}")),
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
    return Verdict(text, gist._replace(sought=sought.format(""), found={clause.format(""): None}))


def _finding(ranked: Envelope) -> str:
    """Describe each half of the events by its outermost class that departs; {} is the radius."""
    low, high = np.array_split(ranked.finding, 2)
    top, bottom = (
        next(("more" if side > 0 else "fewer" for side in half if side), "")
        for half in (high[::-1], low)
    )
    if top == bottom:
        return f"events have {top} neighbours{{}} than expected"
    also = f", and the least crowded have {bottom}" if top and bottom else ""
    return (
        f"the {'most' if top else 'least'} crowded events have {top or bottom} neighbours{{}} "
        f"than expected{also}"
    )
