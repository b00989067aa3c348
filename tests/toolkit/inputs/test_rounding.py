import pickle

import numpy as np
import pytest
from shapely import affinity
from shapely.geometry import LineString, box

from geopp import GeoppError, Region
from geopp.core.geometry.lattice import lattice_of
from geopp.core.nulls.spaces import InPlane
from geopp.toolkit.inputs.layer import Layer
from tests.support import AWKWARD, column, layer, messages, plausible_false_alarms, run

PLOT = (0, 0, 50, 50)


def stems(n=300, seed=1):
    return np.random.default_rng(seed).random((n, 2)) * 50


def simulated(points, region, null="csr", **settings):
    """Return the positions that ripley measures: the observed ones, and each simulation's."""
    seen = []

    def keep(pattern, r):
        seen.append(pattern.xy)
        return np.zeros(len(r))

    outcome = run("ripley", points, region, statistic=keep, null=null, simulations=2, **settings)
    return seen[0], np.concatenate(seen[1:]), outcome


def off_lattice(values, step, origin=0.0):
    steps = (values - origin) / step
    return np.abs(steps - np.rint(steps)).max()


@pytest.mark.parametrize("step", [0.01, 0.1, 0.25, 0.5, 2.0, 0.03048, 0.924, 1 / 7])
@pytest.mark.parametrize("origin", [(0, 0), (612345.678, 5432109.8765)])
def test_any_step_is_found_from_any_origin(step, origin):
    found = lattice_of(np.rint(stems() / step) * step + origin)
    assert found.step == pytest.approx(step, rel=1e-8)
    assert off_lattice(found.origin, step, np.array(origin)) < 1e-5


def test_a_few_finer_values_and_single_precision_do_not_hide_the_step():
    xy = stems().round(1)
    xy[::20] = stems()[::20]
    assert lattice_of(xy).step == lattice_of(xy.astype(np.float32).astype(float)).step == 0.1


