"""The tables of ``local_ripley``."""

import math

import numpy as np

from geopp.core.arrays import Column, Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.search import search_between
from geopp.toolkit.estimators import check_pairs
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.significance import EnvelopeTest, adjusted_columns, reasons
from geopp.toolkit.surfaces import surface_grid
from geopp.toolkit.text import count, number

from .estimator import LocalScores
from .inference import POISSON_MODELS, crowding


def score_surface(
    pattern: Pattern, estimator: LocalScores, cell_size: float | None, test: EnvelopeTest
) -> Raster:
    """Score the cells whose centres lie in the region."""
    radius = float(estimator.radii[-1])
    grid = surface_grid(pattern.region, cell_size, at_most=radius / 2)
    centres = grid.centres()
    inside, values = pattern.region.contains(centres), np.full(len(centres), np.nan)
    if not inside.any():
        raise GeoppError(
            f"No cell {number(grid.cells.size)} wide has its centre in the region. Lower cell_size."
        )
    if grid.cells.size > radius * math.sqrt(2):
        warn(
            f"Cells {number(grid.cells.size)} wide are too far apart for a radius of "
            f"{number(radius)}, so the surface misses some events. Lower cell_size or raise r_max."
        )
    check_pairs(
        search_between(centres[inside], pattern.xy, radius), 0, "Raise cell_size or lower r_max."
    )
    values[inside] = estimator.at_points(centres[inside], pattern)[:, 0]
    return Raster.on(grid.cells, grid.spread(values), "L")


def event_columns(
    pattern: Pattern, estimator: LocalScores, model: NullModel[Pattern], test: EnvelopeTest
) -> dict[str, Column]:
    """Give each event its scores and its own test."""
    scores, r = estimator.at_events(pattern), estimator.radii
    if missing := int(np.isnan(scores[:, -1]).sum()):
        warn(
            f"The border correction gives no score to {count(missing, 'event')} of "
            f"{len(pattern):,}, within {number(r[-1])} of the edge. The isotropic correction "
            "scores them all."
        )
    if test.simulations and model.name not in POISSON_MODELS:
        notice(
            "Single events get a p-value only under the csr and heterogeneous null models, in "
            "which events do not affect each other. The verdict holds under any."
        )
    counts = crowding(pattern, float(r[-1]), model, test)
    return {
        "L": scores[:, -1],
        **_by_radius(scores, r),
        "neighbours": counts.neighbours,
        "expected": counts.expected,
        **adjusted_columns(counts.p_value, counts.neighbours - counts.expected, test),
        "reason": reasons((np.isnan(scores[:, -1]), "too near the edge for the border correction")),
    }


def _by_radius(scores: Floats, r: Floats) -> dict[str, Column]:
    """Name a column after each radius, with as many digits as it takes to tell them apart."""
    if len(r) == 1:
        return {}
    digits = next(k for k in range(4, 18) if len({f"{radius:.{k}g}" for radius in r}) == len(r))
    names = (np.format_float_positional(radius, digits, fractional=False, trim="-") for radius in r)
    return {f"L_{name.replace('.', '_')}": scores[:, k] for k, name in enumerate(names)}
