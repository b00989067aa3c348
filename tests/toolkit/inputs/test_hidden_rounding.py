"""Roundings that are no plain lattice of all events: the simulations must have them too."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from shapely.geometry import Point

from tests.support import column, messages, plausible_false_alarms, run
from tests.toolkit.inputs.test_rounding import PLOT, off_lattice, simulated, stems

DISC = Point(25, 25).buffer(24)
UTM = np.array([612_300, 5_432_100])


def on_metres(xy):
    return np.all(np.abs(xy - xy.round()) < 1e-6, axis=1)


@pytest.mark.parametrize("way", [np.floor, np.ceil])
def test_corners_of_cells_are_simulated_as_corners(way):
    seen, drawn, outcome = simulated(way(stems() / 5) * 5, PLOT, seed=1)
    assert set(drawn.ravel()) == set(seen.ravel())
    assert "corners of cells" in messages(outcome)
    assert "corners" not in messages(simulated((stems() / 5).round() * 5, PLOT)[2])


def test_corners_of_cells_give_no_false_alarms_where_the_boundary_cuts_cells():
    settings = {"simulations": 19, "steps": 10}
    outcomes = (run("ripley", stems(200, k) // 6 * 6, DISC, seed=k, **settings) for k in range(120))
    assert plausible_false_alarms(sum(o.summary["p_value"] <= 0.2 for o in outcomes), 120, 0.2)


def test_a_mix_of_precisions_is_kept_where_it_is():
    xy = stems(600)
    seen, drawn, outcome = simulated(
        np.where(xy[:, :1] < 25, xy.round(), xy.round(2)), PLOT, seed=1
    )
    assert on_metres(drawn).mean() == pytest.approx(on_metres(seen).mean(), abs=0.05)
    west, east = (on_metres(drawn[side]).mean() for side in (drawn[:, 0] < 23, drawn[:, 0] > 27))
    assert west > 0.99 and east < 0.03
    assert off_lattice(drawn, 0.01) < 1e-6 and outcome.summary["rounding"] == 1


def test_a_scattered_mix_of_precisions_keeps_its_share():
    xy = stems(600)
    is_coarse = np.random.default_rng(1).random((600, 1)) < 0.6
    seen, drawn, _ = simulated(np.where(is_coarse, xy.round(), xy.round(2)), PLOT, seed=1)
    assert on_metres(drawn).mean() == pytest.approx(on_metres(seen).mean(), abs=0.01)


@pytest.mark.parametrize("digits", [1, 3, 12])
@pytest.mark.parametrize("angle", [0.02, 0.6, 2.0])
def test_a_grid_is_found_at_any_angle_under_any_finer_one(angle, digits):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    xy = ((stems() - 25).round() @ turn + 25.37).round(digits)
    _, drawn, outcome = simulated(xy, DISC, seed=1)
    assert outcome.summary["rounding"] == pytest.approx(1, abs=0.01)
    assert off_lattice((drawn - 25.37) @ turn.T, 1) < max(10.0**-digits, 1e-3)


def test_single_precision_has_a_step_for_each_axis():
    xy = (stems() + UTM).astype(np.float32).astype(float)
    _, drawn, _ = simulated(xy, (*UTM, *UTM + 50))
    assert np.abs(drawn - drawn.astype(np.float32)).max() < 1e-8
    assert off_lattice(drawn[:, 0], 0.125) > 0.4


def test_azimuths_and_distances_are_rounded_as_such():
    def measured(xy):
        return np.hypot(*(xy - 25).T), np.degrees(np.arctan2(*(xy - 25).T))

    distances, azimuths = measured(stems())
    angles = np.radians(2 * (azimuths / 2).round())
    xy = 25 + distances.round(1)[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    _, drawn, outcome = simulated(xy, DISC, seed=1)
    distances, azimuths = measured(drawn)
    assert off_lattice(distances, 0.1) < 1e-6 and off_lattice(azimuths[distances > 0], 2) < 1e-6
    assert "azimuths of 2°" in messages(outcome)


@pytest.mark.parametrize("seed", range(6))
def test_real_patterns_are_not_taken_for_rounding(seed):
    rng = np.random.default_rng(seed)
    grid = np.array([(3.0 * x, 3.0 * y) for x in range(1, 16) for y in range(1, 16)])
    patterns = [
        stems(300, seed),
        np.repeat(stems(40, seed), 8, axis=0) + rng.normal(0, 0.05 + seed / 5, (320, 2)),
        grid[rng.random(225) < 0.8 - seed / 10],
        (grid + rng.normal(0, 0.05 + seed / 20, grid.shape))[rng.random(225) < 0.8 - seed / 10],
        np.column_stack([stems(300, seed)[:, 0], stems(300, seed)[:, 1] // 5 * 5]),
    ]
    assert [simulated(xy, PLOT)[2].summary["rounding"] for xy in patterns] == [0] * 5


def test_a_transect_keeps_a_mix_of_precisions_and_the_starts_of_its_stretches():
    along, settings = stems(400)[:, 0] * 10, {"start": 0, "end": 500, "statistic": "K", "seed": 1}
    mixed = np.where(np.arange(400) < 240, along.round(), along.round(2))
    outcome = run("transect", mixed, radii=[0.001], **settings)
    assert np.sum(pdist(mixed[:, None]) == 0) > 40
    assert column(outcome, "expected") == pytest.approx(column(outcome), rel=0.3)
    outcome = run(
        "transect", along // 100 * 100, radii=[1], rounding=100, correction="none", **settings
    )
    assert column(outcome, "expected") == pytest.approx(100, rel=0.01)
