"""Outputs appear whole, lose nothing, and keep text as text."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely

import geopp
from tests.support import DATA, SAMPLES

URKIOLA = SAMPLES / "urkiola.gpkg"
QUICK = ("--simulations", 19, "--seed", 1)
NAMES = ["=1+1", "<b>", "$x$", "../a", "_under", "$\\oops{$", "[red]"]


@pytest.fixture(scope="module")
def named_oddly():
    xy = np.random.default_rng(1).uniform(0, 10, (140, 2))
    trees = geopandas.GeoDataFrame(
        {"species": NAMES * 20}, geometry=shapely.points(xy), crs=32632
    ).translate(5e5, 5e6)
    frame = geopandas.GeoDataFrame({"species": NAMES * 20}, geometry=trees)
    return geopp.ripley(frame, (5e5, 5e6, 5e5 + 10, 5e6 + 10), by="species", simulations=19, seed=1)


def layers(path):
    return sorted(pyogrio.list_layers(path)[:, 0])


def test_json_is_alone_on_standard_output(command):
    printed = command("ripley", URKIOLA, "--simulations", 0, "--json", "--plot", "a.pdf").json
    assert list(printed) == ["summary", "tables", "warnings"]
    assert {"n", "area", "unit", "seed", "p_value", "verdict"} <= printed["summary"].keys()
    assert list(printed["tables"]["curve"][0]) == [
        "r",
        "observed",
        "expected",
        "lower",
        "upper",
        "departure",
    ]
    assert printed["tables"]["curve"][0]["lower"] is None
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("flag", "name"),
    [
        ("--output", "a.gpkg"),
        ("--output", "a.shp"),
        ("--output", "a.csv"),
        ("--plot", "a.svg"),
        ("--report", "a.html"),
    ],
)
def test_an_output_that_exists_is_refused_until_overwrite(command, flag, name):
    Path(name).write_text("precious")
    refused = command("ripley", URKIOLA, *QUICK, flag, name)
    assert (refused.exit_code, Path(name).read_text()) == (2, "precious")
    assert "--overwrite" in refused.stderr
    assert command("ripley", URKIOLA, *QUICK, flag, name, "--overwrite").exit_code == 0
    assert command("ripley", URKIOLA, *QUICK, flag, name).exit_code == 2
    assert not list(Path().glob(".geopp*"))


def test_results_join_the_other_layers_of_a_geopackage(command):
    shutil.copy(URKIOLA, "site.gpkg")
    for extra in ([], ["--overwrite"]):
        assert (
            command("ripley", "site.gpkg", *QUICK, "--output", "site.gpkg", *extra).exit_code == 0
        )
        assert layers("site.gpkg") == ["curve", "geopp_run", "plot", "study_region", "trees"]
    assert len(geopandas.read_file("site.gpkg", layer="trees")) == 1245
    (record,) = pyogrio.read_dataframe("site.gpkg", layer="geopp_run").to_dict("records")
    assert (record["format_version"], record["geopp_version"], record["tool"]) == (
        1,
        geopp.__version__,
        "ripley",
    )


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.csv"])
def test_a_rerun_leaves_no_table_of_the_run_that_it_replaces(command, name):
    shutil.copy(URKIOLA, "a.gpkg")
    Path("a_notes.csv").write_text("mine")
    words = ("ripley", URKIOLA, "--simulations", 0, "--output", name, "--overwrite")
    command(*words, "--by", "region")
    assert "pooled" in layers("a.gpkg") or Path(name).with_stem("a_pooled").exists()
    assert command(*words).exit_code == 0
    assert not list(Path().glob("a_p*"))
    assert Path("a_notes.csv").exists()
    assert (
        {"plot", "trees"}
        <= set(layers("a.gpkg"))
        <= {"plot", "trees", "curve", "study_region", "geopp_run"}
    )


def test_a_rerun_keeps_an_old_table_that_is_its_input(command):
    words = ("ripley", URKIOLA, "--simulations", 0, "--output", "a.gpkg", "--overwrite")
    command(*words, "--by", "region")
    assert command(*words, "--region", "a.gpkg", "--region-layer", "plots").exit_code == 0
    assert layers("a.gpkg") == ["curve", "geopp_run", "plots", "study_region"]


def test_an_input_is_never_overwritten(command):
    Path("trees.csv").write_text("x,y\n1,1\n2,3\n4,2\n")
    assert (
        "is an input"
        in command(
            "ripley", "trees.csv", "--region", "0,0,5,5", "--output", "./trees.csv", "--overwrite"
        ).stderr
    )
    command("ripley", URKIOLA, *QUICK, "--output", "a.gpkg")
    assert (
        "is an input"
        in command(
            "ripley", URKIOLA, "--region", "a.gpkg", "--output", "a.gpkg", "--overwrite"
        ).stderr
    )


FAULTS = {
    "full disk": (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))"
    ),
    "kill": "import os; os.fsync = lambda descriptor: os.kill(os.getpid(), 9)",
}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")
@pytest.mark.parametrize(
    ("fault", "name"),
    [("full disk", "a.gpkg"), ("full disk", "a.shp"), ("full disk", "a.csv"), ("kill", "a.csv")],
)
def test_a_failed_write_leaves_the_old_output_whole(command, monkeypatch, fault, name):
    command("ripley", URKIOLA, *QUICK, "--output", name)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setenv("GEOPP_BACKEND", "numpy")
    words = [
        "ripley",
        str(URKIOLA),
        "--simulations=0",
        "--steps=2000",
        "--output",
        name,
        "--overwrite",
    ]
    done = subprocess.run(
        [
            sys.executable,
            "-B",
            "-c",
            f"{FAULTS[fault]}; from geopp.cli.main import main; main({words})",
        ],
        capture_output=True,
        text=True,
    )
    assert done.returncode == (2 if fault == "full disk" else -9), done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before


def test_text_stays_text_in_tables(named_oddly, tmp_path):
    for ending in ("csv", "gpkg", "shp"):
        named_oddly.to_file(tmp_path / f"{ending}.{ending}")
    with (tmp_path / "csv_plots.csv").open(encoding="utf-8") as table:
        assert {row["species"] for row in csv.DictReader(table)} == {"'=1+1", *NAMES[1:]}
    assert set(geopp.read_result(tmp_path / "gpkg.gpkg")["plots"]["species"]) == set(NAMES)
    shapefile = geopandas.read_file(tmp_path / "shp_plots.shp")
    assert set(shapefile["species"]) == set(NAMES)
    fields = set(shapefile.columns) - {"verdict_2"}  # where a long verdict goes on
    assert len(fields) == len(named_oddly["plots"].columns)
    np.testing.assert_allclose(
        geopandas.read_file(tmp_path / "shp.shp")["observed"],
        named_oddly["curve"]["observed"],
        atol=1e-12,
    )


def test_text_stays_text_in_reports_and_figures(named_oddly, tmp_path):
    named_oddly.to_file(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    titles = [axes.get_title("left") for axes in named_oddly.plot(tmp_path / "a.svg").axes]
    assert any(r"\$x\$" in title for title in titles)


def test_a_shapefile_keeps_numbers_of_any_size(tmp_path):
    xy = np.random.default_rng(1).uniform(0, 1e7, (200, 2))
    for statistic in ("K", "O"):
        result = geopp.ripley(xy, (0, 0, 1e7, 1e7), statistic=statistic, simulations=0)
        result.to_file(tmp_path / f"{statistic}.shp")
        np.testing.assert_allclose(
            geopandas.read_file(tmp_path / f"{statistic}.shp")["observed"].astype(float),
            result["curve"]["observed"],
            rtol=1e-9,
        )


def test_long_text_in_a_shapefile_goes_on_in_further_columns(tmp_path):
    name = " ".join(["chêne"] * 90)
    trees = geopandas.GeoDataFrame({"kind": [name] * 2}, geometry=shapely.points([(1, 1), (2, 3)]))
    geopp.ripley(trees, (0, 0, 5, 5), by="kind", simulations=0).to_file(tmp_path / "a.shp")
    row = geopandas.read_file(tmp_path / "a_plots.shp").iloc[0]
    assert " ".join(row[["kind", "kind_2", "kind_3"]]) == name


def test_a_result_saved_in_format_1_opens_whole():
    saved = geopp.read_result(DATA / "format_1.gpkg")
    fresh = geopp.ripley(URKIOLA, radii=[5, 10], simulations=19, seed=1, rounding=0)
    assert (list(saved), saved.summary["p_value"], saved.parameters["radii"]) == (
        ["curve", "study_region"],
        0.05,
        [5, 10],
    )
    np.testing.assert_allclose(saved["curve"]["upper"], fresh["curve"]["upper"])


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from geopp.cli.main import main; main(['--help'], standalone_mode=False); "
        "print('numpy' in sys.modules)"
    )
    assert subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.endswith("False\n")


@pytest.mark.parametrize("by", [None, "kind"])
@pytest.mark.parametrize("index", [["tag"], ["kind", "tag"]])
def test_events_line_up_with_the_frame_that_they_came_from(by, index):
    xy = np.random.default_rng(1).uniform(0, 10, (30, 2))
    columns = {"tag": np.arange(30)[::-1] * 3, "kind": ["a", "b"] * 15}
    trees = geopandas.GeoDataFrame(columns, geometry=shapely.points(xy)).set_index(
        index, drop=False
    )
    trees = trees[trees["tag"] > 9]
    events = geopp.local_ripley(trees, (0, 0, 10, 10), by=by, simulations=0)["events"]
    assert trees.assign(found=events["tag"])["found"].tolist() == trees["tag"].tolist()
