"""The one Monte Carlo runner: any statistic under any null model."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import (
    Annotated,
    Any,
    Generic,
    Literal,
    NamedTuple,
    Protocol,
    TypeVar,
    runtime_checkable,
)

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.forecast import LONG_SECONDS, clock
from geopp.toolkit import limits
from geopp.toolkit.messages import muted, warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import count

Data = TypeVar("Data")

#: Larger seeds would not survive a dialog's integer field or a shapefile.
LARGEST_SEED = 2**31 - 1
Seed = Annotated[
    int | None,
    Option(
        "Random seed",
        "The same seed gives the same result. By default one is drawn, and reported.",
        at_least=0,
        advanced=True,
    ),
]
_STAGE = "Simulating"
_LARGEST_BATCH = 256


def derived_seed(seed: int, *names: Any) -> int:
    """Return the seed of a named part of a run, whatever the other parts are."""
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return int.from_bytes(digest[:8], "big") % LARGEST_SEED


@dataclass(frozen=True)
class MonteCarlo:
    """The parameters of a test by simulation."""

    simulations: Annotated[
        int,
        Option(
            "Simulations",
            "How many patterns to draw from the null model: 199 to explore, 999 or more to "
            "publish, 0 for no test.",
            at_least=0,
        ),
    ] = 199
    alpha: Annotated[
        float,
        Option(
            "Significance level",
            "Significance level: the accepted chance of a false alarm.",
            above=0,
            below=1,
            advanced=True,
        ),
    ] = 0.05
    seed: Seed = None

    def __post_init__(self) -> None:
        limits.SIMULATIONS.check(self.simulations, "Lower simulations.")

    @property
    def can_reject(self) -> bool:
        """Whether the smallest possible p is significant."""
        return self.rejects(1 / (self.simulations + 1))

    def rejects(self, p_value: float) -> bool:
        """Tell whether a p-value is significant."""
        return p_value <= self.alpha * (1 + 1e-9)

    def is_near_alpha(self, p_value: float) -> bool:
        """Tell whether another seed could well put a p-value on the other side of α.

        The arcsine of the root of a share of n has the standard deviation 1 / (2√n).

        >>> [MonteCarlo(199).is_near_alpha(p) for p in (0.02, 0.03, 0.08, 0.09)]
        [False, True, True, False]
        """
        gap = math.asin(math.sqrt(p_value)) - math.asin(math.sqrt(self.alpha))
        return 2 * math.sqrt(self.simulations) * abs(gap) < 1.96

    def generator(self, k: int) -> np.random.Generator:
        """Return the generator of simulation k: child k of the seed."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(k,)))


@dataclass(frozen=True)
class EnvelopeTest(MonteCarlo):
    """The parameters of a test of a curve."""

    envelope: Annotated[
        Literal["global", "pointwise"],
        Option(
            "Envelope",
            "The band to show. A random pattern often leaves a pointwise band somewhere, so the "
            "verdict always comes from the global test.",
            choices={
                "global": "Global: holds for all distances at once",
                "pointwise": "Pointwise: holds for one distance chosen beforehand",
            },
            advanced=True,
        ),
    ] = "global"


class Trials(NamedTuple):
    """A statistic of the observed data, and of each simulation along a new first axis."""

    observed: Floats
    simulated: Floats


@runtime_checkable
class BatchStatistic(Protocol):
    """A statistic that is much cheaper for many cases at once, as with fixed pairs.

    Its batches run one after another, so ``many`` should use the workers itself.
    """

    @property
    def batch_size(self) -> int:
        """The most cases that one call may get; 1 if batches are of no use."""

    def many(self, cases: Sequence[Any]) -> Floats:
        """Return the statistic of each case, along a new first axis."""


