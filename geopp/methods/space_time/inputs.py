"""From an attribute of numbers or dates to events with times in a study period."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated, Literal, NamedTuple

import numpy as np

from geopp.core.arrays import Column, tie_tolerance
from geopp.core.errors import GeoppError
from geopp.core.geometry.ordering import in_map_order
from geopp.core.geometry.pattern import Pattern, replace_unchecked, source_rows
from geopp.toolkit.inputs.codes import without_codes
from geopp.toolkit.inputs.dates import is_compact_date, read_dates
from geopp.toolkit.inputs.layer import MISSING_NUMBERS, as_text
from geopp.toolkit.inputs.site import Site, pattern_in
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import count, listing

_DAYS_IN = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1,
    "week": 7,
    "year": 365.25,
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_MISSING = MISSING_NUMBERS | {"nat", "<na>"}


class Period(NamedTuple):
    """When events were looked for. Their times are counted from its start."""

    length: float
    unit: str
    #: Its ends as the user would write them.
    start: str
    end: str
    #: Times that differ by no more than this are equal.
    tie: float


@dataclass(frozen=True)
class Times:
    """The parameters that say when each event happened."""

    times: Annotated[
        str,
        Option(
            "Time attribute",
            "The attribute that holds each event's time, as a number or a date.",
            attribute_of="points",
        ),
    ]
    start: Annotated[
        str | None,
        Option(
            "Start of the study period",
            "A number or a date, like the times. By default, the earliest time.",
            advanced=True,
        ),
    ] = None
    end: Annotated[
        str | None,
        Option(
            "End of the study period",
            "A number or a date, like the times. A date with no time of day stands for the "
            "midnight that begins it. By default, the latest time.",
            advanced=True,
        ),
    ] = None
    date_order: Annotated[
        Literal["day_first", "month_first", "year_first"] | None,
        Option(
            "Order of day and month",
            "How to read dates such as 01/02/2024, if no other date settles it.",
            choices={
                "day_first": "Day first: 31/01/2024",
                "month_first": "Month first: 01/31/2024",
                "year_first": "Year first: 24/01/31",
            },
            advanced=True,
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        Option(
            "Unit of time",
            "For dates, the unit of the lags: seconds, minutes, hours, days (the default), weeks "
            "or years. For numbers, the name of their unit, which labels the results.",
            advanced=True,
        ),
    ] = None

    def events(self, site: Site) -> tuple[Pattern, Period]:
        """Return the events of the region and the period, with their times as marks."""
        texts = _uncoded(_as_texts(site.points.column(self.times)), self.times)
        ends = [text for text in (self.start, self.end) if text is not None]
        values, unit = self._values({*texts} - {""} | {*ends})
        column = np.array([values.get(text, math.nan) for text in texts])
        start, end = self._ends(values, texts)
        outside = (column < values[start]) | (column > values[end])
        if outside.any():
            warn(f"Left out {count(int(outside.sum()), 'point')} outside the study period.")
        timed = replace(site.points, columns={self.times: column - values[start]})
        pattern = pattern_in(
            site.study_region, timed.take(~outside), marks=self.times, least=3, marks_are_times=True
        )
        pattern = replace_unchecked(pattern, rows=np.flatnonzero(~outside)[source_rows(pattern)])
        tie = tie_tolerance(np.array([values[start], values[end]]))
        if np.ptp(np.asarray(pattern.marks)) <= tie:
            raise GeoppError(
                f"All events have the same time in '{self.times}', so time cannot be related to "
                "space. Choose another attribute, or use `tool:ripley`."
            )
        return in_map_order(pattern), Period(values[end] - values[start], unit, start, end, tie)

    def _ends(self, values: Mapping[str, float], texts: list[str]) -> tuple[str, str]:
        present = sorted({*texts} - {""}, key=lambda text: (values[text], text))
        if not present:
            raise GeoppError(f"The attribute '{self.times}' is empty. Choose another attribute.")
        start, end = self.start or present[0], self.end or present[-1]
        if not any(values[start] <= values[text] <= values[end] for text in present):
            raise GeoppError(
                f"No event lies in the study period from {start} to {end}; the times run from "
                f"{present[0]} to {present[-1]}. Correct `start` and `end`."
            )
        return start, end

    def _values(self, texts: set[str]) -> tuple[dict[str, float], str]:
        """Return each text as a number, and the name of the unit."""
        source = f"'{self.times}'" + (" (with `start` and `end`)" if self.start or self.end else "")
        numbers = [text for text in texts if _NUMBER.fullmatch(text)]
        counted = next((text for text in numbers if not is_compact_date(text)), None)
        if counted is not None and len(numbers) == len(texts):
            self._warn_of_numbers(numbers)
            return {text: float(text) for text in numbers}, self.time_unit or "time units"
        dates = read_dates(texts - {*numbers} if counted else texts, self.date_order, source)
        if counted is not None:
            raise GeoppError(
                f"{source} holds both numbers, such as {min(numbers)}, and dates, such as "
                f"'{min(dates)}'. Write all times in one way."
            )
        if numbers:
            notice(f"Numbers such as {min(numbers)} in '{self.times}' were read as dates.")
        return self._elapsed(dates, source)

    def _warn_of_numbers(self, numbers: list[str]) -> None:
        if self.date_order is not None:
            warn(f"`date_order` has no effect, because '{self.times}' holds numbers.")
        plain = [text for text in numbers if not is_compact_date(text)]
        if len(plain) < len(numbers) / 2:
            raise GeoppError(
                f"Most values of '{self.times}' spell dates, as 20240131 does, but {min(plain)} "
                "does not. Correct it. If they are plain numbers, subtract a constant from them."
            )
        if self.time_unit is None and all(
            re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])|\d\d(0[1-9]|1[0-2])[0-3]\d", text)
            for text in numbers
        ):
            raise GeoppError(
                f"Values such as {min(numbers)} in '{self.times}' may spell dates. If so, write "
                "them as 2024-01-31 or 2024-01; if they are plain numbers, name their `time_unit`."
            )

    def _elapsed(self, dates: Mapping[str, datetime], source: str) -> tuple[dict[str, float], str]:
        unit = (self.time_unit or "day").lower().removesuffix("s")
        if unit not in _DAYS_IN:
            raise GeoppError(
                f"With dates, `time_unit` cannot be '{self.time_unit}'. Choose from "
                f"{listing(name + 's' for name in _DAYS_IN)}."
            )
        local = [text for text, date in dates.items() if date.tzinfo is None]
        if 0 < len(local) < len(dates):
            raise GeoppError(
                f"In {source}, '{min(dates.keys() - local)}' has a time zone but '{min(local)}' "
                "has none. Give all times a zone, or none."
            )
        first, step = min(dates.values(), default=datetime.min), timedelta(days=_DAYS_IN[unit])
        return {text: (date - first) / step for text, date in dates.items()}, f"{unit}s"


def _uncoded(texts: list[str], name: str) -> list[str]:
    """Empty the codes for a missing time, among numbers."""
    numbers = np.array([float(text) if _NUMBER.fullmatch(text) else math.nan for text in texts])
    is_code = np.isnan(without_codes(numbers, f"'{name}'", zero_is_real=True)) & ~np.isnan(numbers)
    return ["" if code else text for text, code in zip(texts, is_code, strict=True)]


def _as_texts(values: Column) -> list[str]:
    """Spell each value, empty where it is missing. Date objects spell themselves in ISO order."""
    listed = np.datetime_as_string(values) if values.dtype.kind == "M" else values
    if values.dtype.kind == "m" or any(isinstance(value, timedelta) for value in values[:100]):
        raise GeoppError("The times are durations. Convert them to numbers, such as days.")
    texts = [as_text(value).removesuffix(" 00:00:00") for value in listed.tolist()]
    return ["" if text.lower() in _MISSING else text for text in texts]
