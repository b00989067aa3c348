"""A fitted model, as the test of its residuals and other tools use it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.geometry.pattern import Pattern

from .estimator import Regression

#: The error that is left after a step this small is far below the noise of a simulation.
_FINAL_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Model:
    """See ``inputs.raster.FittedModel``."""

    regression: Regression
    coefficients: Floats
    #: The cell of each event that it was fitted to.
    cells: Ints

    def was_fitted_to(self, pattern: Pattern) -> bool:
        """Tell whether these are its own events, in its own region."""
        cells, region = (
            self.regression.cells_of(pattern.xy),
            self.regression.design.quadrature.region,
        )
        is_same_place = np.allclose(
            pattern.region.bounds, region.bounds, 0, 1e-6 * region.area**0.5
        )
        return (
            is_same_place
            and math.isclose(pattern.region.area, region.area, rel_tol=1e-6)
            and np.array_equal(np.sort(cells[cells >= 0]), np.sort(self.cells))
        )

    def refit(self, xy: Floats) -> Floats:
        """Fit and look up. If a class is empty its coefficient runs away, but λ settles."""
        cells, values = self.regression.cells_of(xy), np.zeros(len(xy))
        if (known := cells >= 0).any():
            fitted = self.regression.solve(cells[known], self.coefficients, _FINAL_STEP)
            values[known] = self.regression.intensity(fitted.coefficients, cells[known])
        return values

    def terms(self, xy: Floats) -> Floats:
        """Return a row of terms for each point, in the basis where J is the identity."""
        cells = self.regression.cells_of(xy)
        return np.where(cells[:, None] >= 0, self.regression.design.matrix[cells] @ self._basis, 0)

    @cached_property
    def _basis(self) -> Floats:
        return self.regression.design.unit_basis(self.regression.intensity(self.coefficients))
