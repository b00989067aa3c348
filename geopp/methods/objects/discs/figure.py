"""The map of the discs, and their mean distance among the simulated ones."""

from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.geometry.region import Region
from geopp.core.inference.monte_carlo import Trials
from geopp.toolkit.reporting.figures.maps import draw_region
from geopp.toolkit.reporting.figures.style import label, legend, with_p, with_unit
from geopp.toolkit.reporting.outputs import BAND, INK, PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_discs(
    axes: "Axes", xy: Floats, radii: Floats, region: Region, unit: str, title: str
) -> None:
    """Map discs at their true size."""
    from matplotlib.collections import EllipseCollection

    draw_region(axes, region, unit, title)
    discs = EllipseCollection(
        2 * radii,
        2 * radii,
        np.zeros(len(radii)),
        units="xy",
        offsets=xy,
        offset_transform=axes.transData,
        color=PALETTE[0],
        linewidths=0.4,
        alpha=0.8,
    )
    axes.add_collection(discs, autolim=False)


def draw_among_simulations(
    axes: "Axes", trials: Trials, p_value: float, unit: str, title: str
) -> None:
    """Draw the observed mean distance on a histogram of the simulated ones."""
    if trials.simulated.size:
        axes.hist(trials.simulated.ravel(), bins="sqrt", color=BAND, label="Simulations")
    axes.axvline(trials.observed[0], color=INK, linewidth=1.4, label="Observed")
    x_label = with_unit("Mean distance to the nearest centre", unit)
    label(axes, x_label, "Simulations", with_p(title, p_value))
    legend(axes)
