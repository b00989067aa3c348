"""What a run makes outlives its thread. QGIS empties a CRS when the thread that made it ends."""

import numpy as np
import pytest
from driving import Feedback, in_background, loaded, memory_layer, pause, to_load
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
)
from qgis.PyQt.QtCore import QThreadPool

XY = np.random.default_rng(1).uniform(0, 1, (30, 2))


def retire_threads():
    """End the idle threads, as Qt does after half a minute."""
    tasks = QgsApplication.taskManager()
    own = [tasks.threadPool()] if hasattr(tasks, "threadPool") else []
    for pool in [QThreadPool.globalInstance(), *own]:
        assert pool.waitForDone(10_000)
    pause(200)


def waypoints(longitude):
    """Each test needs a site of its own, since QGIS keeps every CRS that it has made."""
    rows = [(f"POINT({x} {y})",) for x, y in (longitude, 47) + XY / 1000]
    return memory_layer("Point?crs=EPSG:4326", rows)


def place_of(layer):
    """Find a layer's longitude, in a CRS that nothing has been transformed to before."""
    assert layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT1_GDAL)
    degrees = QgsCoordinateReferenceSystem("EPSG:4258")
    way = QgsCoordinateTransform(layer.crs(), degrees, QgsProject.instance())
    return way.transform(layer.extent().center()).x()


def test_a_site_in_degrees_runs_again_after_its_thread_has_ended():
    from geopp.crs import QgisCrs
    from geopp.engine.toolkit.inputs.layer import Layer
    from geopp.engine.toolkit.inputs.projection import into_one_plane

    layer = waypoints(8)
    parameters = {"POINTS": layer, "SIMULATIONS": 0, "SEED": 1}
    first = in_background("ripley", parameters, Feedback())
    # The window's thread uses the same plane, as it does to draw a distance.
    crs = QgisCrs(layer.crs(), QgsProject.instance().transformContext())
    into_one_plane({"": Layer(points=(8, 47) + XY / 1000, crs=crs)}, None)
    retire_threads()
    again = in_background("ripley", parameters, log := Feedback())
    assert first[0] and again[0], log.textLog()
    assert again[1]["AREA"] == first[1]["AREA"]


def test_a_raster_in_the_local_plane_keeps_its_place():
    parameters = {"POINTS": waypoints(9), "BANDWIDTH": 20, "CELL_SIZE": 10, "SURFACE": to_load()}
    assert in_background("intensity", parameters, Feedback())[0]
    loaded("surface").crs().toProj()
    retire_threads()
    assert place_of(loaded("surface")) == pytest.approx(9, abs=0.01)


@pytest.mark.parametrize("longitude", [10, 11, 12])
def test_a_layer_in_a_custom_crs_keeps_its_place(longitude, tmp_path):
    layer = memory_layer("Point", [(f"POINT({x} {y})",) for x, y in 100 * XY])
    own = f"+proj=tmerc +lat_0=47 +lon_0={longitude} +datum=WGS84"
    layer.setCrs(QgsCoordinateReferenceSystem.fromProj(own))
    destinations = {
        10: to_load(),
        11: to_load(tmp_path / "new.gpkg"),
        12: to_load(f"ogr:dbname='{tmp_path / 'many.gpkg'}' table=\"plot\" (geom)"),
    }
    parameters = {"POINTS": layer, "SIMULATIONS": 0, "STUDY_REGION": destinations[longitude]}
    assert in_background("ripley", parameters, Feedback())[0]
    loaded("study_region").crs().toProj()
    retire_threads()
    assert place_of(loaded("study_region")) == pytest.approx(longitude, abs=0.01)
