"""The ZIP meets the rules of the QGIS plugin repository and the host rule."""

import ast
import configparser
import doctest
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

import geopp
from geopp.catalogue import tool_names
from qgis_plugin import markup, package
from tests.support import ROOT


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        return {PurePosixPath(name): archive.read(name).decode() for name in archive.namelist()}


def test_the_command_builds_the_same_zip(plugin_zip, tmp_path):
    command = [sys.executable, "-m", "qgis_plugin.package", tmp_path / "new" / "out.zip"]
    subprocess.run(command, cwd=ROOT, check=True)
    assert (tmp_path / "new" / "out.zip").read_bytes() == plugin_zip.read_bytes()


def test_it_is_one_folder_of_text_with_every_tool(files):
    assert {path.parts[0] for path in files} == {"geopp"}
    others = {path.name for path in files if path.suffix != ".py"}
    assert others == {"metadata.txt", "LICENSE", "icon.svg"}
    assert not [path for path in files if "tests" in path.parts or path.name.startswith("test_")]
    assert set(tool_names()) <= {path.stem for path in files if path.parent.name == "tools"}


def test_the_metadata_is_complete(files):
    parser = configparser.ConfigParser()
    parser.read_string(files[PurePosixPath("geopp/metadata.txt")])
    metadata = parser["general"]
    required = [
        "name",
        "description",
        "about",
        "author",
        "email",
        "repository",
        "tracker",
        "homepage",
    ]
    assert all(metadata[key] for key in required)
    assert metadata["version"] == geopp.__version__
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata["hasProcessingProvider"] == "yes"
    assert PurePosixPath("geopp", metadata["icon"]) in files


def test_it_imports_only_itself_and_what_a_host_has(files):
    allowed = {"qgis", "numpy", "scipy", "shapely", "matplotlib", "rtree", *sys.stdlib_module_names}
    for path, text in files.items():
        for node in ast.walk(ast.parse(text)) if path.suffix == ".py" else ():
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= allowed, path
            elif isinstance(node, ast.ImportFrom) and not node.level:
                assert node.module.split(".")[0] in allowed, path
            elif isinstance(node, ast.ImportFrom) and node.module:
                module = path.parents[node.level - 1].joinpath(*node.module.split("."))
                assert module.with_suffix(".py") in files or module / "__init__.py" in files, path


def test_bandit_flags_nothing(plugin_zip, tmp_path):
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(tmp_path)
    command = [sys.executable, "-m", "bandit", "-q", "--ignore-nosec", "-r", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("module", [markup, package])
def test_the_examples_in_modules_that_need_no_qgis(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed
