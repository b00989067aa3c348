"""A layer as a condition sees it: each column as it is stored, or as numbers, dates or flags."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, date, datetime
from functools import cache
from typing import Any, Literal

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools
from geopp.io.numbers import readings
from geopp.toolkit.inputs.dates import is_compact_date, is_date, read_dates
from geopp.toolkit.inputs.layer import MISSING_NUMBERS, Layer, as_text

#: "dates" are as the clock on the wall showed them, and "instants" in UTC.
View = Literal["stored", "numbers", "flags", "dates", "instants", "clock times"]

FLAGS = {
    **dict.fromkeys(["true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero"], 1),
    **dict.fromkeys(["false", "f", "no", "n", "0", "falsch", "faux", "falso"], 0),
}
_DATES_TO_JUDGE_BY = 200


class ConditionError(Exception):
    """Why a condition cannot be applied, as a clause that ends in its cure."""


def quoted(text: str) -> str:
    """Write text for SQL."""
    return "'" + text.replace("'", "''") + "'"


def number_in(text: str) -> float | None:
    """Read a number that is stored as text."""
    found = readings(text)
    return found.get(".", found.get(","))


def seconds_in(text: str) -> float | None:
    """Read a time of day."""
    found = re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", text.lower())
    if not found:
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    return 3600 * hour + 60 * int(found[2]) + float(found[3] or 0)


def spells_a_date(text: str) -> bool:
    """Tell a date from a number or a code."""
    return is_compact_date(text) if text.isdigit() else number_in(text) is None and is_date(text)


def date_text(moment: datetime, view: View) -> str:
    """Spell a date so that text sorts as time does, and SQLite's date functions read it."""
    if view == "instants" and moment.tzinfo:
        moment = moment.astimezone(UTC)
    return moment.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")


