"""What each null model for objects keeps, and the chances that it gives."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import chisquare, poisson
from shapely.geometry import box

from geopp import CancelledError
from geopp.core import runtime
from geopp.core.geometry.region import Region
from geopp.methods.objects.objects import placement as object_placement
from geopp.methods.objects.objects.inputs import ObjectSite, Roles, object_map
from geopp.methods.objects.objects.nulls import ObjectClusters, ObjectNull
from geopp.methods.objects.objects.placement import EdgeRule
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from tests.methods.objects.random_discs import random_discs
from tests.support import column, found, layer, messages, plausible_false_alarms, run


def mapped(source, region=None, cell_size=None, overlap=False, site=None, **roles):
    if isinstance(source, np.ndarray):
        source = Raster(source.astype(float), 0, 0, 1, 1)
    mapped = ObjectSite(source, region and Layer.of_region(region), **site or {}).mapped()
    return object_map(mapped, Roles(**roles).cast(mapped), cell_size, overlap=overlap)


def model_of(objects, edges, null=None, **clusters):
    region = Region(objects.grid.outline(np.flatnonzero(objects.grid.inside)))
    chosen = ObjectNull(null, clusters=ObjectClusters(**clusters))
    return chosen.models(objects, EdgeRule(edges, objects.open_ground), region, "m", 0)(objects)


def patchwork(seed, hole=False):
    values = np.random.default_rng(seed).choice(4, (24, 31), p=[0.69, 0.14, 0.14, 0.03]) * 1.0
    if hole:
        values[8:12, 5:14] = values[:3, 25:] = np.nan
    return values


def shapes_of(objects):
    """Name each object's shape, the same in all eight turns and anywhere on the torus."""
    size, found = np.array(objects.grid.shape), []
    for cells in np.split(objects.cells, objects.starts[1:]):
        places = np.column_stack(np.divmod(cells, size[1]))
        places = (places - places[0] + size // 2) % size
        places -= places.min(axis=0)
        image = np.zeros(places.max(axis=0) + 1, int)
        np.add.at(image, tuple(places.T), 1)
        found.append(min(np.rot90(side, k).tolist() for side in (image, image.T) for k in range(4)))
    return found


@pytest.mark.parametrize("null", ["csr", "antecedent"])
@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize(("edges", "hole"), [("inside", True), ("torus", False), ("guard", True)])
def test_placement_keeps_shapes_and_respects_mask_overlap_and_edges(null, overlap, edges, hole):
    objects = mapped(patchwork(1, hole), overlap=overlap, first=["1"], second=["2"], mask=["3"])
    model = model_of(objects, edges, null)
    wanted, wrapped, shared, overhung = shapes_of(objects), False, False, False
    for seed in range(4):
        drawn = model(objects, np.random.default_rng(seed))
        assert shapes_of(drawn) == wanted
        for code in (0, 1):
            assert drawn.cover(code).sum() == objects.cover(code).sum()
            assert not np.any(drawn.cover(code) & objects.mask)
        assert np.array_equal(drawn.cover(0), objects.cover(0)) == (null == "antecedent")
        assert not np.array_equal(drawn.cover(1), objects.cover(1))
        wrapped |= drawn.extents().max() > 20
        shared |= np.any(drawn.cover(0) & drawn.cover(1))
        overhung |= not objects.grid.inside.ravel()[drawn.cells].all()
    assert (wrapped, shared, overhung) == (edges != "inside", overlap, edges == "guard")


@pytest.mark.parametrize("tries", [300, 0], ids=["by trial", "by listing"])
def test_every_free_place_and_turn_has_the_same_chance(tries, monkeypatch):
    monkeypatch.setattr(object_placement, "_MOST_TRIES", tries)
    objects = mapped(
        np.array([[1, 1, 1, 0], [1, 0, 0, 0], [0, 0, 0, 2]]), first=["2"], second=["1"]
    )
    model, rng = (
        model_of(objects, "inside", "antecedent", second_null="csr"),
        np.random.default_rng(1),
    )
    seen = Counter(model(objects, rng).cover(1).tobytes() for _ in range(500))
    # An L of four cells lies in 3 × 4 cells in 28 ways, of which 6 use a given corner.
    assert len(seen) == 22
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_batches_give_the_chances_of_placing_one_at_a_time():
    objects = mapped(np.array([[1, 1, 1, 2, 2, 0, 0]]), site={"connectivity": "sides"})
    model, rng = model_of(objects, "inside"), np.random.default_rng(2)
    draws = (model(objects, rng).cells for _ in range(1200))
    seen = Counter((cells[:3].min(), cells[3:].min()) for cells in draws)
    free = {a: [b for b in range(6) if b + 2 <= a or b >= a + 3] for a in range(5)}
    chances = {(a, b): 1200 / 5 / len(places) for a, places in free.items() for b in places}
    assert set(seen) == set(chances)
    assert chisquare([seen[key] for key in chances], list(chances.values())).pvalue > 0.001


def test_simulated_crowns_do_not_overlap_between_the_centres_of_cells():
    plot, discs = Region.box(0, 0, 10, 10), random_discs(110, 0.35, 0.35, seed=1)
    discs = layer(np.floor(discs.points * 5) / 5 + 0.1, radius=np.full(110, 0.27))
    objects = mapped(discs, plot, 0.2, site={"radius": "radius"})
    # As five cells in a cross, two could lie 0.45 apart.
    assert set(objects.sizes) == {5}
    drawn = model_of(objects, "inside")(objects, np.random.default_rng(1))
    centres = objects.grid.centres(drawn.as_centres().cells)
    assert min(np.hypot(*(a - b)) for a, b in combinations(centres, 2)) > 0.54


def test_a_long_object_never_wraps_onto_itself():
    values = np.zeros((4, 20))
    values[1, 2:9] = values[3, 12:14] = 1
    objects = mapped(values)
    model, rng = model_of(objects, "torus"), np.random.default_rng(1)
    assert {model(objects, rng).cover(0).sum() for _ in range(30)} == {9}


def test_the_toroidal_shift_moves_pattern_2_as_one():
    objects = mapped(patchwork(2), overlap=True, first=["1"], second=["2"])
    drawn = model_of(objects, "torus", "toroidal_shift")(objects, np.random.default_rng(1))
    before, after = objects.cover(1), drawn.cover(1)
    shifts = [
        s for s in np.ndindex(before.shape) if np.array_equal(np.roll(before, s, (0, 1)), after)
    ]
    assert shifts not in ([], [(0, 0)])
    assert np.array_equal(drawn.cover(0), objects.cover(0))


@pytest.mark.parametrize("null", ["toroidal_shift", "antecedent", "heterogeneous"])
def test_a_shift_keeps_the_clumps_and_makes_no_overlap_that_the_map_lacks(null):
    objects = mapped(shrubs_and_tufts(1), first=["1"], second=["2"])
    model, rng = model_of(objects, "torus", null), np.random.default_rng(1)

    def close_pairs(one):
        return np.mean(pdist(np.argwhere(one.cover(1))) <= 8)

    draws = [model(objects, rng) for _ in range(20)]
    for drawn in draws:
        assert np.array_equal(drawn.cover(0), objects.cover(0))
        assert (drawn.depth(0) + drawn.depth(1)).max() == 1
        assert not np.array_equal(drawn.cover(1), objects.cover(1))
    assert np.mean([*map(close_pairs, draws)]) == pytest.approx(close_pairs(objects), rel=0.15)


def test_antecedent_keeps_its_level_for_clumped_recruits():
    given = {"first": 1, "second": 2, "null": "antecedent", "simulations": 9, "alpha": 0.2}
    given |= {"r_max": 8, "workers": 1}
    p = [
        run("objects", shrubs_and_tufts(k), seed=k, **given).summary["p_value"] for k in range(120)
    ]
    assert plausible_false_alarms(np.sum(np.array(p) <= 0.2), 120, 0.2)


@pytest.mark.parametrize("null", [None, "heterogeneous"])
def test_rare_overlap_moves_as_one_body_and_common_overlap_is_free(null):
    def shared_cells(discs):
        objects = mapped(discs, Region.box(0, 0, 10, 10), 0.1, site={"radius": "radius"})
        model, rng = model_of(objects, "guard", null), np.random.default_rng(1)
        maps = [objects, *(model(objects, rng) for _ in range(5))]
        assert all(shapes_of(one) == shapes_of(objects) for one in maps)
        return [int(np.sum(one.depth(0) > 1)) for one in maps]

    apart = random_discs(60, 0.3, 0.3, seed=1).points
    rare = shared_cells(layer([*apart, apart[0] + 0.1], radius=np.full(61, 0.3)))
    assert len(set(rare)) == 1 and rare[0] > 0
    anywhere = np.random.default_rng(1).uniform(0, 10, (90, 2))
    common = shared_cells(layer(anywhere, radius=np.full(90, 0.3)))
    by_chance = 1e4 * poisson.sf(1, 90 * np.pi * 0.3**2 / 100)
    assert len(set(common)) > 3 and np.mean(common[1:]) == pytest.approx(by_chance, rel=0.4)


def test_where_a_guard_zone_would_take_the_plot_the_cut_objects_stay():
    cut = [box(-1, 0, 3, 4), box(7, 7, 11, 11)]
    source = Layer.of_shapes([*cut, box(5, 2, 7, 4), box(2, 6, 4, 8)])
    outcome = run("objects", source, (0, 0, 10, 10), cell_size=0.5, simulations=1, seed=1)
    bounds = {shape.bounds for shape in outcome.tables["simulated"].shapes}
    assert {(0, 0, 3, 4), (7, 7, 10, 10)} < bounds and (5, 2, 7, 4) not in bounds
    assert (outcome.summary["edges"], outcome.summary["counted_area"]) == ("inside", 100)


def test_random_labelling_shuffles_whole_objects_and_finds_segregation_in_a_mosaic():
    tiles = [box(x, y, x + 1, y + 1) for x in range(10) for y in range(10)]
    source = Layer.of_shapes(tiles, {"type": np.repeat(["live", "dead"], [60, 40])})
    given = {"types": "type", "second": "dead", "null": "random_labelling", "simulations": 39}
    outcome = run("objects", source, (0, 0, 10, 10), seed=1, **given)
    assert "less cover of 'dead'" in found(outcome)
    assert Counter(column(outcome, "role", "simulated"))["pattern 2"] == 40
    assert column(outcome, "type", "simulated").tolist().count("dead") == 40
    simulated = outcome.tables["simulated"]
    assert np.array_equal(
        simulated.columns["type"] == "dead", simulated.columns["role"] == "pattern 2"
    )
    assert sorted(s.bounds for s in simulated.shapes) == sorted(t.bounds for t in tiles)


@pytest.mark.parametrize("radius", [0, 0.06])
def test_heterogeneous_placement_follows_a_given_intensity(radius):
    xy = np.indices((30, 20)).reshape(2, -1).T * 0.3 + 0.15
    thirds = Raster(np.array([[3.0, 1.0, 0.0]] * 3), 0, 0, 10, 10)
    given = {"null": "heterogeneous", "intensity": thirds, "simulations": 1, "seed": 1, "r_max": 1}
    outcome = run("objects", layer(xy), (0, 0, 30, 10), radius=radius, cell_size=0.1, **given)
    x = [shape.centroid.x for shape in outcome.tables["simulated"].shapes]
    counts = np.histogram(x, [0, 10, 20, 30])[0]
    assert counts[2] == 0
    assert chisquare(counts[:2], [450, 150]).pvalue > 0.001


@pytest.mark.parametrize("kernel", ["moving_window", "gaussian"])
def test_an_estimated_intensity_is_not_lowered_twice_by_a_mask(kernel):
    rng, values = np.random.default_rng(1), np.zeros((60, 120))
    values[rng.random(values.shape) < 0.2] = 1
    values[:, 60:][rng.random((60, 60)) < 0.5] = 2
    source = Raster(values, 0, 0, 1, 1)
    ids = Raster(np.arange(1.0, values.size + 1).reshape(values.shape), 0, 0, 1, 1)
    given = {"null": "heterogeneous", "bandwidth": 8, "kernel": kernel, "simulations": 1, "seed": 1}
    outcome = run("objects", source, ids=ids, mask=2, **given)
    right = np.mean([shape.bounds[0] >= 60 for shape in outcome.tables["simulated"].shapes])
    assert right == pytest.approx(1 / 3, abs=0.05)
    assert outcome.summary["bandwidth"] == 8


def test_a_gradient_is_clumping_only_until_the_model_allows_for_it():
    discs = random_discs(220, 0.12, 0.18, seed=1)
    discs = discs.take((discs.points[:, 0] < 5) | (np.arange(220) % 6 == 0))
    given = {"radius": "radius", "cell_size": 0.2, "simulations": 39, "seed": 1, "statistic": "L"}
    halves = Layer.of_shapes([box(0, 0, 5, 10), box(5, 0, 10, 10)], {"value": np.array([6, 1])})
    habitat = {"null": "heterogeneous", "intensity": halves, "intensity_value": "value"}
    assert "more clumped" in found(run("objects", discs, (0, 0, 10, 10), **given))
    assert run("objects", discs, (0, 0, 10, 10), **given, **habitat).summary["p_value"] > 0.05


def test_placement_can_be_cancelled():
    objects = mapped(patchwork(3))
    model = model_of(objects, "inside")
    with runtime.running(ToolRun(is_cancelled=lambda: True)), pytest.raises(CancelledError):
        model(objects, np.random.default_rng(1))


def shrubs_and_tufts(seed):
    """Return a raster of random squares (1) and of single cells (2) in 12 clumps of σ = 3."""
    rng, values = np.random.default_rng(seed), np.zeros((100, 100))
    tufts = rng.normal(np.repeat(rng.uniform(0, 100, (12, 2)), 10, axis=0), 3)
    values[tuple(2 * (tufts // 2).astype(int).T % 100)] = 2
    for row, column_ in 5 * rng.integers(20, size=(25, 2)):
        values[row : row + 3, column_ : column_ + 3] = 1
    return Raster(values, 0, 0, 1, 1)


def test_clusters_of_pattern_2_keep_shapes_and_pattern_1_and_have_the_model_s_pairs():
    objects = mapped(shrubs_and_tufts(1), first=["1"], second=["2"])
    model = model_of(objects, "inside", "antecedent", second_null="thomas", rho=0.002, sigma=4)
    rng, shares = np.random.default_rng(1), []
    for _ in range(60):
        drawn = model(objects, rng)
        assert np.array_equal(drawn.cover(0), objects.cover(0))
        assert drawn.cover(1).sum() == objects.cover(1).sum()
        assert not np.any(drawn.cover(0) & drawn.cover(1))
        shares.append(np.mean(pdist(np.argwhere(drawn.cover(1))) <= 8))
    assert shapes_of(drawn) == shapes_of(objects)
    assert np.mean(shares) * 1e4 == pytest.approx(64 * np.pi + (1 - 1 / np.e) / 0.002, rel=0.15)


def test_fitted_clusters_widen_the_envelope_of_a_clumped_pattern_2():
    settings = {"first": ["1"], "second": ["2"], "null": "antecedent", "simulations": 39, "seed": 1}
    plain, clustered = (
        run("objects", shrubs_and_tufts(2), statistic="L", second_null=name, **settings)
        for name in ("csr", "thomas")
    )
    assert "leave second_null out" in messages(plain)
    assert "second_null" not in messages(clustered)
    assert clustered.summary["sigma"] == pytest.approx(3, rel=0.35)
    widths = [np.mean(column(one, "upper") - column(one, "lower")) for one in (plain, clustered)]
    assert widths[1] > 1.5 * widths[0]
