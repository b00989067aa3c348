"""Mark correlation and variogram: does a size depend on the sizes and nearness of others?"""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from geopp.core.geometry.ordering import in_map_order
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of, warn_of_untested
from geopp.toolkit.estimators import PairCorrection
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite, Marks
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.any_space import MarkShuffling
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii, RingWidth
from geopp.toolkit.reporting.curves import tested_curve
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .estimator import MarkFunction
from .figure import draw_marks
from .inputs import check_marks
from .nulls import PatchyMarks
from .text import text_of

Statistic = Annotated[
    Literal["correlation", "variogram", "K", "L", "r_mark", "moran"],
    Option(
        "Statistic",
        "The correlation shows whether neighbours are large or small, the variogram whether they "
        "are alike. K and L add up the products of marks within each distance. The r-mark "
        "function is the mean mark of events that have a neighbour at each distance, and the "
        "Moran-type I is the correlation between the two marks.",
        choices={
            "correlation": "Mark correlation: are neighbours large or small?",
            "variogram": "Mark variogram: are neighbours alike?",
            "K": "Mark-weighted K",
            "L": "Mark-weighted L",
            "r_mark": "r-mark function: are events with a neighbour large or small?",
            "moran": "Moran-type I: are the marks of neighbours correlated?",
        },
    ),
]
MarkNull = Annotated[
    Literal["random_labelling"],
    Option(
        "Null model",
        "The positions stay fixed and the marks are shuffled; with two patterns, within each, "
        "and in patches like its own.",
        choices={"random_labelling": "Random labelling: places fixed, marks shuffled"},
        advanced=True,
    ),
]


@tool(
    "Mark correlation, variogram, K and L",
    "Marks",
    [CURVE, STUDY_REGION],
    tags=["diameter", "size", "height", "competition", "autocorrelation", "marked", "Moran"],
    summary=CURVE_SUMMARY,
    entries={
        "mean_mark": "The mean of the marks of one pattern.",
        "mark_variance": "Their variance.",
        "mean_mark_first": "With two patterns, the mean mark of pattern 1.",
        "mean_mark_second": "The mean mark of pattern 2.",
    },
)
def marks(
    *,
    site: FixedSite,
    marks: Marks,
    statistic: Statistic = "correlation",
    two_types: TwoTypes,
    radii: Radii,
    correction: PairCorrection = "isotropic",
    ring_width: RingWidth = None,
    null: MarkNull = "random_labelling",
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether a measurement, such as diameter, depends on where the other events are.

    It looks at the marks of all pairs of events at each distance, and compares them with the same
    marks shuffled among the same positions. So clumping of the events themselves does not count.
    Give types, or a second layer, to use only the pairs between two patterns. If sizes differ
    between species or soils, name those attributes as strata, and each class keeps its own.

    The correlation is 1 by chance. Below the envelope, events at that distance are smaller than
    usual, as under competition; above it they are larger. The variogram equals the variance of the
    marks by chance, and is lower where neighbours are alike. Mark-weighted K and L also carry the
    clumping of the events, so read them against the envelope and not against 0. The r-mark
    function is 1 by chance, and 0.8 where events with a neighbour at that distance are 20% smaller
    than the mean. The Moran-type I is about 0 by chance, and positive where neighbours are alike.

    Sources: Penttinen, Stoyan and Henttonen (1992); Schlather, Ribeiro and Diggle (2004);
    Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> pair = geopp.Pattern([(4, 5), (6, 5)], geopp.Region.box(0, 0, 10, 10), marks=[10, 30])
    >>> result = geopp.marks(pair, marks="mark", statistic="variogram", radii=[2], simulations=0)
    >>> result["curve"]["observed"].tolist()
    [200.0]
    """
    pattern = in_map_order(
        two_types.pattern(site, marks) if two_types.chosen else site.pattern(marks=marks)
    )
    r = radii.for_pattern(pattern)
    estimator = MarkFunction(statistic, pattern, r, correction, ring_width)
    check_marks(estimator, marks, test)
    if ring_width is not None and estimator.rings is None:
        warn(f"ring_width has no effect on {statistic}; it is for the statistics in rings.")
    classes = strata_of(pattern, strata, pattern.marks, site.points, two_types.second_points)
    model = PatchyMarks(pattern, classes) if two_types.chosen else MarkShuffling(classes)
    envelope = envelope_of(
        r, run_trials(estimator, model, pattern, test), estimator.under_random_marks(pattern), test
    )
    warn_of_untested(envelope, "no pair of events lies in those rings. Raise ring_width.")
    result = tested_curve(
        envelope,
        model,
        text_of(estimator, pattern, marks, correction, site.unit),
        site.unit,
        n=len(pattern),
        area=pattern.region.area,
        draw_map=partial(draw_marks, pattern=pattern, unit=site.unit, name=marks),
        tables={STUDY_REGION.name: Layer.of_region(pattern.region)},
        summary={"statistic": statistic, "correction": correction, **_summary(estimator, pattern)},
    )
    return replace(result, pattern=pattern)


def _summary(estimator: MarkFunction, pattern: Pattern) -> dict[str, Any]:
    summary: dict[str, Any] = {"ring_width": estimator.rings.width} if estimator.rings else {}
    if estimator.second is None:
        values = np.asarray(pattern.marks)
        return summary | {"mean_mark": values.mean(), "mark_variance": values.var(ddof=1)}
    sides = {"first": estimator.first, "second": estimator.second}
    for (key, side), label in zip(sides.items(), pattern.labels, strict=True):
        summary |= {
            key: label,
            f"n_{key}": len(side),
            f"mean_mark_{key}": np.mean(np.asarray(side.marks)),
        }
    return summary
