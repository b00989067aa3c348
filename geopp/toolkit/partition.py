"""Testing the curves and the pairs of many types on one set of simulations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.multiple_tests import MultipleTests, westfall_young
from geopp.core.statistics.partition import Measures, Partition, Rows
from geopp.toolkit.nulls.any_space import RandomLabelling
from geopp.toolkit.nulls.model import ALL_TYPES, NullModel

from . import limits
from .envelopes import Envelope, envelope_of
from .significance import EnvelopeTest, run_trials

_MOST_ENVELOPED_TYPES, _MOST_ENVELOPED_VALUES = 20, 25_000_000
#: The standard deviation of the root of a Poisson count.
_LEAST_SPREAD = 0.5


class PartitionTests(NamedTuple):
    """Every curve, the envelopes of some, and the tests of the pairs of types."""

    rows: Rows
    observed: Floats
    #: By the curve's place in ``rows``.
    envelopes: dict[int, Envelope]
    #: The curves that the null model keeps.
    kept: Bools
    #: The codes of each pair of types, the lesser first. A type is also paired with itself.
    pairs: tuple[Ints, Ints]
    family: MultipleTests
    #: Each pair's ratio to randomness, and the radius of that ratio and of its z.
    ratios: Floats
    scales: Floats


@dataclass(frozen=True, eq=False)
class _Simulated:
    """The numbers that are kept of each simulation, end to end."""

    estimator: Partition
    rows: Rows
    pairs: tuple[Ints, Ints]

    def __call__(self, pattern: Pattern) -> Floats:
        return self.flat(self.estimator(pattern, self.rows))

    @property
    def batch_size(self) -> int:
        return self.estimator.batch_size(self.rows)

    def many(self, cases: Sequence[Pattern]) -> Floats:
        return np.array([self.flat(each) for each in self.estimator.many(cases, self.rows)])

    def flat(self, measures: Measures) -> Floats:
        return np.concatenate([measures.curves.ravel(), measures.scores[self.pairs].ravel()])

    @cached_property
    def shapes(self) -> list[tuple[int, int]]:
        radii, scales = len(self.estimator.radii), len(self.estimator.scales)
        return [(len(self.rows.part), radii), (len(self.pairs[0]), scales)]

    def apart(self, trials: Trials) -> list[Trials]:
        """Return the trials of the curves, and those of the scores."""
        cut = int(np.prod(self.shapes[0]))
        return [
            Trials(*(values[..., part].reshape(*values.shape[:-1], *shape) for values in trials))
            for part, shape in zip([slice(cut), slice(cut, None)], self.shapes, strict=True)
        ]


def parts_kept_by(model: NullModel[Any]) -> tuple[str, ...]:
    """Name the parts that a null model leaves wholly or largely as they are, and cannot test."""
    if model.kept_types == ALL_TYPES:
        return "all", "type", "conspecific"
    return ("all",) if model.name == RandomLabelling.name else ()


def run_partition(
    estimator: Partition,
    pattern: Pattern,
    abundant: Bools,
    model: NullModel[Pattern],
    test: EnvelopeTest,
) -> PartitionTests:
    """Estimate every curve, and simulate the scores of all pairs and as many curves as fit."""
    r, statistic = estimator.radii, estimator.statistic
    limits.TYPE_SUMS.check(len(abundant) ** 2 * len(r), "Check `types`, or lower `steps`.")
    rows = Rows.of(statistic, abundant)
    limits.CURVE_ROWS.check(len(rows.part) * len(r), "Raise `least_abundance` or lower `steps`.")
    kept_parts = parts_kept_by(model) if test.simulations and statistic != "I" else ()
    enveloped = _enveloped(rows, pattern, len(r) * test.simulations)
    simulated = _Simulated(estimator, rows.take(enveloped), _pairs(statistic, abundant))
    limits.SIMULATED_VALUES.check(
        sum(a * b for a, b in simulated.shapes) * test.simulations,
        "Raise `least_abundance`, or lower `simulations` or `steps`.",
    )
    seen = estimator(pattern, rows)
    flat = simulated.flat(seen._replace(curves=seen.curves[enveloped]))
    curves, scores = simulated.apart(run_trials(simulated, model, pattern, test, flat))
    if "type" in kept_parts:
        scores.observed[np.equal(*simulated.pairs)] = np.nan
    is_local = model.kept_types == ALL_TYPES and not model.is_wide_shift
    family = westfall_young(scores, _LEAST_SPREAD, is_robust=is_local)
    kept = np.isin(rows.part, kept_parts)
    envelopes = {}
    for place, row in enumerate(np.flatnonzero(enveloped).tolist()):
        runtime.check_cancelled()
        one = Trials(curves.observed[place], curves.simulated[:, place])
        theory = one.simulated.mean(axis=0) if kept[row] else estimator.under_randomness()
        envelopes[row] = envelope_of(
            r, one._replace(simulated=one.simulated[:0]) if kept[row] else one, theory, test
        )
    ratios = seen.ratios[(*simulated.pairs, family.scale)]
    scales = estimator.scales[family.scale]
    return PartitionTests(
        rows, seen.curves, envelopes, kept, simulated.pairs, family, ratios, scales
    )


def _pairs(statistic: str, abundant: Bools) -> tuple[Ints, Ints]:
    codes = np.flatnonzero(abundant & (statistic != "I"))
    first, second = np.triu_indices(len(codes))
    wanted = (first == second) | (statistic != "omega")
    return codes[first[wanted]], codes[second[wanted]]


def _enveloped(rows: Rows, pattern: Pattern, values_a_curve: int) -> Bools:
    """Choose every curve but those of pairs, and the pairs of the commonest types."""
    fitting = int(np.sqrt(_MOST_ENVELOPED_VALUES / max(values_a_curve, 1)))
    by_abundance = np.argsort(-np.bincount(np.asarray(pattern.codes)), kind="stable")
    common = by_abundance[: np.clip(fitting, 2, _MOST_ENVELOPED_TYPES)]
    return (rows.part != "pair") | (np.isin(rows.first, common) & np.isin(rows.second, common))
