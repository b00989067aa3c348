"""The quadrature and the design matrix, checked so that each term can be estimated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.cells import Cells
from geopp.core.geometry.region import Region, shape_of
from geopp.core.geometry.surface import SurfaceGrid, default_cell_size
from geopp.methods.habitat.covariates import Covariate, PolygonCovariate, RasterCovariate
from geopp.methods.habitat.inputs import constant, missing_summary, no_values
from geopp.toolkit import limits
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.surfaces import cells_covering
from geopp.toolkit.text import count, listing, quantity

from .inputs import Predictor

#: Cells in the region: the fewest that show its clumps, and the most by default.
_FEWEST, _MOST = 4000, 300_000
_MOST_IN_BOX, _TOO_FEW = 1_000_000, 100


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Square cells, each with its exact area in the region. Arrays hold those that have some."""

    grid: SurfaceGrid
    region: Region

    @classmethod
    def for_covariates(
        cls, sources: Sequence[Covariate], region: Region, cell_size: float | None, unit: str
    ) -> "Quadrature":
        """Follow the cells of the finest raster where there is one, so that none is resampled."""
        rasters = [source for source in sources if isinstance(source, RasterCovariate)]
        finest = min(rasters, key=lambda raster: raster.cell_size, default=None)
        size = cell_size or _default_size(sources, finest, region)
        left, bottom, right, top = region.bounds
        if finest is not None and (lattice := finest.lattice) is not None:
            step = min(size, lattice.size)
            if _is_whole(max(size, lattice.size) / step):
                left -= (left - lattice.left + 1e-9 * step) % step - 1e-9 * step
                bottom -= (bottom - lattice.bottom + 1e-9 * step) % step - 1e-9 * step
        cells = cells_covering((left, bottom, right, top), size, "Raise `cell_size`.")
        limits.CELLS.check(
            4 * cells.rows * cells.columns, "Raise `cell_size`."
        )  # padded for the FFT
        grid = SurfaceGrid(cells, cells.coverage(shape_of(region).rings))
        if (inside := int(grid.mask.sum())) < _TOO_FEW:
            fault = (
                f"The region has only {count(inside, 'cell')} of {quantity(size, unit)}, too few "
                "to show its clumps. Lower `cell_size`, or take distant parts one by one with `by`."
            )
            if inside < 4 or cell_size is None:
                raise GeoppError(fault)
            warn(fault)
        return cls(grid, region)

    def is_exact_for(self, sources: Sequence[Covariate]) -> bool:
        """Tell whether every covariate is constant in each cell."""
        return all(_fits(source, self.grid.cells) for source in sources)

    def note_sampling(self, sources: Sequence[Covariate], unit: str) -> None:
        """Say which rasters have cells that go unused."""
        for source in sources:
            if isinstance(source, RasterCovariate) and self.size > 1.5 * source.cell_size:
                notice(
                    f"'{source.name}' has cells of {quantity(source.cell_size, unit)}, and was "
                    f"sampled every {quantity(self.size, unit)}. Lower `cell_size` to use all its "
                    "detail."
                )

    @property
    def size(self) -> float:
        """The side of a cell."""
        return self.grid.cells.size

    @cached_property
    def areas(self) -> Floats:
        """The area of each cell in the region."""
        return self.grid.coverage[self.grid.mask] * self.size**2

    def locate(self, xy: Floats) -> Ints:
        """Return each event's cell. One on a cell's edge lies in the cell east or north of it."""
        mask = self.grid.mask
        row, column = self.grid.cells.locate(xy + 1e3 * shape_of(self.region).tie)
        if not (inside := mask[row, column]).all():  # on the boundary, facing out
            nearest = self._nearest_inside[:, row[~inside], column[~inside]]
            row[~inside], column[~inside] = nearest
        return np.asarray(self._position[row, column])

    def values_of(self, covariate: Covariate, source: Covariate) -> Floats:
        """Return a covariate at each cell's centre.

        Polygons are often cut to the region, so a cell whose centre lies outside it takes the
        value of its neighbour inside.
        """
        values = covariate.at(self._centres)
        missing = np.flatnonzero(np.isnan(values))
        if isinstance(source, PolygonCovariate) and len(missing):
            outside = missing[~self.region.contains(self._centres[missing])]
            known = ~np.isnan(self.grid.spread(values))
            distance, nearest = ndimage.distance_transform_edt(~known, return_indices=True)
            filled = np.where(distance < 2, self.grid.spread(values)[tuple(nearest)], np.nan)
            values[outside] = filled[self.grid.mask][outside]
        return values

    @cached_property
    def _centres(self) -> Floats:
        return self.grid.centres()

    @cached_property
    def _position(self) -> Ints:
        return np.cumsum(self.grid.mask).reshape(self.grid.cells.shape) - 1

    @cached_property
    def _nearest_inside(self) -> Ints:
        return np.asarray(ndimage.distance_transform_edt(~self.grid.mask, return_indices=True)[1])


