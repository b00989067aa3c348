"""What the window says: its legends, labels and marks."""

import processing
import pytest
from clicking import dock, form, put, quick_run, start
from driving import loaded, memory_layer, pause, reload_plugin
from qgis import utils
from qgis.core import QgsProject


def node_of(layer):
    return QgsProject.instance().layerTreeRoot().findLayer(layer)


def legend(table):
    model = utils.iface.layerTreeView().layerTreeModel()
    return [row.data(0) for row in model.layerLegendNodes(node_of(loaded(table)))]


def is_called_temporary(layer):
    pause(20)
    marks = utils.iface.layerTreeView().indicators(node_of(layer))
    return any("emporary" in mark.toolTip() for mark in marks)


def test_only_layers_that_would_be_lost_are_marked_as_temporary(tmp_path):
    nests, project = start("gorillas"), QgsProject.instance()
    quick_run()
    assert is_called_temporary(memory_layer("Point", []))
    assert not is_called_temporary(nests) and not is_called_temporary(loaded("curve"))
    assert project.write(str(tmp_path / "site.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "site.qgz"))
    assert not is_called_temporary(loaded("curve"))
    reload_plugin()
    assert not is_called_temporary(start())


def test_zones_leave_their_surface_in_sight_and_legends_are_in_words():
    start()
    quick_run("relative_risk", types="species", first=["maple"], cell_size=40, simulations=39)
    assert legend("zones") == ["above expectation", "below expectation"]
    assert legend("surface")[0] == "Local share or mean"
    categories = loaded("zones").renderer().categories()
    assert {each.symbol().symbolLayer(0).properties()["style"] for each in categories} == {"no"}


def test_each_count_is_in_one_class():
    from geopp.engine.toolkit.reporting.outputs import Output, Style
    from geopp.styles import Legend, vector_renderer
    from numpy import arange

    output = Output("", "", "point", Style("sequential", "n"))
    renderer = vector_renderer(output, {"n": ("n", arange(21))}, Legend(None, ""))
    assert [each.label() for each in renderer.ranges()][:3] == ["up to 5", "6 to 10", "11 to 15"]


def test_the_curve_on_show_is_a_tested_one_and_is_named_in_words():
    start("gorillas")
    shown = quick_run("multitype", types="group", null="random_labelling", simulations=19, steps=5)
    assert shown.series[0].label == "All pairs" != shown.parts.currentText()
    shown = quick_run("fate", types="season", first=["dry"], steps=5)
    assert shown.parts.currentText().startswith("Is the fate clumped?")


def test_a_raster_is_not_asked_for_an_attribute():
    from geopp.panel.layer_controls import Chosen

    start("gorillas")
    dock().open_form("habitat")
    for name, is_asked in [("vegetation", True), ("elevation", False)]:
        put(habitats=Chosen(QgsProject.instance().mapLayersByName(name)[0]))
        assert form().rows["habitats_value"].isVisible() == is_asked


@pytest.mark.parametrize(
    ("tool", "names"),
    [
        ("cross", ["TYPES", "SECOND_POINTS"]),
        ("habitat", ["HABITATS", "HABITATS_RASTER"]),
        ("covariate", ["COVARIATE", "COVARIATE_RASTER", "DISTANCE_TO"]),
        ("fit_intensity", ["COVARIATES", "DISTANCES_TO"]),
    ],
)
def test_inputs_of_which_one_is_needed_are_not_called_optional(tool, names):
    dialog = processing.createAlgorithmDialog(f"geopp:{tool}")
    dialog.show()
    controls = dialog.mainWidget().wrappers
    assert not any("optional" in controls[name].wrappedLabel().text() for name in names)
    assert "optional" in controls["REGION"].wrappedLabel().text()
    dialog.close()
