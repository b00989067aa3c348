"""Stems at one position move as one plant, and strata keep their own types and marks."""

import numpy as np
import pytest
from shapely.geometry import LineString

from geopp import GeoppError
from geopp.core.nulls.labelling import Shuffle
from tests.support import column, layer, messages, plausible_false_alarms, run

PLOT = (0, 0, 50, 50)


def stand(seed, plants=60, digits=9):
    """Random plants of one to four stems, which share a kind and nearly a size."""
    rng = np.random.default_rng(seed)
    plant = np.repeat(np.arange(plants), rng.integers(1, 5, plants))
    return layer(
        (rng.random((plants, 2)) * 50).round(digits)[plant],
        kind=rng.choice(["a", "b"], plants)[plant],
        size=rng.gamma(4, 5, plants)[plant] + rng.random(len(plant)),
    )


def drawn(points, **settings):
    seen = []

    def keep(pattern, r):
        seen.append(pattern.xy)
        return np.zeros(len(r))

    return seen, run("ripley", points, PLOT, statistic=keep, simulations=3, seed=1, **settings)


def stems_of(xy):
    return sorted(np.unique(xy, axis=0, return_counts=True)[1])


@pytest.mark.parametrize("digits", [9, 0])
@pytest.mark.parametrize("null", ["csr", "heterogeneous", "thomas", "hard_core"])
def test_every_model_keeps_the_stems_of_a_plant_together(null, digits):
    more = {"rho": 0.01, "sigma": 3} if null == "thomas" else {}
    seen, outcome = drawn(stand(1, digits=digits), null=null, **more)
    assert all(stems_of(xy) == stems_of(seen[0]) for xy in seen[1:])
    assert not np.array_equal(seen[0], seen[1])
    assert "taken for stems" in messages(outcome) and outcome.summary["n"] == len(seen[0])


def test_what_the_user_says_is_obeyed_and_the_curve_counts_every_stem():
    points = stand(1)
    assert max(stems_of(drawn(points, duplicates="keep")[0][1])) == 1
    assert drawn(points, duplicates="merge")[1].summary["n"] == 60
    kept, default = (
        run("ripley", points, PLOT, simulations=0, duplicates=d) for d in ("keep", None)
    )
    assert np.array_equal(column(kept), column(default))


@pytest.mark.parametrize(("step", "said"), [(1, "rounding of the coordinates"), (10, "too coarse")])
def test_duplicates_that_rounding_explains_are_separate_plants(step, said):
    xy = (np.random.default_rng(2).random((300, 2)) * 50 / step).round() * step
    assert said in messages(drawn(xy)[1])
    kinds = layer(xy, kind=["a", "b"] * 150)
    assert said in messages(run("mrpp", kinds, PLOT, types="kind", simulations=0))


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("ripley", {"steps": 5}),
        ("marks", {"marks": "size", "statistic": "variogram", "steps": 5}),
        ("dixon", {"types": "kind"}),
    ],
)
def test_stems_give_no_false_alarms(tool, settings):
    def rejections(trials, **more):
        outcomes = (
            run(tool, stand(k), PLOT, simulations=9, alpha=0.2, seed=k, **settings, **more)
            for k in range(trials)
        )
        return sum(outcome.summary["p_value"] <= 0.2 for outcome in outcomes)

    assert plausible_false_alarms(rejections(120), 120, 0.2)
    assert rejections(10, duplicates="keep") >= 7


def test_stems_are_one_plant_on_a_map_of_shares():
    given = {"types": "kind", "first": "a", "simulations": 9, "alpha": 0.2, "cell_size": 2}
    outcomes = (run("relative_risk", stand(k), PLOT, seed=k, **given) for k in range(60))
    assert plausible_false_alarms(sum(o.summary["p_value"] <= 0.2 for o in outcomes), 60, 0.2)


@pytest.mark.parametrize("tool", ["transect", "network", "volume"])
def test_stems_stay_together_on_lines_and_in_a_volume(tool):
    xy = stand(1).points
    site = {"points": xy * (10, 0), "lines": LineString([(0, 0), (500, 0)])}
    if tool == "volume":
        site = {"points": np.column_stack([xy, xy[:, 0] * 7 % 9]), "region": PLOT}
    settings = {"radii": [1e-5], "statistic": "K", "simulations": 19, "seed": 1}
    outcome = run(tool, **site, **settings)
    assert column(outcome, "expected") == pytest.approx(column(outcome), rel=1e-3)


