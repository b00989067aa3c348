"""A long run is announced early, and many groups are held to the limits of one run."""

import numpy as np
import pytest

from geopp import GeoppError
from geopp.core import forecast
from geopp.core.errors import CancelledError
from geopp.core.kernels.plain import pairs, sectors
from geopp.core.runtime import Run, running
from geopp.core.statistics.search import PairSearch
from geopp.jobs.running import run_jobs
from geopp.methods.second_order.directional import estimator as directional
from geopp.toolkit import limits
from geopp.toolkit.significance import MonteCarlo, run_trials
from tests.support import layer, run
from tests.two_patterns import clumps, typed

BOX = (0, 0, 1, 1)
SEARCHES = ("pair_sums", "type_sums", "pair_list", "neighbour_counts")
XY = np.random.default_rng(1).random((40, 2))


@pytest.fixture(autouse=True)
def _on_numpy(monkeypatch):
    """Keep the compiler from adding a message of its own."""
    monkeypatch.setenv("GEOPP_BACKEND", "numpy")


def announced(monkeypatch, seconds_each, points=XY, **settings):
    """Run a statistic that moves a false clock; return what was said, and when."""
    monkeypatch.setattr(forecast, "_waited", [0.0])
    said = []

    def slow(pattern, radii):
        forecast.discount(-seconds_each)
        return radii

    watch = Run(workers=1, on_status=lambda text: said.append((text, -forecast._waited[0])))
    run("ripley", points, BOX, statistic=slow, seed=1, watch=watch, **settings)
    return said


def test_a_long_run_says_so_once_and_early(monkeypatch):
    ((text, when),) = announced(monkeypatch, 1.5, simulations=199)
    assert text == "This run will take about 5 minutes. To shorten it, lower simulations or r_max."
    assert when < 10


def test_a_slow_null_model_is_announced_early_too(monkeypatch):
    def slow(pattern, generator):
        forecast.discount(-1.5)
        return pattern

    ((text, when),) = announced(monkeypatch, 0, null=slow, simulations=199)
    assert "about 5 minutes" in text and when < 10


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("ripley", {}),
        ("cross", {"types": "kind", "null": "toroidal_shift"}),
        ("multitype", {"types": "kind", "null": "toroidal_shift"}),
        ("local_ripley", {"cell_size": 0.05}),
        ("directional", {"null": "csr"}),
        ("fit_cluster", {}),
    ],
)
def test_the_first_estimate_is_early_and_allows_for_the_simulations(monkeypatch, tool, settings):
    """Each block of pairs takes a false second, and a pattern has ten blocks or more."""
    monkeypatch.setattr(forecast, "_waited", [0.0])
    monkeypatch.setattr(pairs, "BLOCK_COST", 3000)
    monkeypatch.setattr(directional, "_BLOCK_COST", 3000)
    for module, name in [(pairs, name) for name in SEARCHES] + [(sectors, "sums_in_box")]:
        kernel = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, k=kernel: forecast.discount(-1) or k(*a))
    xy, estimates = clumps(np.random.default_rng(2), 40, 15), []
    watch = Run(
        workers=1,
        on_estimate=lambda total: estimates.append((total, -forecast._waited[0])),
        is_cancelled=lambda: bool(estimates),
    )
    with pytest.raises(CancelledError):
        run(tool, typed(xy[::2], xy[1::2]), BOX, r_max=0.25, seed=1, watch=watch, **settings)
    total, when = estimates[0]
    assert when < 4 and total > 5 * 199


def test_progress_moves_when_the_observed_statistic_was_not_timed():
    shares = []
    watch = Run(workers=1, on_progress=lambda stage, share: shares.append(share))
    with running(watch):
        run_trials(np.mean, lambda xy, _: xy, XY, MonteCarlo(199, seed=1), observed=XY.mean())
    assert max(np.diff(shares)) < 0.01


def test_a_short_run_says_nothing(monkeypatch):
    assert not announced(monkeypatch, 0.2, simulations=199)


def test_the_cure_names_the_radii_if_they_were_listed(monkeypatch):
    ((text, _),) = announced(monkeypatch, 1.5, radii=[0.1, 0.2])
    assert text.endswith("lower simulations or radii.")


@pytest.mark.parametrize("groups", [3, 10])
def test_the_estimate_is_for_all_groups(monkeypatch, groups):
    plots = layer(np.tile(XY, (groups, 1)), plot=np.repeat(np.arange(groups), len(XY)))
    ((text, when),) = announced(monkeypatch, 0.3, plots, by="plot", r_max=0.2, simulations=199)
    assert f"about {groups} minutes" in text
    assert when < 10


def said_in_a_batch(monkeypatch, folder, files, seconds_each):
    """Run a job of 20 patterns on each file, with searches that move a false clock."""
    monkeypatch.setattr(forecast, "_waited", [0.0])
    said, sums = [], PairSearch.sums
    monkeypatch.setattr(
        PairSearch, "sums", lambda *given: forecast.discount(-seconds_each) or sums(*given)
    )
    for k in range(files):
        np.savetxt(folder / f"p{k}.csv", XY, delimiter=",", header="x,y", comments="")
    (folder / "jobs.toml").write_text(
        '[[job]]\ntool = "ripley"\npoints = "p*.csv"\nregion = [0, 0, 1, 1]\nsimulations = 19\n'
    )
    watch = Run(
        workers=1,
        on_status=lambda text: said.append((text, -forecast._waited[0])),
        is_cancelled=lambda: bool(said),
    )
    with pytest.raises(CancelledError):
        run_jobs(folder / "jobs.toml", watch)
    return said


def test_a_long_job_of_a_batch_is_named(monkeypatch, tmp_path):
    ((text, _),) = said_in_a_batch(monkeypatch, tmp_path, 1, 30)
    assert text.startswith("ripley on p0.csv: This run will take about 10 minutes.")


@pytest.mark.parametrize(("jobs", "seconds_each"), [(9, 2), (36, 0.5), (90, 0.2)])
def test_short_jobs_are_announced_early_as_one_batch(monkeypatch, tmp_path, jobs, seconds_each):
    ((text, when),) = said_in_a_batch(monkeypatch, tmp_path, jobs, seconds_each)
    minutes = float(text.removeprefix("This batch will take about ").split(" minutes.")[0])
    assert minutes == pytest.approx(6, abs=2)
    assert when < 20


def many_groups(groups, watch=None, **settings):
    plots = layer(np.tile(XY, (groups, 1)), plot=np.repeat(np.arange(groups), len(XY)))
    return run("ripley", plots, BOX, by="plot", r_max=0.2, workers=1, watch=watch, **settings)


def test_too_many_simulations_in_all_are_refused_at_once():
    with pytest.raises(GeoppError, match=r"simulations in all its groups.*2,000 groups"):
        many_groups(2000, simulations=99_999)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("PAIRS", limits.PAIRS._replace(most=100_000)),
        ("GROUP_ROWS", limits.GROUP_ROWS._replace(most=5000)),
    ],
)
def test_groups_that_each_fit_are_refused_together(monkeypatch, name, limit):
    monkeypatch.setattr(limits, name, limit)
    assert many_groups(20, simulations=3).summary["n"] == 20 * len(XY)
    shares = []
    with pytest.raises(GeoppError, match=f"{limit.what}.* all 500 groups"):
        many_groups(500, Run(on_progress=lambda _, share: shares.append(share)), simulations=3)
    assert max(shares) < 0.05
