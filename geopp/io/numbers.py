"""Reading columns of text as numbers, without guessing where the text is ambiguous."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from geopp.core.arrays import Column, Ints
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import MISSING_NUMBERS, NotNumberError, as_text
from geopp.toolkit.messages import notice

#: In a column of names, "none" or "-" may be a real category, so fewer spellings mean missing.
_MISSING_TEXT = frozenset(["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"])
#: Codes such as 007 must not fall together with 7, nor long serial numbers with their neighbours.
CODE = re.compile(r"0\d+|\d{16,}")
_MOST_LABELS = 1000
_OTHER_SIGNS = str.maketrans("−－．，", "--.,")
_SPACES = " \u00a0\u202f\u2009'’"


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping}{_SPACES}]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def readings(cell: Any) -> dict[str, float]:
    """Return a cell's value under each decimal mark that it allows.

    >>> readings("1,5"), readings("1,234"), readings("oak")
    ({',': 1.5}, {'.': 1234.0, ',': 1.234}, {})
    """
    if not isinstance(cell, str):
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return dict.fromkeys(_GRAMMARS, float(cell)) if is_number else {}
    text = cell.translate(_OTHER_SIGNS)
    return {
        mark: float(re.sub(f"[{'.' if mark == ',' else ','}{_SPACES}]", "", text).replace(",", "."))
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
    }


def is_missing_number(cell: Any) -> bool:
    """Tell whether a cell spells a missing number."""
    return isinstance(cell, str) and cell.lower() in MISSING_NUMBERS


class _AmbiguousMarkError(GeoppError):
    """Numbers that have two values, and so cannot be passed on as text either."""


class NumberReader:
    """Reads the columns of one table, which may borrow from each other what the decimal mark is."""

    def __init__(
        self,
        columns: Sequence[Sequence[Any]],
        lines: Sequence[int],
        separator: str,
        decimal: str | None,
    ) -> None:
        self._plain = [None if decimal == "," else _as_plain(cells, separator) for cells in columns]
        self._readings = [
            {}
            if plain is not None
            else {cell: readings(cell) for cell in set(cells) if not is_missing_number(cell)}
            for cells, plain in zip(columns, self._plain, strict=True)
        ]
        self._columns, self._lines = columns, lines
        shown = {marks[0] for column in self._readings if len(marks := _marks(column)) == 1}
        shown |= {
            "."
            for plain in self._plain
            if plain is not None and plain.dtype.kind == "f" and np.any(plain > np.floor(plain))
        }
        self._given = decimal
        self._table_mark = decimal or (shown.pop() if len(shown) == 1 else None)
        self._separator = separator

    def column(self, position: int, name: str) -> Column:
        """Return a column as numbers if all its cells are numbers, and else as text."""
        cells = self._columns[position]
        distinct = {cell for cell in cells if isinstance(cell, str)}
        if not any(map(CODE.fullmatch, distinct)) and not _has_twins(distinct, name):
            try:
                return self.numbers(position, name, np.arange(len(cells)))
            except _AmbiguousMarkError:
                raise
            except GeoppError:
                pass
        return np.array([_as_cell(cell) for cell in cells], dtype=object)

    def numbers(self, position: int, name: str, rows: Ints) -> Column:
        """Return some rows of a column as numbers, or name the line and value that prevent it."""
        if (plain := self._plain[position]) is not None:
            return plain[rows]
        cells, known = [self._columns[position][row] for row in rows], self._readings[position]
        found = {cell: known[cell] for cell in set(cells) if cell in known}

        def first(wrong: Any) -> str:
            k = next(k for k, cell in enumerate(cells) if cell in found and wrong(found[cell]))
            return f"'{cells[k]}' in column '{name}' on line {self._lines[rows[k]]}"

        if not all(found.values()):
            raise NotNumberError(
                f"{first(lambda values: not values)} is not a number. Correct it, or leave the "
                "cell empty."
            )
        marks = _marks(found)
        if self._given and self._given not in marks:
            raise GeoppError(
                f"{first(lambda values: self._given not in values)} does not use the decimal mark "
                f"'{self._given}'."
            )
        if not marks:
            raise GeoppError(
                f"{first(lambda values: '.' not in values)} has a decimal comma, but "
                f"{first(lambda values: ',' not in values)} has a decimal point. Use one of them "
                "throughout."
            )
        shown = _marks({cell: values for cell, values in known.items() if values}) or marks
        mark = shown[0] if len(shown) == 1 else self._table_mark
        unclear = sorted(cell for cell, values in found.items() if len(set(values.values())) > 1)
        if unclear and len(shown) > 1 and not self._given:
            # Three decimals in every cell may have been pasted from a program with the other mark.
            is_pasted = mark is not None and mark not in unclear[0] and len(unclear) == len(found)
            if is_pasted or (mark is None and (self._separator == ";" or "," in "".join(unclear))):
                raise _AmbiguousMarkError(
                    f"In {first(lambda values: len(set(values.values())) > 1)}, the mark could "
                    "set off decimals or thousands. Say which is the decimal mark with decimal "
                    "(--decimal point or --decimal comma), and use it throughout."
                )
        return np.array([found[cell][mark or "."] if cell in found else np.nan for cell in cells])


def _has_twins(spellings: set[str], name: str) -> bool:
    """Subplots are often named 1.1 to 1.10. As text they stay apart, and still serve as numbers."""
    for cell in sorted(spellings) if len(spellings) <= _MOST_LABELS else ():
        if re.fullmatch(r"\d+\.[1-9]0", cell) and cell[:-1] in spellings:
            notice(
                f"As labels, '{cell[:-1]}' and '{cell}' in column '{name}' differ, though they "
                "are the same number."
            )
            return True
    return False


def _marks(column: dict[Any, dict[str, float]]) -> list[str]:
    return [mark for mark in _GRAMMARS if all(mark in values for values in column.values())]


def _as_plain(cells: Sequence[Any], separator: str) -> Column | None:
    """Convert a column of ordinary numbers quickly; None if it needs a closer look."""
    if not all(isinstance(cell, str) for cell in cells) or any("_" in cell for cell in cells):
        return None
    # Beside decimal commas, 1.234 is a thousand and more.
    if separator != "," and all(re.fullmatch(r"-?\d{1,3}(\.\d{3})?", cell) for cell in cells):
        return None
    for kind in (int, float):
        try:
            return np.array(list(map(kind, cells)), dtype=kind)
        except (ValueError, OverflowError):
            continue
    return None


def _as_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return None if cell in _MISSING_TEXT else cell
    return as_text(cell) if isinstance(cell, int | float) else cell
