"""Envelopes and tests for a curve."""

from dataclasses import dataclass, replace

import numpy as np

from geopp.core.arrays import Bools, Column, Floats, Ints
from geopp.toolkit.messages import warn

from .monte_carlo import EnvelopeTest, Trials
from .ranks import extreme_ranks, p_values, p_values_of_ranks, rounding_of


@dataclass(frozen=True, eq=False)
class Envelope:
    """An observed curve beside what the null model gives. Untested values are NaN."""

    r: Floats
    observed: Floats
    expected: Floats
    lower: Floats
    upper: Floats
    #: Where the curve leaves the band shown: 1 above, -1 below, else 0.
    departure: Floats
    #: The same for the global band, whichever is shown; all 0 unless the test is significant.
    finding: Floats
    #: The radii at which every curve is defined.
    tested: Bools
    test: EnvelopeTest
    #: The chance that a curve from the null model leaves the band; at one radius, if pointwise.
    level: float = np.nan
    p_value: float = np.nan
    p_maximum_deviation: float = np.nan
    p_integrated_deviation: float = np.nan
    #: Where a finding stands on its own, and is no chance companion of a stronger one.
    is_firm: Bools | bool = True

    @property
    def firm_finding(self) -> Floats:
        """The findings that stand on their own; all, if those may be a rebound from another."""
        firm = self.finding * self.is_firm
        first, first_firm = (sides[np.argmax(sides != 0)] for sides in (self.finding, firm))
        return firm if first_firm == first else self.finding

    @property
    def significant(self) -> bool:
        """Whether the global test rejects the null model."""
        return self.test.rejects(self.p_value)

    @property
    def band_name(self) -> str:
        """What the band is, with its true level."""
        return f"{100 * (1 - self.level):.4g}% {self.test.envelope} envelope"

    def withheld(self, where: Bools) -> "Envelope":
        """Take away the band, and with it any departure, at some radii."""
        lower, upper = (np.where(where, np.nan, limit) for limit in (self.lower, self.upper))
        departure, finding = (np.where(where, 0, side) for side in (self.departure, self.finding))
        return replace(self, lower=lower, upper=upper, departure=departure, finding=finding)

    def inconclusive(self) -> "Envelope":
        """Take away the p-values, so that nothing counts the test as a rejection."""
        return replace(
            self, p_value=np.nan, p_maximum_deviation=np.nan, p_integrated_deviation=np.nan
        )

    def columns(self) -> dict[str, Column]:
        """Return the columns of a ``curve`` table."""
        departure = departure_words(self.departure)
        names = ("r", "observed", "expected", "lower", "upper")
        return {**{name: getattr(self, name) for name in names}, "departure": departure}


def departure_words(sides: Floats | Ints) -> Column:
    """Return the column ``departure`` for sides of 1, -1 or 0.

    >>> departure_words(np.array([1, 0, -1])).tolist()
    ['above', '', 'below']
    """
    return np.array(["below", "", "above"], dtype=object)[sides.astype(np.int64) + 1]


def envelope_of(r: Floats, trials: Trials, theory: Floats, test: EnvelopeTest) -> Envelope:
    """Test a curve against its simulations. ``theory`` is expected if there are none."""
    observed, simulated = trials
    curves = np.vstack([observed, simulated])
    tested = np.isfinite(curves).all(axis=0)
    lower, upper, zeros = np.full(len(r), np.nan), np.full(len(r), np.nan), np.zeros(len(r))
    if not len(simulated) or not tested.any():
        return Envelope(r, observed, theory, lower, upper, zeros, zeros, tested, test)
    curves = curves[:, tested]
    ranks = extreme_ranks(curves)
    shares = p_values_of_ranks(ranks)
    kept = curves[shares > test.alpha * (1 + 1e-9)]
    band, level = (kept.min(axis=0), kept.max(axis=0)), test.alpha
    finding, departure, expected = zeros.copy(), zeros.copy(), np.full(len(r), np.nan)
    is_firm = np.zeros(len(r), bool)
    if test.rejects(shares[0]):
        finding[tested] = _finding(curves, *band)
        is_firm[tested] = _is_firm(finding[tested], ranks, test)
    if test.envelope == "pointwise":
        band, level = pointwise_band(curves[1:], test.alpha)
    lower[tested], upper[tested] = band
    departure[tested], expected[tested] = _departure(curves, *band), curves[1:].mean(axis=0)
    p_maximum, p_integrated = _deviation_tests(r[tested], curves)
    return Envelope(
        r,
        observed,
        expected,
        lower,
        upper,
        departure,
        finding,
        tested,
        test,
        level,
        float(shares[0]),
        p_maximum,
        p_integrated,
        is_firm,
    )


def warn_of_untested(envelope: Envelope, reason: str) -> None:
    """Say how many radii have no value or no test, and why."""
    if missing := int(np.count_nonzero(~envelope.tested)):
        where = "the observed or a simulated curve" if envelope.test.simulations else "the curve"
        result = ", and were left out of the test" if envelope.test.simulations else ""
        warn(f"{missing} of {len(envelope.r)} radii have no value in {where}{result}: {reason}")


def _departure(curves: Floats, lower: Floats, upper: Floats) -> Floats:
    rounding = rounding_of(curves)
    return 1.0 * (curves[0] > upper + rounding) - 1.0 * (curves[0] < lower - rounding)


def _finding(curves: Floats, lower: Floats, upper: Floats) -> Floats:
    """With tied values a significant curve may only touch the band; then it departs there."""
    departure = _departure(curves, lower, upper)
    if departure.any():
        return departure
    sides = np.array([p_values(curves[0], curves[1:], side) for side in ("above", "below")])
    most_extreme = sides <= sides.min()
    return 1.0 * most_extreme[0] - 1.0 * most_extreme[1]


def _is_firm(sides: Floats, ranks: Floats, test: EnvelopeTest) -> Bools:
    """Mark stretches of departure, strongest first, while the radii left are still significant.

    A curve that is rejected at one distance has no part in the band, and so often leaves it at
    others by chance.
    """
    stretch = np.cumsum(np.diff(sides, prepend=0) != 0)
    is_left = np.ones(len(sides), bool)
    while (waiting := is_left & (sides != 0)).any():
        if not test.rejects(p_values_of_ranks(ranks[:, is_left])[0]):
            break
        own = ranks[0, waiting]
        areas = np.maximum(np.floor(own.min()) + 1 - own, 0)
        is_left &= stretch != np.bincount(stretch[waiting], areas).argmax()
    return ~is_left


def pointwise_band(simulated: Floats, alpha: float) -> tuple[tuple[Floats, Floats], float]:
    """Return the k-th lowest and highest values, and their true level."""
    if not len(simulated):
        undefined = np.full(simulated.shape[1:], np.nan)
        return (undefined, undefined), np.nan
    k = max(int(alpha * (len(simulated) + 1) / 2 + 1e-9), 1)
    ordered = np.sort(simulated, axis=0)
    return (ordered[k - 1], ordered[-k]), 2 * k / (len(simulated) + 1)


def _deviation_tests(r: Floats, curves: Floats) -> tuple[float, float]:
    """Return p for the largest deviation from the mean curve, and for its integrated square."""
    deviations = np.abs(curves - curves.mean(axis=0))
    widths = np.diff(r, prepend=0) if len(r) > 1 else np.ones(1)
    largest, integrated = deviations.max(axis=1), (deviations**2 * widths).sum(axis=1)
    return float(p_values(largest[0], largest[1:], "above")), float(
        p_values(integrated[0], integrated[1:], "above")
    )
