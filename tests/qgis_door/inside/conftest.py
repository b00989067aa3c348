"""Starting QGIS, and loading the plugin from the profile as QGIS does."""

import gc
import os
import sys
from importlib import import_module
from pathlib import Path

import pytest
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent

PROFILE = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")

application = QgsApplication([], True, str(PROFILE))
application.initQgis()
utils.plugin_paths = [
    str(PROFILE / "python/plugins"),
    f"{application.pkgDataPath()}/python/plugins",
]
sys.path[:0] = utils.plugin_paths
utils.updateAvailablePlugins()
import_module("processing.core.Processing").Processing.initialize()
assert utils.loadPlugin("geopp")
assert utils.startProcessingPlugin("geopp")


@pytest.fixture(autouse=True)
def empty_project():
    yield
    while application.taskManager().countActiveTasks():  # the exit would wait for them
        application.processEvents()
    # A dialog that outlived QGIS would crash the exit.
    for dialog in [each for each in application.topLevelWidgets() if each.inherits("QDialog")]:
        dialog.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QgsProject.instance().clear()


def pytest_unconfigure():
    gc.collect()
    application.exitQgis()
