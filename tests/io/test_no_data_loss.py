"""Saving beside real second connections and processes loses nothing of the user's."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import geopandas
import pyogrio
import pytest
import shapely

import geopp
from geopp.io import shapefiles, stored
from tests.support import SAMPLES

URKIOLA = SAMPLES / "urkiola.gpkg"
RIPLEY = ("ripley", URKIOLA, "--simulations", 0)
COMMAND = [sys.executable, "-m", "geopp"]
NUMPY = os.environ | {"GEOPP_BACKEND": "numpy"}


@pytest.fixture
def site(command):
    return Path(shutil.copy(URKIOLA, "site.gpkg"))


def layers(path):
    return set(pyogrio.list_layers(path)[:, 0])


def value(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchone()[0]


def execute(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
def test_a_locked_file_is_refused_and_kept(command, site, monkeypatch, lock):
    monkeypatch.setattr(stored, "WAIT_SECONDS", 0.05)
    with closing(sqlite3.connect(site)) as other:
        other.execute(f"BEGIN {lock}")
        for extra in ([], ["--overwrite"]):
            done = command(*RIPLEY, "-o", site, *extra)
            assert done.exit_code == 2 and "locked" in done.stderr
            assert "overwrite" not in done.stderr and not done.stdout
    assert site.read_bytes() == URKIOLA.read_bytes()


def test_a_brief_lock_is_waited_for(command, site):
    with closing(sqlite3.connect(site, check_same_thread=False)) as other:
        other.execute("BEGIN EXCLUSIVE")
        threading.Timer(1, other.rollback).start()
        assert command(*RIPLEY, "-o", site).exit_code == 0


@pytest.mark.parametrize("is_input", [False, True])
def test_the_journal_of_a_crash_is_rolled_back(command, site, is_input):
    crash = (
        "import os, sqlite3; d = sqlite3.connect('site.gpkg'); d.execute('PRAGMA cache_size = 1');"
        "d.execute('DELETE FROM trees'); d.execute('CREATE TABLE t AS SELECT zeroblob(1e6)');"
        "os._exit(1)"
    )
    subprocess.run([sys.executable, "-c", crash])
    assert Path("site.gpkg-journal").stat().st_size
    points = site if is_input else URKIOLA
    assert command("ripley", points, "--simulations", 0, "-o", site, "--overwrite").exit_code == 0
    assert value(site, "SELECT count(*) FROM trees") == 1245 and "curve" in layers(site)


def test_a_damaged_file_and_another_database_are_never_replaced(command, site):
    site.write_bytes(site.read_bytes()[:20_000])
    execute("other.gpkg", "CREATE TABLE notes (text)")
    for path in (site, Path("other.gpkg")):
        before = path.read_bytes()
        assert command(*RIPLEY, "-o", path, "--overwrite").exit_code == 2
        assert path.read_bytes() == before


@pytest.mark.parametrize("mode", ["WAL", "DELETE"])
def test_a_connection_that_stays_open_keeps_writing_to_the_same_file(command, site, mode):
    with closing(sqlite3.connect(site, isolation_level=None)) as other:
        other.executescript(f"PRAGMA journal_mode = {mode}; CREATE TABLE notes AS SELECT 1 AS n")
        subprocess.run([*COMMAND, *map(str, RIPLEY), "-o", site], check=True, env=NUMPY)
        other.execute("INSERT INTO notes VALUES (2)")
        assert other.execute("SELECT count(*) FROM curve").fetchone() == (50,)
    assert value(site, "SELECT sum(n) FROM notes") == 3
    assert value(site, "PRAGMA integrity_check") == "ok"


@pytest.mark.parametrize(
    ("name", "extra"), [("a.gpkg", ["--overwrite"]), ("a.gpkg", []), ("a.csv", [])]
)
def test_of_two_runs_at_once_each_is_saved_or_says_that_it_is_not(command, name, extra):
    tools = {"ripley": [], "dixon": ["--types=species"]}
    runs = {
        tool: subprocess.Popen(
            [*COMMAND, tool, URKIOLA, "--simulations=0", "-o", name, *extra, *words], env=NUMPY
        )
        for tool, words in tools.items()
    }
    saved = [tool for tool, run in runs.items() if run.wait() == 0]
    assert len(saved) == (1 if name == "a.csv" else 2)
    for tool in saved:
        if name == "a.csv":
            assert f",{tool}," in Path("a_geopp_run.csv").read_text(encoding="utf-8")
        else:
            assert len(geopp.read_result(name, tool)[{"ripley": "curve", "dixon": "cells"}[tool]])


def test_a_kill_in_the_middle_of_the_transaction_changes_nothing(command, site):
    words = [*map(str, RIPLEY), "--steps=9000", "-o", "site.gpkg", "--overwrite"]
    command(*RIPLEY, "-o", site)
    kill = (
        "import os; from geopp.io import geopackage as g; g._add_record = lambda *_: os._exit(9);"
        f"from geopp.cli.main import main; main({words})"
    )
    assert subprocess.run([sys.executable, "-c", kill], env=NUMPY).returncode == 9
    assert len(geopp.read_result(site)["curve"]) == 50


def assert_is_as_it_was(site, before):
    assert site.read_bytes() == before
    assert [path.name for path in Path().iterdir()] == [site.name]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")
def test_a_disk_that_fills_at_the_commit_leaves_no_journal(site):
    execute(site, "CREATE TABLE photos AS SELECT zeroblob(2e6)")
    before, words = (
        site.read_bytes(),
        ["local-ripley", "site.gpkg", "--simulations=0", "-o", site.name],
    )
    size = len(before) + 20_000
    full = (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); "
        f"from geopp.cli.main import main; main({words})"
    )
    done = subprocess.run([sys.executable, "-B", "-c", full], env=NUMPY, capture_output=True)
    assert done.returncode == 2 and b"was not changed" in done.stderr
    assert_is_as_it_was(site, before)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_in_the_middle_of_the_transaction_leaves_no_journal(site):
    before = site.read_bytes()
    script = (
        "import geopp, signal; from geopp.io import geopackage as g;"
        "g._add_record = lambda *_: signal.raise_signal(signal.SIGTERM);"
        "geopp.local_ripley('site.gpkg', simulations=0).to_file('site.gpkg')"
    )
    assert subprocess.run([sys.executable, "-c", script], env=NUMPY).returncode == -signal.SIGTERM
    assert_is_as_it_was(site, before)


@pytest.mark.parametrize("fault", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("held", ["a.csv", "a_study_region.csv", "a_geopp_run.csv"])
@pytest.mark.parametrize("by", [("--by", "region"), ()], ids=["fewer tables", "more tables"])
def test_a_save_that_fails_at_one_file_replaces_none(command, monkeypatch, by, held, fault):
    command(*RIPLEY, "-o", "a.csv", *by)
    before, replace = {path: path.read_bytes() for path in Path().iterdir()}, Path.replace

    def refusing(path, place):
        if place.name == held:
            raise fault
        return replace(path, place)

    monkeypatch.setattr(Path, "replace", refusing)
    done = command(*RIPLEY, "-o", "a.csv", "--overwrite", *(() if by else ("--by", "region")))
    assert done.exit_code == 130 or f"'{held}' could not be written" in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file in place")
@pytest.mark.parametrize("held", ["a.csv", "a_study_region.csv"])
def test_a_table_that_is_open_in_another_program_replaces_nothing(command, held):
    command(*RIPLEY, "-o", "a.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with Path(held).open():
        done = command(*RIPLEY, "-o", "a.csv", "--overwrite", "--by", "region")
    assert done.exit_code == 2 and f"'{held}' could not be written" in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("is_rerun", [False, True])
def test_overwrite_spares_a_users_file_with_the_name_of_a_table(command, is_rerun):
    if is_rerun:
        command(*RIPLEY, "-o", "a.csv")
    Path("a_plots.csv").write_text("mine")
    done = command(*RIPLEY, "-o", "a.csv", "--overwrite", "--by", "species")
    assert "never replaced" in done.stderr and not done.stdout
    assert Path("a_plots.csv").read_text() == "mine"


def test_results_of_one_name_in_two_formats_can_each_be_replaced(command):
    for name in ("a.csv", "a.shp") * 2:
        assert command(*RIPLEY, "-o", name, "--overwrite").exit_code == 0
    assert Path("a_study_region.csv").exists() and Path("a_study_region.shp").exists()


def test_a_new_raster_does_not_inherit_the_old_ones_overviews(command):
    words = ("intensity", URKIOLA, "--bandwidth", 30, "-o", "a.tif", "--overwrite")
    command(*words)
    for end in ("ovr", "aux.xml"):
        Path(f"a.tif.{end}").write_text("of the old raster")
    assert command(*words).exit_code == 0
    assert not list(Path().glob("a.tif.*"))


def test_added_layers_keep_their_own_crs_and_a_working_index(command):
    def nests(longitude):
        crs = f"+proj=laea +lat_0=0 +lon_0={longitude} +datum=WGS84"
        return geopandas.GeoDataFrame(geometry=shapely.points([(1, 1), (2, 3), (7, 7)]), crs=crs)

    nests(10).to_file("site.gpkg", layer="mine")
    for _ in range(2):
        result = geopp.local_ripley(nests(20), (0, 0, 10, 10), simulations=0)
        result.to_file("site.gpkg", overwrite=True)
    assert geopandas.read_file("site.gpkg", layer="mine").crs.equals(nests(10).crs)
    events = geopandas.read_file("site.gpkg", layer="events", bbox=(0, 0, 5, 5))
    assert len(events) == 2 and events.crs.equals(nests(20).crs)
    crs_id = value("site.gpkg", "SELECT srs_id FROM gpkg_contents WHERE table_name = 'events'")
    assert int.from_bytes(value("site.gpkg", "SELECT geom FROM events")[4:8], "little") == crs_id
    events.to_file("site.gpkg", layer="events", mode="a")
    assert value("site.gpkg", "SELECT count(*) FROM rtree_events_geom") == 5


def test_an_empty_file_becomes_a_geopackage(command):
    Path("a.gpkg").touch()
    assert command(*RIPLEY, "-o", "a.gpkg").exit_code == 0
    assert layers("a.gpkg") == {"curve", "study_region", "geopp_run"}


@pytest.mark.parametrize(
    "own", ["TABLE curve AS SELECT 7", "VIEW Curve AS SELECT 7", "TABLE geopp_run AS SELECT 7"]
)
def test_a_table_that_is_no_layer_is_never_replaced(command, site, own):
    execute(site, f"CREATE {own}")
    done = command(*RIPLEY, "-o", site, "--overwrite")
    assert "never replaced" in done.stderr if "geopp_run" in own else "ripley_curve" in layers(site)
    assert value(site, f"SELECT * FROM {own.split()[1]}") == 7


@pytest.mark.parametrize("folder", ["!Field", "a;b", "what?", "no #1", "50%20 o'clock"])
@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_signs_in_a_path_are_only_signs(command, folder, ending):
    if "?" in folder and sys.platform == "win32":
        pytest.skip("Windows allows no ? in a name")
    Path(folder).mkdir()
    Path(f"final.{ending}").write_text("precious")
    target = f"{folder}/new!final.{ending}"
    assert command("local-ripley", URKIOLA, "--simulations", 0, "-o", target).exit_code == 0
    assert Path(f"final.{ending}").read_text() == "precious"
    layer = "events" if ending == "gpkg" else None
    assert geopp.ripley(target, layer=layer, simulations=0).summary["n"] == 1245


def test_a_raster_in_such_a_folder(command):
    Path("!Field;1").mkdir()
    assert command("intensity", URKIOLA, "--bandwidth", 30, "-o", "!Field;1/a!b.tif").exit_code == 0
    words = ("--null", "heterogeneous", "--intensity", "!Field;1/a!b.tif", "--simulations", 1)
    assert command("ripley", URKIOLA, *words).exit_code == 0


@pytest.mark.parametrize(
    ("name", "protected"),
    [("a.gpkg", "a.gpkg"), ("a.csv", "a_study_region.csv"), ("a.shp", "a.dbf")],
)
def test_a_write_protected_file_is_refused_before_the_run(command, name, protected):
    command(*RIPLEY, "-o", name)
    Path(protected).chmod(0o444)
    done = command(*RIPLEY, "-o", name, "--overwrite")
    assert "write-protected" in done.stderr and not done.stdout


@pytest.mark.parametrize("ending", ["csv", "gpkg"])
def test_a_job_that_gains_by_does_not_take_the_users_table(command, ending):
    job = (
        f"[[job]]\ntool = 'ripley'\npoints = '{URKIOLA}'\nsimulations = 0\noutput = 'y.{ending}'\n"
    )
    Path("jobs.toml").write_text(job)
    assert command("batch", "jobs.toml").exit_code == 0
    mine = geopandas.GeoDataFrame({"owner": ["me"]}, geometry=[shapely.Point(0, 0)], crs=4326)
    path = Path("results", "y_plots.csv" if ending == "csv" else "y.gpkg")
    mine.to_csv(path) if ending == "csv" else mine.to_file(path, layer="plots")
    Path("jobs.toml").write_text(job + "steps = 5\n")
    assert command("batch", "jobs.toml").exit_code == 0
    Path("jobs.toml").write_text(job + "by = 'species'\n")
    assert command("batch", "jobs.toml").exit_code == (1 if ending == "csv" else 0)
    layer = None if ending == "csv" else "plots"
    assert list(geopandas.read_file(path, layer=layer)["owner"]) == ["me"]


def test_a_batch_keeps_a_users_file_with_the_name_of_its_status(command):
    Path("jobs.toml").write_text(f"folder = '.'\n[[job]]\ntool = 'ripley'\npoints = '{URKIOLA}'\n")
    Path("jobs_status.csv").write_text("plot,status\n1,burnt\n")
    assert command("batch", "jobs.toml").exit_code == 2
    assert "burnt" in Path("jobs_status.csv").read_text()


@pytest.mark.parametrize("part", [".shp", ".shx", ".dbf"])
def test_a_shapefile_that_lacks_its_last_byte_is_noticed(command, part):
    geopandas.read_file(URKIOLA, layer="trees").set_crs(32630).to_file("a.shp")
    assert shapefiles.is_whole(Path("a.shp"))
    os.truncate(f"a{part}", Path(f"a{part}").stat().st_size - 1)
    assert not shapefiles.is_whole(Path("a.shp"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")
def test_a_disk_that_fills_at_the_last_bytes_leaves_the_old_shapefile(command):
    words = ["local-ripley", str(URKIOLA), "--simulations=0", "-o", "a.shp", "--overwrite"]
    command(*words)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    size = max(map(len, before.values())) - 10
    full = (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); "
        f"from geopp.cli.main import main; main({words})"
    )
    assert subprocess.run([sys.executable, "-B", "-c", full], env=NUMPY).returncode == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_outputs_are_saved_when_nobody_reads_the_pipe(command):
    words = [*COMMAND, *map(str, RIPLEY), "-o", "a.gpkg", "--plot", "a.svg"]
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(words, stdout=writer, stderr=writer, env=NUMPY)
    os.close(writer)
    assert "curve" in layers("a.gpkg") and Path("a.svg").exists()
