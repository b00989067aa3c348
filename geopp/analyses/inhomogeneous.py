"""Setting up the statistics of the inhomogeneous tool: radii, bandwidth and a null model to suit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import runtime
from ..base.arrays import Floats
from ..base.errors import GeoppError
from ..base.text import number
from ..inputs.two_types import apart
from ..nulls.any_model import AnyModel
from ..nulls.csr import CompleteRandomness
from ..nulls.heterogeneous import Habitat
from ..nulls.mark_shuffling import MarkShuffling
from ..nulls.model import NullModel
from ..nulls.settings import HABITAT_SETTINGS
from ..space.pattern import Pattern
from ..statistics.corrections import correction_phrase
from ..statistics.density.bandwidth import announced, cross_validate
from ..statistics.density.inhomogeneous import Regional, Weighted, sides_of
from ..statistics.density.intensity import GAUSSIAN, MOVING_WINDOW, WINDOW_RADII, smoother
from ..statistics.radii import Radii, default_r_max
from ..statistics.search import search_between
from ..statistics.second_order import SecondOrder

_MOST_REGIONAL_RADII = 16
#: The null models whose patterns keep to a given intensity, or to the observed places.
_KEEPING_INTENSITY = ("heterogeneous", "hard_core", "soft_core", "random_labelling", "custom")


@dataclass(frozen=True)
class Setup:
    """A statistic, and the settings under which a null model shares its idea of the habitat."""

    statistic: Regional | Weighted
    radii: Floats
    model: AnyModel
    #: The settings that the statistic reads, so that they have an effect under any null model.
    reads: tuple[str, ...]
    #: How it is estimated: a phrase that can follow its name.
    how: str
    figures: dict[str, Any]
    #: Whether the weights fall short of the region, which pulls the curve down.
    is_low: bool = False

    def null_model(
        self, null: str | Callable[..., Any] | None, pattern: Pattern, unit: str, simulations: int
    ) -> NullModel[Pattern]:
        """Make the null model: by default heterogeneous, or for marks their shuffling."""
        of_two = pattern.codes is not None
        if pattern.marks is not None and null in ("random_labelling", *[None] * (not of_two)):
            self.model.warn_of_unused(MarkShuffling.name, self.reads)
            return MarkShuffling()
        if null is None and not simulations:
            self.model.settings.warn_of_unused(CompleteRandomness.name, self.reads)
            return CompleteRandomness()
        if of_two:
            made = self.model.of_two(null, pattern, unit, simulations, self.reads)
        else:
            made = self.model.of_one(null or "heterogeneous", pattern, unit, self.reads)
        drawn_by = made.settings().get("second_null", made.name)
        is_given = "intensity" in self.reads and self.model.settings.intensity is not None
        if simulations and is_given and drawn_by not in _KEEPING_INTENSITY:
            raise GeoppError(
                f"Patterns from the null model {drawn_by} do not follow the intensity that weighs "
                "them, so the test would mean nothing. Use the heterogeneous model."
            )
        if self.is_low:
            made.caveat = (
                "The intensity was estimated from these data and misses gaps or sharp changes, so "
                "a curve below the envelope is no evidence of regularity."
            )
        return made

    def check_size(self, pattern: Pattern, simulations: int) -> None:
        """Refuse a job with too many pairs."""
        first, second = sides_of(pattern)
        if isinstance(self.statistic, Weighted):
            self.statistic.plain.check_size(first, second, simulations)
            return
        reach = self.statistic.regional_radii[-1]
        search = search_between(first.xy, None if second is None else second.xy, reach)
        search.check_size(simulations, "Lower bandwidth or simulations.")


def regional_setup(
    name: str,
    pattern: Pattern,
    radii: Radii,
    bandwidths: Sequence[float] | None,
    model: AnyModel,
    unit: str,
) -> Setup:
    """Set up Dale's C or L. The null model smooths as much as the largest regional radius."""
    if pattern.marks is not None and name != "regional_C":
        raise GeoppError("With marks the statistic must be regional_C. Set statistic to that.")
    if bandwidths is None:
        asked = radii.radii[-1] if radii.radii else radii.r_max or 0.0
        bandwidths = [_chosen(pattern, MOVING_WINDOW, 1.2 * asked, unit, joint=True)]
    r = radii.resolve(min(default_r_max(pattern), min(bandwidths) / 2))
    regional = np.unique(bandwidths)
    if regional[0] <= r[-1]:
        raise GeoppError(
            f"The bandwidth {number(regional[0])} is too small: the regional radius must exceed "
            f"the largest distance, {number(r[-1])}. Raise bandwidth or lower r_max."
        )
    if len(regional) > _MOST_REGIONAL_RADII:
        raise GeoppError(f"Give at most {_MOST_REGIONAL_RADII} values of bandwidth.")
    settings = model.settings
    width = regional[-1] / WINDOW_RADII[settings.kernel or MOVING_WINDOW]
    settings = replace(settings, bandwidth=float(width) if settings.intensity is None else None)
    listed = ", ".join(map(number, regional))
    return Setup(
        Regional(name, r, regional),
        r,
        replace(model, settings=settings),
        ("bandwidth",),
        f"with the density around each event taken from the exact area within {listed} {unit}",
        {"bandwidth": float(regional[-1])} | ({"bandwidths": listed} if len(regional) > 1 else {}),
    )


