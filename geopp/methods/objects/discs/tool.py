"""Simberloff's nearest-neighbour test: are circles of given radii clumped or regular?"""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np

from geopp.core.geometry.pattern import replace_unchecked
from geopp.core.inference.monte_carlo import Trials
from geopp.methods.objects.figure import maps_over_plots
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite
from geopp.toolkit.nulls.any_space import CompleteRandomness
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.fields import ENVELOPE, P_VALUES, Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary
from geopp.toolkit.significance import EnvelopeTest, MonteCarlo, run_trials
from geopp.toolkit.text import count

from .estimator import mean_spacing
from .figure import draw_among_simulations, draw_discs
from .inputs import disc_pattern, stays_inside, thickets_of
from .nulls import DiscPlacement
from .tables import index_columns
from .text import method_of, verdict_of, warn_of_few_simulations

TABLE = Output(
    "indices",
    "Nearest-neighbour indices of the discs",
    columns={
        "index": Field("Index", "The name of the index."),
        **ENVELOPE,
        "ratio": Field("Ratio", "Observed over expected."),
        **P_VALUES,
    },
)
SIMULATED = Output(
    "simulated",
    "One simulated map",
    "point",
    optional=True,
    columns={"radius": Field("Radius", "The radius of the disc.", "length")},
    is_shown=False,
)

Radius = Annotated[
    str,
    Option(
        "Radius attribute",
        "The attribute that holds each disc's radius, in the unit of the analysis. A disc without "
        "one is a point.",
        attribute_of="points",
        numeric=True,
    ),
]
Edges = Annotated[
    Literal["inside", "overhang"] | None,
    Option(
        "Edge rule",
        "Whether a simulated disc may cross the boundary. By default it may if a mapped one does.",
        choices={
            "inside": "Inside: the whole disc stays in the region",
            "overhang": "Overhang: only its centre must be in the region",
        },
        advanced=True,
    ),
]


@tool(
    "Discs: Simberloff's test",
    "Finite size",
    [TABLE, SIMULATED, STUDY_REGION],
    tags=["Simberloff", "circles", "crowns", "nests", "radius", "Clark-Evans", "regular"],
    summary={
        "ratio": "Mean distance over its mean among random discs",
        "mean_distance": "Mean distance to the nearest centre",
        "p_value_centres": "p-value with the discs as points",
    },
    entries={
        "mean_distance": "The mean distance from a centre to the nearest other.",
        "ratio": (
            "That over its mean among random discs: above 1 if regular, and below 1 if clumped."
        ),
        "p_value_centres": "The p-value that the same discs give as points.",
        "mean_radius": "The mean radius of the discs.",
        "cover": "The total area of the discs over that of the region.",
        "edges": "Whether simulated discs stayed inside the region or could overhang.",
    },
)
def discs(*, site: FixedSite, radius: Radius, edges: Edges = None, test: MonteCarlo) -> ToolResult:
    """Test whether round objects are clumped or regular, beyond what their size forces on them.

    Use it for things that are about circular and cannot overlap, such as cushion plants, ant
    mounds or antlion pits. Their centres are at least two radii apart, so a test for points calls
    them regular even when they lie at random. This test compares the mean distance to the nearest
    centre with that among discs of the same radii, placed at random without overlap. If the
    mapped discs do overlap, so do the simulated ones.

    A ratio above 1 means regular, and below 1 clumped. The table also gives the mean gap between
    nearest edges, and the test that you would have got with the discs as points. For irregular
    shapes, two types, or the scale of a pattern, use objects.

    Sources: Simberloff (1979); Clark and Evans (1954).

    Examples
    --------
    >>> import geopp
    >>> pits = [(x + 0.5, y + 0.5) for x in range(5) for y in range(5)]
    >>> result = geopp.discs(pits, (0, 0, 5, 5), radius=0.2, simulations=39, seed=1)
    >>> result["indices"]["departure"][0]
    'above'
    """
    pattern, unit = disc_pattern(site, radius), site.unit
    radii, region = np.asarray(pattern.marks), pattern.region
    model = DiscPlacement(stays_inside(pattern, edges), thickets_of(pattern))
    warn_of_few_simulations(test)
    as_discs = run_trials(mean_spacing, model, pattern, test)
    as_points = run_trials(
        mean_spacing, CompleteRandomness(), replace_unchecked(pattern, marks=0 * radii), test
    )
    trials = [_only(as_discs, 0), _only(as_discs, 1), _only(as_points, 0)]
    theory = [math.nan, math.nan, 0.5 / math.sqrt(pattern.intensity)]
    two_sided = EnvelopeTest(test.simulations, test.alpha, test.seed)
    rows = [
        envelope_of(np.ones(1), values, np.array([expected]), two_sided)
        for values, expected in zip(trials, theory, strict=True)
    ]
    columns = index_columns(rows)
    ratio = columns["ratio"][0]
    verdict_text, finding = verdict_of(ratio, rows[0].p_value, test, model)
    tables = {TABLE.name: Layer(columns)}
    a_map = partial(draw_discs, region=region, unit=unit)
    title = f"Mapped: {count(len(pattern), 'disc')}"
    maps = [partial(a_map, xy=pattern.xy, radii=radii, title=title)]
    if test.simulations:
        drawn = model(pattern, test.generator(0))
        tables[SIMULATED.name] = Layer({"radius": np.asarray(drawn.marks)}, points=drawn.xy)
        title = "One simulation of the null model"
        maps.append(partial(a_map, xy=drawn.xy, radii=np.asarray(drawn.marks), title=title))
    else:
        maps.append(partial(a_map, xy=pattern.xy, radii=0 * radii, title="Their centres"))
    plots = [
        partial(
            draw_among_simulations,
            trials=trials[k],
            p_value=rows[k].p_value,
            unit=unit,
            title=title,
        )
        for k, title in [(0, "As discs"), (2, "As points")]
    ]
    return ToolResult(
        verdict=verdict_text,
        method=method_of(pattern, model, test, unit),
        n=len(pattern),
        area=region.area,
        tables={**tables, STUDY_REGION.name: Layer.of_region(region)},
        draw=partial(maps_over_plots, region=region, maps=maps, plots=plots, verdict=verdict_text),
        p_value=rows[0].p_value,
        finding=finding,
        summary={
            "mean_distance": columns["observed"][0],
            "ratio": ratio,
            "p_value_centres": rows[2].p_value,
            "mean_radius": radii.mean(),
            "cover": np.pi * np.sum(radii**2) / region.area,
            "edges": "inside" if model.inside else "overhang",
            **setup_summary(test, model),
        },
    )


def _only(trials: Trials, k: int) -> Trials:
    return Trials(trials.observed[[k]], trials.simulated[:, [k]])
