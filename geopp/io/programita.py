"""Programita's point files: a first line of xmin, xmax, ymin, ymax and n, then a line a point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count, extent

from .cells import Sheet
from .numbers import readings

#: The attribute that tells pattern 1 from pattern 2.
PATTERN = "pattern"


class Window(NamedTuple):
    """What the first line says."""

    bounds: tuple[float, float, float, float]
    n: int


def window_of(sheet: Sheet) -> Window | None:
    """Read the first line of a table without a header, if it is Programita's."""
    if any(sheet.header) or len(sheet.rows) < 2 or not (window := window_in(sheet.rows[0])):
        return None
    is_narrower = all(row[4] == "" for row in sheet.rows[1:])
    return window if window.n == len(sheet.rows) - 1 or is_narrower else None


def window_in(cells: Sequence[Any]) -> Window | None:
    """Read a line, if it can be a window and a count."""
    first = [readings(cell) for cell in cells if cell != ""]
    if len(first) != 5 or not all(first):
        return None
    left, right, bottom, top, n = (found.get(".", found.get(",", 0.0)) for found in first)
    is_window = left < right and bottom < top and n % 1 == 0
    return Window((left, bottom, right, top), int(n)) if is_window else None


def without_window(sheet: Sheet) -> Sheet:
    """Return the lines of the points, with names for x and y."""
    rows = sheet.rows[1:]
    width = max(2, max(k + 1 for row in rows for k, cell in enumerate(row) if cell != ""))
    return sheet._replace(
        header=["x", "y", *[""] * (width - 2)],
        rows=[row[:width] for row in rows],
        lines=sheet.lines[1:],
    )


def with_patterns(layer: Layer, window: Window) -> Layer:
    """Turn the two columns of 0 and 1, or the one of 1 and 2, into the attribute 'pattern'."""
    if window.n != len(layer):
        raise GeoppError(
            f"The first line of '{layer.name}' counts {count(window.n, 'point')}, but "
            f"{len(layer):,} follow. Check that the file is whole, and correct that count."
        )
    names, said = list(layer.columns)[2:4], ""
    flags = [layer.texts(name) for name in names]
    if len(flags) == 2 and np.isin(flags, ["0", "1"]).all():
        rows, sides = np.nonzero(np.column_stack(flags) == "1")  # a point may be in both
        if neither := len(layer) - len(set(rows.tolist())):
            notice(f"Left out {count(neither, 'line')} of '{layer.name}' in neither pattern.")
        others = {name: values for name, values in layer.columns.items() if name not in names}
        layer = replace(layer, columns=others).take(rows).with_columns({PATTERN: sides + 1})
    elif flags and np.isin(flags[0], ["1", "2"]).all():
        columns = {PATTERN if k == names[0] else k: values for k, values in layer.columns.items()}
        layer = replace(layer, columns=columns)
    if PATTERN in layer.columns:
        said = f" The attribute '{PATTERN}' tells patterns 1 and 2 apart."
    notice(
        f"'{layer.name}' was read as a Programita file with the window {extent(window.bounds)}, "
        f"and one event a line.{said}"
    )
    return layer
