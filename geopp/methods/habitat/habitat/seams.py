"""The variance that toroidal shifts lose, because their seams cut clumps.

A shift wraps clumps round the plot's sides and lays the pattern's own edge across the map. So the
shifts vary less than the data would, and a test on them is too ready to reject where clumps and
habitats are both large. With a the centred map of a class and C the covariance of the counts, the
data's variance is ΣΣ a(u) a(v) C(u − v). That of the shifts is the same on the torus, with C(h)
scaled by the share of the plot that overlaps itself at h.
"""

import math

import numpy as np
from scipy import fft

from geopp.core.arrays import Floats
from geopp.methods.habitat.spectra import (
    FEWEST_PATCHES,
    WIDTHS,
    bands_of,
    bell,
    fitted_strengths,
    half_plane,
)

#: Twice the gain in log-likelihood that shows clumping; few random patterns reach it.
_CLEAR_GAIN = 8.0
#: A smaller share of the variance does not move the level, so the plain test stands.
_LEAST_LOSS = 0.04


class Seams:
    """For one map of classes, given as the share of each cell that each class covers."""

    def __init__(self, shares: Floats) -> None:
        self._shares, (rows, columns) = shares.reshape(len(shares), -1), shares.shape[1:]
        known, padded = shares.sum(axis=0), (2 * rows, 2 * columns)
        centred = (
            shares - shares.mean(axis=(1, 2))[:, None, None] * known / known.mean()
        ) / known.mean()
        squares, self._copies = half_plane((rows, columns))
        self._copies[0] = 0  # the number of events is given
        self._band = bands_of(squares, self._copies)[0]
        self._modes = np.maximum(np.bincount(self._band, self._copies), 1e-9)
        wrapped = _power(centred, (rows, columns)) * self._copies / (rows * columns)
        flat = _power(centred, padded) * half_plane(padded)[1] / (4 * rows * columns)
        #: For independent events and then each width: the power by band, and by class the
        #: variance of the shifts and of the data.
        powers, of_shifts, of_data = [], [], []
        for width in (0.0, *WIDTHS):
            if 2 * math.pi * width**2 * FEWEST_PATCHES > max(
                rows * columns, max(rows, columns) ** 2 / 16
            ):
                break
            bells = [bell(length, width) for length in padded]
            on_torus = _transform(*map(_folded, bells))
            powers.append(self._by_band(on_torus))
            of_shifts.append(wrapped @ on_torus)
            of_data.append(flat @ _transform(*bells))
        self._powers, self._of_shifts, self._of_data = map(np.array, (powers, of_shifts, of_data))

    def lost_variance(self, counts: Floats, n: float | None = None) -> Floats:
        """Return for each class what the variance of a type's share lacks under the shifts.

        The clumping is taken from what the classes leave, or a preference would pass for a clump.
        ``n`` is the variance of the sum of the counts without clumping, if it is not that sum.
        """
        n, cells = n or counts.sum(), counts.size
        densities = self._shares @ counts.ravel() / np.maximum(self._shares.sum(axis=1), 1e-9)
        fitted = densities @ self._shares + (1 - self._shares.sum(axis=0)) * counts.mean()
        observed = self._by_band(_power(counts - fitted.reshape(counts.shape), counts.shape)[0]) / n
        strengths = np.append(1, fitted_strengths(observed, self._powers.T, self._modes)[0])
        expected = np.maximum(strengths @ self._powers, 1)
        gain = self._modes @ (observed - observed / expected - np.log(expected))
        of_shifts = strengths @ self._of_shifts
        lost = strengths @ self._of_data - of_shifts
        return np.where(
            (gain > _CLEAR_GAIN) & (lost > _LEAST_LOSS * of_shifts), lost / cells / n, 0
        )

    def _by_band(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._band, values * self._copies) / self._modes)


def _power(grids: Floats, shape: tuple[int, ...]) -> Floats:
    """Return a row for each grid."""
    return np.asarray(np.abs(fft.rfft2(grids, shape)) ** 2).reshape(
        -1, shape[0] * (shape[1] // 2 + 1)
    )


def _transform(down: Floats, across: Floats) -> Floats:
    return np.outer(fft.fft(down).real, fft.rfft(across).real).ravel()


def _folded(by_lag: Floats) -> Floats:
    """Scale lags on twice the side by the plot's overlap with itself, and wrap them round."""
    return np.asarray(
        (by_lag * (1 - 2 * np.abs(fft.fftfreq(len(by_lag))))).reshape(2, -1).sum(axis=0)
    )
