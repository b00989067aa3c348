"""Reading from a map how its objects can overlap."""

import numpy as np

from geopp.methods.objects.geometry.subcells import WHOLE
from geopp.methods.objects.objects.geometry import ObjectMap, Overlap
from geopp.methods.objects.overlap import is_common
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count

from .roles import ROLE_NAMES

#: A few strays among thousands of plants, below this share of chance, are slips in the mapping.
_STRAY_SHARE = 0.05


def overlap_in(objects: ObjectMap, *, allowed: bool) -> Overlap:
    """Say what may overlap in the simulations. ``allowed`` is the user's word that they may."""
    if not objects.paired:
        return Overlap(within=(allowed or _within(objects, "the pattern"), False))
    first, second = (objects.take(objects.codes == code) for code in (0, 1))
    within = _within(first, ROLE_NAMES[0]), _within(second, ROLE_NAMES[1])
    return Overlap(allowed or _between(first, second), within)


def _within(objects: ObjectMap, name: str) -> bool:
    thicket, grid = objects.thickets(), objects.grid
    joined = np.bincount(thicket)[thicket] > 1
    if not joined.any():
        return False
    depth, sizes = np.bincount(objects.cells), objects.sizes.astype(float)
    by_chance = (sizes.sum() ** 2 - np.sum(sizes**2)) / np.count_nonzero(objects.open_ground)
    found = f"In {name}, {count(int(joined.sum()), 'object')} overlap another"
    # A thicket that reaches across half of the region has nowhere to move.
    is_closed = np.any(np.array(grid.shape) / 2 < objects.extents(thicket)[:, thicket[joined]].T)
    if is_closed or is_common(float(np.sum(depth * (depth - 1))), by_chance):
        notice(f"{found}, so simulated ones may overlap too.")
        return True
    notice(
        f"{found}, far less than by chance. So those move together in the simulations, and make "
        "no new overlaps."
    )
    return False


def _between(first: ObjectMap, second: ObjectMap) -> bool:
    shape, ground = first.grid.shape, np.count_nonzero(first.open_ground)
    shared = int(first.depth(0).ravel()[second.cells].sum())
    if not shared:
        return False
    # A plant beside a crown may share a cell with it, but not one that the crown covers whole.
    under, expected = 0, 0.0
    for upper, lower in [(first, second), (second, first)]:
        whole = upper.bodies().on_grid(shape).ravel() == WHOLE
        under += int(np.count_nonzero(whole[lower.cells[lower.starts]]))
        expected += len(lower) * np.count_nonzero(whole) / ground
    found = f"The patterns share {count(shared, 'cell')}"
    by_chance = len(first.cells) * len(second.cells) / ground
    if under > _STRAY_SHARE * expected or is_common(shared, by_chance):
        notice(f"{found}, so they may overlap in the simulations too.")
        return True
    notice(
        f"{found}, no more than slips in the outlines would give, so the simulations keep them "
        "apart. If one can grow under the other, set overlap."
    )
    return False
