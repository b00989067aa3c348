"""Two types or two layers: do they attract or repel each other, and at what scale?"""

from typing import Annotated, Literal

from geopp.core.errors import GeoppError
from geopp.core.geometry.joining import apart
from geopp.core.geometry.ordering import in_map_order
from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.neighbours.empty_space import EmptySpace, default_reach
from geopp.core.statistics.second_order import SecondOrder
from geopp.methods.types.corrections import NEAREST_STATISTICS, correction_for
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of, warn_of_untested
from geopp.toolkit.estimators import (
    CORRECTION_NAMES,
    NEAREST_CORRECTION_NAMES,
    STATISTIC_NAMES,
    warn_of_oddities,
)
from geopp.toolkit.inputs.buffer import with_buffer_zone
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.inputs.strata import StrataNames
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.messages import muted
from geopp.toolkit.nulls.any_space import RandomLabelling, within_strata
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.nulls.options import BivariateNull
from geopp.toolkit.nulls.window import cap_radii, default_ring_width
from geopp.toolkit.options import Option, in_order
from geopp.toolkit.radii import Radii, RingWidth
from geopp.toolkit.reporting.curves import curve_result
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .estimator import TERMS, CrossNearest, CrossSecondOrder, is_ring
from .text import text_of, warn_of_unused, why_undefined

Statistic = Annotated[
    Literal[
        "L",
        "K",
        "g",
        "O",
        "G",
        "J",
        "K11",
        "K11-K22",
        "K11-K12",
        "K22-K21",
        "L11-L22",
        "g11",
        "g11-g22",
        "g11-g12",
        "g22-g21",
    ],
    Option(
        "Statistic",
        "L, K, g and O count pattern 2 around pattern 1, and G and J look only at the nearest. "
        "K11, g11 and the differences ask which pattern is the more clumped.",
        choices=STATISTIC_NAMES
        | {
            "G": "G: distance to the nearest of pattern 2",
            "J": "J: G against the distance from anywhere",
            "K11": "K11: cases (1) against controls (2)",
            "K11-K22": "K11 − K22: is pattern 1 the more clumped?",
            "K11-K12": "K11 − K12: does pattern 1 keep to its own kind?",
            "K22-K21": "K22 − K21: does pattern 2 keep to its own kind?",
            "L11-L22": "L11 − L22: as K11 − K22, with a steadier variance",
            "g11": "g11: as K11, one ring at a time",
            "g11-g22": "g11 − g22: at which distance is pattern 1 the more clumped?",
            "g11-g12": "g11 − g12: at which distance does pattern 1 keep to its own kind?",
            "g22-g21": "g22 − g21: at which distance does pattern 2 keep to its own kind?",
        },
    ),
]
Correction = Annotated[
    Literal[
        "isotropic",
        "area",
        "wiegand",
        "border",
        "buffer",
        "toroidal",
        "translation",
        "kaplan_meier",
        "none",
    ]
    | None,
    Option(
        "Edge correction",
        "How to allow for neighbours that lie outside the region. By default isotropic; but G and "
        "J take border, which is their default, Kaplan–Meier or none.",
        choices=in_order(
            CORRECTION_NAMES | NEAREST_CORRECTION_NAMES,
            "isotropic area wiegand border buffer toroidal translation kaplan_meier",
        ),
        advanced=True,
    ),
]
Symmetric = Annotated[
    bool,
    Option(
        "Symmetric estimate",
        "Combine the counts around pattern 1 with those around pattern 2, so that their order "
        "does not matter.",
        advanced=True,
        unless={"statistic": ["G", "J", "K11", "K11-K22", "L11-L22"]},
    ),
]


