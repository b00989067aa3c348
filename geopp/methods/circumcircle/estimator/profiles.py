"""From the sums over all circles to profiles by radius class, and the curves to test."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from geopp.core.arrays import Column, Floats
from geopp.core.geometry.pattern import Pattern

from .tallies import EXTREMES, OTHERS, CircleCounter, Sums, Tally

Tallies = Mapping[int | None, Tally]
_GAPS, _PATCHES = 0, 2


class Subject(NamedTuple):
    """Which events the circles go through, and which are counted. None stands for several types."""

    part: str
    first: int | None = None
    second: int | None = None


def partition(tallies: Tallies) -> dict[Subject, Sums]:
    """Return the sums of each part: a type with itself, with the rest, and with each other type."""
    codes = [code for code in tallies if code is not None]
    parts = {Subject("all"): tallies[None].sums[None]} if None in tallies else {}
    own = {Subject("type", code, code): tallies[code].sums[code] for code in codes}
    if len(codes) > 2:
        others = {Subject("type_others", code): tallies[code].sums[OTHERS] for code in codes}
        parts[Subject("conspecific")] = reduce(Sums.plus, own.values())
        parts[Subject("interspecific")] = reduce(Sums.plus, others.values())
        own |= others
    pairs = {Subject("pair", i, j): tallies[i].sums[j] for i in codes for j in codes if i != j}
    return parts | own | pairs


def profile_of(sums: Sums) -> dict[str, Column]:
    """Return the columns of a profile: for all circles, and for each sign of the contrast."""
    every = Sums(*(part.sum(axis=-2) for part in sums))
    z, square, contrast = every.means
    columns = {
        "circles": every.circles.astype(np.int64),
        "trios": np.rint(every.trios).astype(np.int64),
        "mean_z": z,
        "variance_z": np.maximum(square - z**2, 0),
        "contrast_variance": contrast,
    }
    z, _, contrast = sums.means
    for name, sign in [("patches", _PATCHES), ("gaps", _GAPS)]:
        columns[f"circles_{name}"] = sums.circles[sign].astype(np.int64)
        columns[f"mean_z_{name}"] = z[sign]
        columns[f"contrast_variance_{name}"] = contrast[sign]
    return columns


def response_of(sums: Sums) -> dict[str, Column]:
    """Return the columns that describe the other type in the empty circles or the gaps of one."""
    z, square, events, expected, area = sums.means
    return {
        "area": area,
        "circles": sums.circles.astype(np.int64),
        "mean_events": events,
        "mean_expected": expected,
        "mean_z": z,
        "variance_z": np.maximum(square - z**2, 0),
    }


def covariance_of(sums: Sums) -> dict[str, Column]:
    """Return the columns of the covariance of two types."""
    means = dict(zip(["covariance", "contrast_covariance"], sums.means, strict=True))
    return {"circles": sums.circles.astype(np.int64), **means}


def diversity_of(sums: Sums) -> dict[str, Column]:
    """Return the columns of the mean variety of types in a circle."""
    means = dict(zip(["richness", "diversity", "evenness"], sums.means, strict=True))
    return {"circles": sums.circles.astype(np.int64), **means}


def curves_of(tallies: Tallies) -> dict[tuple[str, Subject], Floats]:
    """Return the curves of the global test, by statistic and subject."""
    if len(tallies) == 1:
        profile = profile_of(tallies[None].sums[None])
        names = "mean_z", "contrast_variance_patches", "contrast_variance_gaps"
        return {(name, Subject("all")): profile[name] for name in names}
    if len(tallies) > 2:
        curves = {("mean_z", k): profile_of(v)["mean_z"] for k, v in partition(tallies).items()}
        diversity = diversity_of(tallies[None].sums["mixture"])["diversity"]
        return curves | {("diversity", Subject("all")): diversity}
    curves = {}
    for first, second in [(0, 1), (1, 0)]:
        sums, pair = tallies[first].sums, Subject("pair", first, second)
        curves["mean_z", pair] = profile_of(sums[second])["mean_z"]
        curves["mean_z_in_empty", pair] = response_of(sums["empty"])["mean_z"]
        curves["mean_z_in_gaps", pair] = response_of(sums["gaps"])["mean_z"]
        curves["covariance", pair], curves["contrast_covariance", pair] = sums["covariance"].means
    return curves


@dataclass(frozen=True)
class CircleStatistic:
    """The curves of a pattern laid end to end, and then the extremes of each basis."""

    counter: CircleCounter

    def __call__(self, pattern: Pattern) -> Floats:
        """CircleCounter a pattern."""
        return self.of(self.counter.tallies(pattern))

    def of(self, tallies: Tallies) -> Floats:
        """Return the statistic of a pattern that has been surveyed."""
        extremes = [tally.extremes for tally in tallies.values()]
        return np.concatenate([*curves_of(tallies).values(), *extremes])

    def split(self, values: Floats) -> tuple[Floats, Floats]:
        """Part the last axis into curves by radii, and bases by extremes."""
        lead, bases, radii = values.shape[:-1], len(self.counter.bases), len(self.counter.radii)
        curves, extremes = np.split(values, [-bases * len(EXTREMES)], axis=-1)
        return (
            curves.reshape(*lead, curves.shape[-1] // radii, radii),
            extremes.reshape(*lead, bases, len(EXTREMES)),
        )
