"""The tables of ``dixon``."""

import numpy as np
from shapely.geometry import LineString

from geopp.core import runtime
from geopp.core.arrays import Column, Floats
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.shapes import shape_array
from geopp.core.inference.monte_carlo import Trials
from geopp.core.statistics.search import Pairs
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.outputs import ABOVE, BELOW
from geopp.toolkit.significance import MonteCarlo, reasons, tested_rows

from .estimator import NeighbourTable

LINK_COLOURS = {"same type": ABOVE, "other type": BELOW}
_LONE = "the type has only one event"


def cell_columns(
    pattern: Pattern, table: NeighbourTable, trials: Trials, test: MonteCarlo
) -> dict[str, Column]:
    """Make a row for each type of event and type of neighbour."""
    labels, counts = np.array(pattern.labels, dtype=object), trials.observed
    expected, fixed = table.expected.ravel(), table.variance.ravel() == 0
    z = table.z(counts.reshape(len(labels), -1)).ravel()
    varying = trials._replace(observed=np.where(fixed, np.nan, counts))
    return {
        "first": np.repeat(labels, len(labels)),
        "second": np.tile(labels, len(labels)),
        "observed": counts,
        "expected": expected,
        "variance": table.variance.ravel(),
        "z": z,
        **tested_rows(varying, expected, test, "both", "cells"),
        "p_asymptotic": table.p_asymptotic(1, z**2),
        "reason": reasons(
            (np.diag(table.sizes == 1).ravel(), _LONE),
            (fixed, "the count is the same under every labelling"),
        ),
    }


def segregation_columns(
    pattern: Pattern, table: NeighbourTable, trials: Trials, test: MonteCarlo
) -> dict[str, Column]:
    """Make a row for each type, with its index S and its χ² test."""
    counts = table.counts(np.asarray(pattern.codes))
    own, index = np.diag(counts), table.segregation(counts)
    tests = tested_rows(trials, np.zeros(len(own)), test, "above", "types")
    return {
        "type": np.array(pattern.labels, dtype=object),
        "n": table.sizes,
        "observed": own,
        "expected": np.diag(table.expected),
        "S": index,
        "chi_square": trials.observed,
        "df": table.type_df,
        "p_value": tests["p_value"],
        "p_adjusted": tests["p_adjusted"],
        "p_asymptotic": table.p_asymptotic(table.type_df, trials.observed),
        "reason": reasons(
            (table.sizes == 1, _LONE),
            (table.type_df == 0, "the counts are the same under every labelling"),
            (own == 0, "S is infinitely low: no event has a neighbour of its own type"),
            (np.isnan(index), "S is infinitely high: every event has a neighbour of its own type"),
        ),
    }


def link_layer(pattern: Pattern, links: Pairs) -> Layer:
    """Draw a line from each event to its neighbour."""
    labels, codes = np.array(pattern.labels, dtype=object), np.asarray(pattern.codes)
    first, second = codes[links.i], codes[links.j]
    columns = {
        "first": labels[first],
        "second": labels[second],
        "link": np.array(list(LINK_COLOURS), dtype=object)[(first != second).astype(np.int64)],
        "distance": links.distance,
        "weight": links.weight,
    }

    def line(ends: Floats) -> LineString:
        runtime.check_cancelled()
        return LineString(ends)

    ends = np.stack([pattern.xy[links.i], pattern.xy[links.j]], axis=1)
    return Layer(columns, shapes=shape_array(map(line, ends)))
