"""One global test over several curves, and the table that holds them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geopp.core.arrays import Column, Floats

from .envelopes import Envelope, envelope_of
from .monte_carlo import EnvelopeTest, Trials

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
