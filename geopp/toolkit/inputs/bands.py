"""A band of a raster, with what its file declares: a name, a unit, and classes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import numpy as np

from geopp.core.arrays import Floats

from .layer import Layer, as_text

#: Reads some rows and columns, counted as in the file, with NaN for no data. Safe on threads.
WindowReader = Callable[[range, range], Floats]
#: GDAL's numbers for the type of a column of an attribute table, and for its use.
_TEXT, _CLASS_NAME, _CLASS_VALUE, _RANGE_START = "2", "2", "5", "3"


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


def bands_of_vrt(
    vrt: str, reader: Callable[[int], WindowReader], table: Layer | None = None
) -> tuple[Band, ...]:
    """List the bands that hold data, given GDAL's description of a raster as a VRT.

    Only there does rasterio show the names of classes. ``table`` is ArcGIS's ``.vat.dbf``.
    """
    bands = []
    dataset = ElementTree.fromstring(vrt)  # noqa: S314 - GDAL wrote it, with the user's text escaped
    for number, band in enumerate(dataset.findall("VRTRasterBand"), 1):
        if band.findtext("ColorInterp") == "Alpha":
            continue
        tags = {item.get("key", ""): item.text or "" for item in band.findall("Metadata/MDI")}
        categories = [entry.text for entry in band.findall("CategoryNames/Category")]
        classes = (
            _named(range(len(categories)), categories)
            or _of_attribute_table(band.find("GDALRasterAttributeTable"))
            or classes_of_flags(tags)
            or _of_esri_table(table)
        )
        palette = {tuple(entry.attrib.values()) for entry in band.findall("ColorTable/Entry")}
        name, unit = (band.findtext(tag, "").strip() for tag in ("Description", "UnitType"))
        bands.append(Band(reader(number), number, name, unit, classes, len(palette)))
    return tuple(bands)


def classes_of_flags(attributes: Mapping[Any, Any]) -> dict[float, str]:
    """Read the classes that a NetCDF variable declares by the CF conventions."""
    values = attributes.get("flag_values", ())
    if isinstance(values, str):
        values = values.strip("{}[]").replace(",", " ").split()
    return _named(np.atleast_1d(values).tolist(), str(attributes.get("flag_meanings", "")).split())


def _of_attribute_table(table: ElementTree.Element | None) -> dict[float, str]:
    """A table without names declares nothing: ArcGIS and Erdas keep one for heights too."""
    if table is None:
        return {}
    fields = table.findall("FieldDefn")
    uses = [each.findtext("Usage") for each in fields]
    texts = [k for k, each in enumerate(fields) if each.findtext("Type") == _TEXT]
    if not texts or _RANGE_START in uses:
        return {}
    rows = [[cell.text for cell in row] for row in table.findall("Row")]
    names = [row[uses.index(_CLASS_NAME) if _CLASS_NAME in uses else texts[0]] for row in rows]
    for k, each in enumerate(fields):
        if uses[k] == _CLASS_VALUE or each.findtext("Name", "").lower() in ("value", "id"):
            return _named([row[k] for row in rows], names)
    first, step = float(table.get("Row0Min", 0)), float(table.get("BinSize", 1))
    return _named([first + k * step for k in range(len(rows))], names)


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