@pytest.mark.parametrize("tool", ["explore", "subregions", "local_ripley"])
def test_tools_that_cannot_weigh_stems_count_plants(tool):
    summary = run(tool, stand(0), PLOT, simulations=39, seed=0).summary
    assert summary["n"] == 60 and summary["p_value"] > 0.05


@pytest.mark.parametrize("seed", range(5))
def test_a_shuffle_exchanges_whole_plants_within_classes(seed):
    rng = np.random.default_rng(seed)
    plants = rng.permutation(np.repeat(np.arange(40), rng.integers(1, 4, 40)))
    classes, values = rng.integers(0, 2, len(plants)), rng.random(len(plants))
    shuffle = Shuffle(plants, classes)
    donors = np.array([shuffle.donors(rng) for _ in range(1500)])
    assert sorted(donors[0]) == list(range(len(plants)))
    assert np.array_equal(classes[donors[0]], classes)
    assert len({*zip(plants, plants[donors[0]], strict=True)}) == 40
    np.testing.assert_allclose(values[donors].mean(axis=0), shuffle.expected(values), atol=0.05)


def two_soils():
    """Kinds and sizes that follow the depth of the soil, which grows to the east."""
    rng = np.random.default_rng(3)
    xy = rng.random((400, 2)) * 50
    return layer(
        xy,
        depth=xy[:, 0] + 100,
        soil=np.where(xy[:, 0] < 25, "thin", "deep"),
        kind=np.where(rng.random(400) < np.where(xy[:, 0] < 25, 0.1, 0.8), "a", "b"),
        size=rng.gamma(4, 5, 400) + 30 * (xy[:, 0] >= 25),
    )


@pytest.mark.parametrize("strata", ["soil", "depth"])
@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("fate", {"types": "kind", "first": "a", "steps": 5}),
        ("relative_risk", {"types": "kind", "first": "a"}),
        ("marks", {"marks": "size", "statistic": "variogram", "steps": 5}),
        ("dixon", {"types": "kind"}),
        ("mrpp", {"types": "kind"}),
        ("cross", {"types": "kind", "null": "random_labelling", "steps": 5}),
        ("multitype", {"types": "kind", "null": "random_labelling", "steps": 5}),
        ("space_time", {"times": "size", "steps": 3}),
    ],
)
def test_what_strata_explain_is_no_finding(tool, settings, strata):
    free, within = (
        run(tool, two_soils(), PLOT, simulations=199, seed=1, strata=names, **settings).summary
        for names in (None, strata)
    )
    assert free["p_value"] <= 0.02 < within["p_value"]
    assert f"within classes of '{strata}'" in within["verdict"]
    assert within["n_strata"] == (2 if strata == "soil" else 12)


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("transect", {"position": "depth", "start": 100, "end": 150}),
        ("network", {"lines": LineString([(0, 25), (50, 25)]), "tolerance": 10}),
        ("volume", {"region": PLOT, "z": "depth", "z_min": 110, "z_max": 150}),
        ("inhomogeneous", {"region": PLOT, "bandwidth": 40}),
        ("circumcircle", {"region": PLOT, "max_circles": 500}),
    ],
)
def test_every_tool_that_shuffles_labels_keeps_them_within_strata(tool, settings):
    settings = {"types": "kind", "steps": 3, "simulations": 39, "seed": 1, **settings}
    within = run(tool, two_soils(), null="random_labelling", strata="soil", **settings).summary
    assert within["p_value"] > 0.05 and within["n_strata"] == 2
    with pytest.raises(GeoppError, match="shuffles none"):
        run(tool, two_soils(), null="csr", strata="soil", **settings)


@pytest.mark.parametrize(("strata", "fault"), [("kind", "nothing to shuffle"), ("sol", "'soil'")])
def test_strata_that_cannot_serve_are_refused(strata, fault):
    with pytest.raises(GeoppError, match=fault):
        run("mrpp", two_soils(), PLOT, types="kind", strata=strata)
