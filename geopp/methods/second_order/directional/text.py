"""The verdict, the method and the warnings of ``directional``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern, grain_of
from geopp.core.geometry.region import shape_of
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Finding
from geopp.toolkit.reporting.verdict import Verdict, joint_verdict, up_to, verdict
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.text import count, p_equals

_CLUMPS = (
    "The direction is uncertain: the pattern is more clumped than the null model, and round clumps "
    "line up by chance more often than p suggests."
)
_CURE = "Confirm it with the thomas null model, or with heterogeneous if there is a gradient."
_SOUGHT = "the pattern has a direction"
_COMPASS = {0.0: "N–S", 45.0: "NE–SW", 90.0: "E–W", 135.0: "SE–NW"}


def sector_name(azimuth: float) -> str:
    """Name the direction of a sector."""
    return _COMPASS.get(azimuth, f"{azimuth:.4g}°")


def verdict_of(
    contrasts: Mapping[str, Envelope],
    neighbours: Envelope,
    model: NullModel[Pattern],
    unit: str,
    statistic: str,
) -> Verdict:
    """State the outcome of the test of the sectors, and then that of the rose."""
    first = next(iter(contrasts.values()))
    if first.significant:
        # What one sector gains the others lose, so the gains say it all.
        side = 1 if any(np.any(one.finding > 0) for one in contrasts.values()) else -1
        found = {
            f"along {name}": replace(one, finding=one.finding * (one.finding == side))
            for name, one in contrasts.items()
        }
        subject = "The pattern has a direction: neighbours lie"
        wording = Wording(subject, "more often", "less often", cumulative=statistic != "g")
        text, finding = joint_verdict(found, model, unit, wording)
    else:
        method = f"global envelope test over {count(len(contrasts), 'curve')}"
        scope = f" at distances{up_to(contrasts.values(), unit)}"
        text, finding = verdict(
            first.p_value, first.test, model, "", Finding(_SOUGHT), method, scope=scope
        )
    if not np.isnan(neighbours.p_value):
        outcome = "some directions" if neighbours.significant else "no direction"
        text += (
            f" A separate test of nearest neighbours alone finds {outcome} unusually common or "
            f"rare ({p_equals(neighbours.p_value)})."
        )
    return Verdict(text, finding._replace(sought=_SOUGHT))


def warn_of_rounding(shifts: Floats, weights: Floats, pattern: Pattern) -> None:
    """Warn if rounded coordinates line neighbours up along the axes."""
    if not len(weights):
        warn(
            "Every event shares its position with another, so the rose is empty. Merge the "
            "duplicates."
        )
        return
    if grain_of(pattern) is not None:  # the simulations are lined up alike
        return
    along_axes = weights[np.abs(shifts).min(axis=1) <= shape_of(pattern.region).tie].sum()
    if along_axes > max(0.05 * float(weights.sum()), 4):
        warn(
            f"{along_axes / weights.sum():.0%} of nearest neighbours lie exactly along the x or y "
            "axis. If that comes from rounded coordinates, it makes a false direction in the "
            "rose and at the shortest distances: give the step as rounding."
        )


def with_doubt_of_clumps(
    said: Verdict, curves: Sequence[Envelope], contrast: Envelope, model: NullModel[Pattern]
) -> Verdict:
    """Qualify a direction that was found against a model less clumped than the pattern."""
    most_sectors_above = np.mean([curve.finding > 0 for curve in curves], axis=0) > 0.5
    if not contrast.significant or not most_sectors_above.any() or model.name == "thomas":
        return said
    warn(f"{_CLUMPS} {_CURE}")
    return said.cautioned("doubt", _CLUMPS)
