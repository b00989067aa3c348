"""One joint test of the curves that also answers for each curve on its own.

Laid end to end, the curves would share one band. Once any curve made that test significant, the
others would often leave the band by chance, and each would read as a finding. So each curve is
ranked alone, and its p is adjusted by the least p among the curves (Westfall and Young 1993).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.ranks import global_p_values
from geopp.toolkit.envelopes import Envelope, envelope_of
from geopp.toolkit.significance import EnvelopeTest


class JointTest(NamedTuple):
    """Envelopes that hold for all curves at once, each with its adjusted p."""

    envelopes: list[Envelope]
    p_value: float = np.nan
    #: The least p that so few simulations allow.
    least_p: float = np.nan


def joint_test(r: Floats, trials: Trials, theory: Floats, test: EnvelopeTest) -> JointTest:
    """Test curves, a row each."""
    each = [Trials(row, trials.simulated[:, k]) for k, row in enumerate(trials.observed)]
    shown = [
        envelope_of(r, one, np.full(len(r), level), test)
        for one, level in zip(each, theory, strict=True)
    ]
    shares = {
        k: global_p_values(np.vstack(each[k])[:, envelope.tested])
        for k, envelope in enumerate(shown)
        if not np.isnan(envelope.p_value)
    }
    if not shares:
        return JointTest(shown)
    least = np.sort(np.min([*shares.values()], axis=0))
    adjusted = np.searchsorted(least, least, side="right") / len(least)
    # Each curve is tested at the highest level that keeps the chance of any false alarm within α.
    own_level = least[adjusted <= test.alpha * (1 + 1e-9)].max(initial=0.5 / len(least))
    strict = replace(test, alpha=float(own_level), envelope="global")
    for k, share in shares.items():
        joint = envelope_of(r, each[k], shown[k].expected, strict)
        shown[k] = replace(
            replace(joint, level=test.alpha, test=test) if test.envelope == "global" else shown[k],
            finding=joint.finding,
            p_value=float(np.mean(least <= share[0])),
        )
    p_value = min(shown[k].p_value for k in shares)
    return JointTest(shown, p_value, min(len(shares) / len(least), float(adjusted[0])))
