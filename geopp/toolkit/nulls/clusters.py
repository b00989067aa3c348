"""Events scattered around parents: unseen ones, or the events of another pattern."""

import math
from functools import partial
from typing import Any

import numpy as np

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region, shape_of
from geopp.core.statistics.density.cluster_fit import Thomas
from geopp.core.statistics.density.intensity_maps import collected
from geopp.toolkit import limits
from geopp.toolkit.text import density, number, quantity

from .model import NullModel, placed

#: Parents further out than this many σ send next to no offspring into the region.
_MARGIN = 4.5
#: Below this share of offspring that land in the region, a draw would take too long.
_LEAST_KEPT = 2e-4


class ThomasClusters(NullModel[Pattern]):
    """Random parents in a widened region, and the same number of events scattered around them."""

    name = "thomas"
    question = "Could the events be random clusters of one size, with nothing more to explain?"
    caveat = (
        "The clusters were fitted to these data, which makes a test of K or L against them very "
        "conservative; the test of fit_cluster allows for that."
    )

    def __init__(self, model: Thomas, region: Region, unit: str, *, fitted: bool) -> None:
        self._model, self.fitted = model, fitted
        self.description = (
            f"the Thomas cluster model with ρ = {density(model.rho, unit)} and "
            f"σ = {quantity(model.sigma, unit)}"
        )
        self._sides = shape_of(region).frame.sides + 2 * _MARGIN * model.sigma
        self._kept = region.area / float(self._sides.prod())
        _check_spread(self._kept, model.sigma)
        limits.POINTS.check(model.rho * float(self._sides.prod()), "Lower rho or sigma.")
        if model.rho * region.area < 0.1:
            raise GeoppError(
                f"With rho = {number(model.rho)} the region holds {number(model.rho * region.area)}"
                " clusters on average, so it would nearly always be empty. Raise rho: it is the "
                f"number of clusters per {unit}²."
            )

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw once. Parents that would leave the region all but empty are drawn again."""
        (rho, sigma), region = self._model, data.region
        trial = min(math.ceil(200 / self._kept), 1 << 18)
        while True:
            runtime.check_cancelled()
            local = rng.random((rng.poisson(rho * self._sides.prod()), 2)) * self._sides
            parents = shape_of(region).frame.from_local(local - _MARGIN * sigma)
            kept = len(_offspring(parents, sigma, region, trial, rng)) / trial if len(local) else 0
            if kept > 0.05 * self._kept:
                return placed(
                    data, partial(_scattered, len(data), parents, sigma, region, kept, rng)
                )

    def settings(self) -> dict[str, Any]:
        """Return ρ, σ and the size of a cluster."""
        rho, sigma = self._model
        return {"rho": rho, "sigma": sigma, "cluster_size": 2 * sigma}


class LinkedClusters(NullModel[Pattern]):
    """The events scattered around given parents, each of which is as likely as any other."""

    name = "linked_cluster"
    question = "Could pattern 2 have been scattered around the events of pattern 1?"

    def __init__(self, parents: Pattern, sigma: float, unit: str, *, fitted: bool) -> None:
        self._parents, self._sigma, self.fitted = parents.xy, sigma, fitted
        self.description = (
            f"the linked cluster model (pattern 2 around pattern 1, σ = {quantity(sigma, unit)})"
        )
        trial = _offspring(parents.xy, sigma, parents.region, 50_000, np.random.default_rng(0))
        self._kept = min(round(len(trial) / 50_000, 4), 1.0)
        _check_spread(self._kept, sigma)

    def __call__(self, data: Pattern, rng: np.random.Generator) -> Pattern:
        """Draw the offspring once."""
        return placed(
            data,
            lambda: _scattered(len(data), self._parents, self._sigma, data.region, self._kept, rng),
        )

    def settings(self) -> dict[str, Any]:
        """Return σ and the size of a cluster."""
        return {"sigma": self._sigma, "cluster_size": 2 * self._sigma}


def _offspring(
    parents: Floats, sigma: float, region: Region, tries: int, rng: np.random.Generator
) -> Floats:
    xy = parents[rng.integers(len(parents), size=tries)] + rng.normal(0, sigma, (tries, 2))
    return xy[region.contains(xy)]


def _scattered(
    n: int, parents: Floats, sigma: float, region: Region, kept: float, rng: np.random.Generator
) -> Floats:
    return collected(n, lambda tries: _offspring(parents, sigma, region, tries, rng), kept)


def _check_spread(kept: float, sigma: float) -> None:
    if kept < _LEAST_KEPT:
        raise GeoppError(
            f"With sigma = {number(sigma)} nearly all offspring fall outside the region. Lower "
            "sigma, and check its unit."
        )
