"""A table as lists of cells below a header, without its titles, comments and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import as_text
from geopp.toolkit.inputs.names import bare, named_unit
from geopp.toolkit.messages import notice

from .delimited import quotes_first_cells, text_rows, widths_of_lines
from .encodings import decoded
from .numbers import is_missing_number
from .packing import TableFile
from .rows import SAMPLE_LINES, HeaderTest, Rows, is_value
from .workbooks import is_workbook, workbook_rows

_UNIT = re.compile(r"[(\[].*[)\]]|[ckm]?m[23²³]?|ft|met(re|er)s?|deg(rees)?|[-°%]|")
_DITTOS = frozenset(['"', "''", "”", "„", "〃"])
_TAG = re.compile(r".*(id|tag|no|nr|num|number)|tree|stem|row|point|n")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median):?", re.IGNORECASE)


class Sheet(NamedTuple):
    """A header and the rows below it, all of one width. Cells are text, or a workbook's values."""

    #: All empty if the table has none.
    header: list[str]
    rows: list[list[Any]]
    #: The line of the file on which each row ends.
    lines: list[int]
    #: Empty for a spreadsheet.
    separator: str
    #: The unit that a row below the header gives each column, if any.
    units: Sequence[str | None] = ()


def read_sheet(file: TableFile, encoding: str | None, is_header: HeaderTest) -> Sheet:
    """Read a table, skipping titles, comments and empty rows."""
    name, text = file.name, ""
    if is_workbook(file):
        numbered, separator = workbook_rows(file), ""
    else:
        text = decoded(file.data, name, encoding)
        numbered, separator = text_rows(text, name, is_header)
    if not numbered:
        raise GeoppError(f"'{name}' is empty. It needs a header and a row for each event.")
    sample = [row for _, row in numbered[:SAMPLE_LINES]]
    start = _header_position(sample, is_header)
    if (first := _headerless_start(sample, start, is_header)) is not None:
        body = _data_rows(numbered[first:], [], name)
        return _squared([""] * max(len(row) for _, row in body), body, separator, name)
    line, named = numbered[start]
    header = [" ".join(str(cell).split()) for cell in named]
    body, units = _data_rows(numbered[start + 1 :], named, name), []
    if body and _holds_units(body[0][1], named):
        units = [named_unit(f"({str(cell).strip('()[]')})") for cell in body.pop(0)[1]]
    header = _widened(header, line, body, text, separator, is_header, name) if body else header
    _check_widths(header, line, body, separator, name)
    return _squared(header, body, separator, name)._replace(units=units)


def _widened(
    header: list[str],
    at: int,
    body: Rows,
    text: str,
    separator: str,
    is_header: HeaderTest,
    name: str,
) -> list[str]:
    """Add the columns without a name to a header that is narrower than its rows, if it is clear
    where they belong.
    """
    line, widest = max(body, key=lambda numbered: len(numbered[1]))
    unnamed = [""] * (len(widest) - len(header))
    if not separator:  # in a workbook every name stands above its values
        return header + unnamed
    own, other = widths_of_lines(text, [at, line], separator)
    if separator != " " and own == other:  # and so it does with a separator for each column
        return header + unnamed
    if not unnamed and other != own + 1:
        return header
    quoted = quotes_first_cells(text, separator)
    if not (unnamed or quoted) and _starts_with_tags(header, body):
        return header
    has_names = _has_row_names(header, body, is_header, quoted=quoted, spaced=separator in " \t")
    fault = f"The rows of '{name}' have one value more than its header has names"
    if has_names is None and not unnamed:
        raise GeoppError(
            f"{fault}: either R's row names, or an empty last one. Name every column, row names "
            "too, or end the header with a separator."
        )
    if has_names:
        notice(f"{fault}, so the first was taken for the row's name, as R writes it.")
    return ["", *header] if has_names else header


def _starts_with_tags(header: list[str], body: Rows) -> bool:
    """Tell whether the first name is that of tags, which the second values cannot be."""
    second = [cell for _, row in body for cell in row[1:2]]
    are_tags = len(set(second)) == len(body) and not any(set(cell) & {".", ","} for cell in second)
    return bool(_TAG.fullmatch(bare(header[0]))) and not are_tags


def _squared(header: list[str], body: Rows, separator: str, name: str) -> Sheet:
    """Fill up short rows, and write out ditto marks."""
    rows = [row + [""] * (len(header) - len(row)) for _, row in body]
    dittos = [k for k, row in enumerate(rows) if k and not _DITTOS.isdisjoint(row)]
    for k in dittos:
        pairs = zip(rows[k], rows[k - 1], strict=False)
        rows[k] = [above if cell in _DITTOS else cell for cell, above in pairs]
    if dittos:
        notice(f"Ditto marks in '{name}', as on line {body[dittos[0]][0]}, repeat the value above.")
    return Sheet(header, rows, [line for line, _ in body], separator)


