"""Start here: a guided analysis that says what kind of pattern this is, with a report."""

from functools import partial

import numpy as np

from geopp.core.errors import GeoppError
from geopp.methods.habitat.fit_intensity.inputs import Predictors
from geopp.toolkit.declare import tool
from geopp.toolkit.inputs.duplicates import counted_once
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Marks, Site, Types
from geopp.toolkit.radii import RMax
from geopp.toolkit.reporting.fields import Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.significance import MonteCarlo

from . import text as wording
from .covariates import check_covariates, covariate_steps
from .figure import draw_overview
from .headline import finding_of
from .protocol import Protocol, attribute_steps
from .steps import Answer, Steps

_STEPS = Output(
    "findings",
    "What each step found",
    columns={
        "step": Field("Step", "What was asked."),
        "tool": Field("Tool", "The tool that answered."),
        "p_value": Field("p-value", "Of that step's own test."),
        "verdict": Field("Verdict", "What it found."),
        "command": Field("Command", "The command that repeats it."),
    },
)
_FEWEST_EVENTS = 10


@tool(
    "Explore a pattern (start here)",
    "Guided",
    [_STEPS, STUDY_REGION],
    tags=["guided", "wizard", "report", "first analysis", "clumped", "regular", "random"],
    entries={
        "reading": (
            "The kind of pattern: random, hard_core, regular, gradient, gap, clustered or "
            "heterogeneous."
        ),
        "gap_share": "The share of the region that the gaps or the sparse patch take up.",
    },
)
def explore(
    *,
    site: Site,
    types: Types | None = None,
    marks: Marks | None = None,
    predictors: Predictors,
    r_max: RMax = None,
    test: MonteCarlo,
) -> ToolResult:
    """Find out what kind of pattern this is, without choosing a statistic or a null model.

    It checks the data, maps it, and compares L and the O-ring statistic with randomness. It looks
    for a hard core, a gradient and gaps, which can pass for clumping, and then moves on to the
    null model that fits: heterogeneous, hard core or clusters. Give types, marks or covariates to
    add those analyses.

    Read the report (--report on the command line). It gives the findings in plain words, a figure
    for each step, cautions, a methods paragraph for a paper, and the command that repeats each
    step. The analysis is exploratory and runs several tests, so treat its findings as hypotheses.

    Sources: Wiegand and Moloney (2004).

    Examples
    --------
    >>> import geopp
    >>> plot = (0, 0, 100, 100)
    >>> made = geopp.simulate(plot, null="hard_core", n=150, core_distance=4, seed=1)
    >>> geopp.explore(made["points"], plot, simulations=79, seed=1).summary["reading"]
    'hard_core'
    """
    if not test.can_reject:
        raise GeoppError(
            "explore needs enough simulations to test with. Leave simulations at 199, or raise it."
        )
    pattern, unit = counted_once(site.pattern(least=_FEWEST_EVENTS), _FEWEST_EVENTS), site.unit
    if types or marks:  # so that a wrong attribute is refused before the work
        site.pattern(types, marks)
    check_covariates(predictors, pattern)
    steps = Steps({**vars(site), **vars(test), "r_max": r_max}, unit)
    steps.say("The data", *wording.data_checks(pattern, unit))
    conclusion = Protocol(pattern, steps, test, r_max).follow()
    overall, rings = (step.result for step in steps.taken[:2])
    if overall is None or rings is None:
        raise GeoppError(steps.taken[0].reason or steps.taken[1].reason)
    further = [*covariate_steps(steps, predictors), *attribute_steps(steps, types, marks)]
    verdict = " ".join([*conclusion.sentences, *further])
    method = wording.methods_paragraph(pattern, steps.taken, test, unit)
    steps.say("Cautions", *wording.cautions(steps.taken, test))
    steps.say("Methods, for a paper", method)
    steps.say("References", *wording.references(steps.taken))
    columns = {
        name: np.array(values, dtype=float if name == "p_value" else object)
        for name, values in zip(Answer._fields, zip(*steps.findings, strict=True), strict=True)
    }
    curves = {
        step.result.axis_labels: curve.columns
        for step in steps.taken[:2]
        if step.result and step.result.axis_labels and (curve := step.table("curve"))
    }
    summary = {
        "reading": conclusion.kind,
        **conclusion.summary,
        "r_max": overall.summary["r_max"],
        "simulations": test.simulations,
        "alpha": test.alpha,
    }
    return ToolResult(
        verdict=verdict,
        method=method,
        n=len(pattern),
        area=pattern.region.area,
        tables={_STEPS.name: Layer(columns), STUDY_REGION.name: Layer.of_region(pattern.region)},
        draw=partial(
            draw_overview,
            pattern=pattern,
            unit=unit,
            curves=curves,
            verdict=" ".join(conclusion.sentences),
        ),
        p_value=conclusion.p_value,
        finding=finding_of(conclusion.kind, conclusion.p_value),
        summary=summary,
        sections=steps.sections,
    )
