"""Verdicts name the direction and the distances that were planted, and that the tables hold."""

import re

import numpy as np
import pytest
from shapely.geometry import box

from geopp.core.markup import shown
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.verdict import ONLY_MIXING
from tests.support import caveats, column, finding, found, layer, messages, run

PLOT = (0, 0, 100, 100)
TEST = {"simulations": 99, "seed": 1, "unit": "m", "workers": 1}
RNG = np.random.default_rng(5)
RANDOM = RNG.uniform(0, 100, (200, 2))
CLUMPS = (np.repeat(RNG.uniform(0, 100, (25, 2)), 8, axis=0) + RNG.normal(0, 1.5, (200, 2))) % 100
ORCHARD = np.mgrid[:14, :14].reshape(2, -1).T * 7 + 4.5 + RNG.uniform(-0.5, 0.5, (196, 2))
KINDS = {"clumps": CLUMPS, "orchard": ORCHARD, "random": RANDOM}
ALL = layer(np.vstack([*KINDS.values()]), kind=np.repeat([*KINDS], [*map(len, KINDS.values())]))
SOILS = Layer.of_shapes(
    [box(0, 0, 30, 100), box(30, 0, 100, 100)], {"soil": np.array(["clay", "sand"])}
)


def said(tool, points, **settings):
    return run(tool, points, PLOT, **TEST | settings).summary["verdict"]


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        *(("ripley", {"statistic": name}) for name in "LKgO"),
        *(("nearest", {"statistic": name}) for name in ("G", "F", "J", "F-G")),
        ("nearest_indices", {}),
        ("inhomogeneous", {"simulations": 39}),
    ],
)
@pytest.mark.parametrize(("kind", "word"), [("clumps", "clumped"), ("orchard", "regular")])
def test_the_planted_pattern_is_named_and_its_opposite_is_not(tool, settings, kind, word):
    verdict = said(tool, KINDS[kind], **settings)
    assert re.findall("more (clumped|regular)", verdict) == [word]
    assert not verdict.startswith("There is no evidence")


@pytest.mark.parametrize("tool", ["ripley", "nearest_indices", "local_ripley", "explore"])
@pytest.mark.parametrize(("kind", "direction"), [("clumps", 1), ("orchard", -1)])
def test_a_finding_has_the_planted_direction_and_the_p_of_the_summary(tool, kind, direction):
    result = run(tool, KINDS[kind], PLOT, **TEST | {"simulations": 39})
    assert finding(result).outcome == "departs"
    assert finding(result).departures[0].direction == direction
    assert finding(result).p_value == result.summary["p_value"]


@pytest.mark.parametrize(
    ("points", "simulations", "outcome"),
    [(RANDOM, 99, "no_evidence"), (CLUMPS, 9, "too_few_simulations"), (CLUMPS, 0, "untested")],
)
def test_a_finding_has_no_departures_unless_the_test_rejects(points, simulations, outcome):
    assert found(run("ripley", points, PLOT, **TEST | {"simulations": simulations})) == outcome


def test_little_power_is_one_caveat_however_many_causes_it_has():
    result = run("ripley", RANDOM[:8], PLOT, **TEST)
    assert [caveat.kind for caveat in finding(result).caveats] == ["little_power"]


def test_the_distances_are_those_of_the_table_and_the_rebound_is_no_clump():
    outcome = run("ripley", ORCHARD, PLOT, statistic="g", r_max=7, steps=7, **TEST)
    below, above = (
        column(outcome, "r")[column(outcome, "departure") == side] for side in ("below", "above")
    )
    assert above.tolist() == [7]
    assert found(outcome) == ["more regular", "more neighbours"]
    spans = [one.distances[:3] for one in finding(outcome).departures]
    assert spans == [(below[0], below[-1], "m"), (7, 7, "m")]
    assert outcome.summary["verdict"].startswith(
        f"The pattern is more regular than expected at distances of {below[0]:g} to {below[-1]:g} "
        "m, with more neighbours than expected at a distance of 7 m (global envelope test up to 7 m"
    )


