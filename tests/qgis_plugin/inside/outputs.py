"""Tables, files and styles arrive whole."""

import csv
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from driving import (
    NESTS,
    SAMPLES,
    TEMPORARY,
    TREES,
    Feedback,
    added,
    column,
    in_background,
    loaded,
    memory_layer,
    run,
    to_load,
)
from geopp.engine.toolkit.reporting.outputs import ABOVE, BELOW
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProject, QgsRenderContext, QgsVectorLayer

FIELDS = "field=contrast_variance:double&field=contrast_variance_gaps:double&field=fid:integer"


def awkward(text="Ñandú 松"):
    rows = [("POINT(1 2)", 1.5, 2.5, 7, text), ("POINT(3 4)", 3.5, None, 7, "oak")]
    return memory_layer(f"Point?crs=EPSG:32632&{FIELDS}&field=name:string(0)", rows)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_file_loses_no_column(tmp_path, suffix):
    parameters = {"ROWS": awkward(), "ROWS_OUTPUT": to_load(tmp_path / f"out.{suffix}")}
    assert in_background("echo", parameters, log := Feedback())[0], log.textLog()
    (layer,) = (
        each for each in QgsProject.instance().mapLayers().values() if each.providerType() == "ogr"
    )
    shown = {field.displayName(): column(layer, field.name()) for field in layer.fields()}
    assert shown["contrast_variance"] == [1.5, 3.5]
    assert shown["contrast_variance_gaps"] == [2.5, None]
    assert shown["fid"] == [7, 7]
    assert shown["name"] == ["Ñandú 松", "oak"]
    assert layer.crs().authid() == "EPSG:32632"
    assert ("contrast_2 is contrast_variance_gaps" in log.textLog()) == (suffix == "shp")


def test_long_text_is_kept_or_refused(tmp_path):
    long = awkward("x" * 300)
    saved = run("echo", ROWS=long, ROWS_OUTPUT=str(tmp_path / "out.gpkg"))["ROWS_OUTPUT"]
    assert column(QgsVectorLayer(saved), "name")[0] == "x" * 300
    with pytest.raises(QgsProcessingException, match="too long for a shapefile"):
        run("echo", ROWS=long, ROWS_OUTPUT=str(tmp_path / "out.shp"))


def test_a_plain_table_can_be_saved_as_a_shapefile(tmp_path):
    saved = run(
        "ripley", POINTS=TREES, SIMULATIONS=0, RADII="2,4", CURVE=str(tmp_path / "curve.shp")
    )
    assert column(QgsVectorLayer(saved["CURVE"]), "r") == [2, 4]


def test_a_csv_has_coordinates_and_no_formulas(tmp_path):
    run("echo", ROWS=awkward("=1+1"), ROWS_OUTPUT=str(tmp_path / "out.csv"))
    with (tmp_path / "out.csv").open() as stream:
        first = next(csv.DictReader(stream))
    assert (first["name"], float(first["x"]), float(first["y"])) == ("'=1+1", 1, 2)


def test_text_is_no_markup_in_the_report_or_the_results():
    rows = [(f"POINT({k} {k * k % 11})", "<b>oak</b>" if k < 10 else "ash") for k in range(20)]
    points = memory_layer("Point?field=kind:string", rows, "<i>trees</i>")
    results = run("dixon", POINTS=points, TYPES="kind", SEED=1, REPORT=TEMPORARY)
    report = Path(results["REPORT"]).read_text()
    assert "&lt;b&gt;oak" in report and "<b>oak" not in report and "<i>trees" not in report
    assert "<b>" not in run("echo", ROWS=points, NAMES="<b>")["VERDICT"]


