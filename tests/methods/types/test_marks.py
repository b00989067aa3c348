"""Functions of marks."""

import numpy as np
import pytest
from shapely.affinity import translate

from geopp import GeoppError, Pattern
from geopp.toolkit.nulls.any_space import MarkShuffling
from tests.methods.second_order_support import (
    BOX,
    PLOT,
    REGION,
    UNTIED,
    UTM,
    spatstat,
    weighted_distances,
)
from tests.support import (
    AWKWARD,
    column,
    finding,
    found,
    layer,
    messages,
    random_points,
    run,
    sample,
)


def test_shuffling_keeps_the_places_and_each_types_own_marks():
    kinds = np.random.default_rng(1).choice(list("abc"), 60)
    pattern = Pattern(random_points(PLOT, 60, 1), PLOT, kinds, np.arange(60))
    drawn, across = (
        MarkShuffling(within_types=within)(pattern, np.random.default_rng(2))
        for within in (True, False)
    )
    assert drawn.xy is pattern.xy
    assert sorted(drawn.marks) == sorted(across.marks) == list(range(60))
    assert np.array_equal(kinds[drawn.marks.astype(int)], kinds)
    assert np.mean(drawn.marks == pattern.marks) < 0.2
    assert not np.array_equal(kinds[across.marks.astype(int)], kinds)


@pytest.mark.parametrize("two", [False, True])
@pytest.mark.parametrize("statistic", ["K", "L", "correlation", "variogram"])
def test_mark_functions_are_their_direct_sums(statistic, two, back_end):
    rng, r = np.random.default_rng(1), np.array([0.5, 1.0, 1.5])
    xy, kinds = random_points(REGION, 90, 1), rng.choice(list("abc"), 90)
    size = rng.gamma(2, 5, 90) + 20 * (kinds == "a")
    one, other = (kinds == "b", kinds == "a") if two else (slice(None), slice(None))
    d, w = weighted_distances(xy[one], xy[other], REGION)
    u, v = size[one][:, None], size[other][None]
    value = (u - v) ** 2 / 2 if statistic == "variogram" else u * v / (u.mean() * v.mean())
    wanted = []
    for values in (value, np.full(d.shape, value[d > 0].mean())):
        if statistic in ("K", "L"):
            k = np.array([np.sum(w * values * (d <= at)) for at in r]) * REGION.area / np.sum(d > 0)
            wanted.append(k if statistic == "K" else np.sqrt(k / np.pi) - r)
        else:
            wanted.append(
                [
                    np.average(
                        values, weights=w * (d < at + 0.25) * (d > (at - 0.25) * (at > r[0]))
                    )
                    for at in r
                ]
            )
    chosen = {"types": "kind", "first": "b", "second": "a"} if two else {}
    outcome = run(
        "marks",
        layer(xy, size=size, kind=kinds),
        REGION,
        marks="size",
        statistic=statistic,
        radii=r,
        simulations=0,
        **chosen,
    )
    np.testing.assert_allclose([column(outcome), column(outcome, "expected")], wanted, rtol=1e-9)


@pytest.mark.parametrize("two", [False, True])
def test_the_r_mark_function_and_morans_i_are_their_direct_sums(two, back_end):
    rng, r = np.random.default_rng(1), np.array([0.5, 1.0, 1.5])
    xy, kinds = (
        np.unique(random_points(REGION, 120, 1).round(1), axis=0),
        rng.choice(["a", "b"], 120),
    )
    xy = xy[REGION.contains(xy)]
    kinds, size = kinds[: len(xy)], rng.gamma(2, 5, len(xy)) + xy[:, 0]
    one, other = (kinds == "b", kinds == "a") if two else (slice(None), slice(None))
    d, w = weighted_distances(xy[one], xy[other], REGION)
    u, v = np.broadcast_arrays(size[one][:, None], size[other][None])
    wanted = {"r_mark": [], "moran": []}
    for at in r:
        ring = w * (d > at - 0.3 + 1e-9) * (d <= at + 0.3 + 1e-9)
        mean_u, mean_v = np.average(u, weights=ring), np.average(v, weights=ring)
        wanted["r_mark"].append(mean_u / u.mean())
        covariance = np.average((u - mean_u) * (v - mean_v), weights=ring)
        wanted["moran"].append(covariance / u.std() / v.std())
    chosen = {"types": "kind", "first": "b", "second": "a"} if two else {}
    for statistic, shift in [("r_mark", 0), ("moran", -2000)]:
        outcome = run(
            "marks",
            layer(xy + UTM, size=size + shift, kind=kinds),
            translate(AWKWARD, *UTM),
            marks="size",
            statistic=statistic,
            radii=r,
            ring_width=0.6,
            simulations=19,
            seed=1,
            **chosen,
        )
        np.testing.assert_allclose(column(outcome), wanted[statistic], rtol=1e-4)


