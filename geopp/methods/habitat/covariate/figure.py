"""The covariate's map beside the curve of density."""

from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.covariates import Covariate
from geopp.methods.habitat.figure import draw_events, picture_of
from geopp.toolkit.reporting.figures.curves import draw_envelope
from geopp.toolkit.reporting.figures.style import caption, label, legend, panels, with_p, with_unit
from geopp.toolkit.reporting.figures.surfaces import draw_surface
from geopp.toolkit.reporting.outputs import INK

from .inference import CovariateTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TICKS = 1000


def axis_labels(covariate: Covariate, unit: str) -> tuple[str, str]:
    """Label the covariate and the density."""
    name = with_unit(covariate.phrase, covariate.unit) if covariate.unit else covariate.phrase
    return name, with_unit("Density", unit, -2)


def draw_covariate(
    figure: "Figure",
    covariate: Covariate,
    pattern: Pattern,
    found: CovariateTest,
    unit: str,
    verdict: str,
) -> None:
    """Draw the map, and the curve with a tick for each event."""
    left, right = panels(figure, 1, 2, (10.5, 4.6), width_ratios=[1.1, 1])
    name, density = axis_labels(covariate, unit)
    picture, z = picture_of(covariate), found.envelope.r
    image = draw_surface(left, picture, pattern.region, unit, name)
    image.set_clim(*covariate.distribution.values[[0, -1]])
    draw_events(left, pattern.xy)
    draw_envelope(right, found.envelope)
    values = np.sort(covariate.at(pattern.xy))[:: len(pattern) // _MOST_TICKS + 1]
    right.vlines(
        values, 0, 0.025, INK, alpha=0.3, linewidth=0.5, transform=right.get_xaxis_transform()
    )
    margin = 0.02 * (z[-1] - z[0])
    right.set(xlim=(z[0] - margin, z[-1] + margin), ylim=(0, None))
    label(right, name, density, with_p(f"Density against {covariate.phrase}", found.p_value))
    legend(right)
    caption(figure, verdict)
