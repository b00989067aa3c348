"""The curves of a fate, its shuffles within habitats, and its answers."""

import numpy as np
import pytest
from shapely.affinity import translate
from shapely.geometry import box

from geopp import GeoppError, Pattern
from geopp.core.inference.monte_carlo import Trials
from geopp.methods.types.fate.inference import joint_test
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.strata import Strata
from geopp.toolkit.nulls.any_space import RandomLabelling
from geopp.toolkit.significance import EnvelopeTest
from tests.methods.second_order_support import BOX, PLOT, REGION, UTM, clumps, spatstat
from tests.support import (
    AWKWARD,
    column,
    distances,
    finding,
    found,
    layer,
    messages,
    plausible_false_alarms,
    random_points,
    run,
    sample,
)

HALVES = Layer.of_shapes([box(0, 0, 5, 10), box(5, 0, 10, 10)], {"soil": np.array(["wet"] * 2)})


def fate(xy, dead, region=BOX, **settings):
    plants = layer(xy, status=np.where(dead, "dead", "alive"))
    given = {"first": "dead", "r_max": 1.5, "steps": 5, "simulations": 199, "seed": 1} | settings
    return run("fate", plants, region, types="status", **given)


@pytest.mark.parametrize("shift", [(0, 0), UTM])
def test_the_curves_are_their_direct_sums(shift, back_end):
    xy, adults = (random_points(REGION, n, n).round(1) for n in (150, 12))
    xy, adults = xy[REGION.contains(xy)], adults[REGION.contains(adults)]
    dead, n, r = np.arange(len(xy)) % 3 == 0, len(xy), np.array([0.6, 1.0, 1.4])
    d, to_adults = distances(xy, xy), distances(adults, xy)
    wanted = []
    for at in r:
        w, from_adults = (
            (apart > at - 0.2 + 1e-9)
            * (apart <= at + 0.2 + 1e-9)
            / np.maximum(REGION.circle_share(centres, apart), 0.01)
            for centres, apart in [(xy, d), (adults, to_adults)]
        )
        g = w.sum(axis=1) / (2 * np.pi * at * 0.4) / ((n - 1) / REGION.area)
        connections = [w[dead][:, other].sum() / w.sum() for other in (dead, ~dead)]
        share = from_adults[:, dead].sum() / from_adults.sum()
        wanted.append([*connections, g[dead].mean() - g[~dead].mean(), share])
    settings = {"r_max": None, "steps": None, "radii": r, "around": adults + shift}
    outcome = fate(xy + shift, dead, translate(AWKWARD, *shift), **settings)
    assert column(outcome, "statistic")[::3].tolist() == ["p11", "p12", "crowding", "around"]
    np.testing.assert_allclose(column(outcome), np.transpose(wanted).ravel(), atol=1e-5)
    theory = fate(xy + shift, dead, translate(AWKWARD, *shift), simulations=0, **settings)
    np.testing.assert_allclose(column(theory, "expected"), column(outcome, "expected"), atol=0.03)


def test_spatstats_markconnect_agrees():
    trees, plot = sample("longleaf")
    outcome = fate(
        trees.points, trees.numbers("diameter") >= 30, plot, r_max=25, ring_width=5, simulations=0
    )
    wanted = [*spatstat("p11", "plants"), *spatstat("p12", "plants")]
    np.testing.assert_allclose(column(outcome)[:10], wanted, atol=1e-3)


def test_each_habitat_keeps_its_own_rate():
    habitats, rng = np.arange(300) % 3, np.random.default_rng(1)
    plants = Pattern(random_points(PLOT, 300, 1), PLOT, rng.random(300) < 0.2 + 0.3 * habitats)
    drawn = RandomLabelling(Strata(habitats, "habitats"))(plants, rng)
    assert drawn.xy is plants.xy
    assert np.array_equal(*(np.bincount(habitats, one.codes) for one in (plants, drawn)))
    assert np.mean(drawn.codes != plants.codes) > 0.25


def test_habitats_explain_a_rate_that_varies():
    xy = random_points(PLOT, 500, 1)
    dead = np.random.default_rng(2).random(500) < np.where(xy[:, 0] < 5, 0.7, 0.1)
    assert (1, "clumped", ("dead", "p11")) in [
        one.kind for one in finding(fate(xy, dead)).departures
    ]
    within = fate(xy, dead, habitats=HALVES)
    assert found(within) == "no_evidence"
    assert "labelling within habitats" in finding(within).null
    as_one = fate(xy, dead, habitats=HALVES, habitats_value="soil")
    assert (within.summary["n_habitats"], as_one.summary["n_habitats"]) == (2, 1)
    assert "clumped" in found(as_one)
    half = fate(xy, dead, habitats=HALVES.take(np.array([0])))
    assert "one more habitat" in messages(half)
    assert half.summary["n_habitats"] == 2


