"""Many shuffles in one pass over the pairs must give what each gives alone."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from geopp import Pattern, Region
from geopp.core import runtime
from geopp.core.statistics import fixed_pairs
from geopp.core.statistics.corrections import map_weighted_pairs
from geopp.core.statistics.fixed_pairs import FixedPairs
from geopp.core.statistics.type_sums import TypeCounter
from geopp.methods.types.marks import MarkFunction
from geopp.toolkit.context import ToolRun
from geopp.toolkit.nulls.any_space import MarkShuffling
from geopp.toolkit.significance import MonteCarlo, run_trials

PLOT, RADII = Region.box(0, 0, 3, 2), np.linspace(0.02, 0.9, 30)


def forest(n=1200):
    rng = np.random.default_rng(1)
    return Pattern(PLOT.sample(n, rng), PLOT, marks=rng.gamma(2, 5, n)), rng


def listed(pattern, correction):
    blocks = map_weighted_pairs(tuple, pattern, None, RADII[-1], correction)
    i, j, distance, weight = map(np.concatenate, zip(*blocks, strict=True))
    return i, j, np.searchsorted(RADII, distance), weight


@pytest.mark.parametrize("budget", [0, 1 << 30])
def test_products_of_many_cases(back_end, budget):
    pattern, rng = forest()
    (i, j, ring, weight), (u, v) = listed(pattern, "isotropic"), rng.random((2, 37, len(pattern)))
    expected = [np.bincount(ring, weight * a[i] * b[j]).cumsum() for a, b in zip(u, v, strict=True)]
    pairs = FixedPairs(pattern, None, RADII, "isotropic", budget)
    np.testing.assert_allclose(pairs.product_sums(u, v), expected, rtol=1e-11)
    no_pairs = FixedPairs(pattern, None, np.array([1e-9]), "isotropic", budget)
    np.testing.assert_array_equal(no_pairs.product_sums(u, v), np.zeros((37, 1)))


@pytest.mark.parametrize("correction", ["isotropic", "translation"])
@pytest.mark.parametrize("types", [4, 90])
def test_sums_by_type_of_many_labellings(back_end, types, correction):
    pattern, rng = forest()
    i, j, ring, weight = listed(pattern, correction)
    scales, detailed = np.array([2, 8, 28]), np.array([1, 3])
    labellings = list(rng.integers(0, types, (5, len(pattern))))
    pairs = FixedPairs(pattern, None, RADII, correction, budget=0)
    found = TypeCounter(types, len(RADII), scales, detailed)(pairs, labellings)
    for codes, sums in zip(labellings, found, strict=True):
        table = np.zeros((types, types, len(RADII)))
        np.add.at(table, (codes[i], codes[j], ring), weight)
        table, others = table.cumsum(axis=2), ~np.eye(types, dtype=bool)[..., None]
        np.testing.assert_allclose(pairs.type_sums(codes, types), table, rtol=1e-11)
        one, two = sums.group_of[detailed]
        np.testing.assert_allclose(sums.by_groups[one, two], table[1, 3], rtol=1e-11)
        np.testing.assert_allclose(sums.at_scales, table[..., scales], rtol=1e-11)
        np.testing.assert_allclose(sums.own, np.einsum("iik->ik", table), rtol=1e-11)
        np.testing.assert_allclose(sums.others, (table * others).sum(axis=1), rtol=1e-11)


@pytest.mark.parametrize("statistic", ["correlation", "variogram"])
@pytest.mark.parametrize("cases_budget", [20_000, 1 << 30])
def test_batches_give_the_same_trials_as_single_cases(statistic, cases_budget, monkeypatch):
    monkeypatch.setattr(fixed_pairs, "_CASES_BUDGET", cases_budget)
    (pattern, _), test, shares = forest(200), MonteCarlo(25, seed=3), []
    estimator = MarkFunction(statistic, pattern, RADII)
    alone = run_trials(estimator.__call__, MarkShuffling(), pattern, test)
    with ThreadPoolExecutor(2) as pool:
        for executor in (pool, None):
            shares.clear()
            run = ToolRun(executor=executor, on_progress=lambda _, share: shares.append(share))
            with runtime.running(run):
                batched = run_trials(estimator, MarkShuffling(), pattern, test)
            np.testing.assert_allclose(np.vstack(batched), np.vstack(alone), rtol=1e-11)
    assert shares == sorted(shares)
    assert shares[-1] == 1
