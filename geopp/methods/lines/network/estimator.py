"""K along a network, from the shortest paths of one block of centres at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints, ranges
from geopp.core.kernels.backend import expect_work, network_kernels
from geopp.core.kernels.bins import Bins, bins_for
from geopp.core.kernels.network import Graph, Places, part_around
from geopp.methods.lines.geometry.network import LineEvents, Network
from geopp.toolkit import limits

Value = TypeVar("Value")

#: Centres times nodes, edges and targets: the most distances that a block can hold.
_BLOCK_COST = 1 << 22
_MOST_CENTRES = 128
#: In a large network, so many centres share the part around them, if it is a small share of all.
_PATCH, _LARGEST_PART = 512, 0.01
#: The seconds that NumPy needs for each node or event within reach of a centre.
_A_VISIT = 2.5e-7
_MOST_KEPT_PAIRS = 10_000_000
_MOST_LABELS = 1 << 24
_DEFAULT_NEIGHBOURS = 100


class PathPairs(NamedTuple):
    """Ordered pairs of events, with the distance class and the weight of each."""

    centres: Ints
    targets: Ints
    classes: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class NetworkK:
    """K of one pattern, or of pattern 2 around pattern 1; L is K − r."""

    network: Network
    radii: Floats
    statistic: str
    correction: str

    def __call__(self, events: LineEvents) -> Floats:
        """Estimate the curve."""
        blocks = self.each_block(events, events.of_pattern(0), events.of_pattern(1), self.sums_of)
        return self.curve_of(sum(blocks, np.zeros(len(self.radii))), events)

    def for_fixed_places(self, events: LineEvents) -> Callable[[LineEvents], Floats]:
        """Return an estimator for shuffled types, which keeps the pairs if they are few enough."""
        everyone, blocks, size = np.arange(len(events)), [], 0
        if self._share * len(events) ** 2 > 2 * _MOST_KEPT_PAIRS:
            return _Relabelled(self, events, None)
        for pairs in self.each_block(events, everyone, everyone, lambda pairs: pairs):
            blocks.append(pairs)
            if (size := size + len(pairs.weights)) > _MOST_KEPT_PAIRS:
                return _Relabelled(self, events, None)
        return _Relabelled(self, events, blocks)

    def under_randomness(self) -> Floats:
        """Return the expected curve where theory gives it, else NaN.

        With Ang's weights K is r, as long as there is some network at the distance r from
        (nearly) every place. Without them it depends on the shape of the network.
        """
        network, r = self.network, self.radii
        order = np.argsort(network.part_spans)
        shares = np.cumsum(network.part_lengths[order]) / network.length
        span = network.part_spans[order][np.searchsorted(shares, 0.01)]
        known = (2 * r <= span * (1 + 1e-9)) & (self.correction == "ang")
        return np.where(known, r * (self.statistic == "K"), np.nan)

    def check_size(self, events: LineEvents, simulations: int) -> None:
        """Refuse a job that would visit too many nodes and events."""
        visits = self._visits(len(events.of_pattern(1)))
        limits.NETWORK_STEPS.check(
            visits * len(events.of_pattern(0)) * (simulations + 1), "Lower r_max or simulations."
        )

    @cached_property
    def _share(self) -> float:
        """About how much of the network lies within reach of a place."""
        network, r = self.network, float(self.radii[-1])
        return min(max(2 * r, 2 * _density(network) * r * r) / network.length, 1)

    def _visits(self, targets: int) -> float:
        return self._share * (len(self.network.graph.xy) + targets)

    @cached_property
    def _tie(self) -> float:
        return self.network.tie + 1e-10 * float(self.radii[-1])

    @cached_property
    def _bins(self) -> Bins:
        return bins_for(self.radii, self._tie)

    def sums_of(self, pairs: PathPairs) -> Floats:
        """Sum the weights of some pairs by distance class."""
        size = len(self.radii)
        return np.bincount(pairs.classes, pairs.weights, size)[:size].astype(float)

    def curve_of(self, sums: Floats, events: LineEvents) -> Floats:
        """Turn sums by distance class into K."""
        ones, twos = len(events.of_pattern(0)), len(events.of_pattern(1)) - (events.codes is None)
        k = self.network.length * np.cumsum(sums) / (ones * twos)
        return np.asarray(k - self.radii if self.statistic == "L" else k)

    def each_block(
        self, events: LineEvents, centres: Ints, targets: Ints, use: Callable[[PathPairs], Value]
    ) -> Iterator[Value]:
        """Yield a function of each block of pairs."""
        graph, places = self.network.graph, self.network.places(events.edges, events.offsets)
        firsts = np.searchsorted(events.edges[targets], np.arange(len(graph.lengths) + 1))
        expect_work("network", self._visits(len(targets)) * len(centres) * _A_VISIT)
        size, horizon = _block_size(graph, len(targets)), self._bins.reach + 4 * self._tie
        is_large = size < _MOST_CENTRES and self._share < _LARGEST_PART

        def patch(chosen: Ints) -> list[Value]:
            part, edges, near, starts = graph, None, targets, firsts
            if is_large:
                # A search has work in proportion to its graph, which must not grow with the job.
                part, edges = part_around(graph, places.take(chosen), horizon)
                counts = firsts[edges + 1] - firsts[edges]
                near, starts = targets[ranges(firsts[edges], counts)], np.append(0, counts.cumsum())
            return list(map(use, self._paths(part, edges, places, chosen, near, starts)))

        patches = list(_compact_blocks(places.xy, centres, _PATCH if is_large else size))
        return chain.from_iterable(runtime.parallel_map(patch, patches, "Following the network"))

    def _paths(
        self,
        graph: Graph,
        edges: Ints | None,
        places: Places,
        centres: Ints,
        targets: Ints,
        firsts: Ints,
    ) -> Iterator[PathPairs]:
        """Search a graph that has the given ones of the network's edges, or else all."""

        def on_graph(events: Ints) -> Places:
            found = places.take(events)
            return found if edges is None else found._replace(edges=edges.searchsorted(found.edges))

        bins, ends, names = self._bins, on_graph(targets), np.append(targets, -1)
        settings = bins.reach, self._tie, self.correction == "ang"
        for chosen in _compact_blocks(places.xy, centres, _block_size(graph, len(targets))):
            runtime.check_cancelled()
            own = targets.searchsorted(chosen)
            own[names[own] != chosen] = -1
            rows, found, lengths, weights = network_kernels.paths_within(
                graph, on_graph(chosen), own, ends, firsts, *settings
            )
            yield PathPairs(chosen[rows], targets[found], bins.of(lengths), weights.copy())


