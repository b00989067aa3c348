"""Clark–Evans, Pielou and Pollard indices: is one pattern clumped or regular, in one number?"""

from functools import partial

import numpy as np

from geopp.methods.neighbours.figure import draw_ranges
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.messages import notice
from geopp.toolkit.nulls.options import UnivariateNull
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import ENVELOPE, P_VALUES, REASON, Field
from geopp.toolkit.reporting.figures.curves import map_beside_curve
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_p
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against, verdict
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .estimator import INDICES, NeighbourIndices
from .tables import index_columns
from .text import INDEX, NAMES, RANK, finding_of, leading_side

TABLE = Output(
    "indices",
    "Nearest-neighbour indices",
    columns={
        "index": Field("Index", "The name of the index."),
        "neighbour": Field("Neighbour", "Which neighbour it uses: 1 is the nearest."),
        **ENVELOPE,
        "ratio": Field("Ratio", "Observed over expected."),
        **P_VALUES,
        **REASON,
    },
)


@tool(
    "Nearest-neighbour indices",
    "Univariate",
    [TABLE, STUDY_REGION],
    tags=["Clark-Evans", "Pielou", "Pollard", "aggregation index", "clumped", "regular"],
    summary={
        "clark_evans": "Clark–Evans R, uncorrected",
        "clark_evans_corrected": "Clark–Evans R over its mean under the null model",
        "pielou": "Pielou's Q",
        "mean_distance": "Mean distance to the nearest neighbour",
    },
    entries={
        "clark_evans": "Clark and Evans' R without edge correction. It is low for clumping.",
        "clark_evans_corrected": (
            "R over its mean in the simulations, which corrects it for the edge."
        ),
        "pielou": "Pielou's Q without edge correction. It is low for clumping.",
        "pollard": "Pollard's index for the nearest event, uncorrected. It is high for clumping.",
        "mean_distance": "The mean distance from an event to its nearest neighbour.",
    },
)
def nearest_indices(*, site: Site, null: UnivariateNull, test: EnvelopeTest) -> ToolResult:
    """Describe one pattern by the classic nearest-neighbour indices, and test them.

    Use it on a complete map when you need a single number to report. It gives Clark and Evans' R,
    Pielou's Q, Pollard's p(j) for the first five neighbours, and the mean distance to each of the
    first ten. To see at what scale something happens, use ripley or nearest.

    R, Q and the distances are low when events are clumped; Pollard's index is high. The textbook
    value of 1 holds only in a plane without edges, and the textbook tests only for a sparse sample.
    So every index is compared with patterns simulated in your own region: read the column ratio,
    which is observed over expected. The verdict comes from one global test of all the indices.

    Sources: Clark and Evans (1954); Pielou (1959); Pollard (1971); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> orchard = [(x + 0.5, y + 0.5) for x in range(10) for y in range(10)]
    >>> geopp.nearest_indices(orchard, (0, 0, 10, 10), seed=1).summary["clark_evans"]
    2.0
    """
    pattern = site.pattern()
    indices, model = NeighbourIndices.for_pattern(pattern), null.model(pattern, site.unit)
    trials = run_trials(indices, model, pattern, test)
    envelope = envelope_of(
        np.arange(1.0, len(INDICES) + 1), trials, indices.under_randomness(pattern), test
    )
    if not test.simulations:
        notice(
            "Without simulations, the expected values are those of a plane without edges. Edges "
            "lengthen the distances, so a random pattern looks somewhat regular beside them."
        )
    columns = index_columns(envelope, trials, len(pattern))
    verdict_text, finding = verdict(
        envelope.p_value,
        test,
        model,
        *finding_of(envelope, model),
        "global envelope test",
        despite_doubt=leading_side(envelope) < 0,
    )
    tested = tested_against(test, model.description, subject="All together were")
    plot = partial(
        draw_ranges,
        names=[NAMES[name].format(rank) for name, rank in INDICES],
        rows=columns,
        band_name=envelope.band_name,
        labels=("Observed / expected", "", with_p("Nearest-neighbour indices", envelope.p_value)),
        relative=True,
    )
    return ToolResult(
        verdict=verdict_text,
        method=(
            f"Nearest-neighbour indices of {events_in(pattern, site.unit)}, Pollard's from "
            f"{len(indices.test_points):,} random test points.{tested}"
        ),
        n=len(pattern),
        area=pattern.region.area,
        tables={TABLE.name: Layer(columns), STUDY_REGION.name: Layer.of_region(pattern.region)},
        draw=partial(
            map_beside_curve,
            draw_map=partial(draw_pattern, pattern=pattern, unit=site.unit),
            draw_plot=plot,
            verdict=verdict_text,
        ),
        p_value=envelope.p_value,
        finding=finding,
        summary={
            **dict(zip(INDEX[RANK == 1], envelope.observed[RANK == 1], strict=True)),
            "clark_evans_corrected": columns["ratio"][0] if test.simulations else np.nan,
            "intensity": pattern.intensity,
            "test_points": len(indices.test_points),
            **setup_summary(test, model),
            "envelope": test.envelope,
        },
    )