def test_inputs_and_other_outputs_are_not_overwritten(tmp_path):
    copy = shutil.copy(SAMPLES / "gorillas.gpkg", tmp_path)
    given = {"POINTS": f"{copy}|layername=nests", "SIMULATIONS": 0}
    for target in (copy, f"ogr:dbname='{copy}' table=\"plot\" (geom)"):
        with pytest.raises(QgsProcessingException, match="never overwritten"):
            run("ripley", **given, CURVE=target)
    with pytest.raises(QgsProcessingException, match="its own file"):
        run("ripley", **given, CURVE=f"{tmp_path}/a.gpkg", STUDY_REGION=f"{tmp_path}/a")
    beside = {
        name.upper(): f"ogr:dbname='{copy}' table=\"{name}\" (geom)"
        for name in ("curve", "study_region")
    }
    run("ripley", **given, **beside)
    assert run("ripley", **given)["N"] == 647
    assert QgsVectorLayer(f"{copy}|layername=curve").featureCount() == 50


def test_the_figure_is_a_file_of_the_kind_named(tmp_path):
    run("ripley", POINTS=TREES, SIMULATIONS=0, PLOT=str(tmp_path / "figure.pdf"))
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    for wrong, message in [("figure.doc", "'.png'"), ("absent/figure.png", "does not exist")]:
        with pytest.raises(QgsProcessingException, match=message):
            run("ripley", POINTS=TREES, PLOT=str(tmp_path / wrong))


def test_a_file_that_the_settings_do_not_give_is_mentioned(tmp_path):
    results = run("echo", log := Feedback(), ROWS=NESTS, SURFACE=str(tmp_path / "surface.tif"))
    assert "SURFACE" not in results and "SURFACE was not written" in log.warnings[0]
    assert (results["ROWS"], results["P_VALUE"]) == (647, None)


@pytest.mark.parametrize("sizes", [[-4, 0, 4], [-4, 0, 4, None]])
def test_a_diverging_style_is_centred_and_draws_every_row(sizes):
    points = memory_layer("Point?field=size:double", [("POINT(0 0)", size) for size in sizes])
    in_background("echo", {"ROWS": points, "ROWS_OUTPUT": to_load()}, Feedback())
    layer, context, colours = loaded("rows"), QgsRenderContext(), []
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    for row in layer.getFeatures():
        context.expressionContext().setFeature(row)
        colours += [
            symbol.color().name().upper() for symbol in renderer.symbolsForFeature(row, context)
        ]
    renderer.stopRender(context)
    assert colours[:3] == [BELOW, "#F7F7F7", ABOVE] and len(colours) == len(sizes)


def test_plot_coordinates_lie_over_their_input(tmp_path):
    parameters = {"POINTS": TREES, "SIMULATIONS": 0, "STUDY_REGION": to_load(tmp_path / "out.gpkg")}
    in_background("ripley", parameters, Feedback())
    (region,) = QgsProject.instance().mapLayers().values()
    assert region.crs() == QgsVectorLayer(TREES).crs()
    again = run("ripley", POINTS=TREES, REGION=str(tmp_path / "out.gpkg"), SIMULATIONS=0)
    assert (again["N"], again["UNIT"]) == (1245, "units")
    in_memory = run("ripley", POINTS=TREES, SIMULATIONS=0, STUDY_REGION=TEMPORARY)["STUDY_REGION"]
    assert not in_memory.crs().isValid()


def test_plot_coordinates_are_not_squeezed_into_degrees(tmp_path):
    outputs = {"CURVE": str(tmp_path / "curve.csv"), "STUDY_REGION": str(tmp_path / "plot.kml")}
    with pytest.raises(QgsProcessingException, match="holds only degrees"):
        run("ripley", POINTS=TREES, SIMULATIONS=0, **outputs)
    assert not list(tmp_path.iterdir())


def test_a_report_names_files_only_if_they_are_what_was_analysed():
    oaks = QgsVectorLayer(TREES, "oaks")
    oaks.setSubsetString("species = 'oak'")
    for points, is_named in [(TREES, True), (oaks, False)]:
        report = run("ripley", POINTS=points, SIMULATIONS=0, REPORT=TEMPORARY)["REPORT"]
        assert (str(SAMPLES) in Path(report).read_text()) == is_named


