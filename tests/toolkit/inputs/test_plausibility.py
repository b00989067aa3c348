"""Input that cannot be what was meant is questioned, and ordinary input is not."""

import numpy as np
import pytest
from shapely.geometry import LineString, box

from geopp import GeoppError
from geopp.core import runtime
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.plausibility import check_coverage, checked_positions
from geopp.toolkit.mismatches import MismatchError
from tests.support import column, layer, messages, run

PLOT = (0, 0, 100, 100)
XY = np.random.default_rng(1).uniform(0, 100, (80, 2))
UTM = XY + np.array([500_000, 4_000_000])


def ripley(points, region=None, **settings):
    return run("ripley", points, region, simulations=0, **settings)


def said_of(points, **settings):
    """Return the warnings, or the refusal."""
    with runtime.running(ToolRun()) as watch:
        try:
            checked_positions(points, outlines_region=True, **settings)
        except MismatchError as error:
            return str(error)
    return messages(watch)


def stopped(name, analysis, *given, **settings):
    """Check that a run stops, and goes on once that is accepted. Return the refusal."""
    with pytest.raises(MismatchError, match=f"--accept {name}") as caught:
        analysis(*given, **settings)
    assert "accepted" in messages(analysis(*given, accept=name, **settings))
    return str(caught.value)


def test_bounds_in_the_wrong_order_or_unit():
    with pytest.raises(GeoppError, match=r"sliver.*: 500000,4000000,500100,4000100"):
        ripley(UTM, (500_000, 500_100, 4_000_000, 4_000_100))
    with pytest.raises(GeoppError, match=r"sliver.*: 10,2000,110,2100"):
        ripley(XY + np.array([10, 2000]), (10, 110, 2000, 2100))
    assert "0.01 times" in stopped("extent", ripley, XY, (0, 0, 10_000, 10_000))
    assert "only a sliver" in stopped("extent", ripley, XY, (0, 0, 500, 500))
    assert "sliver" not in messages(ripley(XY, PLOT))


@pytest.mark.parametrize("stray", [(0, 0), (-9999, -9999), (500_050, -9999)])
def test_a_code_is_named_and_does_not_inflate_the_hull(stray):
    outcome = ripley(layer(np.insert(UTM, 6, stray, axis=0)).numbered().take(np.arange(1, 81)))
    assert f"row 7 at {stray[0]}, {stray[1]}" in messages(outcome)
    assert outcome.summary["area"] == ripley(UTM[1:]).summary["area"]


@pytest.mark.parametrize("slip", [(500_050, 400_050), (505_050, 4_000_050)])
def test_a_slip_is_named_with_or_without_a_region(slip):
    xy, named = np.insert(UTM, 6, slip, axis=0), f"row 7 at {slip[0]}, {slip[1]}"
    assert named in stopped("strays", ripley, xy)
    assert named in messages(ripley(xy, (500_000, 4_000_000, 500_100, 4_000_100)))


def test_remote_nests_are_kept_and_within_a_region_not_questioned():
    nests = np.vstack([50 + XY / 50, [(2, 3), (97, 20), (40, 99)]])
    assert ripley(nests, accept="strays").summary["n"] == 83
    assert not messages(ripley(nests, PLOT))
    islands = np.vstack([XY, XY[:3] / 5 + 5000])
    assert ripley(islands, accept="strays").summary["n"] == 83


def test_separate_clumps_are_no_sliver():
    clumps = np.vstack([XY[:40] / 20 + 20, XY[40:] / 20 + 70])
    assert "sliver" not in messages(ripley(clumps, PLOT))
    assert "sliver" in messages(ripley(clumps, (0, 0, 10_000, 10_000)))
    assert "0.3048 times" in stopped("extent", ripley, XY, (0, 0, 328, 328))


def test_many_missing_fixes_and_a_slip_across_a_belt():
    assert "20 positions lie far" in said_of(layer(np.vstack([UTM, np.zeros((20, 2))])))
    assert "row 81 at 500, 35" in said_of(layer([*(XY * (10, 0.1)), (500, 35)]))


