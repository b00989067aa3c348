"""A region with a range of heights, and events in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints, ratio, tie_tolerance
from geopp.core.geometry.lattice import Lattice
from geopp.core.geometry.pattern import Pattern, has_stems
from geopp.core.geometry.region import Region, shape_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_DISCS_AT_ONCE = 1 << 19


def ball_volume(radii: Floats) -> Floats:
    """Return 4πr³/3."""
    return 4 / 3 * np.pi * radii**3


@dataclass(frozen=True, eq=False)
class Prism:
    """The space over a region between two heights.

    >>> cube = Prism(Region.box(0, 0, 4, 4), 0, 4)
    >>> corner, radius = np.zeros((1, 3)), np.ones(1)
    >>> (cube.ball_volumes(corner, radius) / ball_volume(radius)).round(9).tolist()
    [[0.125]]
    """

    region: Region
    bottom: float
    top: float

    @property
    def height(self) -> float:
        """The distance from the bottom to the top."""
        return self.top - self.bottom

    @property
    def volume(self) -> float:
        """The volume."""
        return self.region.area * self.height

    @property
    def shortest_side(self) -> float:
        """The shortest side of the smallest box around it."""
        return min(float(shape_of(self.region).frame.sides.min()), self.height)

    @cached_property
    def tie(self) -> float:
        """Distances that differ by no more than this are equal."""
        return max(shape_of(self.region).tie, tie_tolerance(np.array([self.bottom, self.top])))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw n independent points, uniform in the volume."""
        return np.column_stack([self.region.sample(n, rng), rng.uniform(self.bottom, self.top, n)])

    def boundary_distance(self, xyz: Floats, reach: float) -> Floats:
        """Return each point's distance to the walls, floor or ceiling, or ``reach`` if less."""
        vertical = np.maximum(np.minimum(xyz[:, 2] - self.bottom, self.top - xyz[:, 2]), 0)
        return np.asarray(np.minimum(self.region.boundary_distance(xyz[:, :2], reach), vertical))

    def ball_volumes(self, xyz: Floats, radii: Floats) -> Floats:
        """Return the volume of each ball that lies inside: a row a centre, a column a radius."""
        below, above = (
            np.maximum(gap, 0)[:, None] for gap in (xyz[:, 2] - self.bottom, self.top - xyz[:, 2])
        )
        halves = np.minimum([below, above], radii)
        volumes: Floats = np.pi * (radii**2 * halves - halves**3 / 3).sum(axis=0)
        walls = self.region.boundary_distance(xyz[:, :2], radii[-1])
        near, step = (
            np.flatnonzero(walls < radii[-1]),
            _DISCS_AT_ONCE // (len(radii) * len(_NODES)) + 1,
        )
        for rows in np.split(near, range(step, len(near), step)) if len(near) else []:
            # The slices of a ball reach a wall only this far above and below its centre.
            span = np.sqrt(np.maximum(radii**2 - walls[rows, None] ** 2, 0))
            down, up = np.minimum(below[rows], span), np.minimum(above[rows], span)
            lost, uneven = (
                self._beyond_walls(xyz[rows], radii, span, down),
                np.any(down != up, axis=1),
            )
            volumes[rows] -= lost
            if uneven.any():
                lost[uneven] = self._beyond_walls(
                    xyz[rows[uneven]], radii, span[uneven], up[uneven]
                )
            volumes[rows] -= lost
        return volumes

    def _beyond_walls(self, xyz: Floats, radii: Floats, span: Floats, limit: Floats) -> Floats:
        """Integrate what the slices lose to the walls, from the centre's height up to a limit.

        The height is taken as span · sin(angle), which smooths the place where the loss ends.
        """
        widest = np.arcsin(np.nan_to_num(ratio(limit, span)))[..., None]
        angles = widest * (_NODES + 1) / 2
        squares = np.maximum(radii[:, None] ** 2 - (span[..., None] * np.sin(angles)) ** 2, 0)
        inside = self.region.disc_area(xyz[:, :2], np.sqrt(squares).reshape(len(xyz), -1))
        lost = np.pi * squares - inside.reshape(squares.shape)
        return np.asarray(span * np.sum(lost * np.cos(angles) * widest * _WEIGHTS / 2, axis=2))


class Pattern3D(Pattern):
    """A pattern whose events have heights. Null models that keep the positions work on it as is."""

    z: Floats
    prism: Prism
    #: What the heights were rounded to.
    z_lattice: Lattice | None = None

    @classmethod
    def of(cls, pattern: Pattern, z: Floats, prism: Prism) -> "Pattern3D":
        """Give the events of a pattern their heights."""
        pattern_3d = cls.__new__(cls)
        vars(pattern_3d).update(vars(pattern), z=z, prism=prism)
        return pattern_3d

    @property
    def xyz(self) -> Floats:
        """The coordinates, a row an event."""
        return np.column_stack([self.xy, self.z])

    @property
    def intensity(self) -> float:
        """Events per unit of volume."""
        return len(self) / self.prism.volume

    def subset(self, chosen: Bools | Ints) -> "Pattern3D":
        """Return some of the events."""
        return Pattern3D.of(super().subset(chosen), self.z[chosen], self.prism)

    def placed_at(self, xyz: Floats) -> "Pattern3D":
        """Return the same events at other positions, which must lie in the prism."""
        if has_stems(self):
            firsts, plants = np.unique(self.xyz, return_index=True, return_inverse=True, axis=0)[1:]
            xyz = xyz[firsts[plants.ravel()]]
        return Pattern3D.of(self.moved_to(xyz[:, :2]), self.as_measured(xyz[:, 2]), self.prism)

    def as_measured(self, z: Floats) -> Floats:
        """Round new heights for the events as the measured ones were rounded."""
        if self.z_lattice is None:
            return z
        rounded = self.z_lattice.rounded_within(z, self.prism.bottom, self.prism.top)
        return np.where(z == self.z, z, rounded)