def test_groups_give_points_in_place_of_a_raster():
    outputs = dict.fromkeys(["SURFACE", "SURFACE_CELLS", "PLOTS"], TEMPORARY)
    results = run(
        "intensity",
        log := Feedback(),
        POINTS=NESTS,
        BY="season, group",
        BANDWIDTH=500,
        CELL_SIZE=250,
        **outputs,
    )
    assert "SURFACE" not in results and "SURFACE_CELLS holds its cells" in log.textLog()
    assert set(column(results["SURFACE_CELLS"], "season")) == {"dry", "rainy"}
    assert sum(column(results["PLOTS"], "n")) == 647


def test_an_input_is_known_by_its_file_whatever_the_name(tmp_path):
    shapefile = run("echo", ROWS=TREES, ROWS_OUTPUT=str(tmp_path / "trees.shp"))["ROWS_OUTPUT"]
    copy = Path(shutil.copy(SAMPLES / "gorillas.gpkg", tmp_path))
    (tmp_path / "link.gpkg").hardlink_to(copy)
    for rows, target in [(shapefile, "trees.dbf"), (f"{copy}|layername=nests", "link.gpkg")]:
        with pytest.raises(QgsProcessingException, match="never overwritten"):
            run("echo", ROWS=rows, ROWS_OUTPUT=str(tmp_path / target))


def test_a_geopackage_that_exists_gains_a_layer_and_is_not_replaced(tmp_path):
    copy = Path(shutil.copy(SAMPLES / "gorillas.gpkg", tmp_path / "site's.gpkg"))
    nests, before = added(f"{copy}|layername=nests"), copy.stat().st_ino
    nests.startEditing()
    nests.deleteFeature(1)
    for _ in range(2):
        assert in_background("echo", {"ROWS": TREES, "ROWS_OUTPUT": to_load(copy)}, Feedback())[0]
    assert nests.commitChanges() and copy.stat().st_ino == before
    assert QgsVectorLayer(f"{copy}|layername=nests").featureCount() == 646
    assert QgsVectorLayer(f"{copy}|layername=site's").featureCount() == 1245
    assert QgsProject.instance().count() > 1


def test_neither_a_protected_file_nor_a_layer_being_edited_is_replaced(tmp_path):
    (tmp_path / "a.csv").write_text("precious")
    (tmp_path / "a.csv").chmod(0o444)
    with pytest.raises(QgsProcessingException, match="write-protected"):
        run("echo", ROWS=TREES, ROWS_OUTPUT=str(tmp_path / "a.csv"))
    edited = added(run("echo", ROWS=TREES, ROWS_OUTPUT=str(tmp_path / "b.gpkg"))["ROWS_OUTPUT"])
    edited.startEditing()
    with pytest.raises(QgsProcessingException, match="being edited"):
        run("echo", ROWS=TREES, ROWS_OUTPUT=str(tmp_path / "b.gpkg"))
    edited.rollBack()


@pytest.mark.parametrize("name", ["r_0.5m.gpkg", "Plot-1 a.gpkg", "a.sqlite", "Plot-1.sqlite"])
@pytest.mark.parametrize("output", ["CURVE", "STUDY_REGION"])
def test_a_second_run_into_a_database_replaces_the_first(tmp_path, name, output):
    (path := tmp_path / name).touch()
    for steps in (7, 6, 5):
        settings = {"POINTS": TREES, "SIMULATIONS": 0, "STEPS": steps, output: str(path)}
        run("ripley", **settings)
        database = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        assert database.GetLayerCount() <= 1
        # SQLite's driver does not list a table without geometry.
        table = database.GetLayer(0) or database.GetLayer(path.stem.lower().replace("-", "_"))
        assert table.GetFeatureCount() == (steps if output == "CURVE" else 1)
        del table, database


def test_a_locked_geopackage_and_a_table_that_is_no_layer_are_refused(tmp_path):
    copy = shutil.copy(SAMPLES / "gorillas.gpkg", tmp_path / "curve.gpkg")
    with closing(sqlite3.connect(copy, isolation_level=None)) as other:
        other.execute("CREATE TABLE curve AS SELECT 7")
        with pytest.raises(QgsProcessingException, match="never replaced"):
            run("ripley", POINTS=TREES, CURVE=str(copy))
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(QgsProcessingException, match="locked by another"):
            run("ripley", POINTS=TREES, CURVE=str(copy))