def weighted_setup(
    plain: SecondOrder,
    pattern: Pattern,
    bandwidths: Sequence[float] | None,
    model: AnyModel,
    unit: str,
) -> Setup:
    """Set up intensity-weighted K, L or g. The null model follows the same intensity."""
    if pattern.marks is not None:
        raise GeoppError("With marks the statistic must be regional_C. Set statistic to that.")
    if bandwidths is not None and len(bandwidths) > 1:
        raise GeoppError(
            f"{plain.statistic} takes one bandwidth. A series is for regional_C and regional_L."
        )
    settings = replace(model.settings, bandwidth=bandwidths[0] if bandwidths else None)
    settings.check_one_intensity()
    reads: tuple[str, ...] = HABITAT_SETTINGS
    if settings.intensity is not None:
        habitat = Habitat.given(pattern, settings.intensity, settings.intensity_value)
        statistic, origin = Weighted(plain, habitat.intensity), habitat.origin
        figures = dict(habitat.figures)
    else:
        kernel, joint = settings.kernel or GAUSSIAN, model.joint_intensity
        width = settings.bandwidth or _chosen(pattern, kernel, plain.radii[-1], unit, joint=joint)
        settings = replace(settings, kernel=kernel, bandwidth=width)
        smoothing, reads = smoother(kernel, width, pattern.region), (*reads, "joint_intensity")
        statistic = Weighted(plain, smoothing, joint)
        origin = f"{smoothing.described(unit)}, leaving the event out, in every simulation anew"
        figures = {"kernel": kernel, "bandwidth": width}
    statistic.check(pattern)
    if (share := statistic.shortfall(pattern)) is not None:
        runtime.warn(
            f"The events stand for only {share:.0%} of the region, as when it has a gap or the "
            "intensity is too smooth. The weighted curve is then too low, and may show a "
            "regularity that is not there. Cut gaps out with subregions, or use regional_C."
        )
    figures["correction"] = plain.correction
    if plain.rings is not None:
        figures["ring_width"] = plain.rings.width
    how = f"{plain.described(unit)}, and the intensity from {origin}"
    model, is_low = (
        replace(model, settings=settings),
        share is not None and settings.intensity is None,
    )
    return Setup(statistic, plain.radii, model, reads, how, figures, is_low)


def warn_of_pair_settings(name: str, correction: str, ring_width: float | None) -> None:
    """Say that the regional statistics have neither edge weights nor rings."""
    if correction != "isotropic":
        runtime.warn(
            f"{name} allows for the edge with exact areas, so {correction_phrase(correction)} has "
            "no effect."
        )
    if ring_width is not None:
        runtime.warn(f"ring_width has no effect on {name}; it is for g.")


def _chosen(pattern: Pattern, kernel: str, least_radius: float, unit: str, *, joint: bool) -> float:
    """Cross-validate among bandwidths too wide to absorb what the curve is to show."""
    sides = [pattern] if joint or pattern.codes is None else apart(pattern)
    scores = [cross_validate(side, kernel, least_radius) for side in sides]
    widest = max(scores, key=lambda one: one.best)
    if least_radius and widest.best == widest.bandwidths[0]:
        runtime.notice(
            "A smaller bandwidth would fit the density better, but would absorb the distances "
            "that are studied. To treat finer variation as habitat, lower r_max or give bandwidth."
        )
    return announced(widest, unit)
