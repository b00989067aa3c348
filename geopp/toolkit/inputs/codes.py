"""Codes for missing values: a customary number that stands apart from all the other values."""

from dataclasses import replace

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import and_list, count

from .layer import Layer

_NINES = [10.0**digits - last for digits in range(2, 11) for last in (1, 0.1, 0.01)]
#: The others tell apart the reasons why a value is missing.
_CODES = [*_NINES, 777, 888, 7777, 8888, 9997, 9998]
_INTEGER_LIMITS = [-128, 255, -32768, -32767, 32767, 65535, -(2**31), 2**31 - 1, 2**32 - 1]
#: In single precision, in which rasters hold them.
_CUSTOMARY = np.array(
    [0, -1, -9, -9.9, -9.99, *_CODES, *np.negative(_CODES), *_INTEGER_LIMITS], np.float32
)
#: Beyond this lie only the limits of floating point, and the fill values of NetCDF.
_HUGE = 9e19
#: So many distinct values show how closely they follow each other.
_VARIED = 10


def codes_in(values: Floats) -> dict[float, bool]:
    """Find the codes in an array of any shape, and say of each whether it is beyond doubt.

    >>> codes_in(np.array([12.5, 17, 31, -9999])), codes_in(np.array([0.0, 640, 870, 999]))
    ({-9999.0: True}, {})
    """
    distinct, times = np.unique(values[np.isfinite(values)], return_counts=True)
    distinct = distinct.astype(float)
    bounded = np.clip(distinct, -_HUGE, _HUGE)
    suspect = np.isin(bounded.astype(np.float32), _CUSTOMARY) | (np.abs(bounded) == _HUGE)
    is_real, found = ~suspect, {}
    for k in sorted(np.flatnonzero(suspect).tolist(), key=lambda k: abs(distinct[k])):
        code = float(distinct[k])
        is_sure = _judged(code, int(times[k]), distinct[is_real], times[is_real])
        if is_sure is None:
            is_real[k] = True
        else:
            found[code] = is_sure
    return found


def without_codes(
    values: Floats,
    what: str,
    cure: str = "Empty those cells, or leave their rows out with a filter (where).",
    *,
    among: Floats | None = None,
    zero_is_real: bool = False,
) -> Floats:
    """Return the values with NaN for each sure code, and stop at one that could be real.

    ``what`` names them in messages. If they are a part of a larger set, ``among`` is that set.
    """
    for_sure: list[float] = []
    doubtful: list[float] = []
    for code, is_sure in codes_in(values if among is None else among).items():
        if (code or not zero_is_real) and (values == code).any():
            (for_sure if is_sure else doubtful).append(code)
    if doubtful:
        stop_unless_accepted(
            "codes", f"{_held(values, doubtful, what)}, like a code for a missing value.", cure
        )
    if not for_sure:
        return values
    notice(f"{_held(values, for_sure, what)}. That is a code, and was read as missing.")
    return np.where(np.isin(values, for_sure), np.nan, values)


def with_codes_marked(layer: Layer, name: str, *, zero_is_real: bool = False) -> Layer:
    """Judge an attribute once, for all groups. Its codes stay in the table, but are no numbers."""
    try:
        values = layer.numbers(name)
    except GeoppError:  # the tool says what is wrong, if it needs numbers
        return layer
    clean = without_codes(values, f"'{name}'", zero_is_real=zero_is_real)
    found = tuple(np.unique(values[np.isnan(clean) & ~np.isnan(values)]).tolist())
    return replace(layer, codes={**layer.codes, str(layer.find(name)): found}) if found else layer


def _judged(code: float, times: int, others: Floats, their_times: np.ndarray) -> bool | None:
    """Return None for a value like the sorted others, or else whether it is surely a code."""
    if not len(others) or others[0] < code < others[-1]:
        return None
    if code > others[-1]:
        others, their_times = others[::-1], their_times[::-1]
    gap, span = abs(others[0] - code), abs(others[-1] - others[0])
    is_unnatural = code <= -99 or code >= 999
    if len(others) < _VARIED:  # classes or scores, whose steps may be of any size
        is_far = gap > 1.5 * np.abs(others).max() and abs(code) >= 99
        return is_unnatural if is_far and (is_unnatural or len(others) > 1) else None
    if code == 0:
        # Many quantities are either nothing or above some threshold, and then 0 is seldom rare.
        total = their_times.sum()
        reach = np.searchsorted(np.cumsum(their_times), total / (10 if times < total / 10 else 4))
        return False if gap > abs(others[max(int(reach), _VARIED - 1)] - others[0]) else None
    is_only_negative = code < 0 <= others.min()
    if is_unnatural and (gap > span or is_only_negative):
        return True
    # The largest tree may happen to measure 99, but three of them will not.
    usual = abs(others[_VARIED - 1] - others[0]) if times >= 3 or is_only_negative else span
    return False if gap > usual else None


def _held(values: Floats, codes: list[float], what: str) -> str:
    named = (f"{code:.7g} ({count(int((values == code).sum()), 'time')})" for code in codes)
    return f"{what} holds {and_list(named)}, apart from all its other values"
