"""One test from two: the AUC for a steady rise or fall, and an envelope for any other shape."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.ranks import p_values
from geopp.toolkit.envelopes import Envelope, envelope_of
from geopp.toolkit.messages import warn
from geopp.toolkit.significance import EnvelopeTest


class CovariateTest(NamedTuple):
    """α is split between the two tests (Bonferroni). A direction has no AUC, and so only one.

    The envelope spreads its power over all shapes, and so can miss a weak but steady trend.
    """

    envelope: Envelope
    auc: float
    p_auc: float
    p_value: float
    test: EnvelopeTest

    @classmethod
    def of(
        cls, z: Floats, trials: Trials, mean_density: float, test: EnvelopeTest, *, has_auc: bool
    ) -> "CovariateTest":
        """Test trials that hold a curve followed by the AUC."""
        (observed, simulated), tests = trials, 1 + has_auc
        each = replace(test, alpha=test.alpha / tests)
        if test.can_reject and not each.can_reject:
            warn(
                "α is split between two tests (Bonferroni), which needs at least "
                f"{np.ceil(1 / each.alpha - 1 - 1e-9):,.0f} simulations."
            )
        curves = Trials(observed[:-1], simulated[:, :-1])
        envelope = envelope_of(z, curves, np.full(len(z), mean_density), each)
        if not has_auc:
            return cls(envelope, np.nan, np.nan, envelope.p_value, test)
        auc = float(observed[-1])
        p_auc = float(p_values(abs(auc - 0.5), np.abs(simulated[:, -1] - 0.5), "above"))
        p_value = float(np.minimum(tests * np.fmin(p_auc, envelope.p_value), 1))
        return cls(envelope, auc, p_auc, p_value, test)

    @property
    def has_trend(self) -> bool:
        """Whether the AUC departs from a half."""
        return self.envelope.test.rejects(self.p_auc)