def test_clumps_around_a_small_hard_core_are_still_called_clumps():
    cells = np.unique(np.floor(np.vstack([CLUMPS, CLUMPS + 1.5]) % 100 / 1.5), axis=0)
    xy = (1.5 * cells + np.random.default_rng(0).uniform(0, 0.1, cells.shape)).clip(0, 100)
    result = run("ripley", xy, PLOT, r_max=10, steps=10, **TEST)
    assert found(result) == ["more regular", "more clumped"]


def test_the_guided_analysis_finds_no_clumps_in_an_orchard():
    verdict = said("explore", ORCHARD, simulations=39)
    assert verdict.startswith("The pattern is regular")
    assert "clumped" not in verdict


def test_clumps_that_fall_short_of_a_cluster_model_are_not_called_regular():
    verdict = said("ripley", CLUMPS, null="thomas", rho=0.0005, sigma=1, r_max=4)
    assert verdict.startswith("The pattern is less clumped than expected")


@pytest.mark.parametrize("points", [CLUMPS, RANDOM])
def test_a_test_on_uneven_ground_says_how_far_it_looked(points):
    outcome = run("ripley", points, PLOT, null="heterogeneous", **TEST | {"simulations": 39})
    assert f"up to {column(outcome, 'r')[-1]:g} m" in outcome.summary["verdict"]


def test_a_one_sided_test_denies_only_its_own_side():
    assert "no evidence that the counts in windows" in said("subregions", ORCHARD)


def test_a_two_sided_test_that_cannot_reject_claims_nothing():
    discs = layer(ORCHARD, radius=np.full(len(ORCHARD), 0.1))
    assert "too few simulations" in said("discs", discs, radius="radius", simulations=18)


def test_rows_are_named_before_the_direction_across_them():
    rng = np.random.default_rng(1)
    xy = np.c_[rng.uniform(0, 100, 300), rng.integers(0, 10, 300) * 10 + rng.normal(5, 0.5, 300)]
    assert re.findall(r"along (\S+)", said("directional", xy, null="csr"))[:2] == ["E–W", "N–S"]


def test_many_types_are_counted_as_in_the_table_of_pairs():
    west = RANDOM[:, 0] < 50
    trees = layer(RANDOM, species=np.where(west, ["ash", "elm"] * 100, "oak"))
    outcome = run("multitype", trees, PLOT, types="species", null="random_labelling", **TEST)
    first, second, z, r, way = (
        column(outcome, name, "pairs") for name in ("first", "second", "z", "r", "association")
    )
    assert way[first != second].tolist() == ["attraction", "repulsion", "repulsion"]
    k = np.argmin(z)
    assert outcome.summary["verdict"].startswith(
        "Of 3 pairs of types, 2 are more segregated than expected and 1 is more mixed. Most "
        f"clearly, '{first[k]}' and 'oak' are more segregated within {r[k]:g} m ("
    )
    assert "Of 3 types, all are more often beside their own kind" in messages(outcome)


def test_one_clumped_type_among_unrelated_ones_is_the_verdict():
    trees = layer(np.vstack([CLUMPS, RANDOM]), species=np.repeat(["ash", "oak"], 200))
    assert said("multitype", trees, types="species", null="csr", r_max=5).startswith(
        "Of 2 types, 1 is more clumped than expected: 'ash', most clearly within"
    )


def test_circles_give_patches_and_gaps_one_sentence_and_the_rest_a_note():
    outcome = run("circumcircle", CLUMPS, PLOT, max_circles=2000, **TEST | {"simulations": 39})
    assert re.fullmatch(r"Patches [^;]*stand out more [^;]*gaps[^;]*", outcome.summary["verdict"])
    assert "ground between events is more crowded" in messages(outcome)


