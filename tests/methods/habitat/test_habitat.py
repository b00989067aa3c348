"""Associations of types with habitats."""

import numpy as np
import pytest
from scipy.stats import binom, fisher_exact
from shapely import affinity
from shapely.geometry import Polygon, box

from geopp import GeoppError
from geopp.methods.habitat.habitat.estimator import Seams
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from tests.grounds import PLOT, clumps, following, raster, waves, zones
from tests.support import caveats, column, finding, layer, messages, plausible_false_alarms, run

POLYGON = Polygon([(0, 0), (100, 10), (90, 60), (55, 50), (60, 100), (5, 90)])


@pytest.mark.parametrize("gaps", [False, True])
def test_every_shift_and_flip_agrees_with_rolling_the_map(gaps):
    rng = np.random.default_rng(1)
    classes = rng.integers(3, size=(6, 9)).astype(float)
    classes[2, 3:6] = np.nan if gaps else 1
    xy, species = rng.random((60, 2)) * (90, 60), np.repeat(["a", "b", "c"], [40, 19, 1])
    settings = {"habitats": Raster(classes, 0, 0, 10, 10), "types": "sp", "cell_size": 10}
    result = run("habitat", layer(xy, sp=species), (0, 0, 90, 60), **settings)
    maps = [
        np.roll(np.flip(classes, axes), shift, (0, 1))
        for axes in [(), 0, 1, (0, 1)]
        for shift in np.ndindex(6, 9)
    ]
    expected = []
    for name in "abc":
        across, up = (xy[species == name] // 10).astype(int).T
        found = [each[up, across] for each in maps if np.isfinite(each[up, across]).any()]
        for k in range(3):
            shares = np.array([np.sum(each == k) / np.isfinite(each).sum() for each in found])
            tail = min(np.mean(shares >= shares[0]), np.mean(shares <= shares[0]))
            area = np.sum(classes == k) / np.isfinite(classes).sum()
            expected.append(
                (np.sum(found[0] == k), np.isfinite(found[0]).sum() * area, min(2 * tail, 1))
            )
    table = np.column_stack([column(result, name) for name in ("n", "expected", "p_value")])
    np.testing.assert_allclose(table, expected)
    assert result.summary["shifts"] == 216


def test_polygons_breaks_and_a_turned_plot_give_the_same_table():
    xy = following(np.random.default_rng(2), lambda x, y: 1 + (x < 20), 200)
    strips = zones([0, 20, 70, 100], soil=["a", "b", "c"])
    plain = run("habitat", xy, PLOT, habitats=strips, cell_size=5)
    cut = run("habitat", xy, PLOT, habitats=raster(lambda x, y: x), breaks=[20, 70], cell_size=5)
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    matrix = [0.8, -0.6, 0.6, 0.8, 5e5, 4e6]
    moved = Layer.of_shapes(
        [affinity.affine_transform(s, matrix) for s in strips.shapes], strips.columns
    )
    plot = affinity.affine_transform(box(*PLOT), matrix)
    turned = run("habitat", xy @ turn + (5e5, 4e6), plot, habitats=moved, cell_size=5)
    assert column(cut, "habitat").tolist() == ["below 20", "20 to 70", "70 and above"]
    assert column(plain, "n").tolist() == np.histogram(xy[:, 0], [0, 20, 70, 100])[0].tolist()
    for name in ("n", "expected", "ratio", "p_value"):
        np.testing.assert_allclose(column(cut, name), column(plain, name))
        np.testing.assert_allclose(column(turned, name), column(plain, name), rtol=1e-6)


def test_the_poisson_version_is_the_binomial_test():
    xy = [(x, 50) for x in (1, 2, 3, 4, 5, 60)]
    result = run("habitat", xy, PLOT, habitats=zones([0, 20, 100], soil=["a", "b"]), null="csr")
    np.testing.assert_allclose(column(result, "p_value"), 2 * binom.sf(4, 6, 0.2))
    assert "independent" in messages(result)


@pytest.mark.parametrize("plot", [PLOT, POLYGON], ids=["rectangle", "polygon"])
def test_a_specialist_is_told_from_a_clumped_generalist(plot):
    rng = np.random.default_rng(4)
    wet, other = following(rng, lambda x, y: 1 + 5 * (waves(x, y) > 0.2), 300), clumps(rng)
    trees = layer(np.vstack([wet, other]), sp=["alder"] * len(wet) + ["oak"] * len(other))
    settings = {"breaks": [0.2], "types": "sp", "simulations": 199, "seed": 1}
    result = run("habitat", trees, plot, habitats=raster(waves), **settings)
    assert column(result, "departure").tolist() == ["below", "above", "", ""]
    assert ("alder", "0.2 and above") in preferences(result)
    assert "balance" in caveats(result)


def preferences(result):
    return [one.about for one in finding(result).departures if one.way == "prefer"]


def test_false_alarms_of_clumped_species():
    rng = np.random.default_rng(5)
    species = [clumps(rng) for _ in range(120)]
    trees = layer(np.vstack(species), sp=np.repeat(np.arange(120), list(map(len, species))))
    for plot in (PLOT, POLYGON):
        settings = {"breaks": [0], "types": "sp", "simulations": 19, "seed": 1}
        p_values = column(
            run("habitat", trees, plot, habitats=raster(waves), **settings), "p_value"
        )
        assert plausible_false_alarms(np.sum(p_values[::2] <= 0.2), 120, 0.2)


def test_large_clumps_on_a_broad_habitat_need_the_allowance_for_seams():
    rng = np.random.default_rng(6)
    species = [clumps(rng, 10, 40, 7) for _ in range(400)]
    trees = layer(np.vstack(species), sp=np.repeat(np.arange(400), list(map(len, species))))
    settings = {"habitats": raster(lambda x, y: x + y > 100, 4), "types": "sp"}
    settings |= {"statistic": "count", "cell_size": 4}
    allowed, plain = (
        column(run("habitat", trees, PLOT, null=null, **settings), "p_value")[::2]
        for null in ("shift", "toroidal_shift")
    )
    assert np.all(allowed >= plain)
    assert 0.01 < np.mean(allowed <= 0.05) < 0.07 < np.mean(plain <= 0.05)


def test_the_lost_variance_is_that_of_simulated_clumps():
    rng, half = np.random.default_rng(7), np.tile(np.arange(20) < 10, (20, 1)) * 1.0
    seams, seen, shifted, lost = Seams(np.array([half, 1 - half])), [], [], []
    for _ in range(600):
        counts = np.histogram2d(*clumps(rng, 60, 20, 5).T, 20, [(0, 100)] * 2)[0]
        shares = [np.sum(np.roll(half, k, 1) * counts) / counts.sum() - 0.5 for k in range(20)]
        seen.append(shares[0] ** 2)
        shifted.append(np.mean(np.square(shares)))
        lost.append(seams.lost_variance(counts)[0])
    assert np.mean(lost) == pytest.approx(np.mean(seen) - np.mean(shifted), rel=0.4)


def test_too_few_shifts_are_no_evidence_either_way():
    settings = {"habitats": raster(waves), "breaks": [0], "simulations": 19}
    result = run("habitat", clumps(np.random.default_rng(1)), POLYGON, **settings)
    assert finding(result).outcome == "too_few_simulations"
    assert "Use 79 simulations" in result.summary["verdict"]


@pytest.mark.parametrize("plot", [PLOT, POLYGON], ids=["rectangle", "polygon"])
def test_one_specialist_is_found_in_a_table_too_large_for_the_first_shifts(plot):
    rng, ground = np.random.default_rng(8), raster(lambda x, y: 1.0 * (waves(x, y) > 0.2), 5)
    places = rng.uniform(0, 100, (900, 2))
    wet, others = places[ground.values_at(places) > 0][:60], 60 if plot == PLOT else 6
    xy = np.vstack([wet, rng.uniform(20, 50, (5 * others, 2))])
    trees = layer(xy, sp=["alder"] * 60 + [f"sp{k}" for k in range(others)] * 5)
    settings = {"habitats": ground, "types": "sp", "simulations": 39, "seed": 1}
    assert ("alder", "1") in preferences(run("habitat", trees, plot, **settings))
    if plot == PLOT:
        coarse = run("habitat", trees, plot, cell_size=10, **settings)
        assert finding(coarse).outcome == "too_few_simulations"


def crowded_swamp(rng):
    """All species are three times as dense in class 1."""
    ground = Raster(1.0 * (rng.random((5, 5)) < 0.4), 0, 0, 20, 20)
    xy = following(rng, lambda x, y: 1 + 2 * ground.values_at(np.c_[x, y]), 600)
    return ground, xy, rng.choice(["ash", "elm", "oak"], len(xy))


def test_the_plain_shift_of_several_types_is_forestgeos_test():
    ground, xy, species = crowded_swamp(np.random.default_rng(3))
    settings = {"habitats": ground, "types": "sp", "null": "toroidal_shift"}
    result = run("habitat", layer(xy, sp=species), PLOT, **settings)
    across, up = (xy // 20).astype(int).T
    under = [
        np.roll(np.flip(ground.values, axes), shift, (0, 1))[up, across]
        for axes in [(), 0, 1, (0, 1)]
        for shift in np.ndindex(5, 5)
    ]
    expected = []
    for name in ("ash", "elm", "oak"):
        for k in (0, 1):
            shares = np.array([np.mean(species[each == k] == name) for each in under])
            tail = min(np.mean(shares >= shares[0]), np.mean(shares <= shares[0]))
            expected.append((np.mean(species == name) * np.sum(under[0] == k), min(2 * tail, 1)))
    np.testing.assert_allclose(
        np.c_[column(result, "expected"), column(result, "p_value")], expected
    )
    assert finding(result).outcome == "no_evidence"
    counted = run("habitat", layer(xy, sp=species), PLOT, statistic="count", **settings)
    assert counted.summary["preferences"] == 3


@pytest.mark.parametrize(("plot", "null"), [(PLOT, "shift"), (POLYGON, "shift"), (PLOT, "csr")])
def test_shares_find_the_type_that_differs_from_the_rest(plot, null):
    rng = np.random.default_rng(4)
    ground, xy, species = crowded_swamp(rng)
    species[(ground.values_at(xy) == 0) & (rng.random(len(xy)) < 0.4)] = "yew"
    settings = {"habitats": ground, "types": "sp", "statistic": "share", "simulations": 199}
    result = run("habitat", layer(xy, sp=species), plot, null=null, seed=1, **settings)
    assert column(result, "departure").tolist()[-2:] == ["above", "below"]
    if null == "csr":
        n = column(result, "n").reshape(4, 2)
        one_side = fisher_exact([n[0], n[1:].sum(axis=0)], "less")[1]
        assert column(result, "p_value")[0] == pytest.approx(2 * one_side)


def test_uncovered_ground_can_be_a_class():
    xy, soils = [(5, 5), (15, 5), (50, 5), (70, 5), (90, 5)], zones([0, 10, 30], soil=["a", "b"])
    with pytest.raises(GeoppError, match=r"no value in 70%.*uncovered"):
        run("habitat", xy, PLOT, habitats=soils)
    whole = run("habitat", xy, PLOT, habitats=zones([0, 10, 30, 100], soil=["a", "b", "c"]))
    named = run("habitat", xy, PLOT, habitats=soils, uncovered="c")
    for name in ("n", "area", "p_value"):
        np.testing.assert_allclose(column(named, name), column(whole, name))
    gaps = run("habitat", xy, PLOT, habitats=zones([0, 30], kind=["gap"]))
    assert column(gaps, "habitat").tolist() == ["gap", "elsewhere"]
    fitted = run("fit_intensity", xy, PLOT, covariates=[soils], uncovered="c", simulations=0)
    np.testing.assert_allclose(column(fitted, "estimate")[1:], np.log([7 / 3, 7 / 6]), atol=0.02)


def test_an_empty_class_is_named_and_one_without_events_is_kept():
    xy = [(5, 5), (10, 50), (30, 9)]
    result = run("habitat", xy, PLOT, habitats=raster(lambda x, y: x), breaks=[50, 500])
    assert "no area in the region, and were left out: '500 and above'" in messages(result)
    assert column(result, "ratio").tolist() == [2, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"habitats": raster(waves)}, "cut them into classes with breaks"),
        ({"habitats": raster(waves), "breaks": [0], "statistic": "share"}, "several types"),
        ({"habitats": raster(waves), "breaks": [5]}, "only one class"),
        ({"habitats": raster(waves), "breaks": [0.5, 0]}, "must increase"),
        ({"habitats": zones([0, 50, 100], soil=["a", "b"]), "breaks": [1]}, "cannot be cut"),
        ({"habitats": zones([200, 250, 300], soil=["a", "b"])}, "no value anywhere"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(GeoppError, match=words):
        run("habitat", [(1, 1), (60, 60)], PLOT, **settings)


@pytest.mark.parametrize(
    "stored", [np.float32([4.5, 4.6, 4.7]), np.array([45, 46, 47]) * 0.1 - 1e-15]
)
def test_a_value_on_a_break_is_above_it_however_it_was_stored(stored):
    ph = raster(lambda x, y: stored[(x > 20) * 1 + (x > 50)])
    xy, settings = [(10, 5), (30, 5), (60, 5), (70, 5)], {"habitats": ph, "simulations": 0}
    cut = run("habitat", xy, PLOT, breaks=[4.6, 4.7], **settings)
    assert column(cut, "n").tolist() == [1, 1, 2]
    assert column(cut, "area") == pytest.approx([2000, 3000, 5000])
    assert column(run("habitat", xy, PLOT, **settings), "habitat").tolist() == ["4.5", "4.6", "4.7"]


def test_flat_ground_does_not_pass_for_north():
    aspect = raster(lambda x, y: np.where(y < 10, -1, 3.5 * x), name="aspect")
    settings = {"habitats": aspect, "simulations": 0}
    for breaks in ([90, 180], [0, 90, 180]):
        result = run("habitat", [(10, 5), (30, 50)], PLOT, breaks=breaks, **settings)
        assert column(result, "n").tolist() == [1, 0, 1, 0]