class Table:
    """Hands out the columns that a condition needs, and evaluates it on them."""

    def __init__(self, layer: Layer, date_order: str | None) -> None:
        self.layer, self._date_order = layer, date_order
        self._columns: dict[tuple[str, View], list[Any]] = {}
        #: For each column and view, the values that are neither blank nor readable that way.
        self.unreadable: dict[tuple[str, View], set[str]] = {}
        #: For each column, the labels that the condition names exactly.
        self.named: dict[str, set[str]] = defaultdict(set)
        self.texts = cache(layer.texts)
        self.values = cache(lambda name: set(self.texts(name).tolist()) - {""})
        self._dates: dict[str, dict[str, datetime]] = {}
        # A long list of values asks the same questions of a column many times.
        self.is_text, self.holds_flags = cache(self._is_text), cache(self._holds_flags)
        self.holds_dates, self.spellings = cache(self._holds_dates), cache(self._spellings)

    @property
    def used(self) -> list[str]:
        """The columns that the condition reads."""
        return list(dict.fromkeys(name for name, _ in self._columns))

    def _is_text(self, name: str) -> bool:
        """Tell whether a column holds anything but numbers and flags."""
        values = self.layer.columns[name]
        is_plain = values.dtype.kind in "fiub"
        return not is_plain and not all(isinstance(v, int | float | None) for v in values.tolist())

    def _holds_flags(self, name: str) -> bool:
        """Tell whether a column holds only true and false, in any spelling."""
        return all(value.lower() in FLAGS for value in self.values(name))

    def _holds_dates(self, name: str) -> bool:
        """Tell whether most of a column's values are dates."""
        if not self.is_text(name):
            return False
        some = sorted(self.values(name))
        some = some[:: len(some) // _DATES_TO_JUDGE_BY + 1]
        return 2 * sum(map(spells_a_date, some)) > len(some)

    def _spellings(self, name: str) -> dict[str | float, list[str]]:
        """Group a column's values by their letters without case, and by the number they spell."""
        groups: dict[str | float, list[str]] = {}
        for value in sorted(self.values(name)):
            for key in (value.casefold(), number_in(value)):
                if key is not None:
                    groups.setdefault(key, []).append(value)
        return groups

    def holds_numbers(self, name: str) -> bool:
        """Tell whether a column is of numbers, or of text that is mostly numbers."""
        if not self.is_text(name):
            return True
        numbers = [value for value in self.values(name) if number_in(value) is not None]
        return 2 * np.isin(self.texts(name), numbers).sum() > np.sum(self.texts(name) != "")

    def blanks(self, name: str) -> Bools:
        """Tell which rows have no value in a column, in any view that the condition takes."""
        views = [values for (known, _), values in self._columns.items() if known == name]
        return np.any([[value is None for value in values] for values in views], axis=0)

    def dates(self, name: str, *compared: str) -> dict[str, datetime]:
        """Read a column's dates, together with those it is compared to: they share one order."""
        own = [value for value in self.values(name) if spells_a_date(value)]
        unsettled = [text for text in compared if not re.match(r"\d{4}\D|.*[a-z]{3}", text.lower())]
        if name not in self._dates or unsettled:
            self._dates[name] = read_dates(own, self._date_order, f"'{name}'", unsettled)
        settled = [text for text in compared if text not in unsettled]
        return self._dates[name] | read_dates(settled, None, "the condition")

    def sql(self, name: str, view: View = "stored") -> str:
        """Return the name by which SQL reaches a column in some view."""
        if (name, view) not in self._columns:
            self._columns[name, view] = self._viewed(name, view)
        return f"c{list(self._columns).index((name, view))}"

    def evaluate(self, condition: str, language: str) -> tuple[Bools, Bools]:
        """Return the rows that meet translated SQL, and those for which it is undecided."""
        declared = "".join(
            f", c{k} {self._affinity(name, view)}" for k, (name, view) in enumerate(self._columns)
        )
        rows = zip(range(1, len(self.layer) + 1), *self._columns.values(), strict=True)
        insert = f"INSERT INTO features VALUES (?{', ?' * len(self._columns)})"  # noqa: S608
        # The condition is the user's own, and can reach nothing but this copy of their table.
        query = f"SELECT NOT ({condition}) FROM features ORDER BY _row"  # noqa: S608
        try:
            with closing(sqlite3.connect(":memory:")) as database:
                for function in (as_number, remainder, round_to_even):
                    database.create_function(function.__name__, -1, function, deterministic=True)
                database.set_progress_handler(runtime.current().is_cancelled, 100_000)
                database.execute(f"CREATE TABLE features (_row INTEGER PRIMARY KEY{declared})")
                database.executemany(insert, rows)
                found = database.execute(query, {"language": language})
                fails = np.array([fail for (fail,) in found], dtype=float)
        except (sqlite3.Error, OverflowError) as error:
            runtime.check_cancelled()
            reason = re.sub(r"\bc(\d+)\b", self._name_behind, str(error))
            raise ConditionError(
                f"{reason}. Put text in single quotes and a column's name in double quotes, as in "
                "species = 'oak' AND \"height (m)\" > 2"
            ) from None
        if len(fails) != len(self.layer):
            raise ConditionError(
                "it sums up all rows. Write that as a query, as in dbh > (SELECT avg(dbh) FROM "
                "features)"
            )
        return fails == 0, np.isnan(fails)

    def _name_behind(self, alias: re.Match[str]) -> str:
        names = [name for name, _ in self._columns]
        return names[int(alias[1])] if int(alias[1]) < len(names) else alias[0]

    def _affinity(self, name: str, view: View) -> str:
        is_text = view in ("dates", "instants") or (view == "stored" and self.is_text(name))
        return "TEXT" if is_text else "NUMERIC"

    def _viewed(self, name: str, view: View) -> list[Any]:
        stored = self.layer.columns[name]
        if stored.dtype == np.float32:  # whose 10.1 would be more than 10.1
            stored = stored.astype(str).astype(float)
        if view == "stored" or (view == "numbers" and not self.is_text(name)):
            return list(map(_storable, stored.tolist()))
        read = self._reader(name, view)
        meanings = {text: read(text) for text in self.values(name)}
        self.unreadable[name, view] = {
            text
            for text, meaning in meanings.items()
            if meaning is None and text.lower() not in MISSING_NUMBERS
        }
        return [meanings.get(text) for text in self.texts(name).tolist()]

    def _reader(self, name: str, view: View) -> Callable[[str], Any]:
        if view in ("dates", "instants"):
            dates = self.dates(name)
            return lambda text: date_text(dates[text], view) if text in dates else None
        if view == "flags":
            return lambda text: FLAGS.get(text.lower())
        return number_in if view == "numbers" else seconds_in


def as_number(value: Any) -> Any:
    """Read a function's text as a number."""
    return number_in(value) if isinstance(value, str) else value


def remainder(a: Any, b: Any) -> Any:
    """Work out % as R, pandas and spreadsheets do. SQLite would first drop the decimals."""
    return None if a is None or not b else a % b


def round_to_even(language: str, value: Any, digits: Any = 0) -> Any:
    """Round as R does, by the exact value, or as pandas does, by its multiple of ten."""
    if value is None or digits is None:
        return None
    return round(value, int(digits)) if language == "R" else float(np.round(value, int(digits)))


def _storable(value: Any) -> Any:
    if value is None or value != value:
        return None
    if isinstance(value, datetime | date) or not isinstance(value, int | float):
        return as_text(value)
    return value
