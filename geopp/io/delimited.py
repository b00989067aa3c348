"""Cutting delimited text into rows of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from geopp.toolkit.messages import notice

from .rows import SAMPLE_LINES, HeaderTest, Rows, is_value, trimmed

_SEPARATORS = ("\t", ";", "|", ",")


def text_rows(text: str, name: str, is_header: HeaderTest) -> tuple[Rows, str]:
    """Return the rows that are not empty, and the separator."""
    csv.field_size_limit(2**31 - 1)
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text, is_header)
    if separator == " ":
        text = re.sub(r' ""(?= *$| *\r)', " NA", text.replace("\t", " "), flags=re.MULTILINE)
    numbered = _rows(io.StringIO(text, newline="").readlines(), separator, name)
    return (_without_hashes(numbered, is_header) if separator == " " else numbered), separator


def quotes_first_cells(text: str, separator: str) -> bool:
    """Tell whether each line starts with quoted text, though numbers have no quotes: R's way."""
    lines = [line for line in text[:1_000_000].splitlines() if line.strip()][:SAMPLE_LINES]
    has_bare_numbers = all(any(map(is_value, _literally(line, separator))) for line in lines[1:])
    return has_bare_numbers and all(line.startswith('"') for line in lines)


def widths_of_lines(text: str, lines: list[int], separator: str) -> list[int]:
    """Count the cells on some lines, the empty ones at their ends too."""
    texts = re.split(r"\r\n|\r|\n", text, maxsplit=max(lines))
    if separator == " ":
        return [len(_cut(texts[line - 1].replace("\t", " "), " ")) for line in lines]
    return [len(_cut(texts[line - 1], separator)) for line in lines]


