"""Intensity surface: how does the density of events vary over the region?"""

from functools import partial

import numpy as np

from geopp.core.statistics.density.bandwidth import cross_validate
from geopp.toolkit.declare import tool
from geopp.toolkit.density import (
    Bandwidth,
    Kernel,
    announced,
    checked_smoother,
    intensity_surface,
    too_small_for,
)
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.site import FixedSite
from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.fields import Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.surfaces import CellSize

from .figure import draw_intensity
from .text import method_of, verdict_of

SURFACE = Output(
    "surface",
    "Intensity",
    "raster",
    Style("sequential", "intensity"),
    columns={"intensity": Field("Density", "Events per unit of area.", "density")},
)
SCORES = Output(
    "cross_validation",
    "Bandwidths tried",
    optional=True,
    columns={
        "bandwidth": Field("Bandwidth", "The bandwidth tried.", "length"),
        "log_likelihood": Field("Log-likelihood", "Its cross-validated score; higher is better."),
    },
)


@tool(
    "Intensity surface",
    "Inhomogeneous",
    [SURFACE, SCORES, STUDY_REGION],
    tags=["density", "kernel", "heat map", "moving window", "bandwidth", "gradient", "first order"],
    summary={
        "bandwidth": "Bandwidth used",
        "minimum": "Lowest intensity",
        "maximum": "Highest intensity",
    },
    entries={
        "minimum": "The lowest intensity on the map, in events per unit of area.",
        "maximum": "The highest intensity on the map.",
    },
)
def intensity(
    *,
    site: FixedSite,
    bandwidth: Bandwidth = None,
    kernel: Kernel = "moving_window",
    cell_size: CellSize = None,
) -> ToolResult:
    """Map the density of events, in events per unit of area, corrected for the edge of the region.

    Look at this map before any test: a gradient or a gap makes a random pattern look clumped. The
    moving window counts the events in a circle and divides by the exact area of the circle that
    lies in the region. The Gaussian kernel gives a smoother map; its bandwidth smooths as much as
    a window of twice the radius.

    The map is a description, and even a random pattern has hills and hollows. To allow for the
    variation, use inhomogeneous or the heterogeneous null model; to cut it out, use subregions.

    Sources: Diggle (1985); Wiegand and Moloney (2004), equation 15.

    Examples
    --------
    >>> import geopp
    >>> result = geopp.intensity([(5, 5)], (0, 0, 10, 10), bandwidth=1)
    >>> round(result.summary["maximum"], 4)
    0.3183
    """
    pattern, unit, scores = site.pattern(least=1), site.unit, None
    if bandwidth is None:
        scores = cross_validate(pattern, kernel)
        bandwidth = announced(scores, unit)
    smoothing = checked_smoother(kernel, bandwidth, pattern)
    surface = intensity_surface(smoothing, pattern.xy, cell_size)
    if fault := too_small_for(smoothing, pattern.xy):
        warn(fault)
    low, high = float(np.nanmin(surface.values)), float(np.nanmax(surface.values))
    verdict = verdict_of(pattern, smoothing, low, high, unit)
    tables: dict[str, Layer | Raster] = {SURFACE.name: surface}
    if scores is not None:
        tables[SCORES.name] = Layer(
            {"bandwidth": scores.bandwidths, "log_likelihood": scores.log_likelihoods}
        )
    return ToolResult(
        verdict=verdict,
        method=method_of(pattern, smoothing, surface, unit, is_chosen=scores is not None),
        n=len(pattern),
        area=pattern.region.area,
        tables=tables | {STUDY_REGION.name: Layer.of_region(pattern.region)},
        draw=partial(
            draw_intensity,
            surface=surface,
            pattern=pattern,
            unit=unit,
            scores=scores,
            verdict=verdict,
        ),
        summary={
            "kernel": kernel,
            "bandwidth": bandwidth,
            "cell_size": surface.cell_width,
            "intensity": pattern.intensity,
            "minimum": low,
            "maximum": high,
        },
    )
