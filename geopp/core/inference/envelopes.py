"""Envelopes and tests of a curve against its simulations.

Throughout, ``curves`` has the shape (1 + simulations, radii), with the observed curve first.
"""

from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Floats

from .ranks import extreme_ranks, is_significant, p_values, p_values_of_ranks, rounding_of


class GlobalEnvelope(NamedTuple):
    """The outcome of a global envelope test. Arrays have the shape (radii,)."""

    #: The band, in the unit of the curve; NaN at the radii that were not tested.
    lower: Floats
    upper: Floats
    p_value: float
    #: The radii at which every curve is finite.
    tested: Bools
    #: Where a significant curve departs: 1 above, -1 below, else 0. All 0 if it is not significant.
    finding: Floats
    #: Where a finding stands on its own, and is no chance companion of a stronger one.
    is_firm: Bools


def global_envelope(observed: Floats, simulated: Floats, alpha: float = 0.05) -> GlobalEnvelope:
    """Test a curve, (radii,), against simulated curves, (simulations, radii), at all radii at once.

    All curves are ordered by how extreme their ranks are, as in ``global_p_values`` (Myllymäki et
    al. 2017; Mrkvička et al. 2022). p is the share of them that are at least as extreme as the
    observed one, and the band is the range of those whose own p exceeds ``alpha``. Radii at which
    any curve is not finite are left out. With none left, or no simulations, p is NaN.

    >>> test = global_envelope(np.array([30.0, 9.0]), np.arange(19.0)[:, None] * [1, 1])
    >>> test.p_value, test.upper.tolist(), test.finding.tolist()
    (0.05, [18.0, 18.0], [1.0, 0.0])
    """
    curves = np.vstack([observed, simulated]).astype(float, copy=False)
    tested = np.isfinite(curves).all(axis=0)
    lower, upper = np.full((2, len(tested)), np.nan)
    finding, is_firm = np.zeros(len(tested)), np.zeros(len(tested), bool)
    if len(curves) == 1 or not tested.any():
        return GlobalEnvelope(lower, upper, np.nan, tested, finding, is_firm)
    curves = curves[:, tested]
    ranks = extreme_ranks(curves)
    shares = p_values_of_ranks(ranks)
    kept = curves[~is_significant(shares, alpha)]
    lower[tested], upper[tested] = kept.min(axis=0), kept.max(axis=0)
    if is_significant(shares[0], alpha):
        finding[tested] = _finding(curves, lower[tested], upper[tested])
        is_firm[tested] = _is_firm(finding[tested], ranks, alpha)
    return GlobalEnvelope(lower, upper, float(shares[0]), tested, finding, is_firm)


def departure_from(curves: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return 1 where the observed curve is above a band, -1 below it, and 0 within rounding."""
    rounding = rounding_of(curves)
    return 1.0 * (curves[0] > upper + rounding) - 1.0 * (curves[0] < lower - rounding)


def _finding(curves: Floats, lower: Floats, upper: Floats) -> Floats:
    """With tied values a significant curve may only touch the band; then it departs there."""
    departure = departure_from(curves, lower, upper)
    if departure.any():
        return departure
    sides = np.array([p_values(curves[0], curves[1:], side) for side in ("above", "below")])
    most_extreme = sides <= sides.min()
    return 1.0 * most_extreme[0] - 1.0 * most_extreme[1]


def _is_firm(sides: Floats, ranks: Floats, alpha: float) -> Bools:
    """Mark stretches of departure, strongest first, while the radii left are still significant.

    A curve that is rejected at one distance has no part in the band, and so often leaves it at
    others by chance.
    """
    stretch = np.cumsum(np.diff(sides, prepend=0) != 0)
    is_left = np.ones(len(sides), bool)
    while (waiting := is_left & (sides != 0)).any():
        if not is_significant(p_values_of_ranks(ranks[:, is_left])[0], alpha):
            break
        own = ranks[0, waiting]
        areas = np.maximum(np.floor(own.min()) + 1 - own, 0)
        is_left &= stretch != np.bincount(stretch[waiting], areas).argmax()
    return ~is_left


def pointwise_band(simulated: Floats, alpha: float) -> tuple[tuple[Floats, Floats], float]:
    """Return the k-th lowest and highest of (simulations, ...) values, and their true level.

    With s simulations, k = max(⌊α(s + 1)/2⌋, 1). A value from the null model leaves that band with
    the chance 2k/(s + 1), at one radius chosen beforehand (Ripley 1977).
    """
    if not len(simulated):
        undefined = np.full(simulated.shape[1:], np.nan)
        return (undefined, undefined), np.nan
    k = max(int(alpha * (len(simulated) + 1) / 2 + 1e-9), 1)
    ordered = np.sort(simulated, axis=0)
    return (ordered[k - 1], ordered[-k]), 2 * k / (len(simulated) + 1)


def deviation_tests(r: Floats, curves: Floats) -> tuple[float, float]:
    """Return p for the largest deviation from the mean curve, and for its integrated square.

    These are max |T(r) − T̄(r)| (Ripley 1977) and ∫ (T(r) − T̄(r))² dr (Diggle 1979), where T̄ is
    the mean of all curves. ``r`` has the shape (radii,).
    """
    deviations = np.abs(curves - curves.mean(axis=0))
    widths = np.diff(r, prepend=0) if len(r) > 1 else np.ones(1)
    largest, integrated = deviations.max(axis=1), (deviations**2 * widths).sum(axis=1)
    return float(p_values(largest[0], largest[1:], "above")), float(
        p_values(integrated[0], integrated[1:], "above")
    )
