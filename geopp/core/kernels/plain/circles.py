"""Angles and areas of circles inside a region."""

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.kernels.boundary import Boundary

from .edges import TURN, View, clearances, full_angles, plot_offsets, views_of
from .fan import Fan


def boundary_distances(boundary: Boundary, x: Floats, y: Floats, reach: Floats) -> Floats:
    """Return each centre's distance to the boundary, or its reach if that is less."""
    distance = np.empty(len(x))
    for part, view in views_of(boundary, x, y, reach):
        distance[part] = np.minimum(reach[part], clearances(boundary, view))
    return distance


def circle_measures(
    boundary: Boundary, x: Floats, y: Floats, inside: Bools, radii: Floats
) -> tuple[Floats, Floats]:
    """Return the angle and the area inside the region for each centre's row of rising radii."""
    angles, areas = np.empty((2, *radii.shape))
    for part, view in views_of(boundary, x, y, radii[:, -1]):
        centre, r = np.repeat(np.arange(len(view.x)), radii.shape[1]), radii[part].ravel()
        fan = Fan(boundary, view, centre, r)
        angle = full_angles(boundary, view, inside[part]).take(centre) - fan.angles()
        area = fan.areas() + angle * r * r / 2
        if boundary.circle_radius:
            rim_angle, rim_area = _lens(boundary, plot_offsets(boundary, view).take(centre), r)
            angle, area = angle + rim_angle, area + rim_area
        angles[part], areas[part] = (values.reshape(len(view.x), -1) for values in (angle, area))
    return angles, areas


def angles_inside(boundary: Boundary, view: View, centre: Ints, radius: Floats) -> Floats:
    """Return the angle inside the region of any circles around centres that lie in it."""
    angle = full_angles(boundary, view, np.ones(len(view.x), bool)).take(centre)
    if len(view.h):
        angle -= Fan(boundary, view, centre, radius).angles()
    if boundary.circle_radius:
        angle += _lens(boundary, plot_offsets(boundary, view).take(centre), radius)[0]
    return angle


def _lens(boundary: Boundary, offset: Floats, r: Floats) -> tuple[Floats, Floats]:
    """Return the angle and area of circles inside the circular plot."""
    plot = boundary.circle_radius
    offset = np.where(np.abs(offset - plot) <= boundary.tolerance, plot, offset)
    gap = plot - offset
    crosses = (r > np.abs(gap) + boundary.tie) & (r < plot + offset)
    # Unlike the law of cosines, Heron's formula stays accurate where the circles nearly touch.
    heron = np.sqrt(crosses * (r - gap) * (r + gap) * (plot + offset - r) * (plot + offset + r))
    own = np.arctan2(heron, r * r - gap * (plot + offset))
    other = np.arctan2(heron, plot * plot + offset * offset - r * r)
    within = (r <= gap + boundary.tie) & (gap > 0)
    around = (r >= plot + offset) & ~within  # the plot's own rim would be both
    angle = np.where(crosses, 2 * own, TURN * within + np.pi * ((gap == 0) & ~around))
    lens = r * r * own + plot * plot * other - heron / 2
    return angle, np.where(crosses, lens, np.pi * (r * r * within + plot * plot * around))
