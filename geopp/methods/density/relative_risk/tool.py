"""Map the share of one type, or the mean of a mark, with the zones where it is high or low."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np

from geopp.core.geometry.ordering import in_map_order
from geopp.core.nulls.labelling import Shuffle
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.density import check_gaussian
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.site import FixedSite, Marks, Types
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.nulls.any_space import MarkShuffling, RandomLabelling
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import COUNT, DEPARTURE, Field
from geopp.toolkit.reporting.outputs import ABOVE, BELOW, STUDY_REGION, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against
from geopp.toolkit.significance import MonteCarlo, run_trials
from geopp.toolkit.surfaces import CellSize, surface_grid
from geopp.toolkit.text import quantity

from .estimator import LocalMeans, default_bandwidth
from .figure import draw_relative_risk
from .inference import tested_map
from .inputs import valued_events
from .tables import zones_layer
from .text import check_cells, verdict_of, warn_of_gaps

Mapped = Annotated[
    Sequence[str] | None,
    Option(
        "Type to map",
        "The type, or several types, whose share of the events is mapped.",
        values_of="types",
    ),
]
Bandwidth = Annotated[
    float | None,
    Option(
        "Bandwidth",
        "The standard deviation of the Gaussian kernel: about half the radius of the patches that "
        "you look for. By default it follows the area and the number of events.",
        distance=True,
        above=0,
    ),
]
SURFACE = Output(
    "surface",
    "Local share or mean",
    "raster",
    Style("sequential", "estimate"),
    columns={
        "estimate": Field("Local share or mean", "The share of the type, or the mean of the mark.")
    },
)
ZONES = Output(
    "zones",
    "Zones that are high or low",
    "polygon",
    Style("categories", "departure", colours={"above": ABOVE, "below": BELOW}, is_hollow=True),
    columns={
        **DEPARTURE,
        "area": Field("Area", "The area of the zone.", "area"),
        **COUNT,
        "observed": Field("Observed", "The share or the mean among the events in the zone."),
        "expected": Field("Expected", "Its mean under shuffling."),
    },
)


@tool(
    "Relative risk: map of a share or a mean",
    "Inhomogeneous",
    [SURFACE, ZONES, STUDY_REGION],
    question="What happens to single plants?",
    tags=["case-control", "prevalence", "mortality", "hot spot", "kernel", "smoothing", "map"],
    when={"types": {"marks": False}, "marks": {"types": False}},
    summary={"bandwidth": "Bandwidth used", "overall": "Share or mean among all events"},
    entries={
        "overall": "The share of the type, or the mean of the mark, among all events.",
        "minimum": "The lowest value on the map.",
        "maximum": "The highest value on the map.",
        "bandwidth": "The standard deviation of the Gaussian kernel.",
        "empty_share": "The share of the region that has too few events around it for a value.",
    },
)
def relative_risk(
    *,
    site: FixedSite,
    types: Types | None = None,
    first: Mapped = None,
    marks: Marks | None = None,
    bandwidth: Bandwidth = None,
    cell_size: CellSize = None,
    test: MonteCarlo,
    strata: StrataNames = None,
) -> ToolResult:
    """Map the share of one type, or the mean of a mark, and find where it is high or low.

    Give types and first to map a share, such as that of dead trees; or give marks to map a mean,
    such as diameter. Each place gets the mean of the events around it, the nearest weighing most.
    Places with too few events stay empty.

    Even shuffled labels give a map with hills and hollows. The zones are where the map goes beyond
    what shuffling gives anywhere in the region, so with random labels the chance of any zone is the
    significance level. Choose the bandwidth before you look at the zones.

    Source: Kelsall and Diggle (1995).

    Examples
    --------
    >>> import geopp
    >>> plot = geopp.Region.box(0, 0, 2, 2)
    >>> trees = geopp.Pattern([(0, 0), (0, 2), (2, 0), (2, 2)], plot, types=list("abbb"))
    >>> result = geopp.relative_risk(
    ...     trees, types="type", first="a", bandwidth=2, cell_size=2, simulations=0
    ... )
    >>> result["surface"]["estimate"].round(4).tolist()
    [0.25]
    """
    pattern, unit = in_map_order(valued_events(site, types, first, marks)), site.unit
    what = f"mean of '{marks}'" if marks else f"share of '{pattern.labels[0]}'"
    sigma = bandwidth or default_bandwidth(pattern)
    grid = surface_grid(pattern.region, cell_size, at_most=sigma / 2)
    limits.SMOOTHED_VALUES.check(
        (len(pattern) + grid.coverage.size) * test.simulations,
        "Lower simulations or raise cell_size.",
    )
    check_cells(grid.cells.size, sigma)
    check_gaussian(grid.cells.bounds, sigma / 2**0.5)  # the kernel's square is summed too
    classes = strata_of(pattern, strata, pattern.marks, site.points)
    usual = Shuffle.of(pattern, None if classes is None else classes.classes).expected(
        np.asarray(pattern.marks)
    )
    estimator = LocalMeans(pattern, grid, sigma, usual)
    empty = 1 - float(grid.coverage[estimator.known].sum() / grid.coverage[grid.mask].sum())
    warn_of_gaps(empty)
    # A share is the mean of a mark of 0 or 1, so shuffling that mark is random labelling.
    shuffling = MarkShuffling(classes, within_types=False)
    model = shuffling if marks else RandomLabelling(classes)
    extremes = run_trials(estimator, shuffling, pattern, test)
    found = tested_map(estimator.z(pattern), extremes, test)
    values, sides = np.full((2, *grid.cells.shape), np.nan)
    values[estimator.known], sides[estimator.known] = estimator.means(pattern), found.sides
    surface, zones = (
        Raster.on(grid.cells, values, "estimate"),
        zones_layer(pattern, grid, sides, usual),
    )
    verdict, finding = verdict_of(what, pattern, surface, zones, found.p_value, test, model)
    how = "a global test of the highest and the lowest standardised value"
    return ToolResult(
        verdict=verdict,
        method=(
            f"The {what} among {events_in(pattern, unit)} was smoothed on cells of "
            f"{quantity(grid.cells.size, unit)} with a Gaussian kernel of standard deviation "
            f"{quantity(sigma, unit)}.{tested_against(test, model.description, how)}"
        ),
        n=len(pattern),
        area=pattern.region.area,
        tables={
            SURFACE.name: surface,
            ZONES.name: zones,
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        draw=partial(
            draw_relative_risk,
            pattern=pattern,
            surface=surface,
            zones=zones,
            has_gaps=empty > 1e-9,
            quantity=what,
            unit=unit,
            verdict=verdict,
        ),
        p_value=found.p_value,
        finding=finding,
        summary={
            "overall": np.mean(np.asarray(pattern.marks)),
            "minimum": np.nanmin(values),
            "maximum": np.nanmax(values),
            "bandwidth": sigma,
            "cell_size": grid.cells.size,
            "empty_share": max(empty, 0.0),
            **setup_summary(test, model),
        },
    )
