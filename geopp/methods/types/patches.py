"""Shuffles that keep a fate or a mark as patchy as it is.

A patch of death that happens to cover a clump is one coincidence, not twenty. Shuffling single
fates takes it for twenty, and so blames crowding. Here the highest values go to the plants that
score highest on a random field, whose covariance is fitted to the data.
"""

import math

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.optimize import nnls
from scipy.spatial import cKDTree
from scipy.special import factorial, ndtr

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import shape_of
from geopp.core.nulls.labelling import Shuffle

#: Plants are thinned until about so many pairs are left within a distance.
_MOST_PAIRS = 1_000_000
_MOST_VARIANCE = 0.98
_ORDERS = 12


class PatchyShuffle:
    """Exchanges plants as ``Shuffle`` does, but so that their values come in patches.

    The field is a sum of parts, each constant on the cells of a grid that is turned and shifted at
    random. That costs one look-up for each plant and part, which a large census can afford.

    ``causes`` has a row for each event and a column for each thing under test:
    a real effect is patchy too, and must not excuse itself.
    """

    def __init__(
        self, events: Pattern, values: Floats, classes: Ints | None, causes: Floats | None = None
    ) -> None:
        self._shuffle = shuffle = Shuffle.of(events, classes)
        stems, firsts = np.bincount(shuffle.plants), np.unique(shuffle.plants, return_index=True)[1]
        self._xy = events.xy[firsts] - events.xy.min(axis=0)
        self._by_value = np.argsort(np.bincount(shuffle.plants, values), kind="stable")
        left: Floats = np.bincount(shuffle.plants, values - shuffle.expected(values)) / stems
        if causes is not None:
            left = _unexplained(left, causes[firsts], shuffle.kinds)
        spacing = math.sqrt(events.region.area / len(firsts))
        widest = max(float(shape_of(events.region).frame.sides.max()) / 2, spacing)
        edges = spacing / 4 * 2 ** np.arange(0, math.log2(4 * widest / spacing) + 0.01, 0.5)
        sums, pairs = _products(self._xy, left / (left.std() or 1), edges, spacing)
        wanted = _latent(sums / np.maximum(pairs, 1), values)
        # Pairs share plants, so beyond a few for each plant more of them add little.
        weights, widths = np.sqrt(pairs / (1 + pairs / (10 * len(firsts)))), 2 * edges[2::2]
        shapes = _same_cell(0.87 * edges[:, None] / widths)  # at the mean distance in each ring
        # Taking out the mean lowered the covariance at every distance, by an amount that is fitted.
        shapes = np.column_stack([shapes, -np.ones(len(edges))])
        *parts, lowered = nnls(shapes * weights[:, None], wanted * weights)[0]
        variances = np.array(parts) / (1 + lowered)
        variances *= _MOST_VARIANCE / max(variances.sum(), _MOST_VARIANCE)
        self._widths, self._variances = widths[variances > 0], variances[variances > 0]
        #: The share of the variance of the scores that is not of single plants.
        self.patchiness = float(variances.sum())

    def donors(self, rng: np.random.Generator) -> Ints:
        """Return for each event the one whose value it takes."""
        scores = rng.normal(0, math.sqrt(1 - self.patchiness), len(self._xy))
        for width, variance in zip(self._widths, self._variances, strict=True):
            angle, *shift = rng.random(3)
            cos, sin = math.cos(angle * math.pi / 2) / width, math.sin(angle * math.pi / 2) / width
            cells = np.floor(self._xy @ [(cos, sin), (-sin, cos)] + shift).astype(np.int64)
            # Cells are hashed to their values, since most of a fine grid is empty.
            values = rng.normal(0, math.sqrt(variance), 2 * len(self._xy) + 1)
            scores += values[(cells @ (73_856_093, 19_349_663) % 2_147_483_647) % len(values)]
        return self._shuffle.matched(self._by_value, np.argsort(scores))


def _unexplained(excess: Floats, causes: Floats, kinds: Ints) -> Floats:
    """Take out the one cause that explains most. All of them would take out patches too."""
    sizes = np.maximum(np.bincount(kinds), 1)
    centred = np.array([cause - (np.bincount(kinds, cause) / sizes)[kinds] for cause in causes.T])
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
    best = centred[np.abs(centred @ excess).argmax()]
    return np.asarray(excess - best * (best @ excess))


def _products(xy: Floats, values: Floats, edges: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Sum the products of the values of the pairs in each ring, and count the pairs."""
    order, rings = np.random.default_rng(0).permutation(len(xy)), []
    for inner, outer in runtime.cancellable(list(zip([0, *edges[:-1]], edges, strict=True))):
        pairs = len(xy) * math.pi * (outer / spacing) ** 2
        some = order[: math.ceil(len(xy) * min(math.sqrt(_MOST_PAIRS / pairs), 1))]
        tree = cKDTree(xy[some])
        within = [
            tree.count_neighbors(tree, np.array([inner, outer]), weights=weights)
            for weights in (values[some], None)
        ]
        rings.append(np.diff(within).ravel() / 2)
    sums, counts = np.transpose(rings)
    return sums, counts


def _latent(correlations: Floats, values: Floats) -> Floats:
    """Return the correlations of normal scores that give such values these correlations.

    The k-th Hermite polynomial of the scores has the k-th power of their correlation (Mehler).
    """
    scores = np.linspace(-6, 6, 2401)
    quantiles = np.sort(values)[(ndtr(scores) * len(values)).astype(np.intp)]
    weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    quantiles = quantiles - weights @ quantiles
    orders = np.arange(1, _ORDERS)
    shares = ((weights * quantiles) @ hermevander(scores, _ORDERS - 1)[:, 1:]) ** 2 / factorial(
        orders
    )
    shares /= weights @ quantiles**2 or 1
    latent = np.linspace(0, 1, 101)
    of_values = latent[:, None] ** orders @ shares + (1 - shares.sum()) * latent**_ORDERS
    return np.asarray(np.sign(correlations) * np.interp(abs(correlations), of_values, latent))


def _same_cell(distances: Floats) -> Floats:
    """Return the chance that two points so many widths apart share a cell of a random grid."""
    return np.where(distances < 1, 1 - (4 * distances - distances**2) / np.pi, 0)
