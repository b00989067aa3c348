"""The stored layout reads back what it wrote, and keeps the form that releases know."""

import json
from pathlib import Path

import numpy as np
import pytest

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.layout import FORMAT_VERSION, RunRecord, StoredTable, packed


@pytest.mark.parametrize("form", [packed, Raster.as_layer])
def test_a_raster_is_rebuilt_from_its_packed_row_or_its_cells(form):
    raster = Raster(np.array([[1.5, np.nan, 3], [4, 5, 6]]), 10, 20, 2, 0.5, None, "intensity")
    record = RunRecord({}).with_tables({"surface": StoredTable.of(raster, "surface", {})})
    read = record.tables["surface"].as_table(form(raster))
    np.testing.assert_array_equal(read.values, raster.values)
    assert (read.bounds, read.name) == (raster.bounds, "intensity")


@pytest.mark.parametrize(
    ("layer", "version", "more"), [("curve", 1, {}), ("rings_curve", 2, {"table": "curve"})]
)
def test_only_a_layer_of_another_name_needs_format_2(layer, version, more):
    tables = {"curve": StoredTable(layer, {"fid_2": "fid"})}
    record = RunRecord({}).with_tables(tables)
    assert record.row["format_version"] == version
    assert json.loads(record.row["tables"]) == {layer: {"columns": {"fid_2": "fid"}} | more}
    assert record.tables == tables


def test_a_newer_format_is_refused():
    record = RunRecord({"format_version": FORMAT_VERSION + 1, "geopp_version": "9.0"})
    with pytest.raises(GeoppError, match=r"geopp 9\.0 in a newer format"):
        record.check_format(Path("site.gpkg"))
