"""The tables of ``nearest_indices``."""

import numpy as np

from geopp.core.arrays import Column, ratio
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.multiple_tests import benjamini_hochberg
from geopp.core.inference.ranks import p_values
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.significance import reasons

from .text import INDEX, RANK


def index_columns(envelope: Envelope, trials: Trials, n: int) -> dict[str, Column]:
    """Make a row for each index."""
    curve = {name: values for name, values in envelope.columns().items() if name != "r"}
    p = p_values(*trials)
    return {
        "index": INDEX,
        "neighbour": RANK,
        **curve,
        "ratio": ratio(envelope.observed, envelope.expected),
        "p_value": p,
        "p_adjusted": benjamini_hochberg(p),
        "reason": reasons(
            (np.isnan(envelope.observed) & (n <= RANK), "there are too few events"),
            (np.isnan(envelope.observed), "a test point lies on an event"),
            (~envelope.tested, "some simulated patterns have too few events"),
        ),
    }
