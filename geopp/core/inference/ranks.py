"""Ranks and p-values that treat values equal to within rounding as tied.

Without that, the order of a sum, which differs between back ends, would decide ties.
"""

from typing import Literal

import numpy as np

from geopp.core.arrays import Bools, Column, Floats

Side = Literal["above", "below", "both"]

_ROUNDING = 1e-10


def is_significant(p_value: Floats | float, alpha: float) -> Bools:
    """Tell where p ≤ α, whichever way a share such as 10/200 was rounded. NaN is not."""
    return np.less_equal(p_value, alpha * (1 + 1e-9))


def rounding_of(values: Floats) -> Floats:
    """Return the difference below which values along the first axis are tied."""
    return np.asarray(_ROUNDING * np.abs(np.nan_to_num(values, posinf=0, neginf=0)).max(axis=0))


def continuous_ranks(values: Floats) -> Floats:
    """Rank each column on a scale from 0 to its length that also shows the gaps between values.

    The j-th lowest value, counting from 0, lies between j and j + 1, as it lies between its two
    neighbours. The lowest nears 0 as it leaves the rest behind. Ties share their middle.

    >>> continuous_ranks(np.array([[9.0], [1.0], [9.0], [3.0]])).ravel().round(2).tolist()
    [3.0, 0.72, 3.0, 1.25]
    """
    size, order = len(values), np.argsort(values, axis=0)
    ordered = np.take_along_axis(values, order, 0)
    gaps = np.diff(ordered, axis=0)
    rises = gaps > rounding_of(values)
    edge, place = np.ones_like(values[:1], bool), np.arange(float(size))[:, None]
    first = np.maximum.accumulate(np.where(np.vstack([edge, rises]), place, 0), axis=0)
    last = np.minimum.accumulate(np.where(np.vstack([rises, edge]), place, size)[::-1], axis=0)[
        ::-1
    ]
    gaps *= rises
    with np.errstate(divide="ignore", invalid="ignore"):
        lowest = np.exp(-gaps[:1] / gaps[1:].sum(axis=0))
        highest = size - np.exp(-gaps[-1:] / gaps[:-1].sum(axis=0))
        untied = np.vstack([lowest, place[1:-1] + gaps[:-1] / (gaps[:-1] + gaps[1:]), highest])
    ranks = np.empty(values.shape)
    np.put_along_axis(ranks, order, np.where(first == last, untied, (first + last + 1) / 2), 0)
    return ranks


def p_values(observed: Floats | float, simulated: Floats, side: Side = "both") -> Floats:
    """Return the share of all values, the observed included, at least as extreme as the observed.

    That is (1 + k)/(1 + s) if k of s simulations are so extreme.
    ``observed`` and p have any shape S, and ``simulated`` (s, *S). Each element is tested on
    its own, against the simulations in which it is defined. A two-sided p is twice the lesser of
    the one-sided ones.

    >>> float(p_values(5.0, np.arange(19.0), "above"))
    0.75
    """
    seen = np.asarray(observed, dtype=float)
    rounding = rounding_of(np.concatenate([seen[None], simulated]))
    total = 1 + np.sum(~np.isnan(simulated), axis=0)
    above = (1 + np.sum(simulated >= seen - rounding, axis=0)) / total
    below = (1 + np.sum(simulated <= seen + rounding, axis=0)) / total
    p = {"above": above, "below": below, "both": np.minimum(2 * np.minimum(above, below), 1)}[side]
    return np.where(np.isnan(seen) | (total == 1), np.nan, p)


def global_p_values(curves: Floats, side: Side = "both") -> Floats:
    """Return, for each of two or more curves, the share of them that are at least as extreme.

    ``curves`` has the shape (curves, radii), and the result (curves,).

    Both orderings go first by a curve's most extreme rank. Extreme rank length (Myllymäki et al.
    2017) then sees how often the curve is so extreme, and the area measure (Mrkvička et al. 2022)
    how far out it is. Alone, the one misses a single ring, and the other the short side of a skewed
    statistic. So each curve takes the better of its two places.
    """
    return p_values_of_ranks(extreme_ranks(curves, side))


def extreme_ranks(curves: Floats, side: Side = "both") -> Floats:
    """Return the continuous ranks, counted from the side that is tested or from the nearer one."""
    low = continuous_ranks(curves)
    high = len(curves) - low
    return {"above": high, "below": low, "both": np.minimum(low, high)}[side]


def p_values_of_ranks(ranks: Floats) -> Floats:
    """Return the global p-values, (curves,), from extreme ranks, (curves, radii)."""
    whole = np.sort(np.maximum(np.ceil(ranks), 1), axis=1)
    area = whole[:, 0] - np.maximum(whole[:, :1] - ranks, 0).mean(axis=1)
    by_area = np.searchsorted(np.sort(area), area + _ROUNDING, "right")
    # Big-endian whole numbers compare byte by byte in lexicographic order.
    by_length = _places(whole.astype(">u4", order="C").view(f"S{4 * whole.shape[1]}").ravel())
    return _places(np.minimum(by_area, by_length) * (len(ranks) + 1.0) + by_area) / len(ranks)


def _places(keys: Column) -> Floats:
    """Count for each key those that are no greater."""
    return np.searchsorted(np.sort(keys), keys, "right").astype(float)
