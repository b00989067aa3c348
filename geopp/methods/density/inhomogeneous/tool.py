"""Inhomogeneous K, L and g, and regional C and L: is there clumping beyond a gradient?"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, cast

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.monte_carlo import Trials
from geopp.core.statistics.second_order import SecondOrder
from geopp.toolkit.declare import tool
from geopp.toolkit.density import KERNEL_NAMES, Kernel
from geopp.toolkit.envelopes import Envelope, curves_columns, envelope_of, joint_envelopes
from geopp.toolkit.estimators import PairCorrection, warn_of_oddities
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Marks, Site
from geopp.toolkit.inputs.strata import StrataNames
from geopp.toolkit.inputs.two_types import TwoTypes
from geopp.toolkit.nulls.any_space import within_strata
from geopp.toolkit.nulls.choosing import ANY_NAMES, MODEL_NAMES, SUITED, AnyName
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.nulls.options import AnyModel
from geopp.toolkit.options import Option, in_order
from geopp.toolkit.radii import Radii, RingWidth
from geopp.toolkit.reporting.curves import CurveText, curve_result
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.curve_grid import draw_curve_grid
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import quantity

from .estimator import REGIONAL, Regional
from .inference import drawn_null, regional_setup, warn_of_pair_settings, weighted_setup
from .text import text_of, verdict_of, without_artefacts

Statistic = Annotated[
    Literal["L", "K", "g", "regional_C", "regional_L"],
    Option(
        "Statistic",
        "K, L and g weigh pairs by one over what the intensity leads one to expect. The regional "
        "statistics "
        "compare each event's neighbours with the density in a larger circle around it.",
        choices={
            "L": "L, weighted by intensity",
            "K": "K, weighted by intensity",
            "g": "g, weighted by intensity",
            "regional_C": "Regional C: neighbours above local expectation",
            "regional_L": "Regional L: the same, as square roots",
        },
    ),
]
Bandwidths = Annotated[
    Sequence[float] | None,
    Option(
        "Bandwidth",
        "The scale above which changes in density count as habitat. For K, L and g it is that of "
        "the kernel, which is Gaussian by default. For the regional statistics it is the regional "
        "radius, or a series of them, above the largest distance. By default the window's "
        "radius, or twice the Gaussian's standard deviation, is 1.5 times the mean spacing of the "
        "events.",
        distance=True,
        above=0,
    ),
]
Weights = Annotated[
    Literal["global", "local"] | None,
    Option(
        "Weights",
        "How K, L and g allow for an estimated intensity. By default globally, which stays near "
        "its theory beside gaps. Local weights are those of spatstat's Kinhom, and are always used "
        "with an intensity map.",
        choices={
            "global": "Global: by the pairs that the intensity gives at each distance",
            "local": "Local: by the intensity at a pair's two events",
        },
        advanced=True,
        unless={"statistic": REGIONAL, "intensity": True},
    ),
]
EstimateKernel = Annotated[
    Kernel | None,
    Option(
        "Kernel",
        "How the intensity is estimated from the events. By default Gaussian for K, L and g, and "
        "a moving window for the regional statistics.",
        choices=KERNEL_NAMES,
        advanced=True,
        unless={"intensity": True},
    ),
]
Null = Annotated[
    AnyName | Callable[..., Any] | None,
    Option(
        "Null model",
        "By default heterogeneous for one pattern, and random_labelling for its marks. Two "
        "patterns have no default: choose heterogeneous if each follows its habitat, or "
        "random_labelling if the types were given to events that were already there.",
        choices=in_order(ANY_NAMES, "csr heterogeneous thomas hard_core soft_core"),
        suited={
            "one pattern": [*in_order(MODEL_NAMES, "heterogeneous")],
            "two patterns": SUITED["two patterns"],
            "marks": ["random_labelling"],
        },
    ),
]

_CURVE = replace(
    CURVE,
    columns={
        **CURVE_FIELDS,
        "bandwidth": Field("Regional radius", "Only where several were given.", "length"),
    },
)


@tool(
    "Inhomogeneous K, L, g and regional C",
    "Inhomogeneous",
    [_CURVE, STUDY_REGION],
    tags=["gradient", "trend", "heterogeneous", "non-stationary", "Kinhom", "habitat", "Dale"],
    summary={**CURVE_SUMMARY, "bandwidth": "Bandwidth used"},
    when={
        "heterogeneous_method": {},
        "intensity": {},
        "intensity_value": {},
        "joint_intensity": {},
    },
    entries={
        "weights": "How pairs were weighted by the intensity: global or local.",
        "bandwidth": "That of the kernel; for a regional statistic, the largest regional radius.",
        "bandwidths": "All the regional radii as text, if there are several.",
    },
)
def inhomogeneous(
    *,
    site: Site,
    statistic: Statistic = "L",
    bandwidth: Bandwidths = None,
    kernel: EstimateKernel = None,  # read through model, and declared here for its own help
    two: TwoTypes,
    marks: Marks | None = None,
    radii: Radii,
    correction: PairCorrection = "isotropic",
    ring_width: RingWidth = None,
    null: Null = None,
    model: AnyModel,
    weights: Weights = None,
    test: EnvelopeTest,
    strata: StrataNames = None,
) -> ToolResult:
    """Test for clumping or regularity in a pattern whose density varies over the region.

    Use it where a gradient or a gap would make ripley report clumping at every distance. It works
    on one pattern, on two types, on one type against the rest (give only first), and with
    regional_C on marks. The intensity can also come from a raster or from polygons.

    Above the envelope, events have more neighbours than the local density explains; below it,
    fewer. No method can tell a clump from a patch of habitat: the bandwidth draws that line, so
    choose it from what you know of the site, and read only distances well below it. Read the
    curves against their envelope, since an estimated intensity and the roots in regional_L both
    shift them.

    Sources: Baddeley, Møller and Waagepetersen (2000); Shaw, Møller and Waagepetersen (2020); Dale
    and Fortin (2014), section 4.3.

    Examples
    --------
    >>> import geopp
    >>> slope = [(10 * (x / 20) ** 0.7, y + 0.5) for x in range(1, 20) for y in range(10)]
    >>> result = geopp.inhomogeneous(slope, (0, 0, 10, 10), bandwidth=2, radii=[0.3], seed=1)
    >>> result["curve"]["departure"].tolist()
    ['below']
    """
    pattern = two.pattern(site, marks) if two.chosen else site.pattern(marks=marks)
    asked = drawn_null(null, pattern)
    if statistic in REGIONAL:
        warn_of_pair_settings(statistic, correction, ring_width, weights)
        setup = regional_setup(statistic, pattern, radii, bandwidth, asked, model, site.unit)
    else:
        plain = SecondOrder(statistic, radii.for_pattern(pattern), correction, ring_width)
        setup = weighted_setup(plain, pattern, radii, bandwidth, weights, asked, model, site.unit)
    theory: Floats = np.zeros(len(setup.radii))
    if not isinstance(setup.statistic, Regional):
        theory = setup.statistic.plain.under_randomness(pattern)
        warn_of_oddities(setup.statistic.plain, theory)
    setup.check_size(pattern, test.simulations)
    drawn = setup.null_model(null, pattern, site.unit, test.simulations)
    drawn = within_strata(drawn, pattern, strata, site.points, two.second_points)
    trials = run_trials(setup.statistic, drawn, pattern, test)
    curve_text = text_of(statistic, setup, pattern, marks, site.unit)
    if len(trials.observed) > 1 and isinstance(setup.statistic, Regional):
        envelopes = joint_envelopes(setup.radii, trials, theory, test)
        doubts = [setup.artefacts(one, drawn) for one in envelopes]
        envelopes = without_artefacts(envelopes, doubts)
        series = dict(zip(setup.statistic.regional_radii.tolist(), envelopes, strict=True))
        result = _series(series, np.any(doubts, axis=0), drawn, curve_text, pattern, site.unit)
    else:
        flat = Trials(trials.observed.ravel(), trials.simulated.reshape(-1, len(theory)))
        envelope = envelope_of(setup.radii, flat, theory, test)
        doubted = setup.artefacts(envelope, drawn)
        (envelope,) = without_artefacts([envelope], [doubted])
        result = curve_result(envelope, drawn, curve_text, pattern, site.unit)
        verdict, finding = verdict_of({"": envelope}, doubted, drawn, curve_text.wording, site.unit)
        draw = partial(cast("Callable[..., None]", result.draw), verdict=verdict)
        result = replace(result, verdict=verdict, finding=finding, draw=draw)
    named = dict(zip(("first", "second"), pattern.labels, strict=False))
    summary = {"statistic": statistic, **named, **result.summary, **setup.summary}
    return replace(result, summary=summary)


def _series(
    series: dict[float, Envelope],
    doubted: Bools,
    null: NullModel[Pattern],
    curve_text: CurveText,
    pattern: Pattern,
    unit: str,
) -> ToolResult:
    """Give the curves of several regional radii one table, one verdict and one figure."""
    envelopes = list(series.values())
    named = {quantity(radius, unit): envelope for radius, envelope in series.items()}
    phrased = {f"with the regional radius {name}": one for name, one in named.items()}
    verdict, finding = verdict_of(phrased, doubted, null, curve_text.wording, unit)
    result = curve_result(envelopes[0], null, curve_text, pattern, unit)
    draw = partial(
        draw_curve_grid,
        envelopes={f"Regional radius {name}": one for name, one in named.items()},
        x_label=with_unit(curve_text.x_name, unit),
        y_label=curve_text.y_label,
        verdict=verdict,
        draw_beside=partial(draw_pattern, pattern=pattern, unit=unit),
    )
    table = Layer(curves_columns(envelopes, bandwidth=list(series)))
    tables = {**result.tables, CURVE.name: table}
    return replace(result, verdict=verdict, finding=finding, tables=tables, draw=draw)
