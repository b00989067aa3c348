"""Comparing treatments, with plots as replicates."""

from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import box

from geopp import GeoppError
from geopp.core.inference.replicates import compared
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.comparison import ComparedPlots, Contrast
from tests.methods.second_order_support import spatstat
from tests.support import column, layer, messages, plausible_false_alarms, run, sample, sample_layer

SEEDLINGS, PLOTS = (sample_layer("simulated_burn", name) for name in ("seedlings", "plots"))
IS_BURNT = PLOTS.columns["treatment"] == "burnt"


def compare(points=SEEDLINGS, plots=PLOTS, tool="ripley", **settings):
    given = {"by": "plot", "compare": "treatment", "r_max": 6, "steps": 12, "simulations": 0}
    return run(tool, points, plots, seed=1, **given | settings)


def treated(treatments):
    return Layer({**PLOTS.columns, "treatment": np.array(list(treatments))}, shapes=PLOTS.shapes)


def test_hahns_statistic_and_p_are_those_of_a_direct_enumeration():
    rng, r = np.random.default_rng(1), np.array([1.0, 2, 4, 5])
    curves, codes = rng.gamma(2, 1, (8, 4)), np.array([0, 1, 1, 0, 1, 1, 0, 1])

    def statistic(chosen):
        a, b = curves[list(chosen)], np.delete(curves, chosen, axis=0)
        t = (a.mean(0) - b.mean(0)) ** 2 / (a.var(0, ddof=1) / 3 + b.var(0, ddof=1) / 5)
        return np.sum((t[1:] + t[:-1]) / 2 * np.diff(r))

    found, every = compared(r, curves, codes, 0.05, rng), map(statistic, combinations(range(8), 3))
    assert found.hahn_t == pytest.approx(statistic((0, 3, 6)))
    assert found.p_hahn == np.mean(np.array(list(every)) >= statistic((0, 3, 6)))
    assert (found.arrangements, found.is_exhaustive) == (56, True)


def test_spatstats_studpermu_test_agrees():
    corners = [(x * 50 + 0.05, y * 50 + 0.05) for y in range(4) for x in range(4)]
    quadrats = Layer.of_shapes(
        [box(x, y, x + 49.9, y + 49.9) for x, y in corners], {"treatment": np.arange(16) % 3}
    )
    radii = {"r_max": None, "steps": None, "radii": np.arange(2, 7) * 2.00007}
    for statistic in "KL":
        found = compare(sample("longleaf")[0], quadrats, by="region", statistic=statistic, **radii)
        t, p = spatstat("studpermu", "plants")
        assert found.summary["hahn_t"] == pytest.approx(t, rel=1e-9)
        assert found.summary["p_hahn"] == pytest.approx(p, abs=0.04)


def test_burnt_plots_differ_at_short_distances_without_simulations():
    outcome = compare()
    table = outcome.tables["comparison"].columns
    assert outcome.summary["p_comparison"] == pytest.approx(2 / 924)
    assert "higher in 'burnt' than in 'unburnt' for r of" in outcome.summary["verdict"]
    assert np.array_equal(table["departure"] == "above", table["difference"] > table["upper"])
    assert table["departure"][[3, -1]].tolist() == ["above", ""]
    k = (column(outcome) + column(outcome, "r")).reshape(12, 12) ** 2
    np.testing.assert_allclose(table["mean_first"], np.sqrt(k[IS_BURNT].mean(axis=0)) - table["r"])
    assert set(column(outcome, "plots", "pooled")) == {6}
    assert np.array_equal(column(outcome, "treatment", "plots"), PLOTS.columns["treatment"])


@pytest.mark.parametrize("noise", ["wide", "sparse"])
def test_a_few_noisy_plots_raise_no_false_alarms_though_they_do_in_hahns_test(noise):
    rng, codes, r = np.random.default_rng(1), np.repeat([0, 1], [3, 6]), np.arange(1.0, 31)
    pairs, found = np.where(codes, 1, 0.04)[:, None] * r, []
    for _ in range(120):
        if noise == "sparse":
            curves = rng.poisson(2 * pairs) / pairs
        else:
            curves = rng.normal(size=pairs.shape) * np.where(codes, 1, 4)[:, None]
        found.append(compared(r, curves, codes, 0.2, rng))
    assert plausible_false_alarms(sum(one.p_value <= 0.2 for one in found), 120, 0.2)
    assert sum(one.p_hahn <= 0.2 for one in found) > 60


def test_each_species_gets_its_own_comparison_and_each_pair_its_rows():
    three = np.where(IS_BURNT, "burnt", np.where(np.cumsum(~IS_BURNT) % 2, "a", "b"))
    outcome = compare(plots=treated(three), by=["plot", "species"])
    table = outcome.tables["comparison"].columns
    rows = set(zip(table["species"], table["first"], table["second"], strict=True))
    assert rows == {
        (s, *pair) for s in ("oak", "pine") for pair in combinations(sorted({*three}), 2)
    }
    assert outcome.summary["p_comparison"] == table["p_adjusted"].min() >= table["p_value"].min()
    assert set(table["departure"][table["second"] == "b"]) == {""}
    assert "below" in table["departure"][table["second"] == "burnt"]


