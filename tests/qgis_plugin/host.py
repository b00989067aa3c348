"""Real QGIS, with the built plugin unpacked into a fresh profile."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import pytest

from qgis_plugin.package import with_own_engine
from tests.support import ROOT, SAMPLES

INSIDE = Path(__file__).parent / "inside"
PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
PREFIX = Path(shutil.which(PYTHON) or PYTHON).absolute().parents[1]
#: Not the caller's, or an embedded Python would find the virtual environment.
PATH = os.pathsep.join([str(PREFIX / "bin"), os.defpath])

#: Freed memory is overwritten, so that using it crashes at once and not by chance.
DEBUG_MEMORY = {"PYTHONMALLOC": "debug", "MALLOC_PERTURB_": "165"}
#: The window asks no questions and fetches no news.
SETTINGS = """[PythonPlugins]
geopp=true
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
otbprovider=false
sagaprovider=false
[qgis]
checkVersion=false
askToSaveProjectChanges=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
askToSaveMemoryLayers=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


def qgis_variables():
    """Return what QGIS needs in its environment: for conda's, what activating it would set."""
    own = {"PATH": PATH, "PYTHONPATH": str(ROOT)}  # another geopp, as if pip had installed it
    if not (PREFIX / "conda-meta").is_dir():
        return own
    return own | {
        "PYTHONPATH": os.pathsep.join([str(PREFIX / "share/qgis/python"), str(ROOT)]),
        "QGIS_PREFIX_PATH": str(PREFIX),
        "QT_PLUGIN_PATH": str(PREFIX / "plugins"),
        "GDAL_DATA": str(PREFIX / "share/gdal"),
        "PROJ_DATA": str(PREFIX / "share/proj"),
    }


def program(name):
    """Find a program of this QGIS. Debian 12's wrappers pass a flag that the programs reject."""
    return shutil.which(f"{name}.bin", path=PREFIX / "bin") or shutil.which(name, path=PATH)


@cache
def has_qgis():
    needs = "('qgis', 'pytest', 'scipy', 'shapely', 'matplotlib')"
    check = f"from importlib.util import find_spec; assert all(map(find_spec, {needs}))"
    if not shutil.which(PYTHON):
        return False
    variables = os.environ | qgis_variables()
    return not subprocess.run([PYTHON, "-c", check], capture_output=True, env=variables).returncode


class Host:
    def __init__(self, plugin_zip, folder):
        if not has_qgis():
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(f"{PYTHON} lacks QGIS or a library. .ci/run installs them.")
        self.folder = folder
        # QGIS writes to the GeoPackages that it opens.
        self.samples = shutil.copytree(SAMPLES, folder / "sample_layers")
        profile = folder / "profiles" / "default"
        self.plugins = profile / "python" / "plugins"
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(self.plugins)
        (profile / "QGIS").mkdir()
        for version in (3, 4):
            (profile / "QGIS" / f"QGIS{version}.ini").write_text(SETTINGS)

    def add_echo(self):
        """Add the tool that hands back what it is given."""
        folder = self.plugins / "geopp" / "engine" / "methods" / "echo"
        folder.mkdir()
        (folder / "tool.py").write_text(with_own_engine((INSIDE / "echo.py").read_text(), "..."))

    def run(self, *command, **variables):
        inherited = {
            key: value
            for key, value in os.environ.items()
            if key != "VIRTUAL_ENV" and not key.startswith(("PYTEST", "PROJ_", "GDAL_"))
        }
        own = qgis_variables() | {
            "PYTHONUTF8": "1",
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "TMPDIR": str(self.folder),
        }
        return subprocess.run(
            command,
            env=inherited | own | variables,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=900,
        )

    def check(self, *files):
        """Run files of ``inside`` in one QGIS without a window."""
        self._passed(self.run(PYTHON, "-m", "pytest", *self._options(files), **DEBUG_MEMORY))

    def check_in_window(self, *files):
        """Run files of ``inside`` in the real application, which must then quit cleanly."""
        done = self.run_in_window(
            INSIDE / "start_in_window.py",
            GEOPP_PYTEST=json.dumps(self._options(files)),
            GEOPP_COMMAND=str(Path(sys.executable).with_name("geopp")),
            **DEBUG_MEMORY,
        )
        verdict = self.folder / "pytest_exit_code"
        self._passed(done, verdict.exists() and verdict.read_text() == "0")

    def run_in_window(self, code, **variables):
        """Start the real application on a small virtual screen, with a file to run."""
        return self.run(
            *["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"],
            program("qgis"),
            *["--nologo", "--noversioncheck", "--profiles-path", self.folder, "--code", code],
            QT_QPA_PLATFORM="xcb",
            **variables,
        )

    def _options(self, files):
        options = ["-q", "--tb=short", "-p", "no:cacheprovider", "-c", os.devnull]
        places = [
            f"--rootdir={INSIDE}",
            f"--confcutdir={INSIDE}",
            f"--basetemp={self.folder}/tests",
        ]
        return [*options, *places, *(str(INSIDE / name) for name in files)]

    def _passed(self, done, has_finished=True):
        if done.returncode or not has_finished:
            trace = "".join(done.stderr.partition("Fatal Python")[1:]) or done.stderr[-3000:]
            pytest.fail(f"Exit {done.returncode}\n{done.stdout}\n{trace[:3000]}", pytrace=False)

    def qgis_process(self, *arguments):
        return self.run(program("qgis_process"), *arguments)
