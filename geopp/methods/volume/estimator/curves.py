"""K and L in three dimensions: one curve, or the partition of many types."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from geopp.core.arrays import Floats, Ints, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.partition import Measures, Partition, Rows, both_ways, parts_of
from geopp.methods.volume.geometry import Pattern3D, ball_volume

from .sums import SphereSums, radius_of


def ordered_pairs(pattern: Pattern3D) -> Ints:
    """Count the ordered pairs of events by the types of both."""
    sizes = (
        np.array([len(pattern)], np.int64) if pattern.codes is None else np.bincount(pattern.codes)
    )
    return np.outer(sizes, sizes) - np.diag(sizes)


@dataclass(eq=False)
class VolumeK(Partition):
    """An estimator of K, or of L = ∛(3K/4π) − r."""

    statistic: str
    radii: Floats
    sums: SphereSums

    def curve(self, pattern: Pattern3D) -> Floats:
        """Estimate the curve of one pattern, or from pattern 1 to pattern 2."""
        return self._from_k(
            self.sums(pattern)[0, -1] * pattern.prism.volume / ordered_pairs(pattern)[0, -1]
        )

    def __call__(self, pattern: Pattern, rows: Rows) -> Measures:
        """Estimate some curves of many types, and score every pair of types."""
        pattern_3d = cast(Pattern3D, pattern)
        sums, possible, volume = (
            self.sums(pattern_3d),
            ordered_pairs(pattern_3d)[..., None],
            pattern_3d.prism.volume,
        )
        near = both_ways(sums[..., np.searchsorted(self.radii, self.scales)])
        twice_counted = 1 + np.eye(len(sums))[..., None]
        return Measures(
            self._from_k(
                np.multiply(
                    parts_of(sums, rows), ratio(volume, parts_of(possible.astype(float), rows))
                )
            ),
            np.where(possible > 0, np.sqrt(near / twice_counted), np.nan),
            ratio(near * volume, possible * ball_volume(self.scales)),
        )

    def under_randomness(self) -> Floats:
        """Return the theoretical curve."""
        return ball_volume(self.radii) * (self.statistic == "K")

    def _from_k(self, k: Floats) -> Floats:
        return k if self.statistic == "K" else radius_of(k) - self.radii
