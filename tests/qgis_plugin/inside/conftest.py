"""Starting QGIS, and loading the plugin from the profile as QGIS does."""

import gc
import os
import sys
import time
from importlib import import_module
from pathlib import Path
from traceback import format_exception

import pytest
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent

PROFILE = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")

IN_WINDOW = utils.iface is not None
if IN_WINDOW:
    application = QgsApplication.instance()
else:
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
def no_uncaught_error(monkeypatch):
    """Fail on an error in a slot, which QGIS would show in a message."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(format_exception(*error)))
    yield
    assert not errors


@pytest.fixture(autouse=True)
def empty_project(no_uncaught_error):
    own = application.topLevelWidgets()
    yield
    deadline = time.monotonic() + 60
    while application.taskManager().countActiveTasks():  # the exit would wait for them
        assert time.monotonic() < deadline, "a task never ended"
        application.processEvents()
    # A dialog that outlived QGIS would crash the exit.
    for widget in application.topLevelWidgets():
        if widget.inherits("QDialog") and widget not in own:
            widget.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QgsProject.instance().clear()


def pytest_unconfigure():
    gc.collect()
    if not IN_WINDOW:
        application.exitQgis()
