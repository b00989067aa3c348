"""The tables of ``discs``."""

import numpy as np

from geopp.core.arrays import Column, ratio
from geopp.core.inference.multiple_tests import benjamini_hochberg
from geopp.toolkit.envelopes import Envelope


def index_columns(rows: list[Envelope]) -> dict[str, Column]:
    """Make a row for each index."""
    values = {
        name: np.concatenate([row.columns()[name] for row in rows])
        for name in ("observed", "expected", "lower", "upper", "departure")
    }
    p = np.array([row.p_value for row in rows])
    return {
        "index": np.array(["centre_distance", "edge_gap", "as_points"], dtype=object),
        **values,
        "ratio": ratio(values["observed"], values["expected"]),
        "p_value": p,
        "p_adjusted": benjamini_hochberg(p),
    }
