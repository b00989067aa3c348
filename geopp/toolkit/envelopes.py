"""The test of a curve, or of several as one, with what its report needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geopp.core.arrays import Bools, Column, Floats
from geopp.core.inference.envelopes import (
    departure_from,
    deviation_tests,
    global_envelope,
    pointwise_band,
)
from geopp.core.inference.monte_carlo import Trials

from .messages import warn
from .significance import EnvelopeTest, departure_words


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


def envelope_of(r: Floats, trials: Trials, theory: Floats, test: EnvelopeTest) -> Envelope:
    """Test a curve against its simulations. ``theory`` is expected if there are none."""
    observed, simulated = trials
    lower, upper, p_value, tested, finding, is_firm = global_envelope(*trials, test.alpha)
    if np.isnan(p_value):
        return Envelope(r, observed, theory, lower, upper, finding, finding, tested, test)
    curves, level = np.vstack([observed, simulated])[:, tested], test.alpha
    if test.envelope == "pointwise":
        (lower[tested], upper[tested]), level = pointwise_band(curves[1:], test.alpha)
    departure, expected = np.zeros(len(r)), np.full(len(r), np.nan)
    departure[tested] = departure_from(curves, lower[tested], upper[tested])
    expected[tested] = curves[1:].mean(axis=0)
    columns = r, observed, expected, lower, upper, departure, finding, tested
    p_maximum, p_integrated = deviation_tests(r[tested], curves)
    return Envelope(*columns, test, level, p_value, p_maximum, p_integrated, is_firm)


def warn_of_untested(envelope: Envelope, reason: str) -> None:
    """Say how many radii have no value or no test, and why."""
    if missing := int(np.count_nonzero(~envelope.tested)):
        where = "the observed or a simulated curve" if envelope.test.simulations else "the curve"
        result = ", and were left out of the test" if envelope.test.simulations else ""
        warn(f"{missing} of {len(envelope.r)} radii have no value in {where}{result}: {reason}")


_PER_RADIUS = ("r", "observed", "expected", "lower", "upper", "departure", "finding", "tested")


def joint_envelopes(
    r: Floats, trials: Trials, theory: Floats | float, test: EnvelopeTest
) -> list[Envelope]:
    """Test curves, a row each, as one long curve, and return the envelope of each.

    They share one p-value, and their global bands hold for all curves and radii at once. ``r``
    and ``theory`` are given once, or with a row for each curve.
    """
    curves, size = shape = trials.observed.shape
    end_to_end = Trials(trials.observed.ravel(), trials.simulated.reshape(-1, curves * size))
    places = np.arange(1.0, curves * size + 1)
    whole = envelope_of(places, end_to_end, np.broadcast_to(theory, shape).ravel(), test)
    whole = replace(whole, r=np.broadcast_to(r, shape).ravel())
    rows = {name: getattr(whole, name).reshape(shape) for name in _PER_RADIUS}
    return [replace(whole, **{name: rows[name][k] for name in rows}) for k in range(curves)]


def curves_columns(
    envelopes: Sequence[Envelope], **keys: Sequence[Any] | Column
) -> dict[str, Column]:
    """Return the columns of a ``curves`` table. Each key has a value a curve, and comes first."""
    parts, lengths = [one.columns() for one in envelopes], [len(one.r) for one in envelopes]
    named = {name: np.asarray(values) for name, values in keys.items()}
    return {
        name: np.repeat(values.astype(object) if values.dtype.kind == "U" else values, lengths)
        for name, values in named.items()
    } | {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
