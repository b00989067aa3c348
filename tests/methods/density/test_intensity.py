"""Intensity estimates, the choice of bandwidth, and intensities that users give."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import chisquare
from shapely.geometry import Point, Polygon, box

from geopp import GeoppError, Pattern, Region
from geopp.core.statistics.density.bandwidth import cross_validate
from geopp.core.statistics.density.intensity import smoother
from geopp.toolkit.density import intensity_surface
from geopp.toolkit.inputs.intensity import given_intensity
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from tests.support import AWKWARD, distances, messages, random_points, run

SQUARE = Region.box(0, 0, 10, 10)


def cells_of(outcome):
    cells = outcome.tables["surface"].as_layer()
    return cells.points, cells.columns["intensity"]


def test_the_moving_window_is_the_count_over_the_area_inside(back_end):
    xy = random_points(AWKWARD, 150, 1)
    centres, values = cells_of(run("intensity", xy, AWKWARD, bandwidth=1.7, cell_size=0.9))
    areas = [Point(centre).buffer(1.7, 512).intersection(AWKWARD).area for centre in centres]
    np.testing.assert_allclose(values, (distances(centres, xy) <= 1.7).sum(axis=1) / areas, 2e-5)


@pytest.mark.parametrize("sigma", [0.15, 1.0, 30.0])
def test_the_gaussian_estimate_matches_a_direct_sum(sigma, back_end):
    xy, places = random_points(SQUARE, 200, 2), random_points(SQUARE, 50, 3)
    xy[1] = xy[0]
    estimate = smoother("gaussian", sigma, SQUARE)

    def direct(at, gaps):
        inside = np.prod(ndtr((10 - at) / sigma) - ndtr(-at / sigma), axis=1)
        return np.exp(-0.5 * (gaps / sigma) ** 2).sum(axis=1) / (2 * np.pi * sigma**2) / inside

    others = distances(xy, xy) + np.diag(np.full(200, np.inf))
    np.testing.assert_allclose(estimate.at_events(xy), direct(xy, others), 5e-4, 1e-12)
    expected = direct(places, distances(places, xy))
    np.testing.assert_allclose(estimate.at(xy, places), expected, 5e-4, 1e-5 / sigma**2)


def test_the_gaussian_edge_correction_holds_on_a_polygon():
    region, places = Region(AWKWARD), random_points(AWKWARD, 30, 4)
    rings = 1.2 * np.sqrt(-2 * np.log((np.arange(2000) + 0.5) / 2000))
    np.testing.assert_allclose(
        smoother("gaussian", 1.2, region).share_inside(places),
        region.circle_share(places, rings).mean(axis=1),
        1e-3,
    )


@pytest.mark.parametrize("kernel", ["moving_window", "gaussian"])
def test_the_surface_ignores_row_order_and_the_place_of_the_plot(kernel):
    xy, far = random_points(SQUARE, 200, 5).round(1), np.array([612_340.0, 5_432_100.0])
    xy[:, 0] = (xy[:, 0] ** 2 / 10).round(1)
    here = run("intensity", xy, (0, 0, 10, 10), kernel=kernel, cell_size=0.2)
    there = run("intensity", xy[::-1] + far, (*far, *(far + 10)), kernel=kernel, cell_size=0.2)
    assert here.summary["bandwidth"] == there.summary["bandwidth"]
    assert "Cross-validation chose" in messages(here)
    np.testing.assert_allclose(cells_of(here)[1], cells_of(there)[1], 1e-6, 1e-9)


@pytest.mark.parametrize("kernel", ["moving_window", "gaussian"])
def test_cross_validation_scores_are_the_left_out_likelihood(kernel):
    xy = random_points(SQUARE, 120, 6) ** 2 / 10
    scores = cross_validate(Pattern(xy, SQUARE), kernel)
    for k in (len(scores.bandwidths) // 2, -2):
        estimate = smoother(kernel, scores.bandwidths[k], SQUARE)
        integral = intensity_surface(estimate, xy, 0.05).values.mean() * 100
        direct = np.log(estimate.at_events(xy) + 0.01).sum() - integral
        assert scores.log_likelihoods[k] == pytest.approx(direct, abs=0.1)


def test_cross_validation_follows_the_scale_of_the_pattern_and_ignores_duplicates():
    rng = np.random.default_rng(7)
    even = SQUARE.sample(300, rng)
    spots = np.repeat(1 + 0.8 * SQUARE.sample(10, rng), 30, axis=0) + rng.normal(0, 0.2, (300, 2))

    def chosen(xy):
        return cross_validate(Pattern(xy, SQUARE), "moving_window").best

    assert 0.15 <= chosen(spots) <= 0.5
    assert chosen(even) >= 2
    assert chosen(np.vstack([even, even])) == chosen(even)


def test_a_bandwidth_that_is_too_small_is_named():
    xy = random_points(SQUARE, 50, 8)
    assert "too small" in messages(run("intensity", xy, SQUARE, bandwidth=0.3))
    for kernel in ("moving_window", "gaussian"):
        with pytest.raises(GeoppError, match="too small"):
            run("intensity", xy, SQUARE, bandwidth=1e-4, kernel=kernel)
        with pytest.raises(GeoppError, match="too small"):
            run("ripley", xy, SQUARE, null="heterogeneous", bandwidth=0.1, kernel=kernel)
    with pytest.raises(GeoppError, match="Give bandwidth"):
        run("intensity", xy[:3], SQUARE)


VALUES = np.array([[1.0, 0.0, 4.0], [2.0, 6.0, 3.0]])
CELLS = [box(-1 + 5 * c, -2 + 6 * r, 4 + 5 * c, 4 + 6 * r) for r in (0, 1) for c in (0, 1, 2)]
THIN = Polygon([(0, 0), (0.05, 0), (12, 8), (11.95, 8)])


@pytest.mark.parametrize("shape", [AWKWARD, THIN, Region.circle(6, 4, 4).geometry])
@pytest.mark.parametrize("kind", ["raster", "polygons"])
def test_points_follow_a_given_intensity(kind, shape):
    region = Region(shape)
    if kind == "raster":
        intensity = given_intensity(Raster(VALUES, -1, -2, 5, 6), None, region)
    else:
        intensity = given_intensity(Layer.of_shapes(CELLS, {"v": VALUES.ravel()}), "v", region)
    masses = VALUES.ravel() * [cell.intersection(shape).area for cell in CELLS]
    assert intensity.total == pytest.approx(masses.sum())
    xy = intensity.sample(6000, np.random.default_rng(9))
    assert len(xy) == 6000
    assert region.contains(xy).all()
    cell = ((xy[:, 1] + 2) // 6 * 3 + (xy[:, 0] + 1) // 5).astype(int)
    np.testing.assert_array_equal(intensity.at(xy), VALUES.ravel()[cell])
    for some in (cell, cell[:500]):
        counts = np.bincount(some, minlength=6)
        assert not counts[masses == 0].any()
        assert (
            chisquare(counts[masses > 0], len(some) * masses[masses > 0] / masses.sum())[1] > 1e-3
        )


def test_a_raster_of_just_the_region_serves_events_on_its_edge():
    intensity = given_intensity(Raster(np.array([[1.0, 2.0]]), 0, 0, 5, 10), None, SQUARE)
    assert (intensity.at(np.array([(0.0, 0.0), (10.0, 10.0)])) == [1, 2]).all()


def polygons(values, *shapes):
    return {"intensity": Layer.of_shapes(shapes, {"v": np.array(values)}), "intensity_value": "v"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"intensity": Raster(np.ones((4, 4)), 50, 50, 5, 5)}, "no values in the region"),
        ({"intensity": Raster(np.ones((4, 2)), 0, 0, 2.5, 2.5)}, "no values in 50% of the region"),
        ({"intensity": Raster(np.array([[1.0, -2]]), 0, 0, 5, 10)}, "cannot be negative"),
        ({"intensity": Raster(np.array([[1.0, -9999]]), 0, 0, 5, 10)}, "no values in 50%"),
        ({"intensity": Raster(np.zeros((2, 2)), 0, 0, 5, 5)}, "are 0"),
        ({"intensity": Raster(np.ones((2, 2)), 0, 0, 5, 5), "bandwidth": 3}, "one or the other"),
        (polygons([1.0], box(0, 0, 10, 7)), "leave out 30%"),
        (polygons([1.0], box(20, 0, 30, 7)), "leave out 100%"),
        (polygons([1.0, 2.0], box(0, 0, 10, 7), box(0, 5, 10, 10)), "overlap on 20%"),
        (polygons([-1.0], box(0, 0, 10, 10)), "cannot be negative"),
        (polygons([1.0], box(0, 0, 10, 10)) | {"intensity_value": None}, "with intensity_value"),
    ],
)
def test_a_faulty_intensity_is_refused(given, message):
    with pytest.raises(GeoppError, match=message):
        run("ripley", random_points(SQUARE, 30, 10), SQUARE, null="heterogeneous", **given)


def test_a_ragged_rim_is_filled_and_impossible_events_are_counted():
    values = np.ones((20, 20))
    values[0], values[10:] = np.nan, 0
    xy, surface = [(1, 0.2), (2, 2), (3, 8)], Raster(values, 0, 0, 0.5, 0.5)
    given = {"null": "heterogeneous", "intensity": surface, "simulations": 0}
    with pytest.raises(GeoppError, match="is 0 at 1 event"):
        run("ripley", xy, SQUARE, **given)
    outcome = run("ripley", xy, SQUARE, accept="coverage", **given)
    assert "no values in 5% of the region" in messages(outcome)
    assert "is 0 at 1 event" in messages(outcome)
