"""The verdict and the warnings of ``relative_risk``."""

from typing import Any

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import count, number


def verdict_of(
    what: str,
    pattern: Pattern,
    surface: Raster,
    zones: Layer,
    p_value: float,
    test: MonteCarlo,
    null: NullModel[Any],
) -> Verdict:
    """Give the range of the map, and then the zones that chance does not explain."""
    chosen = {
        (side, way): where
        for side, value, way in [(1, "above", "higher"), (-1, "below", "lower")]
        if (where := zones.columns["departure"] == value).any()
    }
    found = [
        f"{way} than expected in {count(int(where.sum()), 'zone')}, over "
        f"{number(100 * zones.columns['area'][where].sum() / pattern.region.area)}% of the region"
        for (_, way), where in chosen.items()
    ]
    finding = Finding(
        f"the {what} is anywhere higher or lower than expected",
        [
            Departure(side, way, f"the {what} is {way} than expected in some zones", (what,))
            for side, way in chosen
        ],
    )
    said = verdict(p_value, test, null, f"It is {', and '.join(found)}", finding, "global test")
    # A Gaussian never quite reaches zero, which is not worth a figure such as 3e-17.
    ends = np.array([np.nanmin(surface.values), np.nanmax(surface.values)])
    low, high = np.where(np.abs(ends) < 1e-3 * np.abs(ends).max(), 0, ends)
    return said._replace(
        text=f"The {what} is {number(np.mean(np.asarray(pattern.marks)))} overall, and from "
        f"{number(low)} to {number(high)} on the map. {said.text}"
    )


def warn_of_gaps(empty: float) -> None:
    """Say if parts of the map are empty."""
    if empty > 0.01:
        (warn if empty > 0.5 else notice)(
            f"{empty:.0%} of the region has too few events around it, and was left empty. A "
            "larger bandwidth fills more of it."
        )


def check_cells(cell_size: float, sigma: float) -> None:
    """Refuse cells that would miss events."""
    if cell_size > 2 * sigma:
        raise GeoppError(
            f"Cells {number(cell_size)} wide are too far apart for a bandwidth of {number(sigma)}, "
            "so the map would miss some events. Lower cell_size or raise bandwidth."
        )
