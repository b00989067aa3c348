"""The intensity that objects follow in the heterogeneous null model, cell by cell."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from geopp.core.arrays import Bools, Floats, Ints, ratio
from geopp.core.geometry.region import Region
from geopp.core.statistics.density.intensity import GAUSSIAN
from geopp.methods.objects.geometry.grid import ObjectGrid
from geopp.methods.objects.geometry.subcells import CENTRE
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.nulls.intensity import NullIntensity
from geopp.toolkit.nulls.settings import IntensitySettings

from .clusters import centres_of


class GridNullIntensity(NamedTuple):
    """An intensity, with its value at each cell of a grid."""

    source: NullIntensity
    grid: ObjectGrid
    values: Floats

    def weights(self, blocked: Ints) -> Floats:
        """Return the chance of each free cell to take an object's centre, up to a factor.

        An estimate is already low where much ground is blocked, so it is taken per free ground.
        """
        free = self.grid.inside & (blocked & CENTRE == 0)
        if not self.source.fitted or np.array_equal(free, self.grid.inside):
            return self.values
        share = ratio(self._smoothed(free), self._smoothed(self.grid.inside))
        return np.where(free, ratio(self.values, share), 0)

    def _smoothed(self, cells: Bools) -> Floats:
        width = self.source.summary["bandwidth"] / self.grid.size
        shape = [fft.next_fast_len(n + min(math.ceil(5 * width), n), True) for n in cells.shape]
        distance = np.hypot(*np.ix_(*(fft.fftfreq(n, 1 / n) for n in shape))) / width
        is_gaussian = self.source.summary["kernel"] == GAUSSIAN
        kernel = np.exp(-(distance**2) / 2) if is_gaussian else 1.0 * (distance <= 1 + 1e-6)
        smoothed = fft.irfft2(fft.rfft2(1.0 * cells, shape) * fft.rfft2(kernel), shape)
        return np.asarray(smoothed[: cells.shape[0], : cells.shape[1]])


@dataclass(frozen=True)
class ObjectIntensity(IntensitySettings):
    """The parameters that give or estimate the intensity of the centres of objects."""

    def on_grid(self, movers: ObjectMap, region: Region, unit: str) -> GridNullIntensity:
        """Take the intensity that was given, or estimate it from the centres of the objects."""
        grid = movers.grid
        centres = centres_of(movers, region)
        null_intensity, values = self.null_intensity(centres, unit), np.zeros(grid.shape)
        values[grid.inside] = null_intensity.intensity.at(grid.centres(np.flatnonzero(grid.inside)))
        return GridNullIntensity(null_intensity, grid, np.nan_to_num(values))
