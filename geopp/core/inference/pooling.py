"""Pooling the curves of replicate plots."""

from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Column, Floats, ratio


class Pooling(NamedTuple):
    """How one plot's curve enters a pooled one."""

    #: The number of pairs that it rests on.
    pairs: float
    #: For an L function, the dimension of the space: L is pooled as K, which goes with (L +
    #: r)^power.
    power: int = 0


def pooled(
    r: Floats, curves: Floats, weights: Floats, power: int, alpha: float
) -> dict[str, Column]:
    """Return the weighted mean of curves, a row a plot, with a confidence band between the plots.

    The variance is that of a ratio estimator (Cochran 1977), and the band is Student's.

    >>> curves = np.array([[1.0], [4.0]])
    >>> pooled(np.ones(1), curves, np.array([2.0, 1.0]), 0, 0.05)["pooled"].tolist()
    [2.0]
    """
    from scipy.special import stdtrit

    values = (curves + r) ** power if power else curves
    defined = np.isfinite(values)
    values, weight, plots = (
        np.where(defined, values, 0),
        defined * weights[:, None],
        defined.sum(axis=0),
    )
    mean = ratio((weight * values).sum(axis=0), weight.sum(axis=0))
    spread = ratio(((weight * (values - mean)) ** 2).sum(axis=0), weight.sum(axis=0) ** 2)
    half = stdtrit(np.maximum(plots - 1, 1), 1 - alpha / 2) * np.sqrt(
        spread * ratio(plots, plots - 1)
    )
    lines = {"pooled": mean, "confidence_lower": mean - half, "confidence_upper": mean + half}
    if power:
        lines = {name: np.maximum(line, 0) ** (1 / power) - r for name, line in lines.items()}
    return {"r": r, **lines, "plots": plots}
