"""A test of the Thomas model that allows for its having been fitted.

The observed curve lies close to the model because the model was fitted to it, and simulated curves
have no such advantage, so comparing them as they are almost never rejects. Here the model is fitted
to each simulation too, and what is compared is each curve's residual from its own fit.
"""

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.inference.monte_carlo import Trials
from geopp.core.statistics.density.cluster_fit import POWERS, Thomas, anchor_k
from geopp.core.statistics.second_order import SecondOrder

#: The values of σ that a simulation may take, as multiples of the fitted one.
_SPREADS = np.geomspace(1 / 4, 4, 121)


def about_own_fits(
    trials: Trials, fit: Thomas, contrast: SecondOrder, used: Floats, anchor: int | None
) -> Trials:
    """Return the trials of K or g with each simulation's residual laid on the observed fit.

    ``used`` are the radii of the fit, and ``anchor`` is as in ``anchor_k``.
    """
    observed, power = trials.observed, POWERS[contrast.statistic]
    curves = anchor_k(np.vstack([observed, trials.simulated]), observed, anchor)
    fitted = anchor_k(fit.curve(contrast), observed, anchor)
    random = Thomas(np.inf, 1.0).curve(contrast)
    # For a given σ the model is linear in 1/ρ, so weighted least squares fits all curves at once.
    shapes = np.array([Thomas(1.0, fit.sigma * k).curve(contrast) - random for k in _SPREADS])
    shapes, random = anchor_k(shapes, 0 * observed, anchor), anchor_k(random, observed, anchor)
    fitting = np.isin(contrast.radii, used) & (fitted > 0)
    weighted = shapes[:, fitting] * fitted[fitting] ** (2 * power - 2)
    products = np.maximum(np.einsum("cr,sr->cs", (curves - random)[:, fitting], weighted), 0)
    squares = np.maximum(np.sum(weighted * shapes[:, fitting], axis=1), 1e-300)
    best = np.argmax(products**2 / squares, axis=1)
    sizes = products[np.arange(len(curves)), best] / squares[best]
    own = np.maximum(random + sizes[:, None] * shapes[best], 0) ** power
    moved = np.maximum(curves[1:], 0) ** power - own[1:] + own[0]
    return Trials(observed, np.maximum(moved, 0) ** (1 / power))