def test_each_planted_cause_gets_its_answer():
    xy, adults, rng = clumps(1, 0.3), random_points(PLOT, 15, 2), np.random.default_rng(4)
    neighbours = np.sum(distances(xy, xy) < 0.5, axis=1)
    dead = rng.random(len(xy)) < np.where(neighbours > np.median(neighbours), 0.6, 0.2)
    assert "commoner among plants with many neighbours" in found(fate(xy, dead))
    assert "rarer among plants with many neighbours" in found(fate(xy, ~dead))
    xy = random_points(PLOT, 500, 3)
    dead = rng.random(500) < np.where(distances(xy, adults).min(axis=1) < 0.7, 0.8, 0.2)
    departures = finding(fate(xy, dead, around=adults)).departures
    spans = {one.way: one.distances[:2] for one in departures}
    assert spans["commoner around the adults"] == pytest.approx((0.3, 0.6))
    assert ("dead", "crowding") not in [one.about for one in departures]


@pytest.mark.parametrize("effect", [0, 10])
def test_an_effect_in_one_curve_adds_no_false_alarm_in_the_others(effect):
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(200):
        curves = rng.normal(size=(100, 4, 20))
        curves[0, 0] += effect
        trials, test = Trials(curves[0], curves[1:]), EnvelopeTest(99, alpha=0.2)
        found = joint_test(np.arange(1.0, 21), trials, np.zeros(4), test).envelopes
        assert all(one.finding.any() == one.significant for one in found)
        assert found[0].significant or not effect
        alarms += any(one.finding.any() for one in found[bool(effect) :])
    assert plausible_false_alarms(alarms, 200, 0.15 if effect else 0.2)


def test_row_order_and_threads_change_nothing():
    xy, dead = random_points(PLOT, 100, 1), np.arange(100) < 30
    first = fate(xy, dead, habitats=HALVES, workers=1)
    second = fate(xy[::-1], dead[::-1], habitats=HALVES, workers=2)
    np.testing.assert_allclose(column(first, "upper"), column(second, "upper"))


def test_it_says_when_simulations_are_too_few_for_three_curves():
    outcome = fate(random_points(PLOT, 200, 1), np.arange(200) < 70, simulations=19, steps=20)
    assert (found(outcome), finding(outcome).least_rank) == ("too_few_simulations", 3)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"first": "daed"}, "Did you mean 'dead'"),
        ({"first": ["dead", "alive"]}, "nothing to compare with"),
        ({"habitats": HALVES}, "nothing to shuffle"),
        ({"habitats": box(20, 20, 30, 30)}, "No plant lies in a polygon"),
        ({"habitats_value": "soil"}, "needs habitats"),
        ({"around": [(50, 50)]}, "In around: No point lies"),
    ],
)
def test_bad_input_is_refused(settings, fault):
    xy = random_points(PLOT, 40, 1)
    with pytest.raises(GeoppError, match=fault):
        fate(xy, xy[:, 0] < 5, **settings)


def test_plants_that_were_never_at_risk_are_not_survivors():
    xy = random_points(PLOT, 150, 1)
    plants = layer(xy, status=np.array(["dead", "alive", "unborn"] * 50))
    settings = {"types": "status", "first": "dead", "simulations": 0}
    with pytest.raises(GeoppError, match=r"'alive'.*'unborn'.*second"):
        run("fate", plants, BOX, **settings)
    named = run("fate", plants, BOX, second="alive", **settings)
    filtered = run("fate", plants.take(np.arange(150) % 3 < 2), BOX, **settings)
    assert named.summary["n"] == 100 and "Left out 50 plants" in messages(named)
    np.testing.assert_array_equal(column(named), column(filtered))


def test_adults_that_are_among_the_plants_stop_the_run():
    xy = random_points(PLOT, 100, 1)
    with pytest.raises(GeoppError, match="Filter the adults out"):
        fate(xy, xy[:, 0] < 5, around=xy[:10])


def test_patches_of_death_are_not_blamed_on_crowding():
    found = []
    for seed in range(30):
        xy, rng = clumps(seed, 0.3), np.random.default_rng(seed)
        is_hit = distances(xy, random_points(PLOT, 6, 100 + seed)).min(axis=1) < 1.5
        summary = fate(xy, rng.random(len(xy)) < np.where(is_hit, 0.8, 0.1), seed=seed).summary
        found.append([summary[key] <= 0.05 for key in ("p_clumping", "p_crowding")])
    clumped, crowded = np.sum(found, axis=0)
    assert clumped >= 27 and crowded <= 3
