"""Awkward rasters, against what the package read in them; and bands, classes and grid tables."""

import json
from pathlib import Path

import numpy as np
import pytest
from driving import TEMPORARY, column, memory_layer, run
from geopp.engine.core.errors import GeoppError
from geopp.engine.toolkit.reporting.results import plain
from geopp.sources import Input
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsVectorLayer,
)

EXPECTED = json.loads(Path("rasters.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_values_gaps_and_place_agree(name):
    given = Input(QgsRasterLayer(str(Path(f"{name}.tif").resolve()), name))
    if isinstance(EXPECTED[name], str):
        with pytest.raises(GeoppError, match=EXPECTED[name]):
            given.read(QgsProcessingContext(), ())
        return
    raster = given.read(QgsProcessingContext(), ())
    assert plain({"cells": raster.values[::-1], "bounds": raster.bounds}) == EXPECTED[name]
    # A window that leaves out the first column.
    left, bottom, right, top = raster.bounds
    opened = given.read(QgsProcessingContext(), (), by_window=True)
    window = opened.around((right - 0.5, bottom, right, top))
    assert plain(window.values[::-1]) == [row[1:] for row in EXPECTED[name]["cells"]]
    assert window.left == left + 2


CELLS = np.array([[1.0, 2, 2], [3, 1, 3]])
#: One event in each cell, from the north-west, in a plot of 60 by 40.
PLACES = [(x, y) for y in (38, 18) for x in (18, 38, 58)]


def at_events(tool, name, **parameters):
    trees = memory_layer("Point", [[f"Point ({x} {y})"] for x, y in PLACES], "trees")
    site = {"POINTS": trees, "LIMITS": "0,0,60,40", "SIMULATIONS": 0, "EVENTS": TEMPORARY}
    return column(run(tool, **site, **parameters)["EVENTS"], name)


def stack(path, categories=None):
    file = gdal.GetDriverByName("GTiff").Create(str(path), 3, 2, 2, gdal.GDT_Float64)
    file.SetGeoTransform((0, 20, 0, 40, 0, -20))
    for number, name in enumerate(["soil", "elev"], 1):
        band = file.GetRasterBand(number)
        band.WriteRaster(0, 0, 3, 2, (CELLS / number).tobytes())
        band.SetDescription(name)
    if categories:
        file.GetRasterBand(1).SetCategoryNames(categories)
    return str(path)


def test_a_band_is_named_or_drawn(tmp_path):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(stack(tmp_path / "a.tif"), "a"))
    halves = (CELLS / 2).ravel().tolist()
    with pytest.raises(QgsProcessingException, match="2 bands: 'soil', 'elev'"):
        at_events("covariate", "value", COVARIATE_RASTER=layer)
    assert at_events("covariate", "value", COVARIATE_RASTER=layer, COVARIATE_VALUE="elev") == halves
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 2))
    assert at_events("covariate", "value", COVARIATE_RASTER=layer) == halves


def test_classes_have_their_names(tmp_path):
    path = stack(tmp_path / "a.tif", ["", "bog", "dune", "fen"])
    found = at_events("habitat", "habitat", HABITATS_RASTER=QgsRasterLayer(path, "soil"))
    assert found == ["bog", "dune", "dune", "fen", "bog", "fen"]


def test_classes_have_the_names_in_an_attribute_table(tmp_path):
    path, table = stack(tmp_path / "a.tif"), gdal.RasterAttributeTable()
    table.CreateColumn("Value", gdal.GFT_Integer, gdal.GFU_MinMax)
    table.CreateColumn("Cover", gdal.GFT_String, gdal.GFU_Generic)
    for row, (value, name) in enumerate([(3, "fen"), (1, "bog"), (2, "dune")]):
        table.SetValueAsInt(row, 0, value)
        table.SetValueAsString(row, 1, name)
    file = gdal.Open(path, gdal.GA_Update)
    file.GetRasterBand(1).SetDefaultRAT(table)
    del file
    found = at_events("habitat", "habitat", HABITATS_RASTER=QgsRasterLayer(path, "soil"))
    assert found == ["bog", "dune", "dune", "fen", "bog", "fen"]


def test_a_table_of_corners_as_a_raster_and_as_rows(tmp_path):
    rows = [f"{20 * x},{20 * y},{CELLS[1 - y, x]:g}" for y, x in np.ndindex(2, 3)]
    for name in ("a.xyz", "a.csv"):
        (tmp_path / name).write_text("\n".join(["x,y,soil", *rows, ""]))
    for given in [
        {"HABITATS_RASTER": str(tmp_path / "a.xyz")},
        {"HABITATS": QgsVectorLayer(str(tmp_path / "a.csv"), "a")},
    ]:
        assert at_events("habitat", "habitat", **given) == list("122313")


def test_na_in_an_ascii_grid_is_no_zero_and_a_short_row_is_refused(tmp_path):
    head = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 20\n"
    for name, cells in [("a.asc", "1 NA 2\n0 1 3\n"), ("b.asc", "1 2\n0 1 3 4\n")]:
        (tmp_path / name).write_text(head + cells)
    given = {"COVARIATE_RASTER": str(tmp_path / "a.asc")}
    assert at_events("covariate", "value", **given) == [1, None, 2, 0, 1, 3]
    with pytest.raises(QgsProcessingException, match="Line 6 has 2 values"):
        at_events("covariate", "value", COVARIATE_RASTER=str(tmp_path / "b.asc"))
