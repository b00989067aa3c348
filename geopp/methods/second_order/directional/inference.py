"""The tests of ``directional``."""

from functools import partial

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.monte_carlo import Trials
from geopp.toolkit.envelopes import Envelope, envelope_of, joint_envelopes
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .estimator import ROSE_CLASSES, SectorCurves, azimuths, rose


def _measured(estimator: SectorCurves, pattern: Pattern) -> Floats:
    return np.append(estimator(pattern), rose(pattern))


def tested_sectors(
    estimator: SectorCurves, pattern: Pattern, model: NullModel[Pattern], test: EnvelopeTest
) -> tuple[list[Envelope], list[Envelope], Envelope]:
    """Return the envelopes of the curves, their contrasts and the rose, from one set of
    simulations.
    """
    if test.simulations:
        estimator = estimator.calibrated(len(pattern))
    r, shape = estimator.radii, (estimator.sectors, len(estimator.radii))
    trials = run_trials(partial(_measured, estimator), model, pattern, test)
    size = shape[0] * shape[1]
    *by_sector, directions = map(
        Trials, *(np.split(values, [size, 2 * size], -1) for values in trials)
    )
    curves, contrasts = (
        Trials(seen.reshape(shape), drawn.reshape(-1, *shape)) for seen, drawn in by_sector
    )
    return (
        joint_envelopes(r, curves, estimator.under_randomness(), test),
        joint_envelopes(r, contrasts, 0.0, test),
        envelope_of(
            azimuths(ROSE_CLASSES), directions, np.full(ROSE_CLASSES, 1 / ROSE_CLASSES), test
        ),
    )
