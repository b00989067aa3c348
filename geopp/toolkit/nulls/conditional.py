"""Null models on uneven ground that keep the observed density and estimate nothing.

Events move only within their blocks (see ``blocks``). A chain runs from the data to a hub, and from
the hub to each simulation, which makes data and simulations exchangeable however slowly it mixes
(Besag and Clifford 1989).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern, grain_of

from .blocks import FORBIDDEN, SWEEPS, Blocks, accepted
from .heterogeneous import Heterogeneous
from .inhibition import Core
from .model import NullModel, placed
from .window import ConditioningScale


class Conditional(NullModel[Pattern]):
    """The heterogeneous Poisson model, given the number and the centre of each block's events."""

    name, question, fitted = Heterogeneous.name, Heterogeneous.question, True
    _sweeps = SWEEPS

    def __init__(self, pattern: Pattern, window: ConditioningScale) -> None:
        self.window, self.caveat, self.doubt = window, window.caveat, window.doubt
        self.description = f"the heterogeneous Poisson model {window.origin}"
        # In the order of the map, so that the order of the rows does not change a result.
        order = np.lexsort(pattern.xy.T)
        self._rows, start = np.argsort(order), pattern.xy[order]
        self._blocks = Blocks(pattern.region, window.radius, start)
        self._prepare()
        self._hub = self._chain(start, self._blocks.generator())
        self.moved_share = float(np.any(self._hub != start, axis=1).mean())

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. Events share one intensity, so any types and marks are dealt out anew."""
        is_mixed = data.marks is not None or (data.codes is not None and np.ptp(data.codes) > 0)
        rows = rng.permutation(len(data)) if is_mixed else self._rows
        return placed(data, lambda: self._chain(self._hub, rng)[rows])

    def settings(self) -> dict[str, Any]:
        """Return the window."""
        return self.window.summary()

    def _prepare(self) -> None:
        """Set up what the chain needs, now that the blocks are known."""

    def _chain(self, xy: Floats, rng: np.random.Generator) -> Floats:
        for _ in range(self._sweeps):
            xy = self._sweep(xy, rng)
        return xy

    def _sweep(self, xy: Floats, rng: np.random.Generator) -> Floats:
        return self._blocks.stirred(xy, rng)


class ConditionalCore(Conditional):
    """The same for events that keep their distance, as a Gibbs process.

    Each pair at a distance d within a soft core has the weight (d / distance) ** exponent.
    """

    def __init__(self, pattern: Pattern, window: ConditioningScale, core: Core) -> None:
        self._core = core
        # A core that was read from rounded positions holds between rounded positions.
        self._grain = grain_of(pattern) if core.fitted else None
        super().__init__(pattern, window)
        self.name, self.question = core.name, core.question(window.unit, uneven=True)
        self.description = f"{core.described(window.unit)} on uneven ground, {window.origin}"

    def settings(self) -> dict[str, Any]:
        """Return the core and the window."""
        return self._core.summary() | super().settings()

    def _prepare(self) -> None:
        self._share, self._sweeps = self._blocks.pace(math.pi * self._core.distance**2)

    def _sweep(self, xy: Floats, rng: np.random.Generator) -> Floats:
        from scipy.spatial import cKDTree

        pairs = self._blocks.pairs(rng, self._share)
        places, inside = self._blocks.proposed(xy, pairs, rng)
        pairs, new = pairs[:, inside], places[:, inside].reshape(-1, 2)
        if self._grain is not None:
            new = self._grain.rounded(new, self._blocks.region)
        both, core = np.concatenate([xy, new]), self._core
        tree = cKDTree(both, balanced_tree=False, compact_nodes=False)
        close = tree.query_pairs(core.distance * (1 - 1e-9), output_type="ndarray").T
        costs = np.full(close.shape[1], FORBIDDEN)
        if core.exponent is not None:
            gaps = np.hypot(*(both[close[0]] - both[close[1]]).T) / core.distance
            costs = -core.exponent * np.log(np.maximum(gaps, 1e-12))
        moves, xy = accepted(len(xy), pairs, close, costs, rng), xy.copy()
        xy[pairs[:, moves]] = new.reshape(2, -1, 2)[:, moves]
        return xy


def check_windows(models: Sequence[NullModel[Pattern]]) -> None:
    """Check the window of any conditional models. It is enough that one pattern moves freely."""
    if conditional := [model for model in models if isinstance(model, Conditional)]:
        conditional[0].window.check(max(model.moved_share for model in conditional))
