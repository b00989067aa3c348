"""Pooling the curves of replicate plots, and comparing treatments by permuting whole plots.

Hahn's (2012) test is exact if the plots are exchangeable, but rejects too often if a few noisy
plots face many precise ones, as when densities differ. So a second test permutes residuals that
were brought to one scale, and each treatment keeps its own. A difference must pass both.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Column, Floats, Ints, ratio

#: The arrangements of the plots that are used, the observed one included. Fewer are all used.
ARRANGEMENTS = 2000
_VALUES_AT_ONCE = 1 << 20
#: Variances are in units of the variance among all plots, and this much is rounding.
_TINY = 1e-13
_SCALING_ROUNDS = 4


class Comparison(NamedTuple):
    """The outcome of comparing treatments."""

    hahn_t: float
    p_hahn: float
    p_scaled: float
    #: The half-width of the global envelope of each difference: by pair of treatments and radius.
    margins: Floats
    arrangements: int
    is_exhaustive: bool

    @property
    def p_value(self) -> float:
        """The greater of the two p-values."""
        return max(self.p_hahn, self.p_scaled)


def least_p(sizes: list[int]) -> float:
    """Return the least p that treatments with these numbers of plots allow.

    Swapping two whole treatments of one size changes nothing, so those arrangements tie.

    >>> least_p([3, 3]), round(1 / least_p([3, 4]))
    (0.1, 35)
    """
    ties = math.prod(map(math.factorial, Counter(sizes).values()))
    return max(ties / _arrangement_count(sizes), 1 / ARRANGEMENTS)


def compared(
    r: Floats, curves: Floats, codes: Ints, alpha: float, rng: np.random.Generator
) -> Comparison:
    """Compare curves, (plots, radii), that are finite and vary at every radius.

    ``codes``, (plots,), numbers the treatments from 0, and each needs two plots. Hahn's (2012) T is
    the sum over pairs of treatments of
    ∫ (mean_a − mean_b)² / (s_a²/m_a + s_b²/m_b) dr, by the trapezoid rule.
    """
    sizes, curves = np.bincount(codes), curves - curves.mean(axis=0)
    widths = np.convolve(np.diff(r), [0.5, 0.5]) if len(r) > 1 else np.ones(1)
    is_exhaustive = _arrangement_count(sizes.tolist()) <= ARRANGEMENTS
    arrangements = _arrangements(codes, rng, is_exhaustive)
    scaled = _ScaledResiduals(curves, codes)
    step = max(_VALUES_AT_ONCE // (len(sizes) * (len(r) + len(codes))), 1)
    hahn, total, largest = np.zeros((3, len(arrangements)))
    for start in range(0, len(arrangements), step):
        part = slice(start, start + step)
        means, variances = _moments(curves / curves.std(axis=0), arrangements[part], sizes)
        for t in _studentised(means, variances, sizes):
            hahn[part] += t**2 @ widths
        for t in _studentised(*scaled.moments(arrangements[part]), sizes):
            total[part] += t**2 @ widths
            largest[part] = np.maximum(largest[part], np.abs(t).max(axis=1))
    errors = scaled.moments(codes[None])[1][:, 0] / sizes[:, None]
    limit = np.sort(largest)[::-1][min(int(alpha * len(largest) + 1e-9), len(largest) - 1)]
    margins = [limit * np.sqrt(a + b) for a, b in combinations(errors, 2)]
    p_hahn, p_scaled = (float(np.mean(t >= t[0] * (1 - 1e-7))) for t in (hahn, total))
    return Comparison(
        float(hahn[0]), p_hahn, p_scaled, np.array(margins), len(arrangements), is_exhaustive
    )


class _ScaledResiduals:
    """The plots' residuals from one common curve, each divided by its treatment's scale.

    Fitting that curve takes from them their part along the vector of 1/scale. A reflection turns
    this vector into the constant one, which permutations leave alone (after Huh and Jhun 2001).
    With equal scales, all this comes down to permuting the plots.
    """

    def __init__(self, curves: Floats, codes: Ints) -> None:
        self._sizes, self._scales = np.bincount(codes), _scales(curves, codes)
        inverse = 1 / self._scales[codes]
        residuals = (curves - inverse**2 @ curves / np.sum(inverse**2)) * inverse[:, None]
        normal = 1 / self._scales / np.linalg.norm(inverse) + 1 / math.sqrt(len(codes))
        self._normal = normal / np.linalg.norm(normal[codes])
        normals = self._normal[codes]
        self._reflected = residuals - 2 * np.outer(normals, normals @ residuals)

    def moments(self, arrangements: Ints) -> tuple[Floats, Floats]:
        """Return the means and variances, as ``_moments`` does, back on the treatments' scales.

        A variance is a smooth curve shared by all treatments, times a factor for each. Taken
        radius by radius it would vanish wherever a few sparse plots happen to hold no pair.
        """
        sizes, scales = self._sizes, self._scales[:, None, None]
        means, variances = _moments(self._reflected, arrangements, sizes)
        means -= 2 * self._normal[:, None, None] * np.tensordot(self._normal * sizes, means, 1)
        shared = _smoothed(np.tensordot(sizes - 1, variances, 1))
        factors = np.mean(variances / shared, axis=2, keepdims=True)
        return means * scales, factors * shared * scales**2


def _scales(curves: Floats, codes: Ints) -> Floats:
    """Estimate how widely each treatment's plots scatter about a weighted mean of all."""
    sizes = np.bincount(codes)
    variances = np.ones(len(sizes))
    for _ in range(_SCALING_ROUNDS):
        weights = 1 / variances[codes] / np.sum(1 / variances[codes])
        squares = (curves - weights @ curves) ** 2 / (1 - weights[:, None])
        of_plots = np.mean(squares / _smoothed(weights @ squares), axis=1)
        variances = np.bincount(codes, of_plots) / sizes
        variances = np.maximum(variances / variances.max(), 1e-6)
    return np.sqrt(variances)