def test_longleaf_pines_with_neighbours_are_small_and_alike_as_in_spatstats_emark():
    settings = {"marks": "diameter", "radii": np.arange(1, 6) * 5, "simulations": 39, "seed": 1}
    small = run("marks", *sample("longleaf"), statistic="r_mark", ring_width=5, **settings)
    means = column(small) * small.summary["mean_mark"]
    np.testing.assert_allclose(means, spatstat("Emark", "plants"), rtol=2e-3)
    assert finding(small).departures[0].kind == (
        -1,
        "a smaller 'diameter'",
        ("Events with a neighbour have",),
    )
    alike = run("marks", *sample("longleaf"), statistic="moran", **settings)
    assert "more alike in 'diameter'" in found(alike)


def test_spatstat_agrees_on_longleaf():
    trees = sample("longleaf")
    weighted = run("marks", *trees, marks="diameter", statistic="K", radii=UNTIED, simulations=0)
    # spatstat's Kmark divides by n², not n(n − 1).
    np.testing.assert_allclose(column(weighted), spatstat("mark_K") * 584 / 583, rtol=1e-9)
    local = run("local_ripley", *trees, r_max=15.00007, cell_size=20, simulations=0)
    np.testing.assert_allclose(column(local, "L")[::20] + 15.00007, spatstat("local_L"), rtol=1e-9)
    by_sector = run("directional", *trees, statistic="K", radii=UNTIED, simulations=0)
    # spatstat's sectors are eighths of the whole circle, and are not scaled up.
    np.testing.assert_allclose(column(by_sector)[:10], 8 * spatstat("sector_K"), rtol=1e-9)


def test_longleaf_neighbours_are_small_and_alike():
    for statistic, said in [
        ("correlation", "two values, have a smaller"),
        ("variogram", "more alike in"),
    ]:
        outcome = run(
            "marks",
            *sample("longleaf"),
            marks="diameter",
            statistic=statistic,
            r_max=10,
            steps=5,
            seed=1,
        )
        first = finding(outcome).departures[0]
        assert f"{said} 'diameter'" in first.clause
        assert (first.distances.low, first.distances.words) == (2, "at distances")
        assert first.distances.high > 2


def test_the_variogram_ignores_a_large_constant_in_the_marks():
    xy, size = random_points(PLOT, 80, 1), np.random.default_rng(1).integers(-5, 5, 80)
    plain, shifted = (
        column(
            run(
                "marks",
                layer(xy, size=size + add),
                BOX,
                marks="size",
                statistic="variogram",
                steps=4,
                simulations=0,
            )
        )
        for add in (0, 1e9)
    )
    np.testing.assert_allclose(shifted, plain, rtol=1e-9)


@pytest.mark.parametrize(
    ("size", "said"),
    [
        (["3", "tall", "4"], "holds 'tall'"),
        ([3, -1, 4], "goes down to -1"),
        ([0, 0, 0], "mean is 0"),
    ],
)
def test_unusable_marks_are_refused(size, said):
    with pytest.raises(GeoppError, match=said):
        run("marks", layer(random_points(PLOT, 3, 1), size=size), BOX, marks="size")


def test_unrelated_patches_of_two_patterns_marks_are_no_finding():
    def p_value(seed, is_shared):
        xy, rng = random_points(PLOT, 200, seed), np.random.default_rng(seed)
        kinds, waves = np.arange(200) % 2, rng.normal(0, 0.9, (2, 2, 8))
        fields = np.cos(xy @ waves + rng.random((2, 1, 8)) * 7).sum(axis=2)
        size = fields[kinds * (not is_shared), np.arange(200)] + rng.normal(0, 0.5, 200)
        settings = {"types": "kind", "statistic": "moran", "steps": 5, "simulations": 39}
        trees = layer(xy, size=size, kind=kinds)
        return run("marks", trees, BOX, marks="size", seed=seed, **settings).summary["p_value"]

    assert sum(p_value(seed, False) <= 0.05 for seed in range(30)) <= 4
    assert sum(p_value(seed, True) <= 0.05 for seed in range(10)) >= 8


def test_empty_rings_equal_marks_and_an_idle_setting_are_explained():
    trees = layer([(4, 5), (5, 5), (6, 5)], size=[2, 2, 2])
    outcome = run("marks", trees, BOX, marks="size", radii=[1, 2, 3], simulations=0)
    np.testing.assert_allclose(column(outcome), [1, 1, np.nan])
    assert "no pair of events" in messages(outcome)
    with pytest.raises(GeoppError, match="does not vary"):
        run("marks", trees, BOX, marks="size", radii=[1, 2, 3])
    assert "ring_width has no effect when statistic is K" in messages(
        run("marks", trees, BOX, marks="size", statistic="K", ring_width=1, simulations=0)
    )
