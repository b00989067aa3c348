"""``geopp.stats``, against direct sums."""

import subprocess
import sys

import numpy as np
import pytest
from shapely.geometry import Point, Polygon, box

from geopp import GeoppError, Region, stats
from tests.support import ROOT

BOUNDS = (0, 0, 12, 8)
R = np.array([0.5, 1.0, 1.5, 2.0])
XY, OTHERS = np.split(np.random.default_rng(4).random((100, 2)) * (12, 8), [60])


def distances(one, two=None):
    d = np.linalg.norm(one[:, None] - (one if two is None else two), axis=2)
    return d + np.diag(np.full(len(one), np.inf)) if two is None else d


def clearance(xy):
    return np.minimum(xy, (12, 8) - xy).min(axis=1)


def direct_k(one, two, radii, correction):
    d = distances(one, two)
    i, j = np.nonzero(d <= radii[-1])
    shift = np.abs(one[i] - (one if two is None else two)[j])
    circles = (Point(one[a]).buffer(d[a, b], 256).exterior for a, b in zip(i, j, strict=True))
    weights = np.ones(len(i))
    if correction == "isotropic":
        weights = np.array([c.length / c.intersection(box(*BOUNDS)).length for c in circles])
    elif correction == "translation":
        weights = 96 / ((12, 8) - shift).prod(axis=1)
    return 96 * (weights @ (d[i, j, None] <= radii)) / np.isfinite(d).sum()


@pytest.mark.parametrize("correction", ["isotropic", "translation", "none"])
def test_k_and_g_are_the_sums_over_pairs(correction):
    assert stats.ripley_k(XY, BOUNDS, R, correction) == pytest.approx(
        direct_k(XY, None, R, correction), rel=1e-4
    )
    assert stats.cross_k(XY, OTHERS, BOUNDS, R, correction) == pytest.approx(
        direct_k(XY, OTHERS, R, correction), rel=1e-4
    )
    growth = direct_k(XY, None, R + 0.2, correction) - direct_k(XY, None, R - 0.2, correction)
    assert stats.pair_correlation(XY, BOUNDS, R, correction, ring_width=0.4) == pytest.approx(
        growth / (2 * np.pi * R * 0.4), rel=1e-4
    )


def test_g_and_f_are_the_shares_of_centres_clear_of_the_edge():
    def share(centres, nearest):
        return [np.mean(nearest[clearance(centres) >= r] <= r) for r in R]

    assert stats.nearest_g(XY, BOUNDS, R) == pytest.approx(share(XY, distances(XY).min(axis=1)))
    grid = (np.indices((120, 80)).reshape(2, -1).T + 0.5) / 10
    assert stats.empty_space_f(XY, BOUNDS, R) == pytest.approx(
        share(grid, distances(grid, XY).min(axis=1)), abs=0.01
    )


def test_a_region_is_a_region_a_polygon_or_bounds():
    forms = (Region.box(*BOUNDS), box(*BOUNDS), list(BOUNDS), np.array(BOUNDS))
    for form in forms:
        assert np.array_equal(stats.ripley_k(XY, form, R), stats.ripley_k(XY, BOUNDS, R))


@pytest.mark.parametrize("xy", [[], [(1, 1)]])
def test_too_few_events_give_no_value(xy):
    for function in (stats.ripley_k, stats.pair_correlation, stats.nearest_g):
        assert np.isnan(function(xy, BOUNDS, R)).all()
    assert np.isnan(stats.cross_k(xy, [], BOUNDS, R)).all()


def test_no_events_leave_all_space_empty():
    assert not stats.empty_space_f([], BOUNDS, R).any()


def test_at_one_radius_the_global_test_is_the_two_sided_rank_test():
    lower, upper, p_value = stats.global_envelope([500], np.arange(199)[:, None])
    assert p_value == 1 / 200
    assert (lower[0], upper[0]) == pytest.approx((5, 194), abs=1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stats.ripley_k(XY, (0, 0, 1, 1), R), "cannot be placed"),
        (lambda: stats.ripley_k(XY.T, BOUNDS, R), "2 columns"),
        (lambda: stats.ripley_k([(1, np.nan)], BOUNDS, R), "missing"),
        (lambda: stats.ripley_k("trees.gpkg", BOUNDS, R), "array of numbers"),
        (lambda: stats.ripley_k(XY, "plot.gpkg", R), "region must be"),
        (lambda: stats.ripley_k(XY, None, R), "region must be"),
        (lambda: stats.ripley_k(XY, (0, 12, 0, 8), R), "enclose nothing"),
        (lambda: stats.ripley_k(XY, Point(0, 0), R), "no area"),
        (lambda: stats.ripley_k(XY, Polygon([(0, 0), (9, 9), (9, 0), (0, 9)]), R), "invalid"),
        (lambda: stats.ripley_k(XY, BOUNDS, [2, 1]), "increase"),
        (lambda: stats.ripley_k(XY, BOUNDS, [-1, 1]), "increase"),
        (lambda: stats.ripley_k(XY, BOUNDS, []), "increase"),
        (lambda: stats.ripley_k(XY, BOUNDS, R, "buffer"), "Choose from"),
        (lambda: stats.ripley_k(XY, BOUNDS, [5], "toroidal"), "half the shorter side"),
        (lambda: stats.nearest_g(XY, BOUNDS, R, "isotropic"), "Choose from"),
        (lambda: stats.pair_correlation(XY, BOUNDS, R, ring_width=0), "above 0"),
        (lambda: stats.global_envelope(R, np.ones((4, 19))), "shape"),
        (lambda: stats.global_envelope(R, np.ones((18, 4))), "at least 19"),
        (lambda: stats.global_envelope(R, np.ones((19, 4)), 5), "between 0 and 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(GeoppError, match=cause):
        call()


@pytest.mark.parametrize(
    "start",
    [
        "import geopp.stats; stats = geopp.stats",
        "from geopp import stats",
        "import geopp; stats = geopp.stats",
    ],
)
def test_it_loads_only_the_core(start):
    program = f"""{start}
import sys
xy, plot = [(4, 5), (6, 5)], (0, 0, 10, 10)
for function in (stats.ripley_k, stats.pair_correlation, stats.nearest_g, stats.empty_space_f):
    stats.global_envelope(function(xy, plot, [1, 2]), [stats.cross_k(xy, xy, plot, [1, 2])] * 19)
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    loaded = done.stdout.split()
    ours = {name.split(".")[1] for name in loaded if name.startswith("geopp.")}
    assert ours == {"_version", "catalogue", "core", "stats"}, done.stderr
    assert not {"pandas", "matplotlib"} & set(loaded)
