"""What the model leaves: a map of residuals, and a test of the clumping that remains."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from geopp.core.arrays import Floats, ratio
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.surface import round_down
from geopp.core.nulls.spaces import placed
from geopp.core.statistics.corrections import weighted_pair_sums
from geopp.core.statistics.density.intensity_maps import GridIntensity
from geopp.core.statistics.second_order import l_from_k
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.nulls.model import NullModel

from .model import Model
from .terms import Design

#: By default the kernel of the residuals is this share of the side of a square as large as the
#: region, or one mean spacing of the events if that is more.
_KERNEL_SHARE = 1 / 25


@dataclass(frozen=True, eq=False)
class ResidualL:
    """L with each pair weighted by 1/(λᵢλⱼ), the model being fitted to every pattern anew."""

    model: Model
    radii: Floats

    def __call__(self, pattern: Pattern) -> Floats:
        """Estimate the curve. No event stands for more than the whole region."""
        area, intensity = self.model.regression.design.areas.sum(), self.model.refit(pattern.xy)
        weights = np.where(intensity > 0, 1 / np.maximum(intensity, 1 / area), 0)
        sums = weighted_pair_sums(pattern, None, self.radii, "isotropic", (weights, weights))
        # Dividing by the weight of all pairs keeps a misfit of the model from scaling the curve.
        pairs = weights.sum() ** 2 - np.sum(weights**2)
        return l_from_k(np.nan_to_num(ratio(area * sums, pairs)), self.radii)


class FittedPoisson(NullModel[Pattern]):
    """The same events, each placed by the fitted intensity and independently of the others."""

    name = "heterogeneous"
    description = "independent events with the fitted density"
    question = (
        "Does density depend on the covariates? And given them, could the events have fallen "
        "regardless of each other?"
    )

    def __init__(self, intensity: GridIntensity) -> None:
        self._intensity = intensity

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once."""
        return placed(data, lambda: self._intensity.sample(len(data), rng))


def fitted_surface(design: Design, intensity: Floats) -> Raster:
    """Map the density: 0 in a class without events, and none where a covariate has no value."""
    grid = design.quadrature.grid
    values = np.where(design.known, 0, np.nan)
    values[design.used] = intensity
    return Raster.on(grid.cells, grid.spread(values), "intensity")


def default_bandwidth(area: float, n: int) -> float:
    """Return the σ of the kernel that smooths the residuals."""
    return round_down(math.sqrt(area) * max(_KERNEL_SHARE, 1 / math.sqrt(n)))


def residual_surface(design: Design, excess: Floats, bandwidth: float) -> Raster:
    """Smooth each cell's count less its fitted mean, and divide by the area smoothed alike."""
    quadrature = design.quadrature
    smoothed, area = (
        ndimage.gaussian_filter(
            design.on_grid(values), min(bandwidth / quadrature.size, 500), mode="constant"
        )
        for values in (excess, design.areas)
    )
    values = np.nan_to_num(ratio(smoothed, area))[quadrature.grid.mask]
    values[~design.known] = np.nan
    return Raster.on(quadrature.grid.cells, quadrature.grid.spread(values), "residual")
