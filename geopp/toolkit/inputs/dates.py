"""Reading dates from text, without guessing where the text is ambiguous."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from geopp.core import runtime
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice

#: Where the year, month and day stand in each order.
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|\bat\b\s*|(?<![\d:]))(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?"
    r"\s*(?P<zone>z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
#: A year of two digits from this one up lies in the 1900s, as in POSIX.
_FIRST_SHORT_YEAR = 69


class _Spelling(NamedTuple):
    """A date taken apart, with its year, month and day under each order that it allows."""

    readings: dict[str, datetime]
    short_year: bool


def is_compact_date(text: str) -> bool:
    """Tell whether a whole number spells a date, which must not be taken for a count of days.

    >>> is_compact_date("20240131"), is_compact_date("31012024"), is_compact_date("45322")
    (True, True, False)
    """
    return bool(re.fullmatch(r"\d{7,8}|\d{12}|\d{14}", text) and _spelling(text).readings)


def is_date(text: str) -> bool:
    """Tell whether a text spells a date in any order."""
    return bool(_spelling(text).readings)


def read_dates(
    texts: Iterable[str], order: str | None, source: str, also: Iterable[str] = ()
) -> dict[str, datetime]:
    """Read a column's dates, and ``also`` some others. One order of day and month must fit all.

    >>> read_dates(["01/02/2024", "13/02/2024"], None, "'date'")["01/02/2024"].month
    2
    """
    spellings, own = {}, sorted(set(texts))
    for text in sorted({*own, *also}):
        runtime.check_cancelled()
        spellings[text] = _spelling(text)
        if not spellings[text].readings:
            raise GeoppError(
                f"'{text}' in {source} cannot be read as a date. Correct it, or write the dates "
                "as 2024-01-31 or 2024-01-31 14:30."
            )
    chosen = _order_of(spellings, order, source)
    dates = {text: spelling.readings[chosen] for text, spelling in spellings.items()}
    _refuse_half_conversion({text: dates[text] for text in own}, source)
    _check_century([dates[text].year for text in dates if spellings[text].short_year], source)
    return dates


def _order_of(spellings: dict[str, _Spelling], order: str | None, source: str) -> str:
    misfits = {
        name: next((text for text, found in spellings.items() if name not in found.readings), None)
        for name in _ORDERS
    }
    if order is not None:
        if misfits[order] is not None:
            raise GeoppError(
                f"`date_order` is {order}, but '{misfits[order]}' in {source} is no date in that "
                "order. Correct the value or `date_order`."
            )
        return order
    fitting = [name for name, misfit in misfits.items() if misfit is None]
    if not fitting:
        raise GeoppError(
            f"The dates in {source} are not in one order: '{misfits['day_first']}' cannot have "
            f"the day first, and '{misfits['month_first']}' cannot have the month first. Write "
            "them all as 2024-01-31."
        )
    for text, (readings, _) in spellings.items():
        if len({readings[name] for name in fitting}) > 1:
            meanings = " or ".join(f"{_in_words(readings[name])} ({name})" for name in fitting)
            raise GeoppError(
                f"'{text}' in {source} could be {meanings}, and no other date settles it. Say "
                f"which with `date_order (--date-order {fitting[0]})`, or write the dates as "
                "2024-01-31."
            )
    if len(fitting) == 1:
        notice(
            f"The dates in {source} were read with the {fitting[0].replace('_', ' ')}, the only "
            "order that fits them all."
        )
    return fitting[0]


def _refuse_half_conversion(dates: dict[str, datetime], source: str) -> None:
    """A spreadsheet that expects the other order converts days up to 12, wrongly, and no others."""
    converted = [text for text in dates if re.match(r"\d{4}\D", text)]
    left = sorted(dates.keys() - set(converted))
    is_split = all(dates[t].day <= 12 for t in converted) and all(dates[t].day > 12 for t in left)
    if left and is_split and any(dates[text].day != dates[text].month for text in converted):
        raise GeoppError(
            f"In {source}, days up to 12 are written like '{converted[0]}' and later ones like "
            f"'{left[0]}'. A spreadsheet has probably converted half of the dates, swapping day "
            "and month. Correct them from the original, and write them all as 2024-01-31."
        )


def _in_words(date: datetime) -> str:
    return f"{date.day} {_MONTHS.split()[date.month - 1].title()} {date.year}"


def _check_century(years: list[int], source: str) -> None:
    if years and max(years) - min(years) > 50:
        raise GeoppError(
            f"The years in {source} have two digits, and would run from {min(years)} to "
            f"{max(years)}. Write the years in full."
        )


def _spelling(text: str) -> _Spelling:
    plain = _WEEKDAY.sub(" ", _spread_out(text.strip().lstrip("'").lower()))
    clock = _CLOCK.search(plain)
    rest = plain if clock is None else f"{plain[: clock.start()]} {plain[clock.end() :]}"
    rest = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", " ", rest)
    fields = re.findall(r"\d+|[^\W\d_年月日]+|[:+]", rest)
    readings = {}
    for name, (year, month, day) in _layouts(fields).items():
        try:
            readings[name] = _at_time(datetime(_year(year), _month(month), int(day)), clock)
        except (ValueError, OverflowError):
            continue
    return _Spelling(readings, all(len(field) != 4 or not field.isdigit() for field in fields))


def _spread_out(text: str) -> str:
    """Put separators into a date that has none."""
    year = r"((?:1[789]|2[01])\d\d)"
    if found := re.fullmatch(
        rf"{year}([01]\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?(z|[-+].*)?)?", text
    ):
        clock = f" {found[4]}:{found[5]}:{found[6] or '00'}{found[7] or ''}" if found[4] else ""
        return f"{found[1]}-{found[2]}-{found[3]}{clock}"
    if found := re.fullmatch(rf"(\d\d?)(\d\d){year}", text):
        return "-".join(found.groups())
    return text


def _layouts(fields: list[str]) -> dict[str, tuple[str, str, str]]:
    """Return the year, month and day under each order. A plain date reads the same under all."""
    long = [field.isdigit() and len(field) == 4 for field in fields]
    if len(fields) == 2 and sum(long) == 1:  # a month, which stands for its first day
        return dict.fromkeys(_ORDERS, (fields[long.index(True)], fields[long.index(False)], "1"))
    if len(fields) != 3:
        return {}
    layouts = {name: (fields[y], fields[m], fields[d]) for name, (y, m, d) in _ORDERS.items()}
    if long[0]:
        return dict.fromkeys(_ORDERS, layouts["year_first"])
    if not fields[0].isdigit():
        return dict.fromkeys(_ORDERS, layouts["month_first"])
    if not fields[1].isdigit() and long[2]:
        return dict.fromkeys(_ORDERS, layouts["day_first"])
    return layouts


def _year(field: str) -> int:
    if len(field) not in (2, 4):
        raise ValueError(field)
    year = int(field)
    return year if len(field) == 4 else year + (1900 if year >= _FIRST_SHORT_YEAR else 2000)


def _month(field: str) -> int:
    if field.isdigit():
        return int(field)
    return [len(field) >= 3 and name.startswith(field) for name in _MONTHS.split()].index(True) + 1


def _at_time(day: datetime, clock: re.Match[str] | None) -> datetime:
    if clock is None:
        return day
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 61 or time > timedelta(days=1) or (clock["half"] and hour > 12):
        raise ValueError(clock[0])
    if clock["half"]:
        time += timedelta(hours=hour % 12 - hour + 12 * (clock["half"] == "p"))
    if not (clock["zone"] or clock["sign"]):
        return day + time
    ahead = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return (day + time).replace(tzinfo=timezone(-ahead if clock["sign"] == "-" else ahead))
