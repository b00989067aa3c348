"""The bands of a raster, from GDAL's description of it as a VRT.

Only there does rasterio show the names of classes.
"""

from collections.abc import Callable
from xml.etree import ElementTree

from geopp.toolkit.inputs.bands import AttributeTable, Band, WindowReader, declared_classes
from geopp.toolkit.inputs.layer import Layer


def bands_of_vrt(
    vrt: str, reader: Callable[[int], WindowReader], esri_table: Layer | None
) -> tuple[Band, ...]:
    """List the bands that hold data."""
    bands = []
    dataset = ElementTree.fromstring(vrt)  # noqa: S314 - GDAL wrote it, with the user's text escaped
    for number, band in enumerate(dataset.findall("VRTRasterBand"), 1):
        if band.findtext("ColorInterp") == "Alpha":
            continue
        classes = declared_classes(
            [entry.text for entry in band.findall("CategoryNames/Category")],
            _attribute_table(band.find("GDALRasterAttributeTable")),
            {item.get("key", ""): item.text or "" for item in band.findall("Metadata/MDI")},
            esri_table,
        )
        palette = {tuple(entry.attrib.values()) for entry in band.findall("ColorTable/Entry")}
        name, unit = (band.findtext(tag, "").strip() for tag in ("Description", "UnitType"))
        bands.append(Band(reader(number), number, name, unit, classes, len(palette)))
    return tuple(bands)


def _attribute_table(table: ElementTree.Element | None) -> AttributeTable | None:
    if table is None:
        return None
    columns = [
        (each.findtext("Name", ""), int(each.findtext("Type", 0)), int(each.findtext("Usage", 0)))
        for each in table.findall("FieldDefn")
    ]
    rows = [[cell.text for cell in row] for row in table.findall("Row")]
    first, step = float(table.get("Row0Min", 0)), float(table.get("BinSize", 1))
    return AttributeTable(columns, rows, first, step)
