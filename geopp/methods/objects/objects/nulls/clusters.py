"""Clusters of the objects of pattern 2, for the antecedent null model."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import ndimage

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.core.geometry.region import Region
from geopp.core.statistics.density.cluster_fit import Thomas, default_fit_reach
from geopp.core.statistics.radii import default_r_max
from geopp.core.statistics.second_order import SecondOrder
from geopp.methods.objects.geometry.grid import ObjectGrid
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit import limits
from geopp.toolkit.cluster_fit import fit_thomas
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii

#: Parents further out than this many σ send next to no offspring onto the grid.
_MARGIN = 4
#: The weight of ground far from every parent, which takes objects only once the clusters are full.
_FAR = 1e-9


@dataclass(frozen=True)
class ObjectClusters:
    """The parameters that say how the antecedent model places pattern 2."""

    second_null: Annotated[
        Literal["csr", "thomas", "shift"] | None,
        Option(
            "Model of pattern 2",
            "How the antecedent model places pattern 2. By default it is shifted whole, which "
            "keeps its clumps. Random placement gives false alarms if it has any.",
            choices={
                "csr": "Random placement",
                "thomas": "Thomas: random clusters",
                "shift": "Shifted whole, with its own clumps",
            },
            when={"null": ["antecedent"]},
        ),
    ] = None
    rho: Annotated[
        float | None,
        Option(
            "Clusters per unit of area (ρ)",
            "The density of the clusters of pattern 2. By default it is fitted to the centres.",
            above=0,
            advanced=True,
            when={"second_null": ["thomas"]},
        ),
    ] = None
    sigma: Annotated[
        float | None,
        Option(
            "Spread of a cluster (σ)",
            "The standard deviation, along each axis, of the centres of objects around that of "
            "their cluster. By default it is fitted.",
            distance=True,
            above=0,
            advanced=True,
            when={"second_null": ["thomas"]},
        ),
    ] = None

    @property
    def is_fitted(self) -> bool:
        """Whether anything is left to fit."""
        return self.rho is None or self.sigma is None

    def thomas(self, movers: ObjectMap, region: Region) -> Thomas:
        """Return the model, fitting what was not given to the centres of the objects."""
        if self.rho and self.sigma:
            return Thomas(self.rho, self.sigma)
        centres = centres_of(movers, region)
        if len(centres) < 3:
            raise GeoppError("There are too few objects to fit clusters to. Give rho and sigma.")
        # Objects cannot overlap, which is inhibition up to about their diameter.
        diameter = 2 * math.sqrt(float(movers.sizes.mean()) / math.pi) * movers.grid.size
        reach = max(default_fit_reach(centres), min(8 * diameter, default_r_max(centres)))
        estimator, r_min = SecondOrder("K", Radii().resolve(reach)), min(diameter, reach / 2)
        return fit_thomas(centres, estimator, r_min, self.rho, self.sigma, narrow=True)[0]


def centres_of(objects: ObjectMap, region: Region) -> Pattern:
    """Return the centres of the objects as a pattern of points."""
    return Pattern([], region).moved_to(objects.grid.centres(objects.as_centres().cells))


def typed_centres(objects: ObjectMap, region: Region) -> Pattern:
    """Return the centres of two patterns, each marked with the position of its object."""
    marks = np.arange(float(len(objects)))
    return replace_unchecked(
        centres_of(objects, region), labels=("1", "2"), codes=objects.codes, marks=marks
    )


class ClusterWeights:
    """Draws random parents, and gives each cell the density of their offspring."""

    def __init__(self, model: Thomas, grid: ObjectGrid) -> None:
        self._sigma, self._shape = model.sigma / grid.size, grid.shape
        self._sides = np.add(grid.shape, 2 * _MARGIN * self._sigma)
        self._parents = model.rho * grid.size**2 * float(self._sides.prod())
        limits.POINTS.check(self._parents, "Lower rho or sigma.")
        if model.rho * grid.size**2 * np.count_nonzero(grid.inside) < 0.1:
            raise GeoppError(
                "With so low a rho the region would nearly always hold no cluster. Raise rho: it "
                "is the number of clusters per unit of area."
            )

    def __call__(self, rng: np.random.Generator) -> Floats:
        """Draw once."""
        count = max(int(rng.poisson(self._parents)), 1)
        parents = rng.random((count, 2)) * self._sides - _MARGIN * self._sigma
        if count > 2 * _MARGIN * self._sigma:
            weights = self._smoothed(parents)
        else:
            down, across = (
                np.exp(-0.5 * ((np.arange(cells) + 0.5 - at[:, None]) / self._sigma) ** 2)
                for cells, at in zip(self._shape, parents.T, strict=True)
            )
            weights = np.einsum("pr,pc->rc", down, across)
        return np.asarray(weights + _FAR * max(float(weights.max()), _FAR))

    def _smoothed(self, parents: Floats) -> Floats:
        """For many small clusters, one filter of the grid is cheaper than a sum over parents."""
        pad = math.ceil(_MARGIN * self._sigma)
        counts = np.zeros(np.add(self._shape, 2 * pad))
        np.add.at(counts, tuple((parents + pad).astype(np.intp).T), 1)
        smooth = ndimage.gaussian_filter(counts, self._sigma, mode="constant")
        return np.asarray(smooth[pad:-pad, pad:-pad])