@tool(
    "Cross K, L, g, O, G and J of two patterns",
    "Bivariate",
    [CURVE, STUDY_REGION],
    tags=[
        "attraction",
        "repulsion",
        "segregation",
        "two species",
        "random labelling",
        "cases and controls",
        "Kcross",
    ],
    summary=CURVE_SUMMARY | {"n_first": "Events of pattern 1", "n_second": "Events of pattern 2"},
    entries={
        "symmetric": "True if the estimates around pattern 1 and around pattern 2 were averaged.",
    },
)
def cross(
    *,
    site: Site,
    patterns: TwoTypes,
    statistic: Statistic = "L",
    null: BivariateNull,
    symmetric: Symmetric = False,
    radii: Radii,
    correction: Correction = None,
    ring_width: RingWidth = None,
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether two patterns attract or repel each other, and at which distances.

    The patterns are two types of one layer, two groups of types, or two layers. Pattern 1 gives
    the centres, and pattern 2 is counted around them.

    Above the envelope there is more of pattern 2 around pattern 1 than the null model gives:
    attraction. Below it they are segregated. J reads the other way round. K11, g11 and the
    differences show whether one pattern is the more clumped, and go with random labelling.

    You must choose the null model, and the same map can give opposite answers. Random labelling
    asks how the types are shared out among the places that there are. Independence asks
    whether two patterns occur together or apart, by habitat or otherwise. Heterogeneous asks
    whether close neighbours attract or avoid each other beyond what the habitat explains.

    Sources: Lotwick and Silverman (1982); Diggle and Chetwynd (1991); Wiegand and Moloney (2004);
    Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> west = [(x / 2, y) for x in range(1, 9) for y in range(1, 10)]
    >>> east = [(10 - x, y) for x, y in west]
    >>> result = geopp.cross(
    ...     west, (0, 0, 10, 10), second_points=east, radii=[1, 2], null="random_labelling", seed=1
    ... )
    >>> result["curve"]["departure"].tolist()
    ['below', 'below']
    """
    edges = correction_for(statistic, correction)
    pattern = in_map_order(patterns.pattern(site, keep_outside=edges == "buffer"))
    first, second = apart(pattern)
    warn_of_unused(statistic, symmetric=symmetric, ring_width=ring_width)
    radii = cap_radii(null.window(pattern, site.unit), radii)
    estimator: CrossNearest | CrossSecondOrder
    if statistic in NEAREST_STATISTICS:
        r = radii.resolve(default_reach(pattern.region, len(second), statistic))
        estimator = CrossNearest(statistic, EmptySpace.of(pattern.region, len(second), r, edges))
    else:
        r = radii.for_pattern(pattern)
        if is_ring(statistic):
            ring_width = ring_width or default_ring_width(radii, r)
        base = SecondOrder("g" if is_ring(statistic) else "K", r, edges, ring_width)
        estimator = CrossSecondOrder(statistic, base, symmetric)
        estimator.check_size(pattern, test.simulations)
        if edges == "buffer":
            pattern = with_buffer_zone(pattern, base.distances[-1])
    model = null.model(pattern, site.unit, test.simulations)
    model = within_strata(model, pattern, strata, site.points, patterns.second_points)
    if test.simulations:
        _check_model(statistic, model)
    observed = estimator(pattern)
    if isinstance(estimator, CrossSecondOrder):
        if estimator.base.rings is not None:
            warn_of_oddities(estimator.base, observed)
        if isinstance(model, RandomLabelling) and test.simulations:
            # Weights that only a relabelling brings into play are no cause for a warning.
            with muted():
                estimator = estimator.for_relabelling(pattern)
    trials = run_trials(estimator, model, pattern, test, observed)
    envelope = envelope_of(r, trials, estimator.under_randomness(pattern), test)
    warn_of_untested(envelope, why_undefined(statistic, first, second))
    curve_text, settings = text_of(estimator, pattern, model, site.unit)
    summary = {
        "statistic": statistic,
        "correction": edges,
        "first": pattern.labels[0],
        "second": pattern.labels[1],
        "n_first": len(first),
        "n_second": len(second),
        **settings,
    }
    return curve_result(envelope, model, curve_text, pattern, site.unit, summary=summary)


def _check_model(statistic: str, model: NullModel[Pattern]) -> None:
    if all(a == b < model.kept_types for a, b in TERMS.get(statistic, [(0, 1)])):
        raise GeoppError(
            f"The {model.name} null model keeps the arrangement that {statistic} measures, so it "
            "cannot test it. Use random_labelling, or test one pattern alone with ripley."
        )