def _check_widths(header: list[str], at: int, body: Rows, separator: str, name: str) -> None:
    for line, row in body:
        if len(row) > len(header):
            raise GeoppError(
                f"Line {line} of '{name}' has {len(row)} values, but the header on line {at} names "
                f"{len(header)}. Name every column, row names too, and put quotes around values "
                "that hold the separator, such as decimal commas."
            )
        if separator == " " and len(row) < len(header):
            raise GeoppError(
                f"Line {line} of '{name}' has {len(row)} values for {len(header)} names, and "
                "spaces do not show which is missing. Write NA in its place, and no spaces in "
                "names."
            )


def _data_rows(below: Rows, header: list[Any], name: str) -> Rows:
    """Leave out repeated headers, comments and last rows of totals."""
    body = [(line, row) for line, row in below if row != header and not _is_comment(row)]
    while body and _SUMMARY.fullmatch(word := str(body[-1][1][0])):
        if sum(row[0] == word for _, row in body) > 1:  # a plot or species of that name
            break
        notice(f"Left out line {body.pop()[0]} of '{name}', which begins '{word}'.")
    return body


def _holds_units(row: list[Any], header: list[Any]) -> bool:
    """A name that is merged over both rows stands in the row of units too."""
    return all(_UNIT.fullmatch(str(cell)) or cell in header for cell in row)


def _headerless_start(rows: list[list[Any]], start: int, is_header: HeaderTest) -> int | None:
    """Find the first row of data in a table that has no header; None if it has one."""
    first = next((k for k, row in enumerate(rows) if sum(map(is_value, row)) >= 2), None)
    if first is None or any(map(is_header, rows)) or first + 1 == len(rows):
        return None
    row, following = rows[first], rows[first + 1]
    is_title = [len(above) < 2 or any(map(is_value, above)) for above in rows[:first]]
    is_like_next = all(
        is_value(cell) or not is_value(below) or is_missing_number(cell)
        for cell, below in zip(row, following, strict=False)
    )
    has_no_names = all(is_title) or start >= first or str(rows[start][0]).startswith("#")
    return first if has_no_names and is_like_next else None


def _has_row_names(
    header: list[str], body: Rows, is_header: HeaderTest, *, quoted: bool, spaced: bool
) -> bool | None:
    """R's ``write.table`` starts each row with its name, and gives that column none.

    A last column without a name looks the same, and shifts the coordinates if taken for it. So
    something must tell the two apart; None if nothing does.
    """
    labels = [as_text(row[0]) for _, row in body]
    if len(set(labels)) < len(labels) or any(len(row) > len(header) + 1 for _, row in body):
        return False
    if quoted and any(len(row) > len(header) for _, row in body):
        return True
    # The columns without which the header would not name the coordinates.
    places = [k for k in range(len(header)) if not is_header(header[:k] + header[k + 1 :])]
    if not is_header(header) or not places:
        return False

    def fits(shift: int) -> bool:
        columns = [[row[k + shift] for _, row in body if k + shift < len(row)] for k in places]
        return all(
            any(map(is_value, cells)) and all(is_value(c) or is_missing_number(c) for c in cells)
            for cells in columns
        )

    def are_alike(shift: int) -> bool:
        """x and y are measured alike: both have decimals, or neither has."""
        columns = [[row[k + shift] for _, row in body if k + shift < len(row)] for k in places]
        return len({any("." in cell or "," in cell for cell in cells) for cells in columns}) == 1

    if not (fits(0) and fits(1)):
        return fits(1)
    if not all(map(str.isdigit, labels)):
        return (quoted and places[0] == 0) or (None if quoted else False)
    if quoted or (spaced and are_alike(1) and not are_alike(0)):
        return True
    is_count = all(int(a) < int(b) for a, b in pairwise(labels))
    if places[0] == 0:
        return is_count and len(body) > 2
    return False if are_alike(0) and not are_alike(1) else None


def _is_comment(row: list[Any]) -> bool:
    return len(row) == 1 and str(row[0]).startswith(("#", "```"))


def _header_position(rows: list[list[Any]], is_header: HeaderTest) -> int:
    """Find the row that names the coordinates; failing that, the first row of names that is as wide
    as the data and is not followed by a wider one.
    """
    for position, (row, following) in enumerate(pairwise(rows)):
        if is_header(row) and any(map(is_value, following)):
            return position
    usual = Counter(len(row) for row in rows if any(map(is_value, row))).most_common(1)
    width = usual[0][0] if usual else 1
    for position, row in enumerate(rows):
        names = [cell for cell in row if cell != "" and not is_value(cell)]
        following = rows[position + 1] if position + 1 < len(rows) else []
        is_remark = str(row[0]).startswith("#") or len(following) > len(names)
        is_title = _is_comment(row) or (is_remark and not any(map(is_value, following)))
        is_named = len(names) >= min(max(width / 2, 2), width) and len(names) > sum(
            map(is_value, row)
        )
        above_data = any(map(is_value, following)) and len(following) >= width
        if is_named and not is_title and len(row) >= width - above_data:
            return position
    return 0
