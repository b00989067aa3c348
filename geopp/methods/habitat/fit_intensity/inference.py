"""Intervals and tests of the coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from geopp.core.arrays import Floats

from .clumping import Covariance
from .terms import Design

#: So many degrees of freedom give the normal distribution to six digits.
_NORMAL = 1e8


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The estimates for the covariates as they were given, with Student's t for each."""

    design: Design
    estimates: Floats
    covariance: Covariance
    alpha: float

    @cached_property
    def errors(self) -> Floats:
        """The standard errors."""
        return np.sqrt(np.diag(self.covariance.matrix))

    @cached_property
    def margins(self) -> Floats:
        """Half the width of each confidence interval."""
        return np.asarray(self.errors * stdtrit(self._freedom, 1 - self.alpha / 2))

    @cached_property
    def p_values(self) -> Floats:
        """Two-sided, against a coefficient of 0."""
        return np.asarray(2 * stdtr(self._freedom, -np.abs(self.estimates) / self.errors))

    @property
    def sides(self) -> np.ndarray:
        """The sign of each significant effect, else 0. The intercept is no effect."""
        sides = np.where(self.p_values <= self.alpha, np.sign(self.estimates), 0).astype(np.intp)
        sides[0] = 0
        return sides

    def joint_p_value(self, terms: Sequence[int]) -> float:
        """Test that some coefficients are all 0, by Wald's F on the harmonic mean of their df."""
        terms = list(terms)
        z = self.estimates[terms] / self.errors[terms]
        correlation = self.covariance.matrix[np.ix_(terms, terms)] / np.outer(
            *[self.errors[terms]] * 2
        )
        wald = float(z @ np.linalg.solve(correlation, z))
        return float(fdtrc(len(terms), 1 / np.mean(1 / self._freedom[terms]), wald / len(terms)))

    @property
    def overall_p_value(self) -> float:
        """Of all covariates together."""
        return self.joint_p_value(range(1, len(self.estimates)))

    @property
    def _freedom(self) -> Floats:
        return np.minimum(self.covariance.freedom, _NORMAL)