@pytest.mark.parametrize(
    "tool", ["ripley", "nearest", "nearest_indices", "local_ripley", "inhomogeneous"]
)
@pytest.mark.parametrize("kind", ["clumps", "orchard"])
def test_habitat_is_offered_as_a_cause_of_clumps_but_not_of_regularity(tool, kind):
    verdict = said(tool, KINDS[kind], null="heterogeneous", simulations=39)
    assert not verdict.startswith("There is no evidence")
    assert ("sharp edge of habitat" in verdict) == (kind == "clumps")


def test_groups_are_counted_by_direction():
    outcome = run("ripley", ALL, PLOT, by="kind", r_max=5, steps=5, **TEST | {"seed": 2})
    for kind, side, word in [("clumps", "above", "clumped"), ("orchard", "below", "regular")]:
        rows = (column(outcome, "kind") == kind) & (column(outcome, "departure") == side)
        r = column(outcome, "r")[rows]
        assert (
            f"In 1 of 3 groups ('kind {kind}'), the pattern is more {word} than expected, within "
            f"distances between {r[0]:g} and {r[-1]:g} m."
        ) in outcome.summary["verdict"]
    assert "complete spatial randomness up to 5 m, and 2 of 3 are" in outcome.summary["verdict"]


def test_groups_keep_the_caution_of_their_own_verdicts():
    trees = layer(RANDOM, side=np.where(RANDOM[:, 0] < 50, "west", "east"), year=[1, 2] * 100)
    result = run("dixon", trees, PLOT, types="side", by="year", **TEST)
    verdict = result.summary["verdict"]
    assert (found(result), caveats(result)) == (["segregated"] * 2, {"only_mixing"})
    assert verdict.startswith("In both groups, the types are segregated")
    assert shown(ONLY_MIXING) in verdict


def test_groups_ask_for_more_simulations_only_if_those_would_help():
    few = TEST | {"by": "kind", "simulations": 19}
    assert "at least 59 simulations" in messages(run("ripley", ALL, PLOT, r_max=5, **few))
    on_a_grid = run("habitat", ALL, PLOT, habitats=SOILS, cell_size=5, **few)
    assert "simulations" not in messages(on_a_grid)
    two_tests = run(
        "covariate", ALL, PLOT, distance_to=layer([(0, 0)]), **few | {"simulations": 39}
    )
    assert "at least 119 simulations" in messages(two_tests)


def test_a_comparison_says_what_the_higher_curve_means():
    plots = Layer.of_shapes(
        [box(200 * k, 0, 200 * k + 100, 100) for k in range(8)],
        {"plot": np.arange(8), "fire": np.array(["burnt", "spared"] * 4)},
    )
    xy = np.vstack([(RANDOM if k % 2 else CLUMPS)[k:] + np.array([200 * k, 0]) for k in range(8)])
    outcome = run("ripley", xy, plots, by="plot", compare="fire", r_max=5, simulations=0)
    assert "higher in 'burnt' than in 'spared'" in outcome.summary["verdict"]
    assert "higher curve means that the pattern is more clumped" in outcome.summary["verdict"]


@pytest.mark.parametrize("statistic", ["L", "g"])
@pytest.mark.parametrize("events", [15, 200])
def test_no_evidence_says_when_the_test_had_little_power(statistic, events):
    verdict = said("ripley", RANDOM[:events], statistic=statistic, r_max=8, steps=4)
    assert verdict.startswith("There is no evidence")
    assert ("little power" in verdict) == (events == 15)


@pytest.mark.parametrize("simulations", [19, 199])
def test_a_p_within_simulation_noise_of_alpha_is_said_to_be(simulations):
    verdict = said("ripley", CLUMPS, simulations=simulations)
    assert ("simulation noise" in verdict) == (simulations == 19)


@pytest.mark.parametrize("tool", ["nearest", "nearest_indices", "graph_k"])
def test_no_evidence_among_few_events_says_so_in_any_tool(tool):
    assert "little power: 12 events" in said(tool, RANDOM[:12])
