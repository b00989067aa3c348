"""A band of a raster, with what its file declares: a name, a unit, and classes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geopp.core.arrays import Floats

from .layer import Layer, as_text

#: Reads some rows and columns, counted as in the file, with NaN for no data. Safe on threads.
WindowReader = Callable[[range, range], Floats]
#: GDAL's numbers for the type of a column of an attribute table, and for its use.
_TEXT, _CLASS_NAME, _CLASS_VALUE, _RANGE_START = 2, 2, 5, 3


@dataclass(frozen=True, eq=False)
class Band:
    """One layer of values in a raster."""

    read: WindowReader
    #: Its place in the file, from 1.
    number: int = 1
    name: str = ""
    unit: str = ""
    #: The name of each value, if they are classes.
    classes: Mapping[float, str] = field(default_factory=dict)
    #: How many different colours its palette has; 0 without one.
    colours: int = 0

    @property
    def label(self) -> str:
        """Its name, or else its number."""
        return self.name or f"band_{self.number}"

    def is_called(self, name: str) -> bool:
        """Tell whether this is its label, allowing for case and outer spaces."""
        return name.strip().lower() == self.label.strip().lower()


@dataclass(frozen=True, eq=False)
class InMemory:
    """Reads windows of an array."""

    values: Floats

    def __call__(self, rows: range, columns: range) -> Floats:
        """Return a copy, as floats."""
        return self.values[rows.start : rows.stop, columns.start : columns.stop].astype(float)


class AttributeTable(NamedTuple):
    """GDAL's attribute table of a band."""

    #: The name, type and use of each column.
    columns: Sequence[tuple[str, int, int]]
    rows: Sequence[Sequence[str | None]]
    #: The value of the first row and the step to the next, where no column holds the values.
    first: float = 0
    step: float = 1


def declared_classes(
    categories: Sequence[str | None],
    attributes: AttributeTable | None,
    tags: Mapping[str, str],
    esri_table: Layer | None,
) -> dict[float, str]:
    """Name a band's classes from the first place that has them; the last is a ``.vat.dbf``."""
    return (
        _named(range(len(categories)), categories)
        or _of_attribute_table(attributes)
        or classes_of_flags(tags)
        or _of_esri_table(esri_table)
    )


def classes_of_flags(attributes: Mapping[Any, Any]) -> dict[float, str]:
    """Read the classes that a NetCDF variable declares by the CF conventions."""
    values = attributes.get("flag_values", ())
    if isinstance(values, str):
        values = values.strip("{}[]").replace(",", " ").split()
    return _named(np.atleast_1d(values).tolist(), str(attributes.get("flag_meanings", "")).split())


def _of_attribute_table(table: AttributeTable | None) -> dict[float, str]:
    """A table without names declares nothing: ArcGIS and Erdas keep one for heights too."""
    if table is None:
        return {}
    uses = [use for _, _, use in table.columns]
    texts = [k for k, (_, kind, _) in enumerate(table.columns) if kind == _TEXT]
    if not texts or _RANGE_START in uses:
        return {}
    column = uses.index(_CLASS_NAME) if _CLASS_NAME in uses else texts[0]
    names = [row[column] for row in table.rows]
    for k, (name, _, use) in enumerate(table.columns):
        if use == _CLASS_VALUE or name.lower() in ("value", "id"):
            return _named([row[k] for row in table.rows], names)
    return _named([table.first + k * table.step for k in range(len(names))], names)


def _of_esri_table(table: Layer | None) -> dict[float, str]:
    if table is None or not table.find("value"):
        return {}
    texts = (values for values in table.columns.values() if values.dtype.kind in "OU")
    return _named(table.numbers("value").tolist(), list(next(texts, ())))


def _named(values: Sequence[Any], names: Sequence[Any]) -> dict[float, str]:
    try:
        pairs = [(float(value), as_text(name)) for value, name in zip(values, names, strict=False)]
    except (TypeError, ValueError):  # its values are no numbers, so it describes no cells
        return {}
    return {value: name for value, name in pairs if name}