def _smoothed(values: Floats) -> Floats:
    """Take a running mean along the last axis, over about a tenth of the radii."""
    size = values.shape[-1]
    half = max(size // 25, 1)
    padded = np.concatenate([*[values[..., :1]] * half, values, *[values[..., -1:]] * half], -1)
    return np.asarray(sum(padded[..., k : k + size] for k in range(2 * half + 1)) / (2 * half + 1))


def _moments(curves: Floats, arrangements: Ints, sizes: Ints) -> tuple[Floats, Floats]:
    """Return the means and the variances, by treatment, arrangement and radius."""
    m = sizes[:, None, None]
    shares = (arrangements == np.arange(len(sizes))[:, None, None]) / m
    means, squares = shares @ curves, curves**2
    floor = _TINY * squares.mean(axis=0) + 1e-300
    return means, np.maximum(shares @ squares - means**2, floor) * m / (m - 1)


def _studentised(means: Floats, variances: Floats, sizes: Ints) -> Iterator[Floats]:
    for a, b in combinations(range(len(sizes)), 2):
        runtime.check_cancelled()
        yield (means[a] - means[b]) / np.sqrt(variances[a] / sizes[a] + variances[b] / sizes[b])


def _arrangement_count(sizes: list[int]) -> int:
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def _arrangements(codes: Ints, rng: np.random.Generator, is_exhaustive: bool) -> Ints:
    """Give each plot a treatment, a row an arrangement, starting with the observed one."""
    if not is_exhaustive:
        return np.vstack([codes, rng.permuted(np.tile(codes, (ARRANGEMENTS - 1, 1)), axis=1)])
    rows = [np.zeros(len(codes), np.intp)]
    for code, size in list(enumerate(np.bincount(codes)))[1:]:
        rows = [
            np.where(np.isin(np.arange(len(codes)), chosen), code, row)
            for row in rows
            for chosen in combinations(np.flatnonzero(row == 0), size)
        ]
    every = np.array(rows)
    return np.vstack([codes, every[np.any(every != codes, axis=1)]])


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
    """Return the weighted mean of curves, (plots, radii), with a confidence band between plots.

    With ``weights`` w, (plots,), the mean of m plots is T̄ = Σ w T / Σ w. Its variance is that of a
    ratio estimator, m/(m − 1) · Σ w² (T − T̄)² / (Σ w)² (Cochran 1977), and the band is Student's.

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
