"""What can make a test between types reject although they do not interact."""

import math
from typing import Any

import numpy as np
from scipy.special import fdtrc

from geopp.base import runtime
from geopp.base.arrays import Floats, Ints
from geopp.base.text import and_list, listing, quantity
from geopp.space.fixed_points import scattered_points
from geopp.space.pattern import Pattern
from geopp.space.region import shape_of

from .clumps import Clumping
from .model import NullModel

#: About one random pattern in fifty has so large an excess of close pairs.
_CLEARLY_CLUMPED = 3.3
#: That chance falls by the factor e with about so much more, which allows for trying many types.
_A_FACTOR_OF_E = 0.6
_QUADRATS_A_SIDE, _FEWEST_FOR_TREND = 7, 20
#: Two types must each pass it, so a pair without trends seldom does.
_TREND_LEVEL = 0.03


def doubt_clumped(model: NullModel[Any], clumped: str, cure: str) -> None:
    """Warn that a model draws a clumped pattern at random; ``clumped`` says so of that pattern."""
    runtime.warn(
        f"{clumped}, but the null model draws it at random. The envelope is then too narrow, and "
        f"independent patterns are often called attracted or segregated. {cure}"
    )
    model.doubt = f"{clumped}, which this null model ignores, so that may be a false alarm."


def doubt_if_clumped(
    model: NullModel[Any], redrawn: Pattern, name: str, unit: str, cure: str
) -> None:
    """Warn if a pattern that the model draws at random is clearly clumped."""
    scale, z = Clumping.of(redrawn)
    if z > _CLEARLY_CLUMPED:
        doubt_clumped(model, _clumped(name, scale, unit), cure)


def doubt_if_any_clumped(model: NullModel[Any], pattern: Pattern, unit: str, cure: str) -> None:
    """Warn if a model draws every type at random, and name the commonest that is clumped."""
    sizes = np.bincount(np.asarray(pattern.codes))
    least = _CLEARLY_CLUMPED + _A_FACTOR_OF_E * math.log(len(sizes))
    for code in np.argsort(-sizes, kind="stable").tolist():
        runtime.check_cancelled()
        scale, z = Clumping.of(pattern.of_type(pattern.labels[code]))
        if z > least:
            name = f"At least one type, '{pattern.labels[code]}',"
            doubt_clumped(model, _clumped(name, scale, unit), cure)
            return


def _clumped(name: str, scale: float, unit: str) -> str:
    return f"{name} is itself clumped (within {quantity(float(f'{scale:.2g}'), unit)})"


def doubt_if_trends(model: NullModel[Any], pattern: Pattern) -> None:
    """Warn if two or more of the types that a model shifts have a trend in density."""
    p_values = trend_p_values(pattern)
    tested = max(int(np.count_nonzero(np.isfinite(p_values))), 2)
    names = [pattern.labels[k] for k in np.flatnonzero(p_values <= 2 * _TREND_LEVEL / tested)]
    if len(names) < 2:
        return
    named = listing(names, 5) if len(names) > 5 else and_list(f"'{name}'" for name in names)
    runtime.warn(
        f"The densities of {named} each follow a trend across the region. A shift "
        "assumes even ground, so types that only share a trend often look attracted, and those "
        "with opposite trends segregated. To allow for the trend, use cross with the "
        "heterogeneous null model."
    )
    model.doubt = (
        f"The densities of {named} each follow a trend, so habitat alone may explain that."
    )


def trend_p_values(pattern: Pattern) -> Floats:
    """Test each type for a quadratic trend in its quadrat counts; NaN if it has few events.

    The F test sets the trend against the scatter of the quadrats, so that clumps smaller than a
    quadrat do not pass for one.
    """
    frame, side = shape_of(pattern.region).frame, _QUADRATS_A_SIDE

    def quadrats(xy: Floats) -> Ints:
        column, row = (
            np.clip(frame.to_local(xy) / frame.sides * side, 0, side - 1).astype(np.intp).T
        )
        return np.asarray(row * side + column)

    areas = np.bincount(quadrats(scattered_points(pattern.region, 10_000)), minlength=side**2)
    used = np.flatnonzero(areas > areas.max() / 5)
    counts = np.zeros((side**2, len(pattern.labels)))
    np.add.at(counts, (quadrats(pattern.xy), np.asarray(pattern.codes)), 1)
    y, x = np.divmod(used, side)
    weights = np.sqrt(areas[used, None])
    terms = np.column_stack([np.ones(len(used)), x, y, x * x, x * y, y * y]) * weights
    rank = int(np.linalg.matrix_rank(terms))
    if rank < 2 or len(used) < 2 * rank:
        return np.full(len(pattern.labels), np.nan)
    roots = np.sqrt(counts[used] + 3 / 8 * areas[used, None] / areas.max())
    flat, curved = (
        np.sum((roots - part @ np.linalg.lstsq(part, roots, rcond=None)[0]) ** 2, axis=0)
        for part in (terms[:, :1], terms)
    )
    spare = len(used) - rank
    f = np.maximum(flat - curved, 0) / (rank - 1) / np.maximum(curved / spare, 1e-12)
    return np.where(counts.sum(axis=0) >= _FEWEST_FOR_TREND, fdtrc(rank - 1, spare, f), np.nan)
