"""The verdict, the method and the warnings of ``space_time``."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geopp.core.arrays import Floats
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Departure, Finding, Span
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.text import number, sentence_case

from .inputs import Period

#: Near pairs in excess must be missing further out, so the verdict passes over a departure the
#: other way that is less than this share of the main one.
_SLIGHT = 0.25


def within(r: float, lag: float, unit: str, period: Period) -> str:
    """Name a distance and a lag."""
    lag_unit = period.unit.removesuffix("s") if lag == 1 and len(period.unit) > 3 else period.unit
    when = f"{number(lag)} {lag_unit}" if lag else "at the same time"
    return f"within {number(r)} {unit} and {when}"


def verdict_of(
    envelopes: Sequence[Envelope],
    lags: Floats,
    relative: Floats,
    null: NullModel[Any],
    unit: str,
    period: Period,
) -> Verdict:
    """Name the largest departure from the envelope, and one the other way if it is not slight."""
    sides, peaks = np.array([one.finding for one in envelopes]), []
    for side, way in [(1, "more"), (-1, "fewer")]:
        sizes = np.where(sides == side, np.abs(np.nan_to_num(relative)), -1)
        row, column = np.unravel_index(sizes.argmax(), sizes.shape)
        place = within(envelopes[0].r[column], lags[row], unit, period)
        peaks.append((sizes.max(), way, side, f"{number(100 * sizes.max(), 2)}% {way} {place}"))
    (lesser, *_, other), (greater, way, side, main) = sorted(peaks)
    clause = "there are {} pairs close in both space and time than expected"
    also = f", but also {other}" if lesser > max(_SLIGHT * greater, 0) else ""
    first = envelopes[0]
    radii = first.r[(sides == side).any(axis=0)]
    span = Span(radii.min(), radii.max(), unit) if len(radii) else None
    found = Departure(side, way, clause.format(way), distances=span)
    reach = f" {within(first.r[-1], lags[-1], unit, period)}"
    return verdict(
        first.p_value,
        first.test,
        null,
        f"{sentence_case(found.clause)}: up to {main}{also}",
        Finding(clause.format("more or fewer"), [found]),
        "global envelope test",
        scope=f",{reach}",
        reach=reach,
    )
