"""Codes for no data, rasters that cover too little, and tables that stand for rasters."""

import numpy as np
import pytest
from shapely.geometry import Point, box

from geopp import GeoppError
from geopp.toolkit.inputs.raster import Raster
from tests.grounds import PLOT, raster, waves, zones
from tests.support import column, layer, random_points, run

XY = random_points(box(*PLOT), 300, 1)
DISC = Point(50, 50).buffer(45)


def described(ground, plot=PLOT, **settings):
    summary = run("covariate", XY, plot, covariate=ground, simulations=0, **settings).summary
    return [summary[key] for key in ("n", "area", "mean_at_events", "mean_in_region")]


def filled(heights, where, fill, size=4):
    return raster(lambda x, y: np.where(where(x, y), fill, heights(x, y)), size)


def corner(x, y):
    return x + y < 35


def hills(x, y):
    return 820 + 15 * waves(x, y)


def hillside(x, y):
    return 30 + 3 * (100 - x) + 4 * waves(x, y)


@pytest.mark.parametrize("code", [0, -9999, -32768, 65535, -3.4028235e38, 9.96921e36])
def test_a_code_is_no_data(code):
    assert described(filled(hills, corner, code)) == described(filled(hills, corner, np.nan))


@pytest.mark.parametrize(
    "ground",
    [
        filled(hillside, corner, 0, 2),
        filled(lambda x, y: 82 + 12 * waves(x, y), lambda x, y: np.hypot(x - 50, y - 50) < 9, 0),
    ],
    ids=["below a cliff", "a clearing"],
)
def test_zeros_that_may_be_true_stop_the_run(ground):
    with pytest.raises(GeoppError, match=r"holds 0 in .*accept='codes'"):
        described(ground)
    assert described(ground, accept="codes")[3] == pytest.approx(ground.values.mean())


@pytest.mark.parametrize(
    "heights",
    [
        lambda x, y: np.maximum(x - 30 + 5 * waves(x, y), 0),
        lambda x, y: np.round(990 + 20 * waves(x, y)),
        lambda x, y: np.where(waves(x, y) > -0.3, 14 + 40 * waves(x, y), 0),
        lambda x, y: 100.0 * corner(x, y),
    ],
    ids=["a coast", "around 999", "a canopy with gaps", "present or absent"],
)
def test_true_values_pass(heights):
    ground = raster(heights)
    assert described(ground)[::3] == [300, pytest.approx(ground.values.mean())]


@pytest.mark.parametrize("heights", [hills, hillside, lambda x, y: 1 + x // 30])
def test_a_raster_that_was_clipped_to_the_plot_works_whatever_the_fill(heights):
    def outside(x, y):
        return np.hypot(x - 50, y - 50) > 45

    with_zeros, declared = (described(filled(heights, outside, f, 10), DISC) for f in (0, np.nan))
    assert with_zeros == declared
    assert 0.8 < declared[1] / DISC.area < 1


def test_so_does_one_too_large_to_judge_cell_by_cell(monkeypatch):
    monkeypatch.setattr("geopp.toolkit.inputs.raster_codes._MOST_JUDGED", 500)
    with_zeros, declared = (
        described(filled(hillside, lambda x, y: np.hypot(x - 50, y - 50) > 45, fill, 1), DISC)
        for fill in (0, np.nan)
    )
    assert with_zeros == declared


def test_an_empty_rim_passes_and_an_empty_side_does_not():
    rim = filled(hills, lambda x, y: np.maximum(abs(x - 50), abs(y - 50)) > 45, np.nan, 5)
    assert described(rim)[1] == pytest.approx(8100)
    for size in (2, 25):
        half = Raster(raster(hills, size).values[:, : 50 // size], 0, 0, size, size)
        for tool, given in [
            ("covariate", {"covariate": half}),
            ("habitat", {"habitats": half, "breaks": [820]}),
            ("fit_intensity", {"covariates": [half]}),
        ]:
            with pytest.raises(GeoppError, match=r"no value in 50%.*accept='coverage'"):
                run(tool, XY, PLOT, **given)


SOILS = np.random.default_rng(2).choice(["bog", "ridge", "slope"], (5, 5))


def table(dx, dy, **columns):
    row, across = np.random.default_rng(3).permutation(list(np.ndindex(5, 5))).T
    xy = np.c_[20 * across + dx, 20 * row + dy]
    return layer(xy, x=xy[:, 0], y=xy[:, 1], soil=SOILS[row, across], **columns)


def counts(xy):
    return np.unique(SOILS[tuple((xy[:, ::-1] // 20).astype(int).T)], return_counts=True)[
        1
    ].tolist()


@pytest.mark.parametrize("offset", [(0, 0), (10, 10), (20, 20), (0, 20)])
def test_a_table_gives_corners_or_centres(offset):
    result = run("habitat", XY, PLOT, habitats=table(*offset), simulations=0)
    assert column(result, "n").tolist() == counts(XY)
    assert column(result, "habitat").tolist() == ["bog", "ridge", "slope"]


def test_values_at_the_nodes_serve_the_ground_nearest_to_them():
    xy = np.array(list(np.ndindex(21, 21))) * 5.0
    result = run("covariate", XY, PLOT, covariate=layer(xy, elev=xy[:, 0] / 7), simulations=0)
    np.testing.assert_allclose(column(result, "value", "events"), np.round(XY[:, 0] / 5) * 5 / 7)


def test_a_part_of_the_plot_does_not_show_which_but_all_its_parts_do():
    part, given = (0, 0, 60, 60), {"habitats": table(0, 0), "simulations": 0}
    with pytest.raises(GeoppError, match="grid_points='corners'"):
        run("habitat", XY, part, **given)
    stated = run("habitat", XY, part, grid_points="corners", **given)
    assert column(stated, "n").tolist() == counts(XY[XY.max(axis=1) < 60])
    halves = run("habitat", XY, zones([0, 40, 100], plot=["a", "b"]), by="plot", **given)
    assert column(halves, "n", "associations").tolist()[:3] == counts(XY[XY[:, 0] < 40])


def test_a_table_may_hold_several_covariates():
    given = table(0, 0, ph=np.linspace(4, 7, 25))
    with pytest.raises(GeoppError, match=r"'soil', 'ph'.*habitats_value"):
        run("habitat", XY, PLOT, habitats=given)
    both = {"covariates": [given], "covariates_value": ["ph", "soil"], "simulations": 0}
    terms = column(run("fit_intensity", XY, PLOT, **both), "term").tolist()
    assert [term.split(":")[0] for term in terms] == ["intercept", "ph", "soil", "soil"]


@pytest.mark.parametrize(
    "xy", [XY, np.unique(np.round(XY), axis=0), np.c_[np.arange(9.0), np.ones(9)]]
)
def test_samples_are_no_grid(xy):
    with pytest.raises(GeoppError, match="do not form a regular grid"):
        run("covariate", XY, PLOT, covariate=layer(xy, ph=np.arange(len(xy)) / 3))