def _cut(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _literally(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in line.split(None if separator == " " else separator)]


def _rows(lines: list[str], separator: str, name: str) -> Rows:
    """A quotation mark that opens no quotation, such as a ditto mark, must not swallow rows."""
    numbered: Rows = []
    done, strays = 0, []
    while done < len(lines):
        start, rest = done, map(lines.__getitem__, range(done, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
        for row in reader:
            end = start + reader.line_num
            is_open = end > done + 1 or (end == len(lines) and _ends_open(lines[-1], separator))
            if '"' in lines[done] and _has_dittos(lines[done], separator, numbered):
                row, end = _literally(lines[done], separator), done + 1
                strays.append(end)
            elif is_open and _are_rows(lines[done:end], separator, numbered):
                row, end = _with_stray_quote(lines[done], separator), done + 1
                strays.append(end)
            done = end
            if cells := trimmed(row):
                numbered.append((done, cells))
            if strays and strays[-1] == done:
                break  # the reader has run ahead
    if strays:
        more = f" and on {len(strays) - 1:,} more" if len(strays) > 1 else ""
        notice(
            f"A quotation mark on line {strays[0]} of '{name}'{more} is not closed, so it was read "
            "as part of the text."
        )
    return numbered


def _has_dittos(line: str, separator: str, earlier: Rows) -> bool:
    """Two ditto marks on a line would pass for a quotation of what lies between them."""
    if line.count('"') < 2 or '"' not in (cells := _literally(line, separator)):
        return False
    width = max((len(row) for _, row in islice(earlier, SAMPLE_LINES)), default=0)
    return cells.count('"') == line.count('"') and len(trimmed(cells)) <= width


def _ends_open(line: str, separator: str) -> bool:
    return any(cell.endswith("\n") for cell in _cut(line.rstrip("\r\n") + "\n", separator))


def _with_stray_quote(line: str, separator: str) -> list[str]:
    """Cut a line whose last quotation is open, keeping those before it that are closed."""
    *closed, rest = _cut(line.rstrip("\r\n"), separator)
    return closed + _literally(f'"{rest}', separator)


def _are_rows(lines: list[str], separator: str, earlier: Rows) -> bool:
    """Tell several rows from one row with a remark of several lines."""
    if len(lines) == 1:
        return True
    first = _with_stray_quote(lines[0], separator)
    width = max((len(row) for _, row in islice(earlier, SAMPLE_LINES)), default=len(first))
    values = {k for k, cell in enumerate(first) if is_value(cell)}
    for cells in (_literally(line, separator) for line in lines[1:SAMPLE_LINES]):
        own = {k for k, cell in enumerate(cells) if is_value(cell)}
        is_full = len(first) >= width and len(cells) >= width
        is_alike = own == values or (len(cells) >= len(first) and values <= own)
        if len(own) >= 2 and (is_full or (len(values) >= 2 and is_alike)):
            return True
    return False


def _without_hashes(numbered: Rows, is_header: HeaderTest) -> Rows:
    """Among spaces, # is no cell: it starts a comment, or a header as NumPy writes it."""
    return [
        (line, row[1:] if row[0] == "#" else row)
        for (line, row), (_, following) in pairwise([*numbered, (0, [])])
        if row[0] != "#" or (is_header(row[1:]) and any(map(is_value, following[:1])))
    ]


def _separator(text: str, is_header: HeaderTest) -> str:
    """Choose among the separators that cut most lines: one that shows the coordinates, or else the
    first, so that the comma comes last.
    """
    lines = [line for line in text[:1_000_000].splitlines() if line.strip()][:SAMPLE_LINES]
    cuts = {separator: [_cut(line, separator) for line in lines] for separator in _SEPARATORS}
    cuts[" "] = [trimmed(_cut(line.replace("\t", " "), " ")) for line in lines]
    shares = {
        separator: sum(len(row) > 1 for row in rows) / max(len(lines), 1)
        for separator, rows in cuts.items()
    }
    best = max(shares[separator] for separator in _SEPARATORS)
    if best <= 0.3:
        return " " if shares[" "] > 0.9 and "(" not in lines[-1] else ","
    likely = [separator for separator in _SEPARATORS if shares[separator] >= 0.8 * best]
    shown = next((each for each in likely if any(map(is_header, cuts[each]))), None)
    if (shown or likely[0]) == "\t" and _mixes_blanks(cuts["\t"], cuts[" "], is_header):
        return " "
    if shown or likely[0] == "\t":
        return shown or likely[0]
    # Between spaces, decimal commas and signs within names cut lines too.
    if any(map(is_header, cuts[" "])) and _is_even(cuts[" "][1:]):
        return " "
    has_pairs = all(
        sum(is_value(cell) and cell == cell.strip(",") for cell in row) >= 2 for row in cuts[" "]
    )
    return " " if has_pairs and (likely[0] == "," or shares[likely[0]] < 1) else likely[0]


def _is_even(rows: list[list[str]]) -> bool:
    widths = Counter(len(row) for row in rows if any(map(is_value, row)))
    return bool(widths) and widths.most_common(1)[0][1] >= 0.9 * widths.total()


def _mixes_blanks(
    by_tabs: list[list[str]], by_both: list[list[str]], is_header: HeaderTest
) -> bool:
    """Tell whether spaces separate values as well as tabs do."""
    start = next((k for k, row in enumerate(by_both) if is_header(row)), None)
    if start is None:
        start = next((k for k, row in enumerate(by_tabs) if is_header(row)), None)
        if start is not None:  # its names hold spaces
            return False
    elif not is_header(by_tabs[start]):
        return _is_even(by_both[start + 1 :])
    if len(by_tabs[0]) == 1 and len(by_both[0]) == 5 and all(map(is_value, by_both[0])):
        return True  # Programita's first line
    tabbed, both = by_tabs[start or 0 :], by_both[start or 0 :]
    if list(map(trimmed, tabbed)) == both:  # they differ only by tabs at the ends of lines
        return False
    is_square = len({len(row) for row in both}) == 1
    has_joined_values = any(
        len(parts := cell.split()) > 1 and all(map(is_value, parts)) and "." in parts[0]
        for row in tabbed
        for cell in row
    )
    is_ragged = len({len(row) for row in tabbed}) > 1
    if not is_ragged:  # one cell may hold two values, such as the diameters of a forked stem
        return is_square and has_joined_values
    return is_square or (has_joined_values and _is_even(both))
