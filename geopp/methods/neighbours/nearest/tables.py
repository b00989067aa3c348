"""The tables of ``nearest``."""

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.inference.monte_carlo import Trials
from geopp.core.inference.multiple_tests import benjamini_hochberg
from geopp.core.inference.ranks import p_values
from geopp.core.statistics.neighbours.nearest import j_function

TEST_NAMES = {
    "d_w": "Largest deviation of G",
    "d_u": "Largest deviation of F",
    "S_d": "Sum of F − G",
    "S_a": "Sum of |F − G|",
}


def curve(statistic: str, both: Floats) -> Floats:
    """Make the chosen statistic from G and F."""
    g, f = both[..., 0, :], both[..., 1, :]
    return {"G": g, "F": f, "J": j_function(g, f), "F-G": f - g}[statistic]


def deviation_tests(both: Trials, reference: Floats | None) -> dict[str, np.ndarray]:
    """Test d_w, d_u, S_d and S_a. Without a reference, deviations are from the mean curves."""
    curves = np.concatenate([both.observed[None], both.simulated])
    defined = np.isfinite(curves).all(axis=(0, 1))
    values = np.full((len(curves), len(TEST_NAMES)), np.nan)
    if defined.any():
        curves = curves[..., defined]
        deviations = curves - (curves.mean(axis=0) if reference is None else reference[defined])
        gaps = curve("F-G", curves)
        sums = [gaps.sum(axis=1), np.abs(gaps).sum(axis=1)]
        values = np.column_stack([np.abs(deviations).max(axis=2), *sums])
    signed = np.array(list(TEST_NAMES)) == "S_d"
    p = np.where(signed, p_values(values[0], values[1:]), p_values(values[0], values[1:], "above"))
    reason = "" if defined.any() else "No centre is far enough from the edge."
    return {
        "statistic": np.array(list(TEST_NAMES), dtype=object),
        "meaning": np.array(list(TEST_NAMES.values()), dtype=object),
        "observed": values[0],
        "expected": values[1:].mean(axis=0) if len(values) > 1 else np.full(len(p), np.nan),
        "p_value": p,
        "p_adjusted": benjamini_hochberg(p),
        "reason": np.full(len(p), reason, dtype=object),
    }
