"""Comparing one column with values, by what the column holds: labels, numbers, flags or dates."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import as_text
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import listing, suggestion

from .table import (
    FLAGS,
    ConditionError,
    Table,
    View,
    date_text,
    number_in,
    quoted,
    seconds_in,
    spells_a_date,
)

_BLANK_TEXTS = ("", "NA", "N/A", "NaN", "NULL")


class Value(NamedTuple):
    """A constant. "quoted" is text in double quotes that names no column."""

    kind: Literal["text", "quoted", "number", "word"]
    text: str


def is_among(table: Table, name: str, values: Sequence[Value]) -> str:
    """Return SQL for a column that equals one of some values."""
    each = [_equals(table, name, value) for value in values]
    # SQLite limits the depth of an expression, so a long list of tags must stay one list.
    prefix = f"{table.sql(name)} IN ("
    listed = [sql[len(prefix) : -1] for sql in each if sql.startswith(prefix)]
    tests = [sql for sql in each if not sql.startswith(prefix)]
    tests += [f"{prefix}{', '.join(listed)})"] if listed else []
    return f"({' OR '.join(tests) or 0})"


def is_ranked(table: Table, name: str, sign: str, value: Value) -> str:
    """Return SQL for a column that is less or more than a value."""
    text, is_text = as_text(value.text), table.is_text(name)
    if value.kind == "word":
        raise ConditionError(f"'{name}' cannot be less or more than {text}. Use = or !=")
    if _is_season(table, name, text):
        return f"{table.sql(name)} {sign} {quoted(text)}"
    if _is_date(table, name, text) or (spells_a_date(text) and not text.isdigit()):
        column, start, end = _period(table, name, text)
        return {
            "<": f"{column} < {start}",
            ">=": f"{column} >= {start}",
            "<=": f"{column} < {end}",
            ">": f"{column} >= {end}",
        }[sign]
    if table.holds_dates(name):
        raise ConditionError(f"'{name}' holds dates, and {text} is none. Write it as '2024-01-31'")
    if value.kind == "number":
        return f"{table.sql(name, 'numbers')} {sign} {text}"
    if (seconds := seconds_in(text)) is not None:
        return f"{table.sql(name, 'clock times')} {sign} {seconds}"
    if table.holds_numbers(name) and (number := number_in(text)) is not None:
        return f"{table.sql(name, 'numbers')} {sign} {number!r}"
    if not is_text or value.kind == "quoted":
        raise _no_match(table, name, value)
    return f"{table.sql(name)} {sign} {quoted(text)}"


def _equals(table: Table, name: str, value: Value) -> str:
    text, column = as_text(value.text), table.sql(name)
    held, is_text = table.values(name), table.is_text(name)
    if value == ("word", "NULL") or (text in _BLANK_TEXTS and text not in held):
        return f"coalesce({column}, '') = ''"
    if table.holds_flags(name) and text.lower() in FLAGS:
        # In a column of F and f, 'F' may be a label; TRUE never is.
        if value.kind in ("word", "number") or not is_text or len(text) > 1:
            return f"{table.sql(name, 'flags')} = {FLAGS[text.lower()]}"
    elif value.kind == "word" and text not in held:
        raise ConditionError(
            f"'{name}' holds {listing(sorted(held), 5)}, not only true and false. Compare it with "
            "one of its values, in single quotes"
        )
    if _is_date(table, name, text):
        # Codes such as 10-11-12 only look like dates, and can still be matched as they are spelt.
        with suppress(*([GeoppError] if text in held else [])):
            dates, start, end = _period(table, name, text)
            within = f"({dates} >= {start} AND {dates} < {end})"
            # Beside a value that is spelt as the column's are, one such as 'unknown' just differs.
            return f"coalesce({within}, {column} = {quoted(text)})" if text in held else within
    if is_text:
        return f"{column} IN ({', '.join(map(quoted, _labels(table, name, value)))})"
    if value.kind == "number":
        return f"{column} IN ({text})"
    if (number := number_in(text)) is not None:
        return f"{column} IN ({text if text.isdigit() else repr(number)})"
    return f"{column} IN ({quoted(_labels(table, name, value)[0])})"


def _labels(table: Table, name: str, value: Value) -> list[str]:
    """Find the spellings in a column that a value stands for."""
    text, held = as_text(value.text), table.values(name)
    if value.kind == "number":
        # 7 is not the code 007 while both are there, but 23 is 23.0.
        same = table.spellings(name).get(number_in(text) or 0.0, [])
        is_code = text in held and any(
            re.match(r"0\d|\d{16}|\d+\.[1-9]0$", label) for label in same
        )
        return [text] if is_code or len(text) > 15 or not same else same
    alike = [label for label in table.spellings(name).get(text.casefold(), []) if label != text]
    if text in held:
        table.named[name].add(text)
    elif alike:
        notice(f"In where, '{text}' was taken to mean {listing(alike)}.")
        return alike
    else:
        if value.kind == "quoted":
            raise _no_match(table, name, value)
        warn(f"In where, no row has '{text}' in '{name}'.{suggestion(text, held)}")
    return [text]


def _no_match(table: Table, name: str, value: Value) -> ConditionError:
    holds = f"'{name}' holds {listing(sorted(table.values(name)), 8)}"
    if value.kind == "quoted":
        return ConditionError(f"no such column: {value.text}. If it is text, {holds}")
    return ConditionError(f"'{value.text}' is no number, and {holds}. Compare it with a number")


def _is_date(table: Table, name: str, text: str) -> bool:
    if table.is_text(name):
        return table.holds_dates(name) and (spells_a_date(text) or _is_year(text))
    return (
        spells_a_date(text) and not text.isdigit() and all(map(spells_a_date, table.values(name)))
    )


def _is_season(table: Table, name: str, text: str) -> bool:
    """Seasons such as 2012-13 look like months until 2011-12. Both sort as their text does."""
    return all(re.fullmatch(r"\d{4}-\d\d", value) for value in {text, *table.values(name)})


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"[12]\d{3}", text))


def _period(table: Table, name: str, text: str) -> tuple[str, str, str]:
    """Return the column, and the start and end of what a date names: 2009-06-30 is a whole day."""
    if _is_year(text):
        start, end = datetime(int(text), 1, 1), datetime(int(text) + 1, 1, 1)
    else:
        start = table.dates(name, text)[text]
        if ":" in text or re.fullmatch(r"\d{8}[tT _]?\d{4,}.*", text):
            end = start + timedelta(microseconds=1)
        elif len(re.findall(r"\d+|[^\W\d_]+", text)) == 2:
            end = (start + timedelta(days=31)).replace(day=1)
        else:
            end = start + timedelta(days=1)
    view: View = "instants" if start.tzinfo else "dates"
    return table.sql(name, view), quoted(date_text(start, view)), quoted(date_text(end, view))
