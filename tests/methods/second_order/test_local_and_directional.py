"""Local L, and K by sector."""

import numpy as np
import pytest
from scipy.stats import binom

from geopp import Pattern, Region
from geopp.methods.second_order.local_ripley import crowding
from geopp.toolkit.nulls.any_space import CompleteRandomness
from geopp.toolkit.significance import MonteCarlo
from tests.methods.second_order_support import BOX, PLOT, REGION, clumps, weighted_distances
from tests.support import (
    caveats,
    column,
    finding,
    found,
    layer,
    messages,
    random_points,
    run,
)


def test_local_scores_are_direct_sums_and_keep_the_users_columns(back_end):
    xy = np.vstack([(50, 50), random_points(REGION, 80, 1)])
    trees = layer(xy, tag=np.arange(81), L=np.arange(81) * 2)
    outcome = run("local_ripley", trees, REGION, radii=[0.5, 1.25], cell_size=0.5, simulations=0)
    events, cells, xy = outcome.tables["events"], outcome.tables["surface"].as_layer(), xy[1:]
    assert (
        events.columns["tag"].tolist()
        == (events.columns["L_input"] / 2).tolist()
        == list(range(1, 81))
    )
    for table, name, r, others in [
        (events, "L_0_5", 0.5, 79),
        (events, "L", 1.25, 79),
        (cells, "L", 1.25, 80),
    ]:
        d, w = weighted_distances(table.points, xy, REGION)
        wanted = np.sqrt((w * (d <= r)).sum(axis=1) * REGION.area / others / np.pi) - r
        np.testing.assert_allclose(table.columns[name], wanted, atol=1e-9)
    assert len(cells) == pytest.approx(REGION.area / 0.25, rel=0.03)
    assert REGION.contains(cells.points).all()


@pytest.mark.parametrize("correction", ["isotropic", "area", "border", "toroidal", "none"])
def test_local_k_averages_to_ripleys_k(correction):
    xy, settings = (
        random_points(PLOT, 100, 1),
        {"radii": [1.5], "correction": correction, "simulations": 0},
    )
    local = run("local_ripley", xy, BOX, cell_size=1, **settings)
    whole = run("ripley", xy, BOX, statistic="K", **settings)
    assert np.nanmean(np.pi * (column(local, "L") + 1.5) ** 2) == pytest.approx(column(whole)[0])
    assert np.array_equal(np.isnan(column(local, "L")), column(local, "reason") != "")


def test_only_the_events_of_a_planted_clump_stand_out():
    xy = np.vstack([random_points(Region.circle(3, 3, 0.3), 25, 1), random_points(PLOT, 200, 2)])
    outcome = run("local_ripley", xy, BOX, r_max=0.7, cell_size=0.5, simulations=199, seed=1)
    crowded, counts = column(outcome, "departure") == "above", column(outcome, "neighbours")
    assert crowded[:25].all()
    assert np.hypot(*(xy[crowded] - 3).T).max() < 1
    assert column(outcome, "p_value")[0] == pytest.approx(
        2 * binom.sf(counts[0] - 1, 224, np.pi * 0.49 / 100), rel=1e-9, abs=0
    )
    assert found(outcome) == ["more"]
    assert finding(outcome).departures[0].distances[:2] == (0.7, 0.7)


def test_single_events_are_judged_alike_by_areas_and_by_simulated_counts():
    pattern, by_counts = Pattern(random_points(REGION, 150, 1), REGION), CompleteRandomness()
    by_counts.name = "heterogeneous"
    exact, simulated = (
        crowding(pattern, 1.0, model, MonteCarlo(400, seed=1))
        for model in (CompleteRandomness(), by_counts)
    )
    np.testing.assert_allclose(simulated.expected, exact.expected, rtol=0.1)
    assert np.abs(simulated.p_value - exact.p_value).mean() < 0.03


def test_a_model_with_interaction_gives_a_verdict_but_no_p_for_single_events():
    def clumped(pattern, rng):
        return clumps(rng, 0.2)

    outcome = run(
        "local_ripley", clumps(1, 0.2), BOX, cell_size=1, null=clumped, simulations=39, seed=1
    )
    assert outcome.summary["p_value"] > 0.05
    assert np.isnan(column(outcome, "p_value")).all()
    assert "only under the csr" in messages(outcome)


