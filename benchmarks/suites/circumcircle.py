"""Every circle of 500 random points with a radius up to a quarter of the square's side. The time
is the whole call, with exact areas, scores and the choice of patches and gaps. The peer only counts
the events in each circle and ring with `cKDTree.query_ball_point`, on the same number of threads,
and its time is scaled up from a uniform sample of the circles."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import geopp
from benchmarks.harness import Row, back_end, best_seconds, in_fresh_process

_LANSING = Path(__file__).parents[2] / "sample_layers" / "lansing.gpkg"
_EVERY_TRIO = {"r_max": 0.25, "max_circles": 0, "simulations": 0}


def rows() -> Iterator[Row]:
    """Measure each row."""
    yield from _every_trio()
    setup = "xy = np.random.default_rng(1).random((500, 2))\n"
    work = "geopp.circumcircle(xy, (0, 0, 1, 1), simulations={}, seed=1, workers=2)"
    with back_end("numpy"):
        seconds, _, peak = in_fresh_process(setup + work.format(0), work.format(99))
        run = partial(geopp.circumcircle, _LANSING, simulations=19, seed=1)
        lansing = best_seconds(run, 1, warm=False)
    note = f"scaled from 99 simulations; peak {peak:.0f} MB"
    yield Row("500 points, default settings, numpy", 2 * seconds, note=note)
    yield Row("Lansing Woods, default settings, numpy", 10 * lansing, note="scaled from 19")


def _every_trio() -> Iterator[Row]:
    xy = np.random.default_rng(1).random((500, 2))
    run = partial(geopp.circumcircle, xy, (0, 0, 1, 1), seed=1)
    circles = run(**_EVERY_TRIO).summary["circles_scored"]
    drawn = run(radii=[0.25], simulations=0, list_circles=True)["circles"]
    centres, r, tree = drawn.get_coordinates().to_numpy(), drawn["r"].to_numpy(), cKDTree(xy)

    def count(workers: int) -> None:
        for radii in (r, np.sqrt(2) * r):
            tree.query_ball_point(centres, radii, return_length=True, workers=workers)

    for workers in (1, 2):
        seconds = best_seconds(partial(run, **_EVERY_TRIO, workers=workers), 2)
        peer = best_seconds(partial(count, workers), 2) * circles / len(r)
        _, _, peak = in_fresh_process(
            "xy = np.random.default_rng(1).random((500, 2))",
            f"geopp.circumcircle(xy, (0, 0, 1, 1), workers={workers}, **{_EVERY_TRIO})",
        )
        yield Row(
            f"{circles:,} circles, {'one thread' if workers == 1 else 'two threads'}",
            seconds,
            peer,
            f"{seconds / circles * 1e9:.0f} ns a circle; peak {peak:.0f} MB",
        )
