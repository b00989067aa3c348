"""Neighbour graphs and K by path length, against their definitions and a plain search."""

import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import Delaunay
from shapely.geometry import LineString, box

from geopp import GeoppError, Pattern, Region
from geopp.methods.neighbours.graph_k import events_within, graph_of
from tests.support import (
    AWKWARD,
    column,
    distances,
    found,
    messages,
    random_points,
    run,
)

KINDS = ["delaunay", "gabriel", "k_nearest"]
SQUARE = (0, 0, 10, 10)
GRID = np.array(list(itertools.product(range(1, 7), range(1, 6)))) * 0.1


def curve(points, region=SQUARE, **settings):
    return column(run("graph_k", points, region, **({"simulations": 0} | settings)))


def joined_by_definition(xy, kind, k=4):
    apart = distances(xy, xy)
    if kind == "k_nearest":
        near = apart <= np.sort(apart, axis=1)[:, [k]]
        return near | near.T
    if kind == "gabriel":
        return ~np.any(apart[:, None] ** 2 + apart[None] ** 2 < apart[..., None] ** 2, axis=2)
    joined = np.eye(len(xy), dtype=bool)
    for corners in Delaunay(xy).simplices:
        joined[np.ix_(corners, corners)] = True
    return joined


def test_a_kite_by_hand():
    # Delaunay joins all but the far ends. The short diagonal faces angles of 53°, so Gabriel
    # keeps it too; each event's single nearest neighbours, ties included, give the same five.
    kite = [(1, 5), (9, 5), (5, 7), (5, 3)]
    assert curve(kite, steps=2).tolist() == [2.5, 3]
    assert curve(kite, steps=2, graph="gabriel").tolist() == [2.5, 3]
    assert curve(kite, steps=2, graph="k_nearest", neighbours=1).tolist() == [2.5, 3]
    # A pond across the short diagonal leaves a ring of four.
    outcome = run("graph_k", kite, SQUARE, exclude=box(4.8, 4.8, 5.2, 5.2), steps=2, simulations=0)
    assert column(outcome).tolist() == [2, 3]
    assert (outcome.summary["edges_clipped"], outcome.summary["components"]) == (1, 1)
    np.testing.assert_allclose(column(outcome, "length", "edges"), [20**0.5] * 4)
    assert [line.length for line in outcome.tables["edges"].shapes] == pytest.approx([20**0.5] * 4)


@pytest.mark.parametrize("kind", KINDS)
def test_a_clipped_graph_follows_its_definition(kind):
    xy = random_points(AWKWARD, 90, 3)
    joined = joined_by_definition(xy, kind)
    for i, j in np.argwhere(joined):
        joined[i, j] = i != j and AWKWARD.covers(LineString([xy[i], xy[j]]))
    paths = shortest_path(joined, unweighted=True)
    expected = [(paths <= p).sum() / 90 - 1 for p in range(1, 31)]
    np.testing.assert_allclose(curve(xy, AWKWARD, graph=kind, steps=30), expected, rtol=1e-13)


def test_blocks_of_a_large_graph_agree_with_powers_of_its_matrix():
    region = Region.box(*SQUARE)
    xy = random_points(region, 3000, 1)
    graph = graph_of(Pattern(np.vstack([xy, xy[:40], xy[:10]]), region), "delaunay", 0)
    reached, expected = graph.adjacency(), []
    for _ in range(4):
        expected.append(graph.events @ (reached @ graph.events) / 3050 - 1)
        reached = reached @ graph.adjacency()
    np.testing.assert_allclose(events_within(graph, 4), expected, rtol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("angle", "origin"), [(0, 0), (0.3, 0), (0, 5e6), (1.1, 5e6)])
def test_a_grid_joins_its_rows_and_columns_however_it_lies(kind, angle, origin):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    xy = np.random.default_rng(1).permutation(GRID) @ turn + origin
    blocks = np.abs(GRID[:, None] - GRID[None]).sum(axis=2) * 10
    expected = [(blocks < p + 0.5).sum() / 30 - 1 for p in range(1, 7)]
    k = {"neighbours": 1} if kind == "k_nearest" else {}
    region = (origin - 1, origin - 1, origin + 1, origin + 1)
    np.testing.assert_allclose(curve(xy, region, graph=kind, **k), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_rounded_data_ignores_row_order_and_origin(kind):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        xy = np.round(rng.random((150, 2)) * 2, 1)
        shape = box(0, 0, 2, 2).difference(box(1, 1, 3, 3))
        far = box(5e5, 6e6, 5e5 + 2, 6e6 + 2).difference(box(5e5 + 1, 6e6 + 1, 5e5 + 3, 6e6 + 3))
        moved = rng.permutation(xy) + np.array([5e5, 6e6])
        np.testing.assert_array_equal(curve(xy, shape, graph=kind), curve(moved, far, graph=kind))


def test_lines_twins_and_single_places():
    assert curve([(k * 0.1, k * 0.3) for k in (4, 1, 3, 2)], steps=3).tolist() == [1.5, 2.5, 3]
    assert curve([(1, 1), (1, 1), (2, 1), (3, 1)], steps=2).tolist() == [2, 3]
    assert curve([(1, 1)] * 3, steps=2).tolist() == [2, 2]
    along_a_notch = [(4, 3), (5, 3), (4.5, 2)]
    assert curve(along_a_notch, AWKWARD, steps=1).tolist() == [2]


def test_planted_structure_is_found():
    rng = np.random.default_rng(2)
    clumps = np.repeat(rng.uniform(1, 9, (15, 2)), 8, axis=0) + rng.normal(0, 0.05, (120, 2))
    outcome = run("graph_k", clumps, SQUARE, graph="k_nearest", simulations=99, seed=1)
    assert found(outcome) == ["fewer others"]
    orchard = [(x + y % 2 / 2 + 0.2, y * 0.866 + 0.5) for x in range(10) for y in range(11)]
    outcome = run("graph_k", orchard, SQUARE, graph="gabriel", simulations=99, seed=1)
    assert found(outcome) == ["more others"]


def test_settings_that_cannot_work_are_named():
    plot = (0, 0, 1, 1)
    assert "no effect" in messages(run("graph_k", GRID, plot, neighbours=3, simulations=0))
    with pytest.raises(GeoppError, match="Lower neighbours"):
        curve(GRID[:4], graph="k_nearest")