@pytest.mark.parametrize("sectors", [2, 3, 4, 6])
@pytest.mark.parametrize("statistic", ["K", "g"])
def test_sectors_average_to_the_plain_curve_and_mirror_with_the_map(statistic, sectors, back_end):
    xy = np.random.default_rng(1).integers(0, 16, (120, 2)) * 0.6
    settings = {"statistic": statistic, "radii": [0.6, 1.2, 1.8], "simulations": 0}
    curves, mirrored = (
        column(run("directional", points, BOX, sectors=sectors, **settings)).reshape(sectors, -1)
        for points in (xy, xy * (-1, 1) + (10, 0))
    )
    np.testing.assert_allclose(
        curves.mean(axis=0), column(run("ripley", xy, BOX, correction="translation", **settings))
    )
    np.testing.assert_allclose(mirrored, curves[-np.arange(sectors)])


def test_no_sector_is_favoured_in_a_long_plot():
    strip = Region.box(0, 0, 100, 4)
    outcome = run(
        "directional", random_points(strip, 4000, 1), strip, statistic="K", radii=[2], simulations=0
    )
    np.testing.assert_allclose(column(outcome), 4 * np.pi, rtol=0.03)


def directions(outcome):
    return [(one.way, one.about[-1]) for one in finding(outcome).departures]


def test_rows_are_found_along_their_azimuth():
    xy = random_points(PLOT, 1500, 1)
    rows = xy[(xy[:, 0] - xy[:, 1]) % 1.5 < 0.15]
    outcome = run("directional", rows, BOX, r_max=1, steps=5, simulations=39, seed=1)
    assert ("more often", "along NE–SW") in directions(outcome)
    assert outcome.summary["mean_azimuth"] == pytest.approx(45, abs=8)
    assert outcome.summary["p_neighbours"] <= 0.05
    shares = column(outcome, table="directions")
    assert shares.sum() == pytest.approx(1)
    assert column(outcome, "azimuth", "directions")[shares.argmax()] == 45
    assert "rounded" not in messages(outcome)


def test_round_clumps_seldom_pass_for_a_direction_and_long_ones_come_with_a_caution():
    settings = {"r_max": 1, "steps": 4, "null": "csr", "simulations": 19, "workers": 1}
    summaries = [
        run("directional", clumps(seed, 0.15), BOX, seed=seed, **settings).summary
        for seed in range(15)
    ]
    assert sum(summary["p_curves"] <= 0.05 for summary in summaries) == 15
    assert sum(summary["p_value"] <= 0.05 for summary in summaries) <= 4
    drawn_out = run("directional", clumps(1, (0.1, 0.3)), BOX, seed=1, **settings)
    assert ("more often", "along N–S") in directions(drawn_out)
    assert "doubt" in caveats(drawn_out)
    assert "thomas" in messages(drawn_out)


def test_by_default_a_direction_is_tested_against_the_patterns_own_clumping():
    settings = {"r_max": 1, "steps": 4, "simulations": 19, "seed": 1, "workers": 1}
    drawn_out = clumps(1, (0.1, 0.3))
    for points, null in [(drawn_out, "thomas"), (random_points(PLOT, 100, 1), "csr")]:
        default, chosen = (
            run("directional", points, BOX, **settings, **own) for own in ({}, {"null": null})
        )
        assert default.summary["null"] == null
        assert default.summary["verdict"] == chosen.summary["verdict"]
        assert (("more often", "along N–S") in directions(default)) == (points is drawn_out)
    assert run("directional", drawn_out, BOX, sigma=0.5, **settings).summary["sigma"] == 0.5


def test_rounded_coordinates_are_named_as_a_source_of_direction():
    outcome = run(
        "directional", random_points(PLOT, 200, 1).round(0), BOX, simulations=0, rounding=0
    )
    assert "rounded coordinates" in messages(outcome)


@pytest.mark.parametrize(("settings", "is_said"), [({}, False), ({"steps": 50}, True)])
def test_steps_are_said_to_have_no_effect_only_if_they_were_changed(settings, is_said):
    xy = random_points(REGION, 30, 1)
    outcome = run("local_ripley", xy, REGION, radii=[1], cell_size=1, simulations=0, **settings)
    assert ("steps has no effect" in messages(outcome)) == is_said