def test_plots_may_be_an_attribute_of_the_points_each_with_its_own_origin():
    xy = SEEDLINGS.points - SEEDLINGS.points.min(axis=0).round(-2)
    plot = (xy // 55 @ [1, 4]).astype(int)
    points = layer(xy % 55, plot=plot, treatment=PLOTS.columns["treatment"][plot])
    found = compare(points, (0, 0, 40, 40)).summary
    assert found["hahn_t"] == pytest.approx(compare().summary["hahn_t"], rel=1e-3)


@pytest.mark.parametrize(
    ("treatments", "said"),
    [
        ("aaabbb      ", "cannot be less than 0.1, so it cannot reach α = 0.05. With 4 plots"),
        ("aaaaaaaaaaab", "two treatments need at least two plots each"),
        ("aaaaabbbbbbc", "Left 'c' out of the comparison"),
        ("aaaaabbbbbb ", "Did not compare 1 group"),
    ],
)
def test_it_says_when_plots_are_too_few(treatments, said):
    outcome = compare(plots=treated(treatments))
    assert said in outcome.summary["verdict"] + messages(outcome)


@pytest.mark.parametrize(("p", "upper", "departure"), [(0.01, 1, "above"), (0.2, 3, "")])
def test_a_difference_leaves_the_envelope_only_if_it_is_significant(p, upper, departure):
    difference = np.array([3, 0.5])
    contrast = Contrast(("a", "b"), difference, np.zeros(2), np.ones(2), difference)
    one = ComparedPlots("", {"a": 5, "b": 5}, 0.05, r=np.arange(2.0), contrasts=[contrast])
    one = one.adjusted(p)
    table = one.columns(one.contrasts[0])
    assert (table["upper"].tolist(), table["departure"].tolist()) == ([upper, 1], [departure, ""])


def along_x(second, *, values=None):
    """Compare four plots whose density decays along x with four of a given n, start and decay."""
    rng, xy, outlines = np.random.default_rng(1), [], []
    for row, (n, left, rate) in enumerate([(400, 0, 0.03)] * 4 + [second] * 4):
        x = left - np.log1p(rng.random(n) * np.expm1(-rate * 100)) / rate
        xy.append(np.column_stack([x, 20 * row + rng.uniform(0, 10, n)]))
        outlines.append(box(left, 20 * row, left + 100, 20 * row + 10))
    ground = Raster((np.arange(250) + 0.5 if values is None else values)[None], 0, 0, 1, 160)
    plots = Layer.of_shapes(outlines, {"treatment": np.array(list("aaaabbbb"))})
    settings = {"by": "region", "compare": "treatment", "simulations": 0}
    return run("covariate", layer(np.vstack(xy)), plots, covariate=ground, **settings)


def test_the_response_to_a_covariate_is_compared_whatever_the_density_and_the_range():
    outcome = along_x((3000, 30, 0.03))
    table = outcome.tables["comparison"].columns
    bandwidth = np.median(column(outcome, "bandwidth", "plots"))
    ends = [30.5 + 2 * bandwidth, 99.5 - 2 * bandwidth]
    assert table["value"][[0, -1]] == pytest.approx(ends, abs=1)
    decay = np.exp(-0.03 * table["value"])
    np.testing.assert_allclose(table["mean_second"], decay / decay.mean(), rtol=0.05)
    assert outcome.summary["p_comparison"] > 0.05


def test_a_steeper_response_to_a_covariate_is_found():
    outcome = along_x((400, 0, 0.01))
    assert outcome.summary["p_comparison"] == pytest.approx(2 / 70)
    assert column(outcome, "departure", "comparison")[[0, -1]].tolist() == ["above", "below"]
    assert "Relative density is higher in 'a' than in 'b' for values" in outcome.summary["verdict"]


def test_a_covariate_is_compared_only_at_the_values_that_all_plots_have():
    steps = along_x((400, 30, 0.03), values=np.arange(250) // 25 * 1.0)
    assert column(steps, "value", "comparison").tolist() == [1, 2, 3]
    assert "too little of the covariate's range" in along_x((400, 120, 0.03)).summary["verdict"]


def test_plots_are_compared_on_the_shortest_of_their_own_radii():
    own = compare(tool="nearest", r_max=None)
    reaches = column(own, "r_max", "plots")
    common = compare(tool="nearest", r_max=reaches.min())
    assert np.ptp(reaches) > 0
    assert own.summary["hahn_t"] == pytest.approx(common.summary["hahn_t"])


def test_two_censuses_of_the_same_plots_are_not_taken_for_replicates():
    xy = np.tile(np.random.default_rng(1).uniform(0, 40, (120, 2)), (2, 1))
    points = layer(xy, plot=np.arange(240) % 4, treatment=np.arange(240) // 120)
    with pytest.raises(GeoppError, match="no independent replicates"):
        compare(points, (0, 0, 40, 40), by=["treatment", "plot"])


def test_a_curve_that_follows_density_gets_a_warning():
    sizes = column(compare(), "n", "plots")
    by_density = treated(np.where(sizes > np.median(sizes), "dense", "sparse"))
    assert "G changes with density" in messages(compare(plots=by_density, tool="nearest"))
    assert "changes with density" not in messages(compare(plots=by_density))


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"by": None}, "compare needs by"),
        ({"by": "treatment"}, "Plots are the replicates"),
        ({"compare": "treatmnet"}, "Did you mean 'treatment'"),
        ({"compare": "species"}, "must have one value"),
        ({"compare": "species", "by": ["plot", "species"]}, "no independent replicates"),
        ({"plots": treated("a" * 12)}, "two values"),
        ({"tool": "fate", "types": "status", "first": "dead"}, "a tool with one curve"),
    ],
)
def test_bad_input_is_refused(settings, fault):
    with pytest.raises(GeoppError, match=fault):
        compare(**settings)
