"""Editors and type checkers see the tools."""

import re
import subprocess
import sys

import geopp
from geopp.api import stubs
from tests.support import ROOT

PROGRAM = """import geopp
good: geopp.Result = geopp.ripley("a.gpkg", (0, 0, 1, 1), statistic="g", radii=[1, 2.5], seed=1)
geopp.cross("a.gpkg", types="species", first="oak", second=["ash"], null="toroidal_shift")
geopp.ripely("a.gpkg")
geopp.ripley("a.gpkg", simulatons=99)
geopp.ripley("a.gpkg", null="heterogenous")
geopp.marks("a.gpkg")
"""


def test_the_stub_is_current_and_has_every_public_name():
    text = stubs.STUB.read_text(encoding="utf-8")
    assert text == stubs.stub(), "run make generated"
    assert set(re.findall(r"(?m)(?:^def |^from .* as )(\w+)", text)) == set(geopp.__all__)


def test_mypy_catches_a_misspelt_tool_argument_or_choice_and_a_missing_argument():
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent"]
    command += ["--no-site-packages"]  # the libraries' own types would take most of the time
    done = subprocess.run(
        [*command, "--cache-dir=.mypy_cache/stubs", "-c", PROGRAM],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert re.findall(r"<string>:(\d+): error", done.stdout) == ["4", "5", "6", "7"], done.stdout
