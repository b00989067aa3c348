"""K, L, G and F in three dimensions: for a canopy, a soil core or a water column."""

from typing import Annotated, Literal

import numpy as np

from geopp.core.errors import GeoppError
from geopp.methods.volume.estimator.curves import VolumeK
from geopp.methods.volume.estimator.nearest import NearestInVolume, default_nearest_reach
from geopp.methods.volume.estimator.sums import SphereSums, default_reach
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of, warn_of_untested
from geopp.toolkit.estimators import NEAREST_CORRECTION_NAMES
from geopp.toolkit.inputs.site import Marks, Site
from geopp.toolkit.inputs.strata import StrataNames
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import muted, warn
from geopp.toolkit.nulls.any_space import within_strata
from geopp.toolkit.options import Option, in_order
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.partition import abundant_types
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import listing

from .geometry import ball_volume
from .inputs import Heights, check_marks, check_types
from .nulls import VolumeNull
from .result import MANY_TYPES, VolumeAnalysis

Statistic = Annotated[
    Literal["L", "K", "G", "F"],
    Option(
        "Statistic",
        "K and L count all neighbours within each distance. G and F look only at the nearest.",
        choices={
            "L": "L: neighbours within r, as a difference from randomness",
            "K": "K: neighbours within r",
            "G": "G: from an event to its nearest neighbour",
            "F": "F: from any place to the nearest event",
        },
    ),
]
_FOR_PAIRS = {
    "translation": "Translation",
    "volume": "Volume (Dale): share of each sphere",
    "none": "None",
}
Correction = Annotated[
    Literal["translation", "volume", "border", "kaplan_meier", "none"] | None,
    Option(
        "Edge correction",
        "How to allow for neighbours that lie outside the volume. For K and L, translation (the "
        "default) or volume; for G and F, border (the default) or Kaplan–Meier.",
        choices=in_order(
            _FOR_PAIRS | NEAREST_CORRECTION_NAMES, "translation volume border kaplan_meier"
        ),
        advanced=True,
    ),
]
LeastAbundance = Annotated[
    int | None,
    Option(
        "Least abundance for pairs",
        "With many types, one with fewer events is in no pair. By default 50 if there are more "
        "than 20 types, and otherwise 1.",
        at_least=1,
        advanced=True,
        when={"case": ["many types"]},
    ),
]


@tool(
    "Three dimensions: K, L, G and F",
    "Other spaces",
    [CURVE, *MANY_TYPES, STUDY_REGION],
    tags=["3D", "height", "depth", "canopy", "soil", "water column", "sphere", "K3est"],
    summary=CURVE_SUMMARY | {"volume": "Volume searched"},
    entries={
        "volume": "The volume that was searched.",
        "z_min": "The height of its floor, in the unit of x and y.",
        "z_max": "The height of its ceiling, likewise.",
        "intensity": "The mean density: events per unit of volume.",
        "z_rounding": "The step to which simulated heights were rounded.",
    },
)
def volume(
    *,
    site: Site,
    heights: Heights,
    statistic: Statistic = "L",
    patterns: TwoTypes,
    marks: Marks | None = None,
    null: VolumeNull,
    least_abundance: LeastAbundance = None,
    radii: Radii,
    correction: Correction = None,
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether events in three dimensions are clumped or regular, and at which distances.

    Use it on events with a height or depth, such as fruit in a canopy or animals in a soil core.
    The volume is the region between z_min and z_max. L = ∛(3K/4π) − r is 0 for a random pattern.
    Clumping lifts K, L and G above the envelope and pushes F below it. Layers also look like
    clumping: if the side view shows them, choose the layered null model.

    With two types, or first and second, it counts pattern 2 around pattern 1. With more types it
    splits K or L by type as multitype does. With marks, each pair counts by the product of its
    marks, so a curve above the envelope means that large events lie together.

    Sources: Dale and Fortin (2014), section 4.4.3; Myllymäki et al. (2017).

    Examples
    --------
    >>> import geopp, itertools
    >>> lattice = list(itertools.product([0.5, 1.5, 2.5, 3.5, 4.5], repeat=3))
    >>> result = geopp.volume(lattice, (0, 0, 5, 5), z_min=0, z_max=5, radii=[0.9], seed=1)
    >>> result["curve"]["departure"].tolist()
    ['below']
    """
    corrected = _correction_for(statistic, correction)
    pattern = heights.in_unit_of(site.points).pattern(site, patterns, marks)
    check_types(pattern, statistic)
    if marks is not None:
        check_marks(pattern, statistic, marks)
    if least_abundance is not None and len(pattern.labels) <= 2:
        warn("least_abundance has no effect here; it is for more than two types.")
    model = null.model(pattern, site.unit, test.simulations)
    if strata:
        with muted():
            layers = [heights.solid(one) for one in (site.points, patterns.second_points) if one]
        model = within_strata(model, pattern, strata, *layers)
    analysis = VolumeAnalysis(pattern, statistic, corrected, marks, model, site.unit)
    if statistic in ("G", "F"):
        return _nearest(analysis, radii, test)
    r = radii.resolve(default_reach(pattern))
    estimator = VolumeK(statistic, r, SphereSums(pattern, r, corrected, test.simulations))
    if len(pattern.labels) > 2:
        return analysis.many_types(
            estimator, abundant_types(pattern, least_abundance, statistic)[1], test
        )
    trials = run_trials(estimator.curve, model, pattern, test)
    return analysis.one_curve(envelope_of(r, trials, estimator.under_randomness(), test))


def _nearest(analysis: VolumeAnalysis, radii: Radii, test: EnvelopeTest) -> ToolResult:
    pattern = analysis.pattern
    targets = len(pattern) if pattern.codes is None else int(np.count_nonzero(pattern.codes))
    r = radii.resolve(default_nearest_reach(pattern.prism, targets))
    estimator = NearestInVolume(pattern, analysis.statistic, r, analysis.correction)
    random = -np.expm1(-targets / pattern.prism.volume * ball_volume(r))
    envelope = envelope_of(r, run_trials(estimator, analysis.model, pattern, test), random, test)
    warn_of_untested(envelope, "no centre is so far from the edge. Lower r_max.")
    return analysis.one_curve(envelope, len(estimator.test_points))


def _correction_for(statistic: str, chosen: str | None) -> str:
    known = NEAREST_CORRECTION_NAMES if statistic in ("G", "F") else _FOR_PAIRS
    if chosen is not None and chosen not in known:
        raise GeoppError(
            f"The {chosen} correction does not apply to {statistic}. Leave correction out, or "
            f"choose from {listing(known)}."
        )
    return chosen or next(iter(known))
