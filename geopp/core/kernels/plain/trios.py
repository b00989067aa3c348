"""Circles through trios of events, the events in them, and their areas in a rectangle."""

from collections.abc import Callable

import numpy as np

from geopp.core.arrays import Floats, Ints, ranges, repeat
from geopp.core.kernels.trios import LEAST_SLACK, MOST_SLACK, ROWS, Candidates

from .counting import count_events

__all__ = ["areas_in_box", "circles_through", "count_events", "tiled", "trios_between"]

_TRIOS_AT_ONCE = 1 << 15


def trios_between(candidates: Candidates, numbers: Ints, low: float, high: float) -> Ints:
    """Return, as columns, the trios with these rising numbers whose radius is within limits."""
    parts = np.split(numbers, range(_TRIOS_AT_ONCE, len(numbers), _TRIOS_AT_ONCE))
    return np.hstack([_trios_between(candidates, part, low, high) for part in parts])


def _trios_between(candidates: Candidates, numbers: Ints, low: float, high: float) -> Ints:
    x, y, _, offsets, _, firsts = candidates
    if not len(numbers):
        return np.empty((3, 0), np.int64)
    begin, end = np.searchsorted(firsts, numbers[[0, -1]], "right").tolist()
    events = slice(begin - 1, end)
    each = np.diff(np.searchsorted(numbers, firsts[begin - 1 : end + 1]))
    pair = numbers - repeat(firsts[events], each)
    later = (np.sqrt(2.0 * pair + 0.25) + 0.5).astype(np.int64)
    pair -= later * (later - 1) >> 1
    start, follower = repeat(offsets[::ROWS][events], each), _followers(candidates, events, each)
    second, third = follower(start + pair), follower(start + later)
    x0, y0 = repeat(x[events], each), repeat(y[events], each)
    ax, ay = x.take(second) - x0, y.take(second) - y0
    bx, by = x.take(third) - x0, y.take(third) - y0
    sides = (ax * ax + ay * ay) * (bx * bx + by * by) * ((ax - bx) ** 2 + (ay - by) ** 2)
    cross = (ax * by - ay * bx) ** 2
    keep = np.flatnonzero((sides < 4 * high * high * cross) & (sides > 4 * low * low * cross))
    first = repeat(np.arange(begin - 1, end), each)
    return np.array([first.take(keep), second.take(keep), third.take(keep)])


def _followers(candidates: Candidates, events: slice, each: Ints) -> Callable[[Ints], Ints]:
    """Return the function from a place in some events' runs, one for each trio, to the event."""
    runs = slice(events.start * ROWS, events.stop * ROWS)
    offsets, shifts = candidates.offsets[runs.start : runs.stop + 1], candidates.shifts[runs]
    if offsets[-1] - offsets[0] <= 8 * each.sum():
        listed = ranges(np.add(offsets[:-1], shifts), np.diff(offsets))
        return lambda place: listed.take(place - int(offsets[0]))
    borders = [repeat(offsets[row:-1:ROWS], each) for row in range(1, ROWS)]
    first_run = repeat(np.arange(len(each)) * ROWS, each)

    def follower(place: Ints) -> Ints:
        row = sum((place >= border).view(np.uint8) for border in borders)
        return np.asarray(np.add(place, shifts.take(first_run + np.asarray(row, np.uint8))))

    return follower


def circles_through(x: Floats, y: Floats, trios: Ints, tie: float) -> Floats:
    """Return rows of x, y, radius and slack. The radius is negative if a trio is in line.

    The slack is how far the circle could move if its events were moved by rounding.
    """
    (x0, x1, x2), (y0, y1, y2) = x.take(trios), y.take(trios)
    ax, ay, bx, by = x1 - x0, y1 - y0, x2 - x0, y2 - y0
    aa, bb, cross = ax * ax + ay * ay, bx * bx + by * by, ax * by - ay * bx
    a, b, c = np.sqrt(aa), np.sqrt(bb), np.sqrt((ax - bx) ** 2 + (ay - by) ** 2)
    is_circle = np.abs(cross) > tie * (a + b + c)
    half = 0.5 / np.where(is_circle, cross, np.inf)
    dx, dy = (by * aa - ay * bb) * half, (ax * bb - bx * aa) * half
    r = np.sqrt(dx * dx + dy * dy)
    slack = np.minimum(tie * (1 + r * (a + b + c) * np.abs(half)) + LEAST_SLACK * r, MOST_SLACK * r)
    return np.array([x0 + dx, y0 + dy, np.where(is_circle, r, -1.0), slack])


def tiled(
    circles: Floats, trios: Ints, classes: Ints, kept: Ints, events: Ints
) -> tuple[Floats, Ints, Ints, Ints]:
    """Take the kept circles and rename their events. They form one run; see ``count_events``."""
    tiles = np.array([0, len(kept)] if len(kept) else [0])
    return circles.take(kept, 1), events.take(trios.take(kept, 1)), classes.take(kept), tiles


def areas_in_box(box: Floats, x: Floats, y: Floats, r: Floats) -> Floats:
    """Return the area of each disc between xmin, ymin, xmax and ymax."""
    area = np.pi * r * r
    if 2 * r.max(initial=0) <= min(box[2] - box[0], box[3] - box[1]):
        across, up = np.minimum(x - box[0], box[2] - x), np.minimum(y - box[1], box[3] - y)
        cut = np.flatnonzero(np.minimum(across, up) < r)
        r = r.take(cut)
        area[cut] = _share_in_corner(across.take(cut) / r, up.take(cut) / r) * r * r
        return area
    gaps = np.array([x - box[0], y - box[1], box[2] - x, box[3] - y])
    cut = np.flatnonzero(gaps.min(axis=0) < r)
    gaps = gaps.take(cut, axis=1) / r.take(cut)
    sign, gap = np.sign(gaps), np.minimum(np.abs(gaps), 1)
    beyond = (np.arccos(gap) - gap * np.sqrt((1 - gap) * (1 + gap))) / 2
    share = np.zeros(len(cut))
    for a, b in [(0, 1), (1, 2), (2, 3), (3, 0)]:
        has_corner = gap[a] ** 2 + gap[b] ** 2 < 1
        quarter = np.where(has_corner, gap[a] * gap[b], np.pi / 4 - beyond[a] - beyond[b])
        share += sign[a] * sign[b] * quarter
    area[cut] = share * r.take(cut) ** 2
    return area


def _share_in_corner(a: Floats, b: Floats) -> Floats:
    """Return the area of a unit disc whose centre is so far inside two sides of a corner."""
    a, b = a.clip(-1, 1), b.clip(-1, 1)
    # The signed area of a quarter disc between the centre and each side.
    one, two = ((np.arcsin(gap) + gap * np.sqrt((1 - gap) * (1 + gap))) / 2 for gap in (a, b))
    product = a * b
    between = np.copysign(np.abs(one) + np.abs(two) - np.pi / 4, product)
    corner = np.flatnonzero(a * a + b * b < 1)
    between[corner] = product.take(corner)
    return np.asarray(np.pi / 4 + one + two + between)