def test_eastings_from_two_zones():
    near_edge = XY * 20 + (717_000, 5_500_000)
    near_edge[::2, 0] -= 436_000
    assert "more than one UTM zone" in said_of(layer(near_edge))
    assert "'utm_zone' holds '32', '33'" in said_of(
        layer(XY * 90 + UTM, utm_zone=["32U", "33U"] * 40)
    )
    assert not said_of(layer(UTM, zone=[1, 2] * 40))


def test_plots_with_their_own_origins():
    stacked = layer(XY, PlotID=np.arange(80) % 4)
    assert "--by PlotID" in said_of(stacked)
    assert not said_of(stacked, told_apart=["plotid"])
    assert "--by quadrat" in said_of(layer(XY % 20, quadrat=(XY // 20) @ (100, 1)))


def test_ordinary_plots_raise_no_question():
    rng, questioned = np.random.default_rng(2), 0
    for _ in range(200):
        n = int(rng.integers(10, 200))
        xy = rng.uniform(0, 100, (n, 2)) * (rng.choice([1, 20]), 1)
        quadrats = (xy // rng.choice([10, 20, 50])) @ (1000, 1)
        questioned += bool(said_of(layer(xy, quadrat=quadrats, plot=xy[:, 1] > 80)))
    assert questioned <= 2


def test_merging_gives_the_pattern_without_its_duplicates():
    outcome = ripley(np.vstack([XY, XY[:9], XY[:2]]), PLOT, duplicates="merge")
    np.testing.assert_array_equal(column(outcome), column(ripley(XY, PLOT)))
    assert "Merged 11 duplicate points" in messages(outcome)


def test_merging_keeps_the_largest_mark_and_never_joins_types_or_times():
    size, twice = np.arange(1.0, 81), np.vstack([XY, XY])
    largest = np.maximum(size, size[::-1])
    settings = {"marks": "dbh", "simulations": 0, "duplicates": "merge"}
    merged = run("marks", layer(twice, dbh=[*size, *size[::-1]]), PLOT, **settings)
    np.testing.assert_allclose(
        column(merged), column(run("marks", layer(XY, dbh=largest), PLOT, **settings))
    )
    kinds = layer(twice, kind=[0] * 80 + [0, 1] * 40)
    settings = {"simulations": 0, "duplicates": "merge"}
    assert run("cross", kinds, PLOT, types="kind", **settings).summary["n"] == 120
    assert run("space_time", kinds, PLOT, times="kind", **settings).summary["n"] == 120


def test_a_unit_in_a_name_is_used_or_questioned():
    def discs(points, radius, **settings):
        return run("discs", points, PLOT, radius=radius, simulations=19, seed=1, **settings)

    radii = {"r": np.full(80, 0.02), "radius_cm": np.full(80, 2.0)}
    named = layer(XY, **{"x [m]": XY[:, 0]}, **radii)
    assert discs(named, "radius_cm").summary["unit"] == "m"
    assert discs(named, "radius_cm").summary == discs(named, "r").summary
    with pytest.raises(GeoppError, match="--unit m"):
        discs(layer(XY, radius_cm=radii["r"]), "radius_cm")
    assert "in m by their heading" in messages(ripley(named, PLOT, unit="ft"))


@pytest.mark.parametrize("offset", [0, 0.05])
def test_a_line_drawn_twice_with_other_vertices(offset):
    points = np.column_stack([XY[:, 0], np.zeros(80)])
    lines = [LineString([(0, 0), (40, 0), (100, 0)]), LineString([(10, offset), (70, offset)])]
    if offset:
        refusal = stopped("shared", run, "network", points, lines=lines, simulations=0)
        assert "If one line was drawn twice" in refusal
    else:
        outcome = run("network", points, lines=lines, simulations=0)
        once = run("network", points, lines=lines[:1], simulations=0)
        np.testing.assert_allclose(column(outcome), column(once))
        assert "60 units of line was drawn more than once" in messages(outcome)


def test_simulate_fits_in_the_observed_events_own_region():
    rng = np.random.default_rng(3)
    xy = (rng.uniform(0, 100, (25, 1, 2)) + rng.normal(0, 1.5, (25, 8, 2))).reshape(-1, 2)
    model = {"observed": xy, "null": "thomas", "seed": 1}
    at_home = run("simulate", PLOT, **model).summary
    far = run("simulate", (500, 0, 800, 300), observed_region=PLOT, n=900, **model).summary
    assert (far["sigma"], far["rho"], far["n"]) == (at_home["sigma"], at_home["rho"], 900)
    guessed = run("simulate", (0, 0, 300, 300), **model)
    assert guessed.summary["sigma"] == pytest.approx(1.5, rel=0.2)
    assert "observed_region" in messages(guessed)


def test_simulate_estimates_an_intensity_from_the_whole_observed_plot():
    """With a crowd just east of the target, its east edge is dense too."""
    xy = np.vstack([XY, np.tile(XY, (5, 1)) * (0.05, 1) + (51, 0)])
    model = {"observed": xy, "null": "heterogeneous", "bandwidth": 10, "n": 2000, "seed": 1}
    alone, whole = (
        run("simulate", (0, 0, 50, 100), observed_region=plot, **model)
        .tables["points"]
        .points[:, 0]
        for plot in (None, PLOT)
    )
    assert whole.max() <= 50
    assert np.mean(alone > 45) < 0.2 < 0.4 < np.mean(whole > 45)


def test_a_subplot_is_no_region_in_another_unit():
    rng = np.random.default_rng(4)
    for side in (8, 10, 20, 25, 30, 33, 50):
        xy = rng.uniform(0, 100, (1500, 2))
        assert ripley(xy, (0, 0, side, side)).summary["n"] == np.sum(xy.max(axis=1) <= side)
    assert "3.281 times" in stopped("extent", ripley, xy / 0.3048, PLOT)


def test_one_clump_in_a_large_plot_is_analysed():
    assert ripley(np.random.default_rng(5).normal(60, 3, (80, 2)), PLOT).summary["n"] == 80


def test_corners_in_another_unit_by_their_heading():
    corners = np.array([(0, 0), (200, 0), (200, 200), (0, 200)])
    stopped("units", ripley, layer(XY, x_m=XY[:, 0]), layer(corners, x_ft=corners[:, 0]))


def test_unmapped_plants_at_the_origin():
    assert "9 events" in stopped("codes", ripley, np.vstack([XY, np.zeros((9, 2))]), PLOT)


@pytest.mark.parametrize(
    ("name", "tag"), [("year", "tag"), ("round", "TreeID"), ("census", "label")]
)
def test_stacked_censuses_are_named_and_settled_by_their_column(name, tag):
    columns = {tag: np.tile(np.arange(80), 3), name: np.repeat([1, 2, 3], 80)}
    plants = layer(np.tile(XY, (3, 1)), **columns)
    assert f"--by {name}" in stopped("censuses", ripley, plants, PLOT)
    assert ripley(plants.take(columns[name] == 3), PLOT).summary["n"] == 80
    assert not said_of(plants, told_apart=[name])
    assert run("space_time", plants, PLOT, times=name, simulations=0).summary["n"] == 240


def test_stems_and_tags_that_start_again_are_no_censuses():
    rng = np.random.default_rng(6)
    stems = rng.integers(2, 6, 80)
    tags, numbers = np.repeat(np.arange(80), stems), np.concatenate(list(map(np.arange, stems)))
    assert not said_of(layer(XY[tags], tag=tags, stem=numbers, n=numbers, date=tags % 7))
    xy = rng.uniform(0, 100, (1000, 2))
    strips = np.argsort(np.argsort(xy[:, 0]))
    assert not said_of(layer(xy, tag=strips % 200, date=strips // 200))
    assert not said_of(layer((xy / 8).round(), year=rng.integers(2000, 2005, 1000)))


@pytest.mark.parametrize("by", [None, "half"])
def test_codes_in_marks_are_missing_in_every_group(by):
    sizes = np.random.default_rng(7).normal(18, 3, 80)
    coded, blank = (np.where(np.arange(80) < 5, code, sizes) for code in (-9999, np.nan))
    settings = {"marks": "h", "simulations": 0, "by": by}
    curves = [
        column(run("marks", layer(XY, h=h, half=np.arange(80) % 2), PLOT, **settings))
        for h in (coded, blank)
    ]
    np.testing.assert_array_equal(*curves)
    stopped(
        "codes", run, "marks", layer(XY, h=np.nan_to_num(blank), half=[1] * 80), PLOT, **settings
    )


def test_codes_in_heights_and_times_are_missing():
    values = np.append(np.linspace(0, 30, 78), [-9999, 9999])
    assert run("volume", np.column_stack([XY, values]), PLOT, simulations=0).summary["n"] == 78
    timed = layer(XY, day=values)
    assert run("space_time", timed, PLOT, times="day", simulations=0).summary["n"] == 78


def test_case_matters_only_among_the_types_in_use():
    plants = layer(XY, sp=["oak", "ash", "Pine", "pine"] * 20)
    cross = {"types": "sp", "simulations": 0}
    assert run("cross", plants, PLOT, first="oak", second="ash", **cross).summary["n"] == 40
    stopped("spelling", run, "cross", plants, PLOT, first="pine", **cross)


def test_a_layer_that_is_part_of_the_other():
    stopped("shared", run, "cross", XY, PLOT, second_points=XY[:30], simulations=0)


def test_a_code_among_the_values_of_polygons_is_missing():
    strips = [box(x, 0, x + 5, 100) for x in range(0, 100, 5)]
    soil = Layer.of_shapes(strips, {"ph": np.append(np.linspace(4, 7, 19), -9999)})
    outcome = run("covariate", XY, PLOT, covariate=soil, covariate_value="ph", simulations=0)
    expected = np.mean(4 + XY[XY[:, 0] < 95, 0] // 5 / 6)
    assert outcome.summary["mean_at_events"] == pytest.approx(expected)


def test_a_subplot_of_a_sparse_map_is_told_from_metres_against_feet():
    rng = np.random.default_rng(8)
    maps = [layer(rng.uniform(0, 100, (100, 2))) for _ in range(40)]

    def stops(side):
        plot, total = Layer.of_shapes([box(0, 0, side, side)]), 0
        for events in maps:
            try:
                check_coverage(events, plot)
            except MismatchError:
                total += 1
        return total

    assert stops(32) == 0
    assert stops(30.48) >= 38


def test_an_oblong_region_with_x_and_y_swapped():
    assert "changed places" in stopped("extent", ripley, XY * (2, 1), (0, 0, 100, 200))
    assert ripley(XY * 2, (0, 0, 100, 200)).summary["n"] == np.sum(XY[:, 0] <= 50)


def test_subplots_that_are_numbered_in_each_quadrat_are_not_stacked():
    rng = np.random.default_rng(9)
    xy = rng.uniform(0, 100, (400, 2))
    quadrat, subplot = (xy // 20) @ (5, 1), (xy % 20 // 5) @ (4, 1)
    assert not said_of(layer(xy, quadrat=quadrat, subplot=subplot))
    plot = rng.integers(0, 2, 400)
    for quadrats in (quadrat, quadrat + 100 * plot, np.arange(400)):
        stopped("stacked", ripley, layer(xy, quadrat=quadrats, plot=plot), PLOT)


def test_censuses_with_turnover_and_unknown_names():
    rows = np.r_[0:60, 10:70, 20:80]
    plants = layer(XY[rows], plaqueta=rows, Aufnahme=np.repeat([1, 2, 3], 60))
    assert "--by Aufnahme" in stopped("censuses", ripley, plants, PLOT)


def test_live_and_dead_stems_of_stools_are_no_censuses():
    rng = np.random.default_rng(10)
    rows = np.repeat(np.arange(80), rng.integers(2, 12, 80))
    assert not said_of(layer(XY[rows], tag=rows, status=rng.choice(["live", "dead"], len(rows))))


def test_a_plot_name_that_was_filled_down_too_far():
    corners = [(0, 0), (40, 0), (40, 100), (0, 100), (60, 0), (100, 0), (100, 100), (60, 100)]
    stopped("outline", ripley, XY, layer(np.array(corners), plot=list("aaaaabbb")))
