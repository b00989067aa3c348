"""Other processes give the same results as one thread."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import geopp
from tests.support import SAMPLES, random_points

LANSING = SAMPLES / "lansing.gpkg"
JOBS = "".join(
    f"[[job]]\nname = 'r{r}'\ntool = 'ripley'\npoints = '{LANSING}'\nr_max = {r}\nsimulations = "
    "19\n"
    for r in range(20, 25)
)


@pytest.fixture(scope="module")
def cluster():
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(
        processes=True, worker_dashboard_address="127.0.0.1:0", **settings
    ) as running:
        yield running


def test_a_pool_of_processes_takes_simulations_and_groups():
    plot = geopp.Region.box(0, 0, 10, 10)
    trees = geopp.Pattern(random_points(plot, 300, 1), plot, types=list(range(10)) * 30)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for by in (None, "type"):
            there = geopp.ripley(trees, by=by, simulations=19, seed=1, executor=pool)
            here = geopp.ripley(trees, by=by, simulations=19, seed=1, workers=1)
            assert there["curve"].equals(here["curve"])


def test_jobs_on_dask(command, cluster):
    Path("here.toml").write_text("folder = 'here'\n" + JOBS)
    Path("there.toml").write_text("folder = 'there'\n" + JOBS)
    assert command("batch", "here.toml", "--workers", 1).exit_code == 0
    assert command("batch", "there.toml", "--scheduler", cluster.scheduler_address).exit_code == 0
    for r in range(20, 25):
        assert geopp.read_result(f"here/r{r}_lansing.gpkg")["curve"].equals(
            geopp.read_result(f"there/r{r}_lansing.gpkg")["curve"]
        )


def test_a_worker_killed_part_way_changes_nothing(command, cluster):
    words, killed = ("ripley", LANSING, "--simulations", 299, "--seed", 1, "--json"), []

    def kill_a_busy_worker(pids):
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            busy = [
                address
                for address, worker in list(cluster.scheduler.workers.items())
                if worker.processing
            ]
            if busy:
                os.kill(pids[busy[0]], signal.SIGKILL)
                killed.append(busy[0])
            time.sleep(0.005)

    with Client(cluster, set_as_default=False) as client:
        killer = threading.Thread(target=kill_a_busy_worker, args=(client.run(os.getpid),))
    killer.start()
    there = command(*words, "--scheduler", cluster.scheduler_address)
    killer.join()
    assert killed
    assert there.json == command(*words, "--workers", 1).json
