"""The tables of ``mrpp``."""

import numpy as np

from geopp.core.arrays import Column, Floats, Ints
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.envelopes import pointwise_band
from geopp.core.inference.monte_carlo import Trials
from geopp.toolkit.significance import MonteCarlo, reasons, tested_rows


def group_columns(
    mapped: Pattern, sizes: Ints, trials: Trials, expected: float, test: MonteCarlo
) -> tuple[dict[str, Column], float]:
    """Return a row for every type, those left out included, and the level of the band."""
    kept = sizes > 1

    def spread(values: Floats) -> Floats:
        return np.where(kept, values[..., np.cumsum(kept) - 1], np.nan)

    trials = Trials(*map(spread, trials))
    means = np.where(kept, expected, np.nan)
    (lower, upper), level = pointwise_band(trials.simulated, test.alpha)
    return {
        "type": np.array(mapped.labels, dtype=object),
        "n": sizes,
        "weight": sizes * kept / sizes[kept].sum(),
        "observed": trials.observed,
        "expected": means,
        "lower": lower,
        "upper": upper,
        **tested_rows(trials, means, test, "below", "types"),
        "reason": reasons((~kept, "the type has only one event")),
    }, level
