"""When the kernels move from NumPy to numba, and that it changes no result."""

import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import shapely

import geopp
from geopp import Pattern, Region
from geopp.core.geometry.region import shape_of
from geopp.core.kernels import backend
from geopp.core.kernels.bins import bins_for
from geopp.core.statistics.search import search_between
from geopp.toolkit.inputs.layer import Layer
from tests.support import AWKWARD, ROOT, layer, run

pytest.importorskip("numba")
BOX = (0, 0, 12, 8)
TO_LOAD = backend._TO_LOAD


@pytest.fixture
def chosen(monkeypatch):
    """Let geopp choose, and return the list of each back end and family that it then asks for."""
    monkeypatch.delenv("GEOPP_BACKEND", raising=False)
    monkeypatch.setattr(backend, "_TO_LOAD", TO_LOAD)
    asked, module = [], backend._module
    monkeypatch.setattr(backend, "_module", lambda *names: asked.append(names) or module(*names))
    return asked


def scattered(n, region=BOX):
    plot = Region.box(*region) if isinstance(region, tuple) else Region(region)
    return plot.sample(n, np.random.default_rng(1))


def test_a_small_job_stays_on_numpy_whatever_ran_before(chosen):
    run("ripley", scattered(2000), BOX, simulations=199)
    assert ("numba", "pairs") in chosen
    chosen.clear()
    for _ in range(6):
        run("ripley", scattered(500), BOX, seed=1)
    run("ripley", scattered(2000), BOX, simulations=0)
    assert {name for name, _ in chosen} == {"numpy"}


def test_a_polygon_repays_numba_sooner_than_its_box(chosen):
    corners = [(0, 0), (12, 0), (12, 7), (11, 8), (0, 8)]
    for region, moves in [(BOX, False), (shapely.Polygon(corners), True)]:
        run("ripley", scattered(1100, shapely.Polygon(corners)), region, r_max=2, seed=1)
        assert (("numba", "pairs") in chosen) == moves


@pytest.mark.parametrize("by", [None, "kind"])
def test_a_job_on_the_brink_of_numba_gives_the_same_digits_however_it_runs(by, chosen, monkeypatch):
    """Clusters differ in their numbers of pairs, so some simulations move and others do not."""
    rng = np.random.default_rng(3)
    xy = (np.repeat(scattered(12), 50, axis=0) + rng.normal(0, 0.4, (600, 2))) % BOX[2:]
    events = {"x": xy[:, 0], "y": xy[:, 1], "kind": rng.integers(8, size=600)}

    def curve(**how):
        result = geopp.ripley(
            pd.DataFrame(events), BOX, null="thomas", simulations=19, seed=1, by=by, **how
        )
        return result["curve"].select_dtypes(float).to_numpy()

    for seconds in np.geomspace(0.02, 0.2, 5):
        monkeypatch.setattr(backend, "_TO_LOAD", seconds)
        with ThreadPoolExecutor(2) as pool:
            first, *others = curve(workers=1), curve(workers=3), curve(executor=pool)
        for other in others:
            np.testing.assert_array_equal(other, first)
    assert {("numpy", "pairs"), ("numba", "pairs")} <= set(chosen)


@pytest.mark.parametrize("region", [BOX, AWKWARD])
@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("ripley", {}),
        ("marks", {"marks": "size"}),
        ("multitype", {"types": "kind"}),
        ("directional", {"null": "csr"}),
        ("circumcircle", {"max_circles": 3000}),
    ],
)
def test_changing_back_end_at_every_call_changes_nothing(tool, settings, region, monkeypatch):
    rng = np.random.default_rng(2)
    events = layer(scattered(150, region), size=rng.random(150), kind=rng.choice(list("abc"), 150))
    settings = {**settings, "simulations": 5, "seed": 1, "workers": 1}
    steady, turns = run(tool, events, region, **settings), itertools.cycle([0, 1, 1])
    monkeypatch.setattr(backend, "backend", lambda family: ("numpy", "numba")[next(turns)])
    for name, table in run(tool, events, region, **settings).tables.items():
        for key, values in table.columns.items() if isinstance(table, Layer) else ():
            if values.dtype.kind == "f":
                expected = steady.tables[name].columns[key]
                np.testing.assert_allclose(values, expected, rtol=1e-7, atol=1e-9)


def test_the_blocks_of_one_sum_may_use_both_back_ends(monkeypatch):
    pattern = Pattern(scattered(6000), Region.box(*BOX))
    search, bins = search_between(pattern.xy, None, 3.0), bins_for(np.arange(1.0, 4), 0.0)
    steady, turns = search.sums(bins, shape_of(pattern.region).boundary), itertools.count()
    monkeypatch.setattr(backend, "backend", lambda family: ("numpy", "numba")[next(turns) % 2])
    mixed = search.sums(bins, shape_of(pattern.region).boundary)
    assert next(turns) > 3
    np.testing.assert_allclose(mixed[0], steady[0], rtol=1e-11)


def test_an_ordinary_command_imports_only_what_it_needs(tmp_path):
    np.savetxt(tmp_path / "trees.csv", scattered(500), delimiter=",", header="x,y", comments="")
    words = ["ripley", tmp_path / "trees.csv", "--region=0,0,12,8", "--plot", tmp_path / "L.png"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "geopp", *words],
        cwd=ROOT,
        env={key: value for key, value in os.environ.items() if key != "GEOPP_BACKEND"},
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "matplotlib" in imported
    assert not imported & {"numba", "scipy", "pandas", "pyproj", "pyogrio"}
