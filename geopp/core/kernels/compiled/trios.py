"""Circles through trios of events, the events in them, and their areas in a rectangle."""

import math

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.kernels.trios import LEAST_SLACK, MOST_SLACK, ROWS, Candidates

from .circles import arccos_factor
from .jit import inlined, kernel, loop, signed

#: Circles that share one search for events.
_CIRCLES_PER_TILE = 100
#: Lists of events are padded to a multiple of this, so that no scalar loop has to finish them.
_VECTOR = 16


@kernel
def trios_between(candidates: Candidates, numbers: Ints, low: float, high: float) -> Ints:
    """Return, as columns, the trios with these rising numbers whose radius is within limits."""
    x, y, _, offsets, shifts, firsts = candidates
    trios, kept = np.empty((3, len(numbers)), np.int64), np.uint64(0)
    first = third = run = base = end = 0
    x0 = y0 = bx = by = 0.0
    for number in numbers:
        if number >= end:  # the trios from base to end share their first and third events
            while number >= firsts[first + 1]:
                first += 1
            later = int(math.sqrt(2 * (number - firsts[first]) + 0.25) + 0.5)
            end = firsts[first] + later * (later + 1) // 2
            run = first * ROWS
            base, place = end - later - offsets[run], offsets[run] + later
            row = 0
            for step in range(1, ROWS):
                row += place >= offsets[run + step]
            third = place + shifts[run + row]
            x0, y0 = x[first], y[first]
            bx, by = x[third] - x0, y[third] - y0
        while number - base >= offsets[np.uint64(run + 1)]:
            run += 1
        second = np.uint64(number - base + shifts[np.uint64(run)])
        ax, ay = x[second] - x0, y[second] - y0
        sides = (ax * ax + ay * ay) * (bx * bx + by * by) * ((ax - bx) ** 2 + (ay - by) ** 2)
        cross = (ax * by - ay * bx) ** 2
        trios[0, kept], trios[1, kept], trios[2, kept] = first, second, third
        kept += np.uint64((sides < 4 * high * high * cross) & (sides > 4 * low * low * cross))
    found = np.empty((3, signed(kept)), np.int64)
    for row in range(3):
        for k in range(kept):
            found[row, k] = trios[row, k]
    return found


@kernel
def circles_through(x: Floats, y: Floats, trios: Ints, tie: float) -> Floats:
    """Return rows of x, y, radius and slack. The radius is negative if a trio is in line.

    ``trios`` has the shape (3, circles), and the result (4, circles). With a and b the sides from
    the first event, the centre lies at (b_y·|a|² − a_y·|b|², a_x·|b|² − b_x·|a|²) / (2 a × b) from
    it. The slack is how far rounding of the coordinates could move the rim.
    """
    circles = np.empty((4, trios.shape[1]))
    for k in range(trios.shape[1]):
        first, second, third = (
            np.uint64(trios[0, k]),
            np.uint64(trios[1, k]),
            np.uint64(trios[2, k]),
        )
        x0, y0 = x[first], y[first]
        ax, ay, bx, by = x[second] - x0, y[second] - y0, x[third] - x0, y[third] - y0
        aa, bb, cross = ax * ax + ay * ay, bx * bx + by * by, ax * by - ay * bx
        around = math.sqrt(aa) + math.sqrt(bb) + math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)
        is_circle = abs(cross) > tie * around
        half = 0.5 / cross if is_circle else 0.0
        dx, dy = (by * aa - ay * bb) * half, (ax * bb - bx * aa) * half
        r = math.sqrt(dx * dx + dy * dy)
        circles[0, k], circles[1, k], circles[2, k] = x0 + dx, y0 + dy, r if is_circle else -1.0
        circles[3, k] = min(tie * (1 + r * around * abs(half)) + LEAST_SLACK * r, MOST_SLACK * r)
    return circles


@kernel
def tiled(
    circles: Floats, trios: Ints, classes: Ints, kept: Ints, events: Ints
) -> tuple[Floats, Ints, Ints, Ints]:
    """Order the kept circles so that neighbours follow each other, and rename their events."""
    size, across = len(kept), int((len(kept) / _CIRCLES_PER_TILE) ** (1 / 3)) + 1
    left, bottom, right, top, least, most, _ = _extent(circles, 0, circles.shape[1])
    x_scale, y_scale = _scale(across, right - left), _scale(across, top - bottom)
    r_scale = _scale(across, most - least)
    tile, starts = np.empty(size, np.uint32), np.zeros(across**3 + 2, np.int64)
    for k in range(size):
        at = np.uint64(kept[k])
        column, row = (
            int((circles[0, at] - left) * x_scale),
            int((circles[1, at] - bottom) * y_scale),
        )
        tile[k] = (int((circles[2, at] - least) * r_scale) * across + row) * across + column
        starts[tile[k] + 2] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    order = np.empty(size, np.uint32)
    for k in range(size):
        order[np.uint64(starts[tile[k] + 1])] = kept[k]
        starts[tile[k] + 1] += 1
    moved, named = np.empty((4, size)), np.empty((3, size), np.int64)
    for row in range(4):
        for k in range(size):
            moved[row, k] = circles[row, order[k]]
    for row in range(3):
        for k in range(size):
            named[row, k] = events[np.uint64(trios[row, order[k]])]
    return moved, named, classes[order], starts[:-1]


