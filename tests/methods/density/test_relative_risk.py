"""Maps of a share or a mean, and their zones."""

import numpy as np
import pytest
from shapely.affinity import translate
from shapely.geometry import Point

from geopp import GeoppError, Pattern
from geopp.core.geometry.pattern import replace_unchecked
from geopp.core.geometry.surface import SurfaceGrid
from geopp.methods.density.relative_risk import LocalMeans
from tests.methods.second_order_support import BOX, PLOT, REGION, UTM, clumps, spatstat
from tests.support import (
    AWKWARD,
    column,
    distances,
    found,
    layer,
    messages,
    plausible_false_alarms,
    random_points,
    run,
    sample,
)


def share(xy, is_first, region=BOX, **settings):
    events = layer(xy, kind=np.where(is_first, "case", "control"))
    return run("relative_risk", events, region, types="kind", first="case", **settings)


@pytest.mark.parametrize("shift", [(0, 0), UTM])
def test_the_surface_is_its_direct_sum_and_empty_where_events_are_few(shift):
    xy = random_points(REGION, 150, 1).round(1)
    xy = xy[REGION.contains(xy)]
    values = np.random.default_rng(1).normal(2000, 5, len(xy))
    settings = {"marks": "year", "bandwidth": 0.6, "cell_size": 0.25, "simulations": 0}
    region = translate(AWKWARD, *shift)
    outcome = run("relative_risk", layer(xy + shift, year=values), region, **settings)
    grid = SurfaceGrid.over(REGION, 0.25)
    kernels = np.exp(-(distances(grid.centres(), xy) ** 2) / (2 * 0.6**2))
    weights = kernels.sum(axis=1)
    wanted = grid.spread(np.where(weights >= 2, kernels @ values / weights, np.nan))
    np.testing.assert_allclose(outcome.tables["surface"].values, wanted, atol=2e-4, rtol=0)
    assert 0.05 < outcome.summary["empty_share"] < 0.5
    assert "was left empty" in messages(outcome)


def test_spatstats_relrisk_and_smooth_agree():
    trees, plot = sample("longleaf")
    settings = {"bandwidth": 20, "cell_size": 4, "simulations": 0}
    risk = share(trees.points, trees.numbers("diameter") >= 30, plot, **settings)
    mean = run("relative_risk", trees, plot, marks="diameter", **settings)
    for outcome, name, pixel_error in [(risk, "relrisk", 3e-3), (mean, "Smooth", 0.15)]:
        values = outcome.tables["surface"].values[::7, ::7].ravel()
        assert np.isnan(values).sum() <= 1
        assert np.nanmax(np.abs(values - spatstat(name, "plants"))) < pixel_error


def test_z_has_the_variance_of_shuffles():
    rng, xy = np.random.default_rng(1), clumps(1, 0.5, 20)
    events = Pattern(xy, PLOT, marks=rng.gamma(2, 1, len(xy)))
    means = LocalMeans(events, SurfaceGrid.over(PLOT, 2), 2.5)
    z = [
        means.z(replace_unchecked(events, marks=rng.permutation(events.marks))) for _ in range(1500)
    ]
    np.testing.assert_allclose(np.std(z, axis=0), 1, atol=0.07)


def test_zones_lie_on_a_planted_peak_and_hollow():
    xy, centres = random_points(REGION, 1500, 1), np.array([(2, 2), (7, 6)])
    in_peak, in_hollow = distances(centres, xy) < 1.3
    is_case = np.random.default_rng(2).random(1500) < 0.35 + 0.45 * in_peak - 0.35 * in_hollow
    outcome = share(xy, is_case, REGION, bandwidth=0.6, cell_size=0.2, simulations=99, seed=1)
    zones = outcome.tables["zones"]
    assert zones.columns["departure"].tolist() == ["above", "below"]
    for row, (zone, centre) in enumerate(zip(zones.shapes, centres, strict=True)):
        assert zone.contains(Point(centre)) and Point(centre).buffer(2).contains(zone)
        inside = np.array([zone.contains(Point(p)) for p in xy])
        assert zones.columns["n"][row] == inside.sum()
        assert zones.columns["observed"][row] == pytest.approx(is_case[inside].mean())
    assert found(outcome) == ["higher", "lower"]


def test_false_alarms_and_zones_go_together():
    alarms, settings = 0, {"alpha": 0.2, "simulations": 19, "bandwidth": 1.5, "cell_size": 1}
    for seed in range(120):
        xy = clumps(seed, 0.5, 25)
        is_case = np.random.default_rng(seed + 500).permutation(len(xy)) < 15
        outcome = share(xy, is_case, seed=seed + 1000, **settings)
        assert (len(column(outcome, "n", "zones")) > 0) == (outcome.summary["p_value"] <= 0.2)
        alarms += outcome.summary["p_value"] <= 0.2
    assert plausible_false_alarms(alarms, 120, 0.2)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({}, "Say what to map"),
        ({"marks": "size", "types": "kind", "first": "a"}, "Say what to map"),
        ({"types": "kind"}, "Choose from the types 'a', 'b'"),
        ({"marks": "flat"}, "does not vary"),
        ({"marks": "size", "bandwidth": 0.05}, "Raise bandwidth"),
    ],
)
def test_bad_input_is_refused(settings, fault):
    events = layer(random_points(PLOT, 20, 1), kind=["a", "b"] * 10, size=range(20), flat=[1] * 20)
    with pytest.raises(GeoppError, match=fault):
        run("relative_risk", events, BOX, **settings)
