"""Circle shares and disc areas by methods that have nothing in common with geopp's."""

from itertools import pairwise

import numpy as np
from shapely.geometry import Point, Polygon


def circle_share(shape, centre, radius):
    """Cut the circle where it meets each edge, and test the middle of each arc."""
    angles = [0.0, 2 * np.pi]
    for polygon in getattr(shape, "geoms", [shape]):
        for ring in [polygon.exterior, *polygon.interiors]:
            for start, end in pairwise(np.array(ring.coords) - centre):
                step = end - start
                a, b, c = step @ step, start @ step, start @ start - radius**2
                for sign in (-1, 1) if b * b > a * c else ():
                    t = (-b + sign * np.sqrt(b * b - a * c)) / a
                    if -1e-9 <= t <= 1 + 1e-9:
                        angles.append(np.arctan2(*(start + t * step)[::-1]) % (2 * np.pi))
    inside = 0.0
    for low, high in pairwise(sorted(angles)):
        middle = low + 0.4321 * (high - low)
        probe = Point(centre[0] + radius * np.cos(middle), centre[1] + radius * np.sin(middle))
        inside += (high - low) * shape.contains(probe)
    return inside / (2 * np.pi)


def disc_area(shape, centre, radius, vertices=2048):
    """Clip a fine polygon that has the disc's area; good to about 1e-7."""
    step = 2 * np.pi / vertices
    angles, reach = np.arange(vertices) * step, radius * np.sqrt(step / np.sin(step))
    return (
        Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * reach + centre)
        .intersection(shape)
        .area
    )