def _default_size(
    sources: Sequence[Covariate], finest: RasterCovariate | None, region: Region
) -> float:
    left, bottom, right, top = region.bounds
    least = math.sqrt(max(region.area / _MOST, (right - left) * (top - bottom) / _MOST_IN_BOX))
    usual = default_cell_size(region)
    if finest is None:
        return usual
    if finest.lattice is None:
        return max(min(usual, finest.cell_size / 2), least)
    if all(_fits(source, finest.lattice) for source in sources):
        usual = max(math.sqrt(region.area / _FEWEST), least)
    size = finest.lattice.size
    if size < least:
        return size * math.ceil(least / size)
    return size / math.ceil(size / usual - 1e-9)


def _fits(source: Covariate, lattice: Cells) -> bool:
    """Tell whether a covariate is constant in each cell of a lattice."""
    own = source.lattice if isinstance(source, RasterCovariate) else None
    if own is None or own.size < lattice.size / 2:
        return False
    return all(
        _is_whole(length / lattice.size)
        for length in (own.size, own.left - lattice.left, own.bottom - lattice.bottom)
    )


def _is_whole(value: float) -> bool:
    return abs(value - round(value)) < 1e-6


INTERCEPT = "intercept"
#: The share of a column's variance that the others leave: too little to fit, or to trust.
_COLLINEAR, _NEARLY_COLLINEAR = 1e-9, 0.05


class Block(NamedTuple):
    """The terms of one covariate."""

    predictor: Predictor
    #: Their names, and their places among all terms.
    names: list[str]
    terms: range
    #: The covariate in each cell of the model.
    values: Floats
    #: Of classes: the one that the others are compared with, then the others.
    classes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Design:
    """The cells in the model, and its terms there."""

    quadrature: Quadrature
    #: Which cells have every covariate, and which of them are not in a class without events.
    known: Bools
    used: Bools
    #: A row for each used cell. The columns are centred and scaled, for the sake of rounding.
    matrix: Floats
    #: Takes coefficients of those columns to coefficients of the covariates as they were given.
    to_given: Floats
    blocks: list[Block]
    missing: dict[str, float]
    #: For each covariate that has them, the classes without events, which the tests leave out.
    empty: dict[str, list[str]]

    @property
    def names(self) -> list[str]:
        """The name of each term."""
        return [INTERCEPT, *(name for block in self.blocks for name in block.names)]

    @property
    def areas(self) -> Floats:
        """The area of each used cell."""
        return self.quadrature.areas[self.used]

    def unit_basis(self, intensity: Floats) -> Floats:
        """Return the mixture of the columns for which J = ∫ZZᵀλ is the identity."""
        information = self.matrix.T @ (self.matrix * (intensity * self.areas)[:, None])
        return np.linalg.inv(np.linalg.cholesky(information)).T

    def on_grid(self, values: Floats, elsewhere: float = 0.0) -> Floats:
        """Put a value for each used cell on the whole grid."""
        mask = self.quadrature.grid.mask
        full = np.full(mask.size, elsewhere)
        full[np.flatnonzero(mask)[self.used]] = values
        return full.reshape(mask.shape)


def design_of(predictors: Sequence[Predictor], quadrature: Quadrature, cells: Ints) -> Design:
    """Sample the covariates, given the cell of each event."""
    values = np.array([quadrature.values_of(p.covariate, p.source) for p in predictors])
    for predictor, own in zip(predictors, values, strict=True):
        if np.isnan(own).all():
            raise no_values(predictor.source)
    known, areas = ~np.isnan(values).any(axis=0), quadrature.areas
    gappy = [p.name for p, own in zip(predictors, values, strict=True) if np.isnan(own).any()]
    at_events = np.where(known[cells], 0, np.nan)
    missing = missing_summary(gappy, float(areas[known].sum()), quadrature.region, at_events)
    counts, used = np.bincount(cells, minlength=len(known)) * known, known.copy()
    empty = {}
    for predictor, own in zip(predictors, values, strict=True):
        if predictor.form == "categorical" and (
            bare := _empty_classes(predictor, own, known, counts)
        ):
            used &= ~np.isin(own, bare)
            empty[predictor.name] = [predictor.covariate.labels[k] for k in bare]
    columns: list[Floats] = [np.ones(int(used.sum()))]
    blocks, conversions = [], []
    for predictor, own in zip(predictors, values[:, used], strict=True):
        if np.ptp(own) <= 1e-12 * np.abs(own).max():
            if predictor.form == "categorical" and not np.array_equal(used, known):
                continue  # all events are in one class, as was said
            raise constant(predictor.source)
        terms = _terms(predictor, own, areas[used], counts[used])
        place = range(len(columns), len(columns) + len(terms.names))
        blocks.append(Block(predictor, terms.names, place, own, terms.classes))
        columns += terms.columns
        conversions.append(terms.to_given)
    if not blocks:
        raise GeoppError(
            "All events lie in one class, so its effect has no finite size. Test it with "
            "`tool:habitat`."
        )
    to_given = np.eye(len(columns))
    for block, conversion in zip(blocks, conversions, strict=True):
        to_given[np.ix_([0, *block.terms], block.terms)] = conversion
    design = Design(quadrature, known, used, np.array(columns).T, to_given, blocks, missing, empty)
    _check_size(design, int(counts.sum()))
    _check_collinearity(design)
    return design