@inlined
def _scale(parts: int, length: float) -> float:
    return 0.999 * parts / max(length, 1e-150)


@kernel
def count_events(x: Floats, y: Floats, types: Ints, circles: Floats, tiles: Ints) -> Ints:
    """Count each type strictly inside each circle, and then within √2 times its radius."""
    counts = np.empty((2, len(types) - 1, circles.shape[1]), np.int32)
    squares, doubtful = np.empty(len(x)), np.empty((2, len(x) + _VECTOR))
    for tile in range(len(tiles) - 1):
        start, stop = tiles[tile], tiles[tile + 1]
        if start == stop:
            continue
        left, bottom, right, top, least, most, slack = _extent(circles, start, stop)
        middle_x, middle_y = (left + right) / 2, (bottom + top) / 2
        spread = math.sqrt((right - left) ** 2 + (top - bottom) ** 2) / 2 + 2 * slack
        reach = math.sqrt(2) * most + spread
        for code in range(len(types) - 1):
            own = x[types[code] : types[code + 1]]
            first = types[code] + np.searchsorted(own, middle_x - reach)
            last = types[code] + np.searchsorted(own, middle_x + reach, side="right")
            near_x, near_y = x[first:last], y[first:last]
            for event in range(len(near_x)):
                squares[event] = (near_x[event] - middle_x) ** 2 + (near_y[event] - middle_y) ** 2
            for ring, factor in enumerate((1.0, math.sqrt(2))):
                low, high = max(factor * least - spread, 0.0), factor * most + spread
                sure, listed = _sift(near_x, near_y, squares, low * low, high * high, doubtful)
                for k in range(start, stop):
                    limit = factor * circles[2, k] + (2 * ring - 1) * circles[3, k]
                    found = _count(doubtful, listed, circles[0, k], circles[1, k], limit * limit)
                    counts[ring, code, k] = sure + found
    return counts


@loop
def _extent(circles: Floats, start: int, stop: int) -> tuple[float, ...]:
    """Return the box around some centres, the least and greatest radius, and the most slack."""
    left = bottom = least = math.inf
    right = top = most = slack = -math.inf
    for k in range(np.uint64(start), np.uint64(stop)):
        left, right = min(left, circles[0, k]), max(right, circles[0, k])
        bottom, top = min(bottom, circles[1, k]), max(top, circles[1, k])
        least, most = min(least, circles[2, k]), max(most, circles[2, k])
        slack = max(slack, circles[3, k])
    return left, bottom, right, top, least, most, slack


@loop
def _sift(
    x: Floats, y: Floats, squares: Floats, low: float, high: float, doubtful: Floats
) -> tuple[int, int]:
    """Count the events that lie in every disc of a tile, and list those that may lie in some."""
    sure, listed = 0, np.uint64(0)
    for event in range(len(x)):
        doubtful[0, listed], doubtful[1, listed] = x[event], y[event]
        sure += squares[event] < low
        listed += np.uint64((squares[event] >= low) & (squares[event] <= high))
    padded = (signed(listed) + _VECTOR - 1) // _VECTOR * _VECTOR
    for place in range(signed(listed), padded):
        doubtful[0, place] = doubtful[1, place] = 1e150
    return sure, padded


@inlined
def _count(events: Floats, listed: int, x: float, y: float, square: float) -> int:
    inside = 0
    for event in range(listed):
        inside += (events[0, event] - x) ** 2 + (events[1, event] - y) ** 2 < square
    return inside


@kernel
def areas_in_box(box: Floats, x: Floats, y: Floats, r: Floats) -> Floats:
    """Return the area of each disc between xmin, ymin, xmax and ymax."""
    area, (left, bottom, right, top) = np.empty(len(x)), box
    for k in range(len(x)):
        scale = 1 / r[k]
        a, b = _side((x[k] - left) * scale), _side((y[k] - bottom) * scale)
        c, d = _side((right - x[k]) * scale), _side((top - y[k]) * scale)
        area[k] = (_quarter(a, b) + _quarter(b, c) + _quarter(c, d) + _quarter(d, a)) * r[k] ** 2
    return area


@inlined
def _side(distance: float) -> tuple[float, float, float]:
    """Return a side's sign, its distance in radii, and the area of a quarter disc beyond it."""
    gap = min(abs(distance), 1.0)
    beyond = math.sqrt(1 - gap) * (arccos_factor(gap) - gap * math.sqrt(1 + gap)) / 2
    return 1.0 if distance > 0 else -1.0, gap, beyond


@inlined
def _quarter(a: tuple[float, float, float], b: tuple[float, float, float]) -> float:
    """Return the signed area of the unit disc between its centre and two sides."""
    has_corner = a[1] ** 2 + b[1] ** 2 < 1
    return a[0] * b[0] * (a[1] * b[1] if has_corner else math.pi / 4 - a[2] - b[2])