@dataclass(frozen=True)
class _Simulator(Generic[Data]):
    statistic: Callable[[Data], Any]
    null: Callable[[Data, np.random.Generator], Data]
    data: Data
    test: MonteCarlo
    on_executor: bool
    #: That of the whole test. Blocks are cut by a clock, so they must not choose the back end.
    workload: runtime.Workload

    def __call__(self, block: range) -> Floats:
        run = runtime.Run(workers=1) if self.on_executor else runtime.current()
        run = replace(run, messages=[])
        if (batched := _in_batches(self.statistic)) is not None:
            batches = -(-self.test.simulations // len(block))
            with runtime.running(self.workload.split(batches).within(run)):
                return batched.many([self.drawn(k) for k in block])
        each, values, started = self.workload.split(self.test.simulations), [], clock()
        for k in block:
            with runtime.running(each.within(run)):
                values.append(self.statistic(self.drawn(k)))
            # A slow null model makes a block far longer than the data foretold.
            runtime.foresee(clock() - started, len(values) / len(block))
        return np.array(values, dtype=float)

    def drawn(self, k: int) -> Data:
        runtime.check_cancelled()
        return self.null(self.data, self.test.generator(k))


def like_simulations(test: MonteCarlo, patterns: float = 1) -> AbstractContextManager[None]:
    """Mark a first step that costs about as much as so many simulations.

    The forecast of a long run, and the back end, then allow for all the simulations to come.
    """
    here = runtime.current().executor is None
    return runtime.repeated(1 + test.simulations / patterns, here=here)


def run_trials(
    statistic: Callable[[Data], Any],
    null: Callable[[Data, np.random.Generator], Data],
    data: Data,
    test: MonteCarlo,
    observed: Floats | None = None,
) -> Trials:
    """Compute a statistic, an array of any shape, for the data and for each simulation.

    Pass ``observed`` if it is already known. For an executor of processes, the statistic, the
    null model and the data must be picklable.
    """
    if test.simulations and not test.can_reject:
        warn(
            f"With {count(test.simulations, 'simulation')} no result can be significant at "
            f"α = {test.alpha:g}. Use at least {math.ceil(1 / test.alpha - 1 - 1e-9):,}."
        )
    run, batched = runtime.current(), _in_batches(statistic)
    here = run.executor is None
    simulator = _Simulator(statistic, null, data, test, not here, runtime.workload())
    if batched is not None and test.simulations and here:
        return _batch_by_batch(batched, simulator, observed)
    started, is_timed = clock(), observed is None
    with like_simulations(test):
        observed = np.asarray(statistic(data) if observed is None else observed, dtype=float)
    # Where nothing was timed, take the run to be a long one, so that its progress moves.
    seconds = clock() - started if is_timed else LONG_SECONDS / max(test.simulations, 1)
    simulated = _room_for(observed, test)
    if batched is None:
        blocks = _blocks(test.simulations, seconds, run)
    else:
        size = min(batched.batch_size, -(-test.simulations // runtime.in_flight(run.executor)))
        blocks = _even_blocks(0, test.simulations, max(size, 1))
    if run.executor is None:
        values = runtime.parallel_map(simulator, blocks, _STAGE)
    else:
        values = runtime.executor_map(run.executor, simulator, blocks, _STAGE)
    for block, rows in zip(blocks, values, strict=True):
        simulated[block.start : block.stop] = rows
    return Trials(observed, simulated)


def _in_batches(statistic: Any) -> BatchStatistic | None:
    return statistic if isinstance(statistic, BatchStatistic) and statistic.batch_size > 1 else None


def _batch_by_batch(
    statistic: BatchStatistic, simulator: _Simulator[Any], observed: Floats | None
) -> Trials:
    """Run the batches here. The data go with the first as case −1, which saves them a pass."""
    test, started = simulator.test, clock()
    size = min(statistic.batch_size, _LARGEST_BATCH)
    blocks = _even_blocks(-1 if observed is None else 0, test.simulations, size)
    simulated = None
    for place, block in enumerate(blocks):
        with runtime.portion(_STAGE, place, len(blocks)):
            with muted():
                cases = [simulator.data if k < 0 else simulator.drawn(k) for k in block]
            with muted() if observed is not None else nullcontext():
                rows = statistic.many(cases)
        if observed is None:
            observed, rows = rows[0].copy(), rows[1:]
        if simulated is None:
            simulated = _room_for(observed, test)
        simulated[max(block.start, 0) : block.stop] = rows
        runtime.foresee(clock() - started, (place + 1) / len(blocks))
    return Trials(np.asarray(observed), np.asarray(simulated))


def _room_for(observed: Floats, test: MonteCarlo) -> Floats:
    limits.SIMULATED_VALUES.check(observed.size * test.simulations, "Lower simulations or steps.")
    return np.empty((test.simulations, *observed.shape))


def _even_blocks(start: int, stop: int, most: int) -> list[range]:
    parts = -(-(stop - start) // most)
    cuts = [start + (stop - start) * k // max(parts, 1) for k in range(parts + 1)]
    return [range(*ends) for ends in pairwise(cuts)]


def _blocks(simulations: int, seconds: float, run: runtime.Run) -> list[range]:
    """Group simulations so that handing them out costs little and progress still moves."""
    wanted_seconds, fewest_blocks = (0.2, 8 * run.workers) if run.executor is None else (10.0, 32)
    size = max(min(int(wanted_seconds / max(seconds, 1e-6)), simulations // fewest_blocks), 1)
    return [range(k, min(k + size, simulations)) for k in range(0, simulations, size)]
