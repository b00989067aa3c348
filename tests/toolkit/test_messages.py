"""What the core flags reaches the user in words, once, and not from simulations."""

import subprocess
import sys

import numpy as np
import pytest

from geopp.core import runtime
from geopp.toolkit import oddities
from geopp.toolkit.context import Message, ToolRun
from geopp.toolkit.significance import MonteCarlo, run_trials
from tests.support import ROOT


@pytest.mark.parametrize("workers", [1, 3])
def test_flags_come_from_threads_but_not_from_simulations(monkeypatch, workers):
    monkeypatch.setitem(oddities.WARNINGS, "odd", lambda value: f"It is {value}.")

    def statistic(value):
        list(runtime.parallel_map(lambda _: runtime.flag("odd", value=value), range(4), ""))
        return np.array([value])

    with runtime.running(ToolRun(workers=workers)) as run:
        run_trials(statistic, lambda value, rng: rng.random(), 7, MonteCarlo(19, seed=1))
    assert run.messages == [Message("It is 7.", is_warning=True)]


def test_a_region_warns_in_words_before_any_tool_is_loaded():
    corners = [(0, 0), (10, 0), (10, 10), (0.1, 10), (0, 10.1), (0.2, 10.1), (0, 9.9)]
    code = f"import geopp, shapely.geometry as g; geopp.Region(g.Polygon({corners}))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "GeoppWarning: An invalid polygon was repaired" in done.stderr
