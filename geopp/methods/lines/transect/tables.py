"""The tables of ``transect``."""

from typing import Any

import numpy as np

from geopp.core.inference.monte_carlo import Trials
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.fields import DEPARTURE, P_VALUES, VALUES, Field
from geopp.toolkit.reporting.outputs import Output
from geopp.toolkit.significance import EnvelopeTest, tested_rows

from .estimator import random_gap_indices

INDICES = Output(
    "indices",
    "Indices of the gaps",
    optional=True,
    columns={"index": Field("Index", "The name of the index."), **VALUES, **P_VALUES, **DEPARTURE},
)


def index_table(
    trials: Trials, n: int, test: EnvelopeTest
) -> tuple[dict[str, Layer], dict[str, Any]]:
    """Test W_n and h_n from both sides, and return their table and their summary entries."""
    expected = random_gap_indices(n)
    columns = {
        "index": np.array(["W_n", "h_n"], dtype=object),
        "observed": trials.observed,
        "expected": expected,
        **tested_rows(trials, expected, test, "both", "indices"),
    }
    values = (*trials.observed, *columns["p_value"])
    summary = dict(zip(("w_n", "h_n", "p_w_n", "p_h_n"), values, strict=True))
    return {INDICES.name: Layer(columns)}, summary
