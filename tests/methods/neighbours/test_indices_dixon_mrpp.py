"""Dixon's test, MRPP and the nearest-neighbour indices."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from geopp import GeoppError, Pattern, Region
from geopp.core.statistics.neighbours.links import neighbour_links
from geopp.methods.neighbours.dixon import NeighbourTable
from geopp.methods.neighbours.nearest_indices import NeighbourIndices
from tests.support import (
    AWKWARD,
    column,
    distances,
    found,
    layer,
    messages,
    random_points,
    run,
    sample,
)

BOX = (0, 0, 10, 10)
PLOT = Region.box(*BOX)
UTM = np.array([512345.6, 6123456.7])
TINY = {
    "scattered": random_points(PLOT, 8, 3),
    "lattice": [(x, y) for x in range(4) for y in range(2)],
    "duplicates": [(1, 1), (1, 1), (1, 1), (2, 1), (5, 5), (5, 5), (6, 5), (7, 5)],
    "couples": [(x, y) for x in (0, 3, 6, 9) for y in (0, 1)],
}


def slow_weights(xy, k=1):
    """Each event's chance of being each event's k-th neighbour, if ties are drawn fairly."""
    d = distances(xy, xy).round(9)
    np.fill_diagonal(d, np.inf)
    tied = d == np.sort(d, axis=1)[:, k - 1, None]
    return tied / tied.sum(axis=1, keepdims=True)


def gridded(n, seed):
    """Simulated stems on a 0.1 grid so fine that ties and duplicates abound, with three types."""
    rng = np.random.default_rng(seed)
    return rng.integers(0, 21, (n, 2)) / 10, rng.choice(list("abc"), n)


def quadratic_forms(tables):
    covariance = np.atleast_2d(np.cov(tables.T, bias=True))
    values, vectors = np.linalg.eigh(covariance)
    scores = (tables - tables.mean(axis=0)) @ vectors[:, values > 1e-9]
    return (scores**2 / values[values > 1e-9]).sum(axis=1), int(np.sum(values > 1e-9))


@pytest.mark.parametrize("sizes", [(4, 4), (3, 3, 2), (5, 2, 1), (5, 1, 1, 1), (7, 1)])
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("name", TINY)
def test_dixons_moments_are_those_of_every_possible_labelling(name, k, sizes):
    pattern, types = Pattern(TINY[name], PLOT), len(sizes)
    table = NeighbourTable(neighbour_links(pattern, k), np.array(sizes))
    labellings = np.array(
        sorted(set(itertools.permutations(np.repeat(range(types), sizes).tolist())))
    )
    members = np.eye(types)[labellings]
    tables = members.transpose(0, 2, 1) @ slow_weights(pattern.xy, k) @ members
    np.testing.assert_allclose(table.expected, tables.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(table.variance, tables.var(axis=0), atol=1e-12)
    assert np.array_equal(table.variance == 0, tables.var(axis=0) < 1e-12)

    overall, rank = quadratic_forms(tables.reshape(len(tables), -1))
    rows = [quadratic_forms(tables[:, code]) for code in range(types)]
    assert table.df == rank
    assert table.type_df.tolist() == [
        df * (size > 1) for (_, df), size in zip(rows, sizes, strict=True)
    ]
    for one in range(0, len(tables), 7):
        counts = table.counts(labellings[one])
        np.testing.assert_allclose(counts, tables[one], atol=1e-12)
        np.testing.assert_allclose(
            table.chi_square(counts), overall[one] if rank else np.nan, atol=1e-8
        )
        wanted = np.where(table.type_df > 0, [forms[one] for forms, _ in rows], np.nan)
        np.testing.assert_allclose(table.type_chi_squares(counts), wanted, atol=1e-8)


@pytest.mark.parametrize("k", [1, 3, 12])
def test_tied_neighbours_share_an_event(k):
    xy = np.vstack([gridded(300, k)[0], np.ones((20, 2))])
    links, weights = neighbour_links(Pattern(xy, PLOT), k), np.zeros((len(xy), len(xy)))
    np.add.at(weights, (links.i, links.j), links.weight)
    np.testing.assert_allclose(weights, slow_weights(xy, k))


def test_dixons_tables_and_links_by_hand():
    xy = [(0, 0), (1, 0), (2.5, 0), (6, 0), (7, 0), (9, 0), (9, 9)]
    outcome = run("dixon", layer(xy, kind=list("aabbbac")), BOX, types="kind", seed=1)
    assert column(outcome).tolist() == [2, 1, 0, 1, 2, 0, 1, 0, 0]
    np.testing.assert_allclose(
        column(outcome, "S", "segregation"), [np.log10(4), np.log10(4), np.nan]
    )
    assert column(outcome, "reason")[-1] == column(outcome, "reason", "segregation")[-1] != ""
    for name in ("z", "p_value", "p_adjusted"):
        assert np.isnan(column(outcome, name)).tolist() == [False] * 8 + [True]
    links = outcome.tables["links"]
    assert (
        [line.length for line in links.shapes]
        == links.columns["distance"].tolist()
        == [1, 1, 1.5, 1, 1, 2, 9]
    )
    assert np.sum(links.columns["link"] == "same type") == 4
    assert (outcome.summary["reflexive_neighbours"], outcome.summary["shared_neighbours"]) == (4, 4)


def test_dixon_tells_segregated_from_intermingled():
    outcome = run("dixon", *sample("lansing"), types="species", seed=1)
    cell = (column(outcome, "first") == "maple") & (column(outcome, "second") == "hickory")
    assert column(outcome, "departure")[cell].tolist() == ["below"]
    assert found(outcome) == ["segregated"]
    board = np.array(list(itertools.product(range(6), repeat=2)))
    outcome = run("dixon", layer(board, kind=board.sum(axis=1) % 2), BOX, types="kind", seed=1)
    assert found(outcome) == ["intermingled"]
    assert "tie as the nearest" in messages(outcome)
    assert all("infinitely low" in reason for reason in column(outcome, "reason", "segregation"))


def test_dixon_takes_hundreds_of_types_and_says_when_simulations_are_too_few():
    kinds = np.random.default_rng(1).integers(0, 200, 3000)
    outcome = run(
        "dixon",
        layer(random_points(PLOT, 3000, 1), kind=kinds),
        BOX,
        types="kind",
        simulations=39,
        seed=1,
    )
    assert outcome.summary["df"] == 200 * 199
    assert outcome.summary["chi_square"] == pytest.approx(200 * 199, rel=0.1)
    assert "too few to judge 40,000 cells" in messages(outcome)


@pytest.mark.parametrize("limit", [None, 1.5])
def test_mrpp_is_the_weighted_mean_of_the_distances_within_types(limit, back_end):
    xy, kinds = random_points(PLOT, 701, 1), np.repeat(list("abcd"), [600, 1, 97, 3])
    outcome = run(
        "mrpp", layer(xy, kind=kinds), BOX, types="kind", max_distance=limit, simulations=0
    )
    a, c, d, everything = (
        np.minimum(pdist(xy[chosen]), limit or np.inf).mean()
        for chosen in (kinds == "a", kinds == "c", kinds == "d", kinds != "b")
    )
    np.testing.assert_allclose(column(outcome), [a, np.nan, c, d])
    assert outcome.summary["delta"] == pytest.approx((600 * a + 97 * c + 3 * d) / 700)
    assert outcome.summary["expected_delta"] == pytest.approx(everything)
    assert column(outcome, "reason").astype(bool).tolist() == [False, True, False, False]
    assert "only one event: 'b'" in messages(outcome)


def test_mrpp_needs_a_limit_to_see_small_patches():
    xy = random_points(PLOT, 300, 2)
    patches = layer(xy, kind=(xy // 1.25).sum(axis=1) % 2)
    far, near = (
        run("mrpp", patches, BOX, types="kind", max_distance=limit, seed=1) for limit in (None, 1)
    )
    assert near.summary["p_value"] == 0.005
    assert found(near) == ["segregated"]
    assert far.summary["p_value"] > 0.05


@pytest.mark.parametrize("tool", ["dixon", "mrpp"])
def test_row_order_and_a_move_to_utm_change_nothing(tool):
    xy, kinds = gridded(150, 1)
    order = np.random.default_rng(2).permutation(len(xy))
    plain, moved = (
        run(
            tool,
            layer(xy[rows] + at, kind=kinds[rows]),
            (*at, *(at + 2)),
            types="kind",
            simulations=39,
            seed=1,
        )
        for rows, at in [(slice(None), 0 * UTM), (order, UTM)]
    )
    assert plain.summary["p_value"] == moved.summary["p_value"]
    for name in ("observed", "expected", "p_value"):
        np.testing.assert_allclose(column(moved, name), column(plain, name), rtol=1e-8)


@pytest.mark.parametrize(
    ("tool", "kinds", "settings", "said"),
    [
        ("dixon", "aaaaaa", {}, "at least two types"),
        ("dixon", "abcdef", {}, "its own value"),
        ("dixon", "aaabbb", {"neighbour": 6}, "needs at least 7"),
        ("dixon", "aaabbb", {"types": "knid"}, "The attributes are: 'kind'"),
        ("mrpp", "aaaabc", {}, "two types with two events"),
    ],
)
def test_unusable_types_are_refused(tool, kinds, settings, said):
    with pytest.raises(GeoppError, match=said):
        run(
            tool,
            layer(random_points(PLOT, 6, 1), kind=list(kinds)),
            BOX,
            **{"types": "kind"} | settings,
        )


def test_the_indices_follow_their_formulas():
    region = Region(AWKWARD)
    xy = np.repeat(random_points(region, 60, 1), [2] + [1] * 59, axis=0)
    test_points = NeighbourIndices.for_pattern(Pattern(xy, region)).test_points
    w, x = np.sort(distances(xy, xy))[:, 1:11], np.sort(distances(test_points, xy))
    density, m = len(xy) / region.area, len(test_points)
    pollard = [
        12
        * j**2
        * m
        * (m * np.log(np.mean(x[:, j - 1] ** 2)) - np.log(x[:, j - 1] ** 2).sum())
        / ((6 * j * m + m + 1) * (m - 1))
        for j in range(1, 6)
    ]
    first = [w[:, 0].mean() / (0.5 / density**0.5), np.pi * density * np.mean(w[:, 0] ** 2)]
    outcome = run("nearest_indices", xy, region, simulations=0)
    np.testing.assert_allclose(column(outcome), [*first, *pollard, *w.mean(axis=0)])


def test_a_large_random_pattern_has_the_textbook_values():
    outcome = run("nearest_indices", random_points(PLOT, 30_000, 1), BOX, simulations=0)
    tolerance = np.where(column(outcome, "index") == "pollard", 0.08, 0.015)
    assert np.all(np.abs(column(outcome, "ratio") - 1) < tolerance)


def test_the_expected_index_allows_for_the_edge_as_donnelly_does():
    outcome = run("nearest_indices", random_points(PLOT, 50, 1), BOX, simulations=399, seed=1)
    donnelly = 0.5 * (100 / 50) ** 0.5 + (0.0514 + 0.041 / 50**0.5) * 40 / 50
    assert column(outcome, "expected")[7] == pytest.approx(donnelly, rel=0.012)
    assert outcome.summary["clark_evans_corrected"] == pytest.approx(
        outcome.summary["mean_distance"] / donnelly, rel=0.012
    )


def test_the_indices_name_the_direction_and_survive_few_events():
    orchard = np.array(list(itertools.product(np.arange(10) + 0.5, repeat=2)))
    said = run("nearest_indices", orchard, BOX, simulations=39, seed=1).summary["verdict"]
    assert "regular than expected, judged by Clark–Evans R, Pielou's Q, Pollard's" in said
    said = run("nearest_indices", *sample("longleaf"), simulations=39, seed=1).summary["verdict"]
    assert "more clumped than expected, judged by Clark–Evans R" in said
    assert "regular" not in said
    lone_clump = random_points(Region.circle(5, 5, 0.1), 30, 1)
    said = run("nearest_indices", lone_clump, BOX, simulations=39, seed=1).summary["verdict"]
    assert "the other way in Pollard's" in said
    assert "regular" not in said
    few = run("nearest_indices", random_points(PLOT, 4, 1), BOX, simulations=39, seed=1)
    assert np.isnan(column(few)).tolist() == column(few, "reason").astype(bool).tolist()
    assert np.isnan(column(few)).sum() == 1 + 7
    assert few.summary["p_value"] > 0


def test_one_duplicate_does_not_hide_that_max_distance_is_too_small():
    xy = random_points(PLOT, 100, 1)
    trees = layer(np.vstack([xy, xy[:1]]), kind=np.arange(101) % 2)
    for limit, warned in [(0.01, True), (2, False)]:
        outcome = run("mrpp", trees, BOX, types="kind", max_distance=limit, simulations=0)
        assert ("Raise max_distance" in messages(outcome)) == warned
