"""What each null model keeps and what it draws, and the tools that fit and simulate them."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import ks_2samp

from geopp import GeoppError, Pattern, Region
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.nulls.options import BivariateNull, UnivariateNull
from geopp.toolkit.nulls.settings import ModelSettings
from tests.support import (
    AWKWARD,
    column,
    distances,
    layer,
    messages,
    plausible_false_alarms,
    random_points,
    run,
)

PLOT = Region.box(0, 0, 100, 100)
#: Three times as dense in the east as in the west.
HALVES = Raster(np.array([[1.0, 3.0]]), 0, 0, 50, 100)
MODELS = {
    "heterogeneous": {"bandwidth": 2.0},
    "thomas": {"rho": 0.2, "sigma": 0.4},
    "hard_core": {"core_distance": 0.4},
    "soft_core": {"core_distance": 0.8, "bandwidth": 1.5, "kernel": "gaussian"},
}


def simulated(region=PLOT, **settings):
    """Return the points of each pattern that the simulate tool draws."""
    outcome = run("simulate", region, **settings)
    return outcome.tables["points"].points.reshape(settings.get("simulations", 1), -1, 2)


def two_patterns(first, second, region=PLOT):
    return Pattern(np.vstack([first, second]), region, ["a"] * len(first) + ["b"] * len(second))


@pytest.mark.parametrize("region", [Region(AWKWARD), Region.circle(5e5, 5e6, 5)])
@pytest.mark.parametrize("name", MODELS)
def test_a_model_keeps_the_events_with_their_types_and_marks(name, region):
    pattern = Pattern(random_points(region, 80, 1), region, np.arange(80) % 3, np.arange(80))
    model = UnivariateNull(name, ModelSettings(**MODELS[name])).model(pattern, "m")
    drawn = model(pattern, np.random.default_rng(2))
    assert drawn.xy.shape == (80, 2)
    assert region.contains(drawn.xy).all()
    assert np.isin(drawn.xy, pattern.xy).mean() <= 0.2 * model.fitted
    np.testing.assert_array_equal([drawn.codes, drawn.marks], [pattern.codes, pattern.marks])
    np.testing.assert_array_equal(drawn.xy, model(pattern, np.random.default_rng(2)).xy)
    assert model.fitted == ("bandwidth" in MODELS[name])
    assert MODELS[name].items() <= model.settings().items()


@pytest.mark.parametrize("name", MODELS)
def test_the_antecedent_model_takes_any_model_for_pattern_2(name):
    region = Region(AWKWARD)
    both = two_patterns(random_points(region, 20, 3), random_points(region, 60, 4), region)
    model = BivariateNull("antecedent", name, ModelSettings(**MODELS[name])).model(both, "m", 1)
    drawn = model(both, np.random.default_rng(5))
    np.testing.assert_array_equal(drawn.xy[:20], both.xy[:20])
    assert drawn.codes[20:].all() and (len(drawn) == 80 or name == "heterogeneous")
    assert np.isin(drawn.xy[20:], both.xy).mean() <= 0.2 * model.fitted
    assert model.settings()["second_null"] == name


@pytest.mark.parametrize("null", [("antecedent", "heterogeneous"), ("heterogeneous", None)])
@pytest.mark.parametrize(("joint", "share_in_west"), [(False, 0.0), (True, 0.75)])
def test_pattern_2_follows_its_own_or_the_joint_intensity(null, joint, share_in_west):
    west, east = Region.box(0, 0, 35, 100), Region.box(65, 0, 100, 100)
    both = two_patterns(random_points(west, 1200, 6), random_points(east, 400, 7))
    settings = ModelSettings(bandwidth=10.0, heterogeneous_method="wiegand_moloney")
    model = BivariateNull(*null, settings, joint).model(both, "m", 1)
    drawn = model(both, np.random.default_rng(8))
    assert np.mean(drawn.xy[1200:, 0] < 50) == pytest.approx(share_in_west, abs=0.07)
    assert np.array_equal(drawn.xy[:1200], both.xy[:1200]) == (null[0] == "antecedent")


def test_thomas_patterns_match_the_closed_form_k():
    r = np.array([1.0, 2, 4, 8, 16])
    patterns = simulated(null="thomas", n=500, rho=0.01, sigma=2, simulations=150, seed=1)
    mean = np.mean([SecondOrder("K", r)(Pattern(xy, PLOT)) for xy in patterns], axis=0)
    np.testing.assert_allclose(mean, np.pi * r**2 + (1 - np.exp(-(r**2) / 16)) / 0.01, 0.03)


def test_thomas_parents_outside_keep_the_edge_as_dense_as_the_middle():
    xy = simulated(null="thomas", n=200, rho=0.01, sigma=8, simulations=150, seed=2).reshape(-1, 2)
    assert np.mean(PLOT.boundary_distance(xy) < 5) == pytest.approx(0.19, abs=0.012)


@pytest.mark.parametrize("statistic", ["K", "g"])
@pytest.mark.parametrize(("rho", "sigma"), [(0.008, 2.0), (0.01, 0.1)])
def test_the_fit_recovers_rho_and_sigma(statistic, rho, sigma):
    patterns = simulated(null="thomas", n=800, rho=rho, sigma=sigma, simulations=7, seed=3)
    fits = [run("fit_cluster", xy, PLOT, statistic=statistic, simulations=0) for xy in patterns]
    found = np.median([(fit.summary["rho"], fit.summary["sigma"]) for fit in fits], axis=0)
    np.testing.assert_allclose(found, (rho, sigma), 0.15)
    assert fits[0].summary["cluster_size"] == 2 * fits[0].summary["sigma"]


def test_the_default_fit_leaves_out_the_noise_of_long_distances():
    patterns = simulated(null="thomas", n=600, rho=0.005, sigma=2, simulations=15, seed=1)
    near, far = (
        [run("fit_cluster", xy, PLOT, r_max=r_max, simulations=0).summary for xy in patterns]
        for r_max in (None, 25)
    )
    errors = [np.std([fit["sigma"] for fit in fits]) for fits in (near, far)]
    assert errors[0] < 0.7 * errors[1]
    assert all(abs(fit["fit_r_max"] - 4 * fit["sigma"]) < 1 for fit in near)
    assert {fit["fit_r_max"] for fit in far} == {25}


def test_the_goodness_of_fit_passes_one_size_of_cluster_and_fails_two():
    (xy,) = simulated(null="thomas", n=400, rho=0.005, sigma=3, seed=4)
    fit = run("fit_cluster", xy, PLOT, simulations=39, seed=1)
    assert fit.summary["p_value"] > 0.05
    assert "allows for the fit" in fit.summary["verdict"]
    as_null = run("ripley", xy, PLOT, null="thomas", simulations=39, seed=1)
    assert as_null.summary["sigma"] == fit.summary["sigma"]
    assert "conservative" in as_null.summary["verdict"]
    tufts = np.repeat(xy, 3, axis=0) + np.random.default_rng(5).normal(0, 0.15, (1200, 2))
    tufts = tufts[PLOT.contains(tufts)]
    settings = {"statistic": "g", "simulations": 99, "steps": 50, "seed": 1}
    assert run("fit_cluster", tufts, PLOT, r_max=15, **settings).summary["p_value"] <= 0.05
    skipping = run("fit_cluster", tufts, PLOT, r_max=15, r_min=2, **settings)
    assert skipping.summary["sigma"] == pytest.approx(3, rel=0.25)
    np.testing.assert_array_equal(np.isnan(column(skipping, "lower")), column(skipping, "r") < 2)


def test_a_fit_that_cannot_converge_says_why():
    even = random_points(PLOT, 400, 6)
    with pytest.raises(GeoppError, match="no more clumped than random"):
        run("fit_cluster", even, PLOT)
    with pytest.raises(GeoppError, match=r"did not converge.*beyond the largest radius"):
        run("fit_cluster", random_points(PLOT, 4000, 6) * (0.5, 1), PLOT, r_max=3)
    assert "poorly known" in messages(run("fit_cluster", even * (0.5, 1), PLOT, simulations=0))
    with pytest.raises(GeoppError, match=r"did not converge.*smaller than the first radius"):
        run("fit_cluster", np.repeat(even, 3, axis=0), PLOT, r_max=3, duplicates="keep")


def one_by_one(n, distance, exponent, rng):
    xy = PLOT.sample(1, rng)
    while len(xy) < n:
        candidate = PLOT.sample(1, rng)
        if rng.random() < min(distances(candidate, xy).min() / distance, 1) ** exponent:
            xy = np.vstack([xy, candidate])
    return xy


@pytest.mark.parametrize("exponent", [None, 0.5, 3.0])
def test_inhibition_in_batches_is_inhibition_one_by_one(exponent):
    def gaps(patterns):
        return np.concatenate([np.sort(distances(xy, xy))[::3, 1] for xy in patterns])

    rng, name = np.random.default_rng(7), "soft_core" if exponent else "hard_core"
    slow = [one_by_one(100, 7, exponent or 2000, rng) for _ in range(20)]
    fast = simulated(
        null=name, n=100, core_distance=7, core_exponent=exponent, simulations=60, seed=8
    )
    assert ks_2samp(gaps(slow), gaps(fast))[1] > 1e-3
    assert (min(pdist(xy).min() for xy in fast) >= 7) == (exponent is None)


def test_a_hard_core_is_fitted_and_combines_with_an_intensity():
    (xy,) = simulated(null="hard_core", n=1000, core_distance=0.5, intensity=HALVES, seed=9)
    assert np.mean(xy[:, 0] > 50) == pytest.approx(0.745, abs=0.045)
    fitted = run("ripley", xy, PLOT, null="hard_core", simulations=0).summary["core_distance"]
    assert fitted == pytest.approx(pdist(xy).min() * 1000 / 1001)
    assert fitted == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize(("n", "distance"), [(10_000, 5), (300, 5.1), (5, 90)])
def test_a_hard_core_that_cannot_be_packed_is_refused(n, distance):
    with pytest.raises(GeoppError, match=r"cannot be packed.*Lower core_distance"):
        simulated(null="hard_core", n=n, core_distance=distance)


def test_linked_clusters_scatter_around_pattern_1_and_their_spread_is_recovered():
    parents = random_points(PLOT, 25, 10)
    (young,) = simulated(null="linked_cluster", observed=parents, n=800, sigma=1.5, seed=11)
    assert np.median(distances(young, parents).min(axis=1)) == pytest.approx(1.5 * 1.177, rel=0.08)
    both = layer(np.vstack([parents, young]), age=["adult"] * 25 + ["young"] * 800)
    fit = run("simulate", PLOT, observed=both, types="age", null="linked_cluster", seed=1)
    assert fit.summary["sigma"] == pytest.approx(1.5, rel=0.06)
    np.testing.assert_array_equal(
        fit.tables["points"].points[column(fit, "type") == "adult"], parents
    )
    with pytest.raises(GeoppError, match="does not gather"):
        BivariateNull("linked_cluster").model(
            two_patterns(parents, random_points(PLOT, 200, 12)), "m", 1
        )


@pytest.mark.parametrize(
    "settings",
    [
        {"null": "heterogeneous", "intensity": HALVES},
        {"null": "thomas", "rho": 0.002, "sigma": 4},
        {"null": "hard_core", "core_distance": 4},
    ],
    ids=lambda settings: settings["null"],
)
def test_a_model_that_is_given_and_true_is_rejected_at_the_stated_rate(settings):
    p_values = [
        run(
            "ripley", xy, PLOT, steps=5, simulations=9, alpha=0.2, seed=k, workers=1, **settings
        ).summary["p_value"]
        for k, xy in enumerate(simulated(n=50, simulations=120, seed=1000, **settings))
    ]
    assert plausible_false_alarms(np.sum(np.array(p_values) <= 0.2), 120, 0.2)
    assert 0.4 < np.mean(p_values) < 0.65


@pytest.mark.parametrize(
    "settings",
    [
        {"null": "heterogeneous", "intensity": HALVES},
        {"null": "linked_cluster", "sigma": 5},
        {"null": "antecedent", "second_null": "thomas", "rho": 0.002, "sigma": 4},
    ],
    ids=lambda settings: settings["null"],
)
def test_a_true_model_of_two_patterns_is_rejected_at_the_stated_rate(settings):
    def p_value(seed):
        # Drawn here by hand, so that a fault in a model cannot cancel out.
        rng = np.random.default_rng([seed, 1])
        first, second = rng.uniform(0, 100, (25, 2)), rng.uniform(0, 100, (600, 2))
        if settings["null"] == "heterogeneous":
            for xy in (first, second):
                xy[:, 0] = xy[:, 0] / 2 + 50 * (rng.random(len(xy)) < 0.75)
        else:
            unseen = rng.uniform(-25, 125, (rng.poisson(45), 2))
            parents = unseen if "rho" in settings else first
            second = rng.normal(rng.choice(parents, 600), settings["sigma"])
        xy = np.vstack([first, second[PLOT.contains(second)][:50]])
        both, test = layer(xy, kind=np.arange(75) >= 25), {"simulations": 9, "seed": seed}
        outcome = run("cross", both, PLOT, types="kind", steps=5, workers=1, **test, **settings)
        return outcome.summary["p_value"]

    p_values = np.array([p_value(seed) for seed in range(120)])
    assert plausible_false_alarms(np.sum(p_values <= 0.2), 120, 0.2)
    assert 0.4 < np.mean(p_values) < 0.65


def test_a_noisy_estimate_gets_a_warning_with_its_figures():
    def said(n, **settings):
        settings |= {} if "intensity" in settings else {"heterogeneous_method": "wiegand_moloney"}
        return messages(run("ripley", random_points(PLOT, n, 1), PLOT, simulations=0, **settings))

    noisy = said(200, null="heterogeneous", bandwidth=10)
    for figure in ("about 6.3 events", "32 windows", "16% too many", "above 13"):
        assert figure in noisy
    assert "often called regular" in said(1000, null="hard_core", bandwidth=5, kernel="gaussian")
    assert not said(200, null="heterogeneous", bandwidth=13)
    assert not said(200, null="heterogeneous", intensity=HALVES)


@pytest.mark.parametrize("method", ["conditional", "wiegand_moloney"])
def test_simulate_draws_the_patterns_of_an_envelope(method):
    xy, settings = (
        random_points(PLOT, 60, 13).round(),
        {"null": "heterogeneous", "bandwidth": 30, "seed": 5, "heterogeneous_method": method},
    )
    tested = run("ripley", xy, PLOT, statistic="K", simulations=3, **settings)
    estimator = SecondOrder("K", column(tested, "r"))
    curves = [
        estimator(Pattern(one, PLOT)) for one in simulated(observed=xy, simulations=3, **settings)
    ]
    np.testing.assert_allclose(column(tested, "expected"), np.mean(curves, axis=0))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "needs n"),
        ({"null": "thomas", "n": 5, "rho": 1}, "needs sigma"),
        ({"null": "thomas", "n": 5, "rho": 1e-9, "sigma": 1}, "Raise rho"),
        ({"null": "thomas", "n": 5, "rho": 1e-3, "sigma": 1e4}, "fall outside"),
        ({"null": "heterogeneous", "n": 5, "bandwidth": 3}, "need mapped events"),
        ({"null": "antecedent", "n": 5}, "needs mapped events"),
        ({"null": "antecedent", "observed": [(1, 1), (2, 2)]}, "for two patterns"),
        ({"null": "soft_core", "observed": [(1, 1), (2, 2)]}, "needs core_distance"),
        ({"null": "hard_core", "observed": [(1, 1), (1, 1)]}, "cannot be fitted"),
        ({"n": 10**9}, "Lower n"),
    ],
)
def test_simulate_says_what_is_missing(settings, message):
    with pytest.raises(GeoppError, match=message):
        run("simulate", PLOT, **settings)


def test_an_unused_setting_is_named_and_a_buffer_zone_is_refused():
    xy = random_points(PLOT, 200, 14)
    outcome = run("ripley", xy, PLOT, bandwidth=10, simulations=0)
    assert "bandwidth has no effect unless null is" in messages(outcome)
    with pytest.raises(GeoppError, match="cannot fill a buffer zone"):
        run("ripley", xy, (20, 20, 80, 80), correction="buffer", null="heterogeneous")


@pytest.mark.parametrize(("null", "is_idle"), [(None, False), ("thomas", False), ("csr", True)])
def test_rho_applies_to_the_default_model_of_directional(null, is_idle):
    settings = {"null": null, "rho": 0.01, "sigma": 2, "simulations": 0}
    outcome = run("directional", random_points(PLOT, 60, 1), PLOT, **settings)
    assert ("rho has no effect" in messages(outcome)) == is_idle
