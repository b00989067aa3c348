"""Layers as they arrive from colleagues."""

import json
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pyarrow.parquet
import pyproj
import pytest
import shapely

import geopp

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

XY = np.random.default_rng(1).uniform(0, 50, (30, 2)) + np.array([500_000, 5_300_000])
TREES = geopandas.GeoDataFrame(
    {"espèce": ["chêne", "frêne"] * 15}, geometry=shapely.points(XY), crs=32632
)
PLOT = geopandas.GeoDataFrame(
    geometry=[shapely.box(500_000, 5_300_000, 500_050, 5_300_050)], crs=32632
)
OAKS = geopp.ripley(TREES[::2], PLOT, simulations=0)["curve"]["observed"]


def assert_oaks(points, region=PLOT, **options):
    result = geopp.ripley(points, region, where="\"espèce\" = 'chêne'", simulations=0, **options)
    np.testing.assert_allclose(result["curve"]["observed"], OAKS, atol=1e-9)
    return " ".join(result.warnings)


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "Forêt de l'Est [2]"
    path.mkdir()
    TREES.to_file(path / "arbres été.shp")
    PLOT.to_file(path / "plot.shp")
    return path


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson"])
def test_formats_in_a_path_with_spaces_and_accents(folder, ending):
    TREES.to_file(folder / f"é t.{ending}")
    said = assert_oaks(folder / f"é t.{ending}", folder / "plot.shp")
    assert said == "The condition \"espèce\" = 'chêne' kept 15 of 30 rows."


def test_a_zip_with_points_and_plot_in_a_folder(folder):
    with zipfile.ZipFile(folder.parent / "all data.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"data/{path.name}")
        archive.writestr("__MACOSX/data/._plot.shp", "")
    assert "from the layer 'plot'" in assert_oaks(folder.parent / "all data.zip", None)


@pytest.mark.parametrize("inside", ["", "site.gdb/", "data/site.gdb/"])
def test_a_zipped_geodatabase(tmp_path, inside):
    for name, frame in (("trees", TREES), ("plot", PLOT)):
        frame.to_file(tmp_path / "site.gdb", layer=name, driver="OpenFileGDB")
    with zipfile.ZipFile(tmp_path / "site.gdb.zip", "w") as archive:
        for path in (tmp_path / "site.gdb").iterdir():
            archive.write(path, inside + path.name)
    summary = geopp.ripley(tmp_path / "site.gdb.zip", simulations=0).summary
    assert (summary["n"], summary["area"]) == (30, pytest.approx(2500))


@pytest.mark.parametrize("crs", [32632, 4326])
def test_parquets_own_geometry_type(tmp_path, crs):
    class Wkb(pyarrow.ExtensionType):  # which pyarrow stores as that type
        def __arrow_ext_serialize__(self):
            return json.dumps({"crs": pyproj.CRS(crs).to_json_dict()}).encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, storage, serialized):
            return cls(storage, "geoarrow.wkb")

    stored = pyarrow.array(TREES.to_crs(crs).geometry.to_wkb().tolist())
    shapes = Wkb(pyarrow.binary(), "geoarrow.wkb").wrap_array(stored)
    table = pyarrow.table({"espèce": TREES["espèce"].tolist(), "place": shapes})
    pyarrow.parquet.write_table(table, tmp_path / "t.parquet", store_schema=False)
    assert_oaks(tmp_path / "t.parquet")


def test_times_with_mixed_offsets_are_compared_as_written(read, tmp_path):
    times = ["2024-03-30T23:30:00-05:00", "2024-03-31T00:30:00+02:00"]
    features = [
        {
            "type": "Feature",
            "properties": {"at": at},
            "geometry": shapely.Point(k, 0).__geo_interface__,
        }
        for k, at in enumerate(times)
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    assert read(content, "t.geojson", where="at = '2024-03-30'")[0].points.tolist() == [[0, 0]]
    assert read(None, "t.geojson", where="at < '2024-03-31 00:00Z'")[0].points.tolist() == [[1, 0]]
    result = geopp.local_ripley(tmp_path / "t.geojson", (-1, -1, 2, 1), crs="none", simulations=0)
    result.to_file(tmp_path / "out.gpkg")
    assert list(map(str, result["events"]["at"])) == [at.replace("T", " ") for at in times]


def test_a_missing_prj(folder):
    (folder / "arbres été.prj").unlink()
    assert "has no CRS" in assert_oaks(folder / "arbres été.shp")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_missing_cpg(folder, encoding):
    TREES.to_file(folder / "t.shp", encoding=encoding)
    (folder / "t.cpg").unlink()
    assert ("cp1252" in assert_oaks(folder / "t.shp")) == (encoding == "cp1252")


def test_a_missing_shx(folder):
    (folder / "arbres été.shx").unlink()
    with pytest.raises(geopp.GeoppError, match=r"lacks its index.*\.shx"):
        geopp.ripley(folder / "arbres été.shp", PLOT)


def test_a_truncated_shapefile_is_not_read_in_silence(folder):
    path = folder / "arbres été.shp"
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(geopp.GeoppError, match="cut short"):
        geopp.ripley(path, PLOT, simulations=0)


def test_layers_are_chosen_by_geometry_or_listed(tmp_path):
    path = tmp_path / "site.gpkg"
    TREES.to_file(path, layer="trees")
    PLOT.to_file(path, layer="plot")
    assert "from the layer 'plot'" in assert_oaks(path, None)
    TREES.to_file(path, layer="saplings")
    PLOT.to_file(path, layer="pond")
    for options, cause in [
        ({}, "point layers: 'trees', 'saplings'.*--layer"),
        ({"layer": "trees"}, "'plot', 'pond'.*--region-layer"),
        ({"layer": "tree"}, "Did you mean 'trees'"),
    ]:
        with pytest.raises(geopp.GeoppError, match=cause):
            geopp.ripley(path, **options)
    assert_oaks(path, None, layer="trees", region_layer="plot")


def test_well_known_text(tmp_path):
    halves = [shapely.box(500_000, 5_300_000 + y, 500_050, 5_300_025 + y).wkt for y in (0, 25)]
    (tmp_path / "plot.wkt").write_text("\r\n".join(halves), encoding="utf-16")
    assert_oaks(TREES, tmp_path / "plot.wkt")
    (tmp_path / "plot.wkt").write_text(halves[0][:-9])
    with pytest.raises(geopp.GeoppError, match="not valid well-known text"):
        geopp.ripley(TREES, tmp_path / "plot.wkt")


def test_every_kind_of_object_in_memory():
    region, oaks = geopp.Region(PLOT.geometry[0]), XY[::2]
    table = geopandas.pd.DataFrame(oaks, columns=["X", "Y"])
    for points, plot in [
        (oaks, PLOT.total_bounds),
        (oaks.tolist(), PLOT.geometry),
        (table, region),
        (TREES.geometry[::2], PLOT.geometry[0]),
        (geopp.Pattern(oaks, region), None),
    ]:
        np.testing.assert_allclose(
            geopp.ripley(points, plot, simulations=0)["curve"]["observed"], OAKS, rtol=0, atol=1e-12
        )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("junk.gpkg", "cannot be read as a layer"),
        ("junk.zip", "cannot be read"),
        ("junk.gpk", "does not exist. Did you mean 'junk.gpkg'"),
    ],
)
def test_the_command_explains_a_bad_file_and_exits_2(command, name, cause):
    for junk in ("junk.gpkg", "junk.zip"):
        Path(junk).write_text("not a layer")
    done = command("ripley", name, "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
