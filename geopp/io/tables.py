"""Layers from delimited text and workbooks."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from geopp.core.arrays import Column
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.dates import is_date
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.names import numbered_apart
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count, extent

from . import programita
from .cells import Sheet, read_sheet
from .coordinates import names_coordinates
from .numbers import NumberReader, is_missing_number
from .options import ReadingOptions
from .packing import TableFile
from .placing import Table
from .rows import is_value

Bounds = tuple[float, float, float, float]


def read_table(
    file: TableFile, settings: ReadingOptions, *, plain: bool
) -> tuple[Table, Bounds | None]:
    """Read a table, and its plot if it gives one. With ``plain``, it may be only that plot."""
    sheet = read_sheet(file, settings.encoding, partial(names_coordinates, settings=settings))
    if not sheet.rows and plain and all(map(is_value, sheet.header)):
        if window := programita.window_in(sheet.header):
            notice(f"'{file.name}' was read as Programita's window, {extent(window.bounds)}.")
            return Table(Layer(name=file.name)), window.bounds
        raise GeoppError(
            f"'{file.name}' is one row of numbers, and does not say which is which. If they are "
            "limits, write their names above them: xmin, xmax, ymin and ymax, in any order."
        )
    if not sheet.rows:
        raise GeoppError(
            f"'{file.name}' has no rows below its header. It needs a row for each event."
        )
    if window := programita.window_of(sheet):
        sheet = programita.without_window(sheet)
    elif not any(sheet.header) and sheet.separator == " ":
        _refuse_short_rows(sheet, file.name)
    names = column_names(sheet.header, file.name)
    cells = list(zip(*sheet.rows, strict=True))
    decimal = {"point": ".", "comma": ","}.get(settings.decimal or "")
    reader = NumberReader(cells, sheet.lines, sheet.separator, decimal)
    columns = {name: reader.column(position, name) for position, name in enumerate(names)}
    for name, own in zip(names, cells, strict=True):
        if not sheet.separator and columns[name].dtype == object:
            _note_conversion(own, name, sheet.lines)

    def numbers(kept: Layer, name: str) -> Column:
        rows = np.asarray(kept.rows) - 1
        try:
            return reader.numbers(names.index(name), name, rows)
        except GeoppError as error:
            raise error.after(f"In '{file.name}': ") from None

    units = {name: unit for name, unit in zip(names, sheet.units, strict=False) if unit}
    layer = Layer(columns, name=file.name, lines=np.array(sheet.lines), units=units).numbered()
    layer = programita.with_patterns(layer, window) if window else layer
    return Table(layer, numbers, any(sheet.header)), window.bounds if window else None


def column_names(header: Sequence[str], source: str) -> list[str]:
    """Give each column a name of its own, and name those that shared one."""
    names = numbered_apart(header)
    for label, name in zip(header, names, strict=True):
        if label and label != name:
            notice(
                f"'{source}' has several columns named '{label}'. That name means the first; a "
                f"later one is called '{name}'."
            )
    return names


def _refuse_short_rows(sheet: Sheet, name: str) -> None:
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if row[-1] == "":
            raise GeoppError(
                f"Line {line} of '{name}' has fewer values than others, and spaces do not show "
                "which is missing. Write NA in its place, and no spaces in names."
            )


def _note_conversion(cells: Sequence[Any], name: str, lines: Sequence[int]) -> None:
    """A spreadsheet turns what it can into dates: 03/04/2024 in its own order, and also 3-4."""
    dates = [row for row, cell in enumerate(cells) if isinstance(cell, date)]
    if not dates:
        return
    rest = {cell for cell in cells if not isinstance(cell, date) and not is_missing_number(cell)}
    odd = {cell for cell in rest if is_value(cell) or is_date(cell) or cell[0].isdigit()}
    if left := [row for row, cell in enumerate(cells) if cell in odd]:
        notice(
            f"The spreadsheet has turned {count(len(dates), 'cell')} of '{name}' into dates, such "
            f"as {cells[dates[0]]:%Y-%m-%d} in row {lines[dates[0]]}, but not {len(left):,} such "
            f"as '{cells[left[0]]}' in row {lines[left[0]]}. It may have swapped day and month, or "
            "made dates of numbers or codes. Check the column against the original."
        )