@dataclass(frozen=True, eq=False)
class _Relabelled:
    """The estimator for events that stay where they are while their types change."""

    estimator: NetworkK
    events: LineEvents
    #: None if the pairs are too many to keep. Then each search serves a batch of labellings.
    blocks: list[PathPairs] | None

    @property
    def batch_size(self) -> int:
        return 1 if self.blocks is not None else max(_MOST_LABELS // len(self.events), 1)

    def __call__(self, events: LineEvents) -> Floats:
        return self.estimator(events) if self.blocks is None else np.asarray(self.many([events])[0])

    def many(self, cases: Sequence[LineEvents]) -> Floats:
        estimator, everyone = self.estimator, np.arange(len(self.events))
        labellings = [np.asarray(events.codes, dtype=np.int8) for events in cases]

        def summed(pairs: PathPairs) -> Floats:
            counted = (
                codes.take(pairs.centres) < codes.take(pairs.targets) for codes in labellings
            )
            weighed = (pairs._replace(weights=pairs.weights * each) for each in counted)
            return np.array(list(map(estimator.sums_of, weighed)))

        if self.blocks is None:
            blocks = estimator.each_block(self.events, everyone, everyone, summed)
        else:
            blocks = map(summed, self.blocks)
        sums = sum(blocks, np.zeros((len(cases), len(estimator.radii))))
        return np.array([estimator.curve_of(*case) for case in zip(sums, cases, strict=True)])


def default_r_max(network: Network, n: int) -> float:
    """Return a quarter of the longest shortest path, or the reach of 100 neighbours if less."""
    length = _DEFAULT_NEIGHBOURS * network.length / n
    reach = min(
        float(network.part_spans.max()) / 4, length / 2, math.sqrt(length / 2 / _density(network))
    )
    return float(f"{reach * (1 + 1e-6):.2g}")


def _density(network: Network) -> float:
    """Return the length of line per unit of area; a grid has 2 × density × r² within r."""
    xmin, ymin, xmax, ymax = network.bounds
    return float(2 * network.length / ((xmax - xmin) ** 2 + (ymax - ymin) ** 2))


def _block_size(graph: Graph, targets: int) -> int:
    size = _BLOCK_COST // (len(graph.xy) + len(graph.lengths) + targets)
    return min(max(size, 1), _MOST_CENTRES)


def _compact_blocks(xy: Floats, chosen: Ints, size: int) -> Iterator[Ints]:
    """Halve a set of points across its longer side until each block is small enough."""
    if len(chosen) <= size:
        yield chosen
        return
    points, half = xy[chosen], len(chosen) // 2
    order = chosen[np.argpartition(points[:, np.argmax(np.ptp(points, axis=0))], half)]
    yield from _compact_blocks(xy, order[:half], size)
    yield from _compact_blocks(xy, order[half:], size)
