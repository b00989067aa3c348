"""The log-linear model, its errors and its residuals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import root
from scipy.spatial import cKDTree
from scipy.special import erf
from shapely.geometry import LineString, Polygon, box

from geopp import GeoppError, Pattern, Region
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.nulls.intensity import NullIntensity
from tests.grounds import PLOT, clumps, following, raster, waves, zones
from tests.support import column, messages, plausible_false_alarms, run

POLYGON = Polygon([(0, 0), (100, 10), (90, 60), (55, 50), (60, 100), (5, 90)])
EAST = raster(lambda x, y: x, name="east")


def fit(xy, plot=PLOT, **settings):
    return run("fit_intensity", xy, plot, **({"simulations": 0} | settings))


def test_a_direct_poisson_regression_agrees():
    xy = following(np.random.default_rng(1), lambda x, y: np.exp(waves(x, y) - y / 80), 800)
    layers = {
        "z": raster(lambda x, y: 3 + waves(x, y), 5),
        "soil": raster(lambda x, y: (x // 20 + y // 30) % 3, 10),
        "facing": raster(lambda x, y: (7 * x + 3 * y) % 360, 5),
    }
    forms = {"squared": "z", "categorical": "soil", "circular": "facing", "cell_size": 5}
    line = LineString([(0, -10), (100, -10)])
    result = fit(
        xy, POLYGON, covariates=layers, distances_to={"road": line}, errors="poisson", **forms
    )

    up, across = np.indices((20, 20)).reshape(2, -1)
    cells = [box(5 * j, 5 * i, 5 * j + 5, 5 * i + 5) for i, j in zip(up, across, strict=True)]
    areas = np.array([POLYGON.intersection(cell).area for cell in cells])
    inside = xy[[POLYGON.contains(box(x, y, x + 1e-9, y + 1e-9)) for x, y in xy]]
    counts = np.histogram2d(*inside.T[::-1], 20, [(0, 100)] * 2)[0].ravel()
    z, angle = layers["z"].values.ravel(), np.radians(layers["facing"].values.ravel())
    soil = layers["soil"].values[up // 2, across // 2]
    others = [k for k in range(3) if k != np.bincount(soil.astype(int), counts).argmax()]
    terms = np.column_stack(
        [z**0, z, z**2, *(soil == k for k in others), np.cos(angle), np.sin(angle), 5 * up + 12.5]
    )

    def information(beta):
        return terms.T @ (terms * (areas * np.exp(terms @ beta))[:, None])

    def score(beta):
        return terms.T @ (areas * np.exp(terms @ beta) - counts)

    beta = root(score, [-2.5, *[0] * 7], jac=information, method="lm", tol=1e-14).x
    soils = [f"soil: {k}" for k in others]
    names = ["intercept", "z", "z^2", *soils, "cos(facing)", "sin(facing)", "road"]
    assert column(result, "term").tolist() == names
    np.testing.assert_allclose(column(result, "estimate"), beta, rtol=1e-6)
    errors = np.sqrt(np.diag(np.linalg.inv(information(beta))))
    np.testing.assert_allclose(column(result, "standard_error"), errors, rtol=1e-6)
    np.testing.assert_allclose(column(result, "upper") - beta, 1.959964 * errors, rtol=1e-5)
    surface = result.tables["surface"].values.ravel()
    np.testing.assert_allclose(surface[areas > 0], np.exp(terms @ beta)[areas > 0], rtol=1e-6)


def test_errors_of_thomas_clusters_match_the_closed_form():
    """For two halves, Var = 2 (1/λa + s/ρa), where s allows for the edges."""
    rng, half = np.random.default_rng(2), raster(lambda x, y: x > 50)
    results = [fit(clumps(rng, 100, 10, 2), covariates=[half]) for _ in range(30)]
    spread = 2 * np.sqrt(2)

    def kept(side):
        return erf(side / spread / np.sqrt(2)) - spread / side * np.sqrt(2 / np.pi)

    # Pairs across the middle raise both counts, which takes from the variance of their ratio.
    shared = kept(100) * (2 * kept(50) - kept(100))
    variance = np.mean([column(result, "standard_error")[1] ** 2 for result in results])
    assert variance == pytest.approx(2 * (1 / 500 + shared / 50), rel=0.2)


def test_intervals_keep_their_level_and_poisson_ones_do_not():
    rng, ground, misses = np.random.default_rng(3), raster(waves, 2.5), np.zeros(2)
    for _ in range(120):
        xy = clumps(rng, 60, 25)
        xy = xy[rng.random(len(xy)) < np.exp(ground.values_at(xy) - 1)]
        row = {
            k: v[1]
            for k, v in fit(xy, POLYGON, covariates=[ground], alpha=0.2)
            .tables["coefficients"]
            .columns.items()
        }
        margin = row["upper"] - row["estimate"]
        misses += abs(row["estimate"] - 1) > np.array([margin, margin / row["inflation"]])
    assert plausible_false_alarms(misses[0], 120, 0.2)
    assert misses[1] > 48


def test_effects_in_words():
    rng = np.random.default_rng(4)
    xy = following(rng, lambda x, y: 2 ** (-y / 25) * np.exp(-((x - 60) ** 2) / 2000), 4000)
    stream = {"the stream": LineString([(0, 0), (100, 0)])}
    result = fit(xy, covariates=[EAST], squared="east", distances_to=stream, unit="m")
    _, linear, square, slope = column(result, "estimate")
    assert (-linear / square / 2, np.log(0.5) / slope) == pytest.approx((60, 25), rel=0.05)
    verdict = result.summary["verdict"]
    assert f"halves for each {np.log(0.5) / slope:.3g} m of distance to the stream" in verdict
    assert f"peaks where east is {-linear / square / 2:.4g}" in verdict


def test_the_clumping_that_is_left_is_told_from_the_habitat():
    rng, ground = np.random.default_rng(5), raster(waves, 1)
    settings = {"covariates": [ground], "simulations": 39, "seed": 1, "r_max": 10}
    explained = fit(following(rng, lambda x, y: np.exp(2 * waves(x, y))), **settings)
    assert explained.summary["p_clumping"] > 0.05
    assert explained.summary["p_value"] < 1e-6
    assert abs(column(explained, "observed", "curve")[-1]) < 0.3
    clumped = fit(clumps(rng), **settings)
    assert "more clumped than the covariates explain" in clumped.summary["verdict"]
    assert clumped.summary["p_clumping"] <= 0.05 < clumped.summary["p_value"]


def test_groups_are_judged_by_their_covariates_and_not_by_their_clumps():
    rng = np.random.default_rng(5)
    parts = clumps(rng), following(rng, lambda x, y: np.exp(2 * waves(x, y)))
    species = np.repeat(np.array(["a", "b"], dtype=object), [len(part) for part in parts])
    trees = Layer({"sp": species}, points=np.concatenate(parts))
    result = fit(trees, covariates=[raster(waves, 2)], by="sp", simulations=19, seed=1, r_max=10)
    assert "In 1 of 2 groups ('sp b'), density rises with z." in result.summary["verdict"]


def test_cells_are_made_fine_enough_for_a_steep_effect():
    """Seedlings close to many adults, whose effect the usual cells would weaken by a sixth."""
    rng = np.random.default_rng(6)
    adults, places = rng.uniform(0, 100, (2000, 2)), rng.uniform(0, 100, (30_000, 2))
    xy = places[rng.random(len(places)) < np.exp(-5 * cKDTree(adults).query(places)[0])][:600]
    settings = {"distances_to": {"adults": Layer({}, points=adults)}, "errors": "poisson"}
    result = fit(xy, **settings)
    assert column(result, "lower")[1] < -5 < column(result, "upper")[1]
    coarse = fit(xy, cell_size=0.5, **settings)
    assert column(coarse, "lower")[1] > -5
    assert "depends on the cells" in messages(coarse)


def test_a_narrow_strip_keeps_its_effect():
    """On the usual cells, and on those half as large, it would be a third too wide."""
    rng, edges = np.random.default_rng(7), [0, 50, 50.39, 100]
    xy = np.r_[rng.uniform(0, 100, (2000, 2)), rng.uniform((50, 0), (50.39, 100), (60, 2))]
    settings = {"covariates": [zones(edges, use=["field", "verge", "field"])], "errors": "poisson"}
    inside = np.count_nonzero((xy[:, 0] > 50) & (xy[:, 0] < 50.39))
    exact = np.log(inside / 39 / ((len(xy) - inside) / 9961))
    assert column(fit(xy, **settings), "estimate")[1] == pytest.approx(exact, abs=0.05)
    assert "too narrow for cells of 0.5" in messages(fit(xy, cell_size=0.5, **settings))


def test_numbers_with_a_stray_word_do_not_pass_for_classes():
    ground = zones([0, 25, 50, 75, 100], ph=["4", "5", "6", "<3"])
    xy = clumps(np.random.default_rng(8))
    with pytest.raises(GeoppError, match="mostly numbers, but also '<3'"):
        fit(xy, covariates=[ground])
    assert len(column(fit(xy, covariates=[ground], categorical="ph"), "term")) == 4


def test_the_surface_serves_other_tools_and_is_fitted_again():
    rng, ground = np.random.default_rng(10), raster(waves)
    xy, other = (following(rng, lambda x, y: np.exp(waves(x, y) + x / 90), 300) for _ in range(2))
    surface = fit(xy, covariates=[ground, EAST]).tables["surface"]
    pattern = Pattern(xy, Region.box(*PLOT))
    intensity = NullIntensity.given(pattern, surface, None).intensity
    refitted = fit(other, covariates=[ground, EAST]).tables["surface"]
    np.testing.assert_allclose(intensity.at_events(other), refitted.values_at(other), rtol=1e-6)
    for drawn in (intensity.redraw(300, rng) for _ in range(10)):
        for layer in (ground, EAST):
            values = layer.values_at(xy)
            assert (
                abs(layer.values_at(drawn).mean() - values.mean()) < 0.2 * values.std() / 300**0.5
            )
    settings = {"intensity": surface, "statistic": "L", "simulations": 19, "seed": 1}
    assert run("inhomogeneous", xy, PLOT, **settings).summary["intensity_source"] == "model"
    assert "used as a fixed map" in messages(run("inhomogeneous", other, PLOT, **settings))


def test_residuals_show_an_unexplained_crowd():
    rng = np.random.default_rng(6)
    xy = np.vstack([rng.uniform(0, 100, (500, 2)), rng.normal((30, 70), 1, (100, 2))])
    residuals = fit(xy, covariates=[raster(waves)], bandwidth=4).tables["residuals"]
    peak = residuals.values_at(np.array([(30.0, 70.0)]))[0]
    assert peak == pytest.approx(100 / (2 * np.pi * 17), rel=0.15)
    assert peak > 0.9 * residuals.values.max()


def test_missing_cells_are_as_if_cut_from_the_region():
    xy, ground = clumps(np.random.default_rng(7)), raster(waves, 1.25)
    ground.values[:, :16] = np.nan
    gappy = fit(xy, covariates=[ground], accept="coverage", simulations=19, seed=1)
    cut = fit(xy, (20, 0, 100, 100), covariates=[ground])
    assert f"20% of the region and {np.sum(xy[:, 0] < 20)} events" in messages(gappy)
    np.testing.assert_allclose(column(gappy, "estimate"), column(cut, "estimate"))
    np.testing.assert_allclose(column(gappy, "standard_error"), column(cut, "standard_error"), 0.05)


def test_polygons_cut_to_the_plot_lose_nothing_at_its_edge():
    parts = [POLYGON.intersection(box(west, 0, west + 50, 100)) for west in (0, 50)]
    soils = Layer.of_shapes(parts, {"soil": np.array(["clay", "sand"]), "ph": np.array([4, 6])})
    xy = np.array([(10, 10), (20, 30), (30, 9), (5, 90), (70, 30), (100, 10)])
    result = fit(xy, POLYGON, covariates={"map": soils}, covariates_value="soil")
    assert (result.summary["events_missing"], result.summary["region_missing"]) == (0, 0)
    assert column(result, "term")[1] == "map: sand"
    ratio = (2 / parts[1].area) / (4 / parts[0].area)
    assert column(result, "estimate")[1] == pytest.approx(np.log(ratio))


def test_an_empty_class_has_no_density_and_no_term():
    xy = following(np.random.default_rng(8), lambda x, y: 1.0 * (x > 20), 100)
    result = fit(xy, covariates={"soil": zones([0, 20, 70, 100], soil=["rock", "clay", "sand"])})
    assert "No event lies in 'rock'" in result.summary["verdict"]
    assert column(result, "term").tolist() == ["intercept", "soil: sand"]
    assert result.tables["surface"].values_at(np.array([(10.0, 50.0)])) == 0


def test_units_and_origin_change_nothing():
    xy, ground = clumps(np.random.default_rng(9)), raster(waves)
    far = Raster(1e6 + 1e3 * ground.values, 5e5, 6e6, 2, 2, name="z")
    moved = fit(xy + np.array([5e5, 6e6]), (5e5, 6e6, 5e5 + 100, 6e6 + 100), covariates=[far])
    near = fit(xy, covariates=[ground])
    for name, scale in [("estimate", 1e3), ("standard_error", 1e3), ("p_value", 1)]:
        assert column(moved, name)[1] * scale == pytest.approx(column(near, name)[1], rel=1e-6)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "Give covariates"),
        ({"covariates": [EAST, raster(lambda x, y: 0 * x + 3)]}, "'z' is constant"),
        ({"covariates": [EAST, raster(lambda x, y: 5 - 2 * x)]}, "'z' is collinear with 'east'"),
        ({"covariates": [raster(lambda x, y: x > 5)], "squared": "z"}, r"'z\^2' is collinear"),
        ({"covariates": [raster(lambda x, y: np.maximum(y, 10))]}, "did not converge.*'z'"),
        ({"covariates": [raster(lambda x, y: y > 10)]}, "did not converge"),
        ({"covariates": [raster(lambda x, y: y > 10)], "categorical": "z"}, "lie in one class"),
        ({"covariates": [EAST], "cell_size": 500}, "only 1 cell of 500"),
        ({"covariates": [EAST], "squared": "easy"}, "Did you mean 'east'"),
        ({"covariates": [EAST], "squared": "east", "circular": "east"}, "cannot be both"),
        ({"covariates": [EAST], "covariates_value": "ph"}, "No layer in covariates"),
        ({"covariates": [Raster(np.eye(2), 500, 0, 1, 1)]}, "no value anywhere"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(GeoppError, match=words):
        fit([(x, 1 + x % 7) for x in range(1, 99, 4)], **settings)


def test_nearly_collinear_covariates_are_pointed_out():
    covariates = [EAST, raster(lambda x, y: x + y / 10)]
    assert "nearly collinear" in messages(
        fit(clumps(np.random.default_rng(1)), covariates=covariates)
    )


def test_numbers_that_may_be_codes_need_a_form_but_whole_metres_do_not():
    xy = clumps(np.random.default_rng(1))
    cover = np.array([11, 21, 22, 23, 24, 31, 41, 42, 43, 52, 71, 81, 82, 90, 95])
    for codes in (raster(lambda x, y: y // 25), raster(lambda x, y: cover[(y // 7).astype(int)])):
        with pytest.raises(GeoppError, match="name it in categorical"):
            fit(xy, covariates=[codes])
        assert column(fit(xy, covariates=[codes], linear="z"), "term").tolist()[1:] == ["z"]
    heights = raster(lambda x, y: 412 + y // 12)
    assert column(fit(xy, covariates=[heights]), "term").tolist()[1:] == ["z"]


def test_aspect_is_a_direction_in_either_unit():
    xy, aspect = clumps(np.random.default_rng(1)), raster(lambda x, y: 3.6 * y)
    stated = fit(xy, covariates=[aspect], circular="z")
    for scale in (1, np.pi / 180):
        found = fit(xy, covariates={"aspect": replace(aspect, values=aspect.values * scale)})
        np.testing.assert_allclose(column(found, "estimate"), column(stated, "estimate"))