def test_exact_coordinates_planted_grids_and_rows_are_not_rounded():
    assert all(lattice_of(stems(n, n)) is None for n in range(3, 150))
    orchard = np.array([(3.0 * x, 3.0 * y) for x in range(15) for y in range(15)])
    assert lattice_of(orchard) is None
    assert lattice_of(orchard[np.random.default_rng(0).random(225) < 0.5]) is None
    assert lattice_of(np.column_stack([stems()[:, 0], 5 * (stems()[:, 1] // 5)])) is None
    assert lattice_of(np.repeat(orchard[::3], 4, axis=0) + stems() / 500) is None


@pytest.mark.parametrize(
    ("null", "settings"),
    [
        ("csr", {}),
        ("heterogeneous", {}),
        ("thomas", {"rho": 1, "sigma": 0.5}),
        ("soft_core", {"core_distance": 0.2}),
        (lambda pattern, rng: pattern.region.sample(len(pattern), rng), {}),
    ],
)
def test_every_model_draws_on_the_lattice_and_in_the_region(null, settings):
    xy = (stems(2000) / 4).round(1) + 0.03
    _, drawn, outcome = simulated(xy, AWKWARD, null, **settings)
    assert off_lattice(drawn, 0.1, 0.03) < 1e-9
    assert Region(AWKWARD).contains(drawn).all()
    assert outcome.summary["rounding"] == 0.1 and "rounded to 0.1" in messages(outcome)


def test_the_step_can_be_set_or_turned_off():
    _, drawn, outcome = simulated(stems().round(1), PLOT, rounding=0)
    assert off_lattice(drawn, 0.1) > 0.4 and outcome.summary["rounding"] == 0
    _, drawn, outcome = simulated(stems(), PLOT, rounding=0.5)
    assert off_lattice(drawn, 0.5) == 0 and outcome.summary["rounding"] == 0.5
    with pytest.raises(GeoppError, match="rounding is 30"):
        simulated(stems(), PLOT, rounding=30)


def test_a_plot_turned_into_place_keeps_its_own_lattice():
    turn = np.array([[np.cos(0.4), np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])
    plot = affinity.rotate(box(*PLOT), 0.4, (0, 0), use_radians=True)
    _, drawn, _ = simulated(stems().round(1) @ turn, plot)
    assert off_lattice(drawn @ turn.T, 0.1) < 1e-6


@pytest.mark.parametrize("west", [10.0, 179.9995])
def test_degrees_are_rounded_as_degrees(west):
    geopandas = pytest.importorskip("geopandas")
    from scipy.spatial import cKDTree

    lonlat = (stems(1500) / 5e4 + (west, 60)).round(5)
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    points = geopandas.GeoSeries.from_xy(*lonlat.T, crs=4326)
    seen, drawn, outcome = simulated(points, None)
    assert outcome.summary["rounding"] == 1e-5 and "degrees" in messages(outcome)
    # A node is 0.56 m from the next, and a seventh of them hold an event.
    gaps = cKDTree(seen).query(drawn)[0]
    assert np.mean(gaps < 1e-4) > 0.1 and not np.any((gaps > 1e-4) & (gaps < 0.55))


def test_each_of_two_layers_keeps_its_own_step():
    from geopp.toolkit.inputs.site import Site
    from geopp.toolkit.inputs.two_types import TwoTypes
    from geopp.toolkit.nulls.any_space import CompleteRandomness

    site = Site(layer(stems(100).round(1)), Layer.of_region(Region.box(*PLOT)))
    both = TwoTypes(second_points=layer(stems(100, 2).round())).pattern(site)
    both, rng = pickle.loads(pickle.dumps(both)), np.random.default_rng(1)
    for drawn in (CompleteRandomness()(both, rng).xy, InPlane().shifted(both, rng).xy):
        assert off_lattice(drawn[:100], 0.1) < 1e-9 < off_lattice(drawn[:100], 1)
        assert off_lattice(drawn[100:], 1) < 1e-9


def test_thin_rings_keep_their_level_on_rounded_coordinates():
    def rejections(trials, **settings):
        options = {"statistic": "g", "r_max": 5, "steps": 20, "simulations": 19, **settings}
        return sum(
            run("ripley", stems(200, k).round(), PLOT, seed=k, **options).summary["p_value"] <= 0.2
            for k in range(trials)
        )

    assert plausible_false_alarms(rejections(120), 120, 0.2)
    assert rejections(10, rounding=0) == 10


def test_a_transect_is_rounded_too():
    positions = (np.random.default_rng(1).random(80) * 100).round()
    settings = {"start": 0, "end": 100, "radii": [0.2, 0.9], "statistic": "K", "seed": 1}
    outcome = run("transect", positions, **settings)
    # Only pairs at one position lie closer than 1, in the simulations as in the data.
    assert np.ptp(column(outcome, "expected")) < 0.02 and outcome.summary["rounding"] == 1
    assert np.ptp(column(run("transect", positions, rounding=0, **settings), "expected")) > 1


def test_a_volume_is_rounded_along_all_three_axes():
    xyz = (np.random.default_rng(1).random((300, 3)) * 20).round()
    settings = {"z_min": 0, "z_max": 20, "radii": [0.2, 0.9], "statistic": "K", "seed": 1}
    outcome = run("volume", xyz, (0, 0, 20, 20), correction="none", simulations=19, **settings)
    assert np.ptp(column(outcome, "expected")) == 0
    assert (outcome.summary["rounding"], outcome.summary["z_rounding"]) == (1, 1)


def test_events_on_a_network_are_rounded_and_put_back_on_the_lines():
    road = LineString([(0, 0), (100, 0), (100, 100)])
    xy = np.array([road.interpolate(at).coords[0] for at in stems(150)[:, 0] * 4]).round()
    settings = {"lines": road, "radii": [0.2, 0.9], "statistic": "K", "correction": "none"}
    outcome = run("network", xy, simulations=19, seed=1, **settings)
    assert np.ptp(column(outcome, "expected")) == 0 and outcome.summary["rounding"] == 1


@pytest.mark.parametrize(
    "model",
    [
        {"null": "csr"},
        {"null": "heterogeneous"},
        {"null": "heterogeneous", "heterogeneous_method": "wiegand_moloney", "bandwidth": 15},
        {"null": "thomas", "rho": 0.01, "sigma": 3},
    ],
    ids=str,
)
def test_simulations_of_merged_events_share_no_node(model):
    for duplicates, is_distinct in [("merge", True), ("keep", False)]:
        seen, drawn, _ = simulated(stems().round(), PLOT, duplicates=duplicates, seed=1, **model)
        np.testing.assert_array_equal(drawn, drawn.round())
        for xy in drawn.reshape(2, len(seen), 2):
            assert (len(np.unique(xy, axis=0)) == len(seen)) == is_distinct


@pytest.mark.parametrize("tool", ["transect", "network"])
def test_simulations_of_merged_events_on_a_line_share_no_position(tool):
    along = (stems(120)[:, 0] * 12).round()
    points, road = np.column_stack([along, 0 * along]), LineString([(0, 0), (600, 0)])
    settings = {"radii": [0.5], "statistic": "K", "simulations": 19, "seed": 1, "lines": road}
    outcome = run(tool, points, duplicates="merge", **settings)
    assert outcome.summary["rounding"] == 1 and outcome.summary["n"] < 120
    assert column(outcome).tolist() == column(outcome, "expected").tolist() == [0]
