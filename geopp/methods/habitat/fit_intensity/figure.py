"""The effects, the fitted and residual maps, and the clumping that is left."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.figure import draw_events, ratio_ticks
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.style import (
    FONT_SIZE,
    caption,
    label,
    literal,
    panels,
    with_unit,
)
from geopp.toolkit.reporting.figures.surfaces import draw_surface
from geopp.toolkit.reporting.outputs import ABOVE, BELOW, INK, MUTED
from geopp.toolkit.text import density_unit

from .inference import Coefficients

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LONGEST_NAME = 34


def draw_fit(
    figure: "Figure",
    found: Coefficients,
    surfaces: tuple[Raster, Raster],
    envelope: Envelope,
    pattern: Pattern,
    unit: str,
    verdict: str,
) -> None:
    """Draw the four panels."""
    height = 8 + 0.14 * max(len(found.estimates) - 15, 0)
    fitted, residuals, effects, curve = panels(figure, 2, 2, (11, height))
    area, per = density_unit(float(np.nanmax(surfaces[0].values)), unit)
    surface, left = (replace(raster, values=raster.values * area) for raster in surfaces)
    draw_surface(fitted, surface, pattern.region, unit, f"Events {per}", "Fitted density")
    draw_events(fitted, pattern.xy)
    title = "Residuals: observed less fitted"
    draw_surface(residuals, left, pattern.region, unit, f"Events {per}", title, diverging=True)
    _draw_effects(effects, found)
    draw_curve(
        curve,
        envelope,
        with_unit("Distance r", unit),
        with_unit("Inhomogeneous L(r)", unit),
        "Clumping that is left",
    )
    caption(figure, verdict)


def _draw_effects(axes: "Axes", found: Coefficients) -> None:
    """Numbers are shown per standard deviation, so that their effects can be compared."""
    design, names = found.design, []
    for block in design.blocks:
        for name in block.names:
            is_scaled = block.predictor.form in ("linear", "squared")
            short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            names.append(f"{short} (+1 SD)" if is_scaled else short)
    # Beside its square, a term is the slope at the covariate's mean, not at 0.
    to_scaled = np.linalg.inv(design.to_given)
    sizes = (to_scaled @ found.estimates)[1:] / np.log(2)
    errors = np.sqrt(np.diag(to_scaled @ found.covariance.matrix @ to_scaled.T))
    margins = (errors * found.margins / found.errors)[1:] / np.log(2)
    for row, (size, margin) in enumerate(zip(sizes, margins, strict=True)):
        colour = INK if abs(size) < margin else ABOVE if size > 0 else BELOW
        axes.errorbar(size, row, xerr=margin, fmt="o", color=colour, markersize=4, linewidth=1.4)
    axes.axvline(0, color=MUTED, linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(names)), list(map(literal, names)), fontsize=FONT_SIZE - 1)
    reach = float(
        np.clip(1.05 * np.max(np.abs(sizes) + margins), 1.05, max(8, 1.1 * np.abs(sizes).max()))
    )
    axes.set_xticks(*ratio_ticks(reach))
    axes.set(xlim=(-reach, reach), ylim=(len(names) - 0.5, -0.5))
    title = f"Effects, with {100 * (1 - found.alpha):.4g}% intervals"
    label(axes, "Density is multiplied by", "", title)
