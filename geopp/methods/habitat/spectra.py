"""Clumping as a sum of Gaussians, fitted to the power of residuals in bands of frequencies."""

import numpy as np
from scipy import fft
from scipy.optimize import nnls

from geopp.core.arrays import Floats, Ints

#: The standard deviations, in cells, of the Gaussians of which g − 1 is made.
WIDTHS = (0.0, *(0.7 * 1.6 ** np.arange(20.0)).tolist())
#: The widest clusters must fit this many times into the region, or they are no different from
#: a trend.
FEWEST_PATCHES = 4.0
#: Frequencies in the lowest band, and the growth from each band to the next.
_FIRST_BAND, _BAND_RATIO = 8, 2.0
_REWEIGHTINGS = 8


def bell(length: int, width: float) -> Floats:
    """Return a Gaussian of sum 1, by lag in the order of an FFT."""
    lags = fft.fftfreq(length, 1 / length)
    values = np.exp(-0.5 * np.minimum((lags / max(width, 1e-3)) ** 2, 200))
    return np.asarray(values / values.sum())


def half_plane(shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return the squared frequency of each entry of a real FFT, and how many it stands for."""
    down, across = fft.fftfreq(shape[0]), fft.rfftfreq(shape[1])
    copies = np.where((across > 0) & (across < 0.5), 2.0, 1.0)
    return (down[:, None] ** 2 + across**2).ravel(), np.tile(copies, len(down))


def bands_of(squares: Floats, frequencies: Floats) -> tuple[Ints, Ints]:
    """Return each entry's band, given the independent frequencies in each; and their order."""
    order, band = np.argsort(squares, kind="stable"), np.empty(len(squares), np.intp)
    starts = _FIRST_BAND * _BAND_RATIO ** np.arange(40.0) * (1 - 1e-9)
    reached = starts.searchsorted(np.cumsum(frequencies[order]))
    band[order] = np.unique(reached, return_inverse=True)[1]
    return band, order


def fitted_strengths(observed: Floats, columns: Floats, modes: Floats) -> tuple[Floats, Floats]:
    """Fit strengths that are not negative by Whittle's likelihood; return their covariance too.

    ``columns`` has a row a band: the power of independent events, then what each width adds.
    """
    white, clumped = np.maximum(columns[:, 0], 0.01), columns[:, 1:]
    scale = np.maximum((clumped / white[:, None]).max(axis=0), 1e-300)
    clumped, expected = clumped / scale, np.maximum(observed, white)
    for _ in range(_REWEIGHTINGS):
        precision = np.sqrt(modes / 2) / expected
        weighted = clumped * precision[:, None]
        strengths = nnls(weighted, (observed - white) * precision, maxiter=1000)[0]
        expected = np.sqrt(expected * (white + clumped @ strengths))
    uncertainty, active = np.zeros((len(scale),) * 2), np.flatnonzero(strengths)
    if len(active):
        uncertainty[np.ix_(active, active)] = np.linalg.pinv(
            weighted[:, active].T @ weighted[:, active]
        )
    return strengths / scale, uncertainty / np.outer(scale, scale)
