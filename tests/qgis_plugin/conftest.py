import pytest

from qgis_plugin.package import build
from tests.qgis_plugin.host import Host

# These need QGIS's own Python, and the tests here start it.
collect_ignore = ["inside"]


def pytest_collection_modifyitems(items):
    """Start QGIS's long tests first, so that other workers can share out the rest meanwhile."""
    items.sort(key=lambda item: "host" not in getattr(item, "fixturenames", ()))


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "geopp.zip"
    build(path)
    return path


@pytest.fixture
def host(plugin_zip, tmp_path):
    return Host(plugin_zip, tmp_path)
