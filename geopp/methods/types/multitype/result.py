"""The result of ``multitype``."""

from functools import partial
from typing import Any

import numpy as np

from geopp.core.statistics.second_order import DIMENSIONS
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.reporting.curves import events_in, how_tested
from geopp.toolkit.reporting.fields import CURVE_FIELDS, P_VALUES, PAIR_FIELDS, PART, REASON
from geopp.toolkit.reporting.figures.curve_grid import draw_curve_grid
from geopp.toolkit.reporting.figures.maps import draw_pattern
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.partition import PartitionAnalysis
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import curve_verdict
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.text import and_list, count

CURVES = Output("curves", "Curves of every part", columns=PART | CURVE_FIELDS | REASON)
PAIRS = Output(
    "pairs", "Attraction and repulsion of each pair of types", optional=True, columns=PAIR_FIELDS
)
TESTS = Output(
    "tests", "Envelope test of each curve", optional=True, columns=PART | P_VALUES | REASON
)


def result_of(
    analysis: PartitionAnalysis,
    statistic: str,
    how: str,
    scales: list[str],
    unit: str,
    summary: dict[str, Any],
) -> ToolResult:
    """Gather the tables, the verdict and the figure."""
    pattern, test, model, tested = analysis.pattern, analysis.test, analysis.model, analysis.tested
    name, whole = {"omega": "Ω"}.get(statistic, statistic), tested.envelopes[0]
    method = (
        f"{name} of {count(len(pattern.labels), 'type')}, {events_in(pattern, unit)}, {how}. "
        f"{how_tested(whole, model, unit)}"
    )
    tables = {CURVES.name: Layer(analysis.curves())}
    draw_beside = partial(draw_pattern, pattern=pattern, unit=unit)
    if statistic == "I":
        wording = Wording(
            "The types are", "more mixed", "more segregated", cumulative=True, between_types=True
        )
        (verdict, finding), p_value = curve_verdict(whole, model, unit, wording), whole.p_value
    else:
        (verdict, finding), p_value = analysis.verdict(unit), analysis.p_value
        tables[PAIRS.name] = Layer(analysis.pairs())
        method += (
            f" The verdict compares each {'type' if statistic == 'omega' else 'pair of types'}, "
            f"within {and_list(scales)} {unit}, with the largest standardised deviation in each "
            "simulation (Westfall and Young 1993)."
            if test.simulations > 0
            else ""
        )
    if test.simulations:
        tables[TESTS.name] = Layer(analysis.tests())
        if bare := len(tested.observed) - len(tested.envelopes):
            notice(
                f"{count(bare, 'curve')} of pairs of the less common types have no envelope. They "
                "are tested in the table of pairs; use cross for the envelope of one."
            )
    if np.isnan(tested.observed).any():
        warn("Some curves have no value at some or all radii; the column 'reason' says why.")
    draw = partial(
        draw_curve_grid,
        envelopes=analysis.panels(),
        x_label=with_unit("Distance r", unit),
        y_label=with_unit(f"{name}(r)", unit, DIMENSIONS.get(statistic, 0)),
        verdict=verdict,
        draw_beside=draw_beside if statistic in ("omega", "I") else analysis.map_of_pairs(),
        share_y=False,
    )
    tables[STUDY_REGION.name] = Layer.of_region(pattern.region)
    return ToolResult(
        verdict=verdict,
        method=method,
        n=len(pattern),
        pattern=pattern,
        area=pattern.region.area,
        tables=tables,
        draw=draw,
        p_value=p_value,
        finding=finding,
        summary=summary,
    )