class _Terms(NamedTuple):
    names: list[str]
    columns: list[Floats]
    #: What each column holds of the intercept, and of each term as it was given.
    to_given: Floats
    classes: tuple[str, ...] = ()


def _terms(predictor: Predictor, values: Floats, areas: Floats, counts: Ints) -> _Terms:
    name = predictor.name
    if predictor.form == "categorical":
        codes, labels = values.astype(np.intp), predictor.covariate.labels
        reference = int(np.bincount(codes, counts).argmax())
        others = [code for code in np.unique(codes).tolist() if code != reference]
        return _Terms(
            [f"{name}: {labels[code]}" for code in others],
            [1.0 * (codes == code) for code in others],
            np.eye(len(others) + 1)[:, 1:],
            tuple(labels[code] for code in [reference, *others]),
        )
    if predictor.form == "circular":
        angles = np.radians(values)
        names = [f"cos({name})", f"sin({name})"]
        return _Terms(names, [np.cos(angles), np.sin(angles)], np.eye(3)[:, 1:])
    mean = np.average(values, weights=areas)
    spread = np.sqrt(np.average((values - mean) ** 2, weights=areas))
    scaled, (a, b) = (values - mean) / spread, (-mean / spread, 1 / spread)
    if predictor.form == "linear":
        return _Terms([name], [scaled], np.array([[a], [b]]))
    to_given = np.array([[a, a * a], [b, 2 * a * b], [0, b * b]])
    return _Terms([name, f"{name}^2"], [scaled, scaled**2], to_given)


def _empty_classes(predictor: Predictor, codes: Floats, known: Bools, counts: Ints) -> list[int]:
    """A class without events has a fitted density of 0, and so no finite coefficient."""
    labels, own = predictor.covariate.labels, codes[known].astype(np.intp)
    cells, events = (np.bincount(own, w, len(labels)) for w in (None, counts[known]))
    if unseen := [labels[k] for k in np.flatnonzero(cells == 0)]:
        warn(
            f"These classes of '{predictor.name}' have no cell in the model, and were left out: "
            f"{listing(unseen)}. If they are smaller than a cell, lower `cell_size`."
        )
    return [int(k) for k in np.flatnonzero((cells > 0) & (events == 0))]


def _check_size(design: Design, events: int) -> None:
    if events <= (terms := len(design.names)):
        raise GeoppError(
            f"The model has {count(terms, 'coefficient')} and only {count(events, 'event')}. Use "
            "fewer covariates or classes."
        )


def _check_collinearity(design: Design) -> None:
    """Regress each term on those of the covariates before it, and on its own earlier terms."""
    weights, names = design.areas / design.areas.sum(), design.names[1:]
    centred = design.matrix[:, 1:] - weights @ design.matrix[:, 1:]
    covariance = centred.T @ (centred * weights[:, None])
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-24))
    correlation = covariance / np.outer(spread, spread)
    for block in design.blocks:
        for term in (place - 1 for place in block.terms):
            left, partners = _unexplained(correlation, term, term, names)
            if left < _COLLINEAR or spread[term] < 1e-9:
                raise GeoppError(
                    f"'{names[term]}' is collinear with {listing(partners or [INTERCEPT])}: it can "
                    "be worked out from them, so their effects cannot be told apart. Leave one out."
                )
            left, partners = _unexplained(correlation, term, block.terms.start - 1, names)
            if left < _NEARLY_COLLINEAR:
                warn(
                    f"'{names[term]}' is nearly collinear with {listing(partners)} (R² = "
                    f"{1 - left:.3f}), so their separate effects are poorly known. Leave one out."
                )


def _unexplained(
    correlation: Floats, term: int, before: int, names: list[str]
) -> tuple[float, list[str]]:
    slopes = np.linalg.solve(correlation[:before, :before], correlation[:before, term])
    partners = [names[k] for k in np.flatnonzero(np.abs(slopes) > 0.05)]
    return float(1 - slopes @ correlation[:before, term]), partners
