"""log λ = βᵀZ, by Poisson regression of the cells' counts with their areas as offset."""

from typing import NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.toolkit.text import listing

from .terms import Design

_MOST_STEPS, _MOST_HALVINGS = 40, 30
#: Newton's steps shrink quadratically, so the error after one this small is at rounding.
_FINAL_STEP = 1e-7


class Solution(NamedTuple):
    """Where Newton's method ended, and its last step."""

    coefficients: Floats
    step: Floats


class Regression:
    """The model on its cells, ready to be fitted to any events."""

    def __init__(self, design: Design) -> None:
        self.design = design
        # Cells with the same covariates count as one, which makes a fit on classes immediate.
        key = design.matrix @ np.sqrt(np.arange(2.5, design.matrix.shape[1] + 2))
        _, first, self._row = np.unique(key, return_index=True, return_inverse=True)
        if not np.array_equal(design.matrix[first][self._row], design.matrix):
            first = self._row = np.arange(len(key))
        self._matrix = np.asfortranarray(design.matrix[first])
        self._areas = np.bincount(self._row, design.areas)
        self._place = np.where(design.used, np.cumsum(design.used) - 1, -1)

    def cells_of(self, xy: Floats) -> Ints:
        """Return each event's position among the model's cells, or -1 if it has none."""
        return self._place[self.design.quadrature.locate(xy)]

    def fit(self, cells: Ints) -> Floats:
        """Return the coefficients of the design's columns, or say why there are none."""
        start = np.zeros(self._matrix.shape[1])
        start[0] = np.log(len(cells) / self._areas.sum())
        coefficients, step = self.solve(cells, start, _FINAL_STEP)
        if not np.abs(step).max() <= _FINAL_STEP:
            names, size = self.design.names[1:], np.nan_to_num(np.abs(coefficients[1:]))
            raise GeoppError(
                "The fit did not converge: the effect of "
                f"{listing(names[k] for k in np.flatnonzero(size >= size.max() / 4))} grows "
                "without end, as it does when all events lie at one extreme of a covariate. Leave "
                "it out, merge classes, or test it with covariate or habitat."
            )
        return coefficients

    def solve(self, cells: Ints, start: Floats, final_step: float) -> Solution:
        """Climb the likelihood from a start until the steps are small, or it has tried enough."""
        totals, beta = self._matrix[self._row[cells]].sum(axis=0), start
        means, step = self._means(beta), np.full(len(start), np.inf)
        for _ in range(_MOST_STEPS):
            runtime.check_cancelled()
            try:
                step = np.linalg.solve(
                    self._matrix.T @ (self._matrix * means[:, None]), totals - means @ self._matrix
                )
            except np.linalg.LinAlgError:
                break
            if np.abs(step).max() <= final_step:
                # At an extreme the means vanish into rounding, and the steps stop for that reason.
                is_flat = np.ptp(self._matrix @ beta) > 25 and self._is_singular(means)
                return Solution(beta + step, step + (np.inf if is_flat else 0))
            for halvings in range(_MOST_HALVINGS):
                tried = self._means(beta + (taken := step / 2**halvings))
                if totals @ taken - (tried.sum() - means.sum()) > -1e-10 * len(cells):
                    beta, means = beta + taken, tried
                    break
        return Solution(beta, step)

    def intensity(self, coefficients: Floats, cells: Ints | None = None) -> Floats:
        """Return the fitted density in some of the model's cells, or in all."""
        if cells is None:
            return np.asarray(np.exp(self._matrix @ coefficients)[self._row])
        return np.asarray(np.exp(self._matrix[self._row[cells]] @ coefficients))

    def _means(self, coefficients: Floats) -> Floats:
        return np.asarray(self._areas * np.exp(np.minimum(self._matrix @ coefficients, 300)))

    def _is_singular(self, means: Floats) -> bool:
        return bool(np.linalg.cond(self._matrix.T @ (self._matrix * means[:, None])) > 1e11)
