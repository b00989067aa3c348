"""The rows of a sheet in an xlsx or xls workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from geopp.core.errors import GeoppError
from geopp.toolkit.text import listing, suggestion

from .packing import TableFile
from .rows import Rows, is_value, trimmed

#: The first row, the row past the last, and the first column of merged cells, counted from 0.
_Merge = tuple[int, int, int]
_Page = tuple[str, list[list[Any]], Iterable[_Merge]]
_ZIP_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(file: TableFile) -> bool:
    """Tell whether a file is one. Instruments and websites also give plain text the ending .xls."""
    if file.suffix == ".xls":
        return file.data.startswith((_ZIP_START, _XLS_START, b"\x09\x00", b"\x09\x02", b"\x09\x04"))
    return file.suffix in (".xlsx", ".xlsm")


def workbook_rows(file: TableFile) -> Rows:
    """Read the sheet that was named, or the only one with data."""
    is_old = file.suffix == ".xls" or file.data.startswith(_XLS_START)
    read = _xls_pages if is_old and not file.data.startswith(_ZIP_START) else _xlsx_pages
    try:
        sheets = {title: _filled(rows, merges) for title, rows, merges in read(file.data)}
    except ImportError as error:
        raise GeoppError(f"'{file.name}' needs a reader: pip install {error.name}") from None
    except Exception as error:  # a damaged file raises errors of any kind in both libraries
        raise GeoppError(
            f"'{file.name}' cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    if file.sheet is not None:
        if file.sheet not in sheets:
            raise GeoppError(
                f"'{file.name}' has no sheet '{file.sheet}'.{suggestion(file.sheet, sheets)} Its "
                f"sheets are {listing(sheets)}."
            )
        return sheets[file.sheet]
    filled = {
        title: rows for title, rows in sheets.items() if any(any(map(is_value, r)) for _, r in rows)
    }
    if len(filled) > 1:
        raise GeoppError(
            f"'{file.name}' has several sheets of data: {listing(filled)}. Name one with "
            f"{file.option} (--{file.option.replace('_', '-')})."
        )
    return next(iter(filled.values()), [])


def _filled(rows: list[list[Any]], merges: Iterable[_Merge]) -> Rows:
    """Let a merged cell hold for all its rows. Across columns it is a title, and stays one cell."""
    for top, end, column in merges:
        if top < len(rows) and column < len(rows[top]):
            for row in rows[top + 1 : end]:
                if trimmed(row):
                    row += [None] * (column + 1 - len(row))
                    row[column] = rows[top][column]
    return [(line, row) for line, row in enumerate(map(trimmed, rows), 1) if row]


def _xlsx_pages(data: bytes) -> Iterator[_Page]:
    import openpyxl

    # The quick way of reading does not show merged cells.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        pages = [name for name in archive.namelist() if "worksheets/" in name]
        has_merges = any(b"mergeCell " in archive.read(name) for name in pages)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=not has_merges, data_only=True)
    for page in book.worksheets:
        if not has_merges:
            page.reset_dimensions()
        spans = page.merged_cells.ranges if has_merges else []
        merges = [(span.min_row - 1, span.max_row, span.min_col - 1) for span in spans]
        yield page.title, list(map(list, page.iter_rows(values_only=True))), merges


def _xls_pages(data: bytes) -> Iterator[_Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for page in book.sheets():
        rows = [list(map(value, row)) for row in page.get_rows()]
        yield page.name, rows, [span[:3] for span in page.merged_cells]
