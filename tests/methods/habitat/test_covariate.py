"""Density against a covariate, and the covariates themselves."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Point, box

from geopp import GeoppError, Pattern, Region
from geopp.core.nulls.clumps import clump_centres
from geopp.methods.habitat.covariates import DistanceTo, RasterCovariate
from geopp.methods.habitat.nulls import _Scatter, habitat_null
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from tests.grounds import PLOT, clumps, following, raster, waves, zones
from tests.support import (
    AWKWARD,
    column,
    found,
    layer,
    messages,
    plausible_false_alarms,
    random_points,
    run,
)


def test_the_curve_the_auc_and_the_means_agree_with_direct_sums():
    rng = np.random.default_rng(1)
    cells, xy = rng.normal(size=(9, 13)), random_points(AWKWARD, 80, 2)
    ground = Raster(cells, -0.5, -0.3, 1.0, 0.95)
    result = run("covariate", xy, AWKWARD, covariate=ground, bandwidth=0.4, simulations=0)
    areas = np.array(
        [
            AWKWARD.intersection(box(j - 0.5, i * 0.95 - 0.3, j + 0.5, i * 0.95 + 0.65)).area
            for i, j in np.ndindex(cells.shape)
        ]
    )
    values, z = (
        cells[((xy[:, 1] + 0.3) / 0.95).astype(int), (xy[:, 0] + 0.5).astype(int)],
        cells.ravel(),
    )

    def kernel(points):
        return np.exp(-0.5 * ((column(result, "value")[:, None] - points) / 0.4) ** 2)

    np.testing.assert_allclose(
        column(result), kernel(values).sum(1) / (kernel(z) @ areas), rtol=3e-3
    )
    below = ((z < values[:, None]) + (z == values[:, None]) / 2) @ areas / areas.sum()
    np.testing.assert_allclose(column(result, "share_below", "events"), below)
    np.testing.assert_array_equal(column(result, "value", "events"), values)
    assert result.summary["auc"] == pytest.approx(below.mean())
    assert result.summary["mean_at_events"] == pytest.approx(values.mean())
    assert result.summary["mean_in_region"] == pytest.approx(z @ areas / areas.sum())


def test_polygons_with_few_values_give_count_over_area():
    soils = zones([0, 20, 50, 100], ph=[4.5, 6.0, 7.0])
    xy = [(5, 5), (19.99, 9), (20, 50), (100, 100), (60, 0), (70, 3)]  # 20 is on a border
    result = run("covariate", xy, PLOT, covariate=soils, simulations=0)
    assert column(result, "value", "events").tolist() == [4.5, 4.5, 6, 7, 7, 7]
    np.testing.assert_allclose(column(result), [2 / 2000, 1 / 3000, 3 / 5000])
    assert result.summary["auc"] == pytest.approx((2 * 0.1 + 0.35 + 3 * 0.75) / 6)


@pytest.mark.parametrize("seed", range(3))
def test_distances_are_exact(seed):
    rng = np.random.default_rng(seed)
    features = [
        LineString(np.cumsum(rng.normal(0, 6, (30, 2)), axis=0)),
        MultiLineString([[(-900, 40), (900, 41)], [(3, 3), (3.001, 3)]]),
        Point(20, -20),
        Point(-20, -20).buffer(12).difference(Point(-20, -20).buffer(5)),
    ]
    xy = rng.uniform(-45, 45, (300, 2))
    expected = [min(shape.distance(Point(place)) for shape in features) for place in xy]
    np.testing.assert_allclose(DistanceTo(Layer.of_shapes(features), 90)(xy), expected, atol=1e-9)


def test_missing_cells_leave_the_area_and_the_events_alike():
    xy, ground = random_points(box(*PLOT), 400, 1), raster(waves)
    ground.values[:, :10] = np.nan
    with pytest.raises(GeoppError, match=r"no value in 20% of the region.*accept='coverage'"):
        run("covariate", xy, PLOT, covariate=ground, simulations=0)
    gappy = run("covariate", xy, PLOT, covariate=ground, accept="coverage", simulations=0)
    cut = run("covariate", xy, (20, 0, 100, 100), covariate=ground, simulations=0)
    lost = int(np.sum(xy[:, 0] < 20))
    assert f"20% of the region and {lost} events" in messages(gappy)
    for key in ("auc", "n", "area", "mean_in_region", "mean_at_events"):
        assert gappy.summary[key] == pytest.approx(cut.summary[key])
    np.testing.assert_allclose(column(gappy), column(cut))
    assert np.isnan(column(gappy, "value", "events")).sum() == lost


def test_a_direction_wraps_round():
    ground = raster(lambda x, y: np.degrees(np.arctan2(x - 50, y - 50)) % 360, name="aspect")
    xy = following(
        np.random.default_rng(1), lambda x, y: np.exp(2 * np.cos(np.arctan2(x - 50, y - 50)))
    )
    north = run("covariate", xy, PLOT, covariate=ground, simulations=0)
    turned = Raster((ground.values + 180) % 360, 0, 0, 2, 2)
    with pytest.raises(GeoppError, match="Set circular if it is one"):
        run("covariate", xy, PLOT, covariate=turned, simulations=0)
    plain = run("covariate", xy, PLOT, covariate=turned, linear=True, simulations=0)
    assert plain.summary["mean_in_region"] == pytest.approx(turned.values.mean())
    for angles in (np.radians(ground.values), np.angle(np.exp(1j * np.radians(ground.values)))):
        radians = Raster(angles, 0, 0, 2, 2, name="aspect")
        same = run("covariate", xy, PLOT, covariate=radians, simulations=0)
        np.testing.assert_allclose(column(same), column(north), rtol=1e-6)
    south = run("covariate", xy, PLOT, covariate=turned, circular=True, simulations=0)
    np.testing.assert_allclose(np.roll(column(north), 25), column(south), rtol=1e-2)
    assert south.summary["mean_at_events"] == pytest.approx(180, abs=6)
    assert np.isnan(north.summary["auc"])


def test_a_plain_gradient_and_an_optimum_are_found():
    rng = np.random.default_rng(2)
    rising = following(rng, lambda x, y: np.exp(x / 30), 2000)
    result = run(
        "covariate", rising, PLOT, covariate=raster(lambda x, y: x), simulations=399, seed=1
    )
    assert result.summary["p_value"] <= 0.05
    assert found(result) == ["at higher values"]
    peaked = following(rng, lambda x, y: np.exp(-4 * waves(x, y) ** 2), 2000)
    result = run("covariate", peaked, PLOT, covariate=raster(waves), seed=1)
    assert result.summary["p_value"] <= 0.05 < result.summary["p_auc"]
    assert np.abs(column(result, "value")[column(result, "departure") == "above"]).max() < 0.5


def test_clumps_raise_false_alarms_only_if_they_are_ignored():
    rng, ground, alarms = np.random.default_rng(3), raster(waves), {"shift": 0, "csr": 0}
    for seed in range(120):
        xy = clumps(rng)
        for null in list(alarms)[: 1 + (seed < 15)]:
            settings = {"null": null, "alpha": 0.2, "simulations": 19, "steps": 10, "seed": seed}
            alarms[null] += (
                run("covariate", xy, PLOT, covariate=ground, **settings).summary["p_value"] <= 0.2
            )
    assert plausible_false_alarms(alarms["shift"], 120, 0.2)
    assert alarms["csr"] >= 10


def test_a_clump_is_never_shared_between_the_ends_of_a_gradient():
    rng, region = np.random.default_rng(4), Region.box(*PLOT)
    pattern = Pattern(rng.normal((30, 40), 2, (60, 2)), region)
    model = habitat_null("shift", pattern, RasterCovariate(raster(lambda x, y: x), "x", region))
    drawn = np.array([model(pattern, rng).xy[:, 0] for _ in range(100)])
    assert np.mean(drawn.std(axis=1) > 20) < 0.03
    assert np.ptp(drawn.mean(axis=1)) > 80


def test_each_plot_measures_to_trees_outside_it_too():
    plots = zones([0, 50, 100], plot=["west", "east"])
    xy, adults = [(10, 10), (49, 20), (60, 5), (90, 9)], layer([(51, 20), (0, 10)])
    result = run("covariate", xy, plots, by="plot", simulations=0, distance_to=adults)
    assert {2.0, 10.0} <= set(column(result, "value", "events"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "Give either covariate"),
        ({"covariate": raster(waves), "distance_to": layer([(1, 1)])}, "Give either covariate"),
        ({"covariate": raster(lambda x, y: 0 * x)}, "is constant"),
        ({"covariate": Raster(np.eye(2), 500, 0, 1, 1)}, "no value anywhere"),
        ({"covariate": zones([0, 50, 100], soil=["a", "b"])}, "use the tool habitat"),
        ({"covariate": zones([0, 50, 100], a=[1, 2], b=[1, 2])}, "with covariate_value"),
        ({"covariate": raster(waves), "circular": True}, "not compass directions"),
        ({"distance_to": layer(np.empty((0, 2)))}, "no features"),
        (
            {"covariate": Layer.of_shapes([box(*PLOT), box(0, 0, 50, 50)], {"z": np.arange(2)})},
            "overlap on 25.0%",
        ),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(GeoppError, match=words):
        run("covariate", [(1, 1), (60, 60)], PLOT, **settings)


def test_a_plant_is_not_attracted_by_itself():
    xy = random_points(box(*PLOT), 30, 1)
    with pytest.raises(GeoppError, match="5 of 30 events lie exactly on points"):
        run("covariate", xy, PLOT, distance_to=xy[:5], simulations=0)
    seedlings, adults = (np.round(random_points(box(*PLOT), 600, seed)) for seed in (2, 3))
    by_chance = run("covariate", seedlings, PLOT, distance_to=adults, simulations=0)
    assert "lie exactly on points" in messages(by_chance)


@pytest.mark.parametrize("tool", ["covariate", "habitat", "fit_intensity"])
def test_the_order_of_the_rows_does_not_matter(tool):
    rng, ground = np.random.default_rng(11), raster(lambda x, y: np.sin(x / 25) + np.cos(y / 30))
    plot = box(*PLOT).difference(box(70, 70, 100, 100))
    given = {
        "covariate": {"covariate": ground, "simulations": 19},
        "habitat": {"habitats": ground, "breaks": [0.5], "simulations": 39},
        "fit_intensity": {"covariates": [ground], "simulations": 0},
    }[tool]
    xy = np.vstack([following(rng, lambda x, y: np.exp(np.sin(x / 25)), 200), clumps(rng, 8, 4)])
    first, second = (run(tool, rng.permutation(xy), plot, seed=1, **given) for _ in range(2))
    assert first.summary["p_value"] == pytest.approx(second.summary["p_value"])


def test_clumps_are_the_same_in_any_order_and_grow_with_the_evidence():
    rng, region = np.random.default_rng(5), Region.box(*PLOT)
    lone, ground = rng.uniform(0, 100, (300, 2)), RasterCovariate(raster(waves), "z", region)
    twins = np.clip(lone + rng.normal(0, 1, lone.shape), 0, 100)

    def widest(xy):
        pattern = Pattern(xy, region)
        centres = xy[clump_centres(pattern, _Scatter(ground, len(xy))(pattern))]
        return np.hypot(*(xy - centres).T).max(), set(map(tuple, centres.tolist()))

    reaches = [widest(np.vstack([lone, twins[:k]]))[0] for k in range(0, 100, 6)]
    assert reaches[0] == 0
    assert 0 < min(filter(None, reaches)) < reaches[-1] / 3
    xy = np.round(np.vstack([lone, twins]))
    assert widest(xy)[1] == widest(rng.permutation(xy))[1]


def test_a_circular_plot_has_no_missing_rim():
    plot = Region.circle(50, 50, 30)
    for ground in (raster(waves), zones([0, 50, 100], z=[1, 2])):
        result = run(
            "covariate", random_points(plot, 50, 1), plot, covariate=ground, simulations=19
        )
        assert result.summary["region_missing"] == 0
        assert result.summary["area"] == plot.area


def test_a_sampled_raster_that_ends_with_the_region_has_no_gap(monkeypatch):
    monkeypatch.setattr("geopp.methods.habitat.covariates._MOST_EXACT_CELLS", 10)
    xy = clumps(np.random.default_rng(1))
    result = run("covariate", xy, PLOT, covariate=raster(waves), simulations=0)
    assert result.summary["region_missing"] == 0
