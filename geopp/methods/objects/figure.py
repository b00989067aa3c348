"""Figures of objects with size and shape: the map beside a simulated one, and the tests."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.base.arrays import Bools, Floats
from geopp.inference.envelopes import Envelope
from geopp.inference.monte_carlo import Trials
from geopp.reporting.figures.curves import draw_curve
from geopp.reporting.figures.maps import draw_region
from geopp.reporting.figures.style import caption, label, legend, literal, panels, with_p, with_unit
from geopp.reporting.outputs import BAND, INK, PALETTE
from geopp.space.region import Region

from .geometry.object_map import ObjectMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Drawing = Callable[["Axes"], None]
_MASK, _GUARD = "#A6A6A6", "#F0E4C8"


def maps_over_plots(
    figure: "Figure",
    region: Region,
    maps: Sequence[Drawing],
    plots: Sequence[Drawing],
    verdict: str,
) -> None:
    """Lay out two maps, two plots below them, and the verdict."""
    xmin, ymin, xmax, ymax = region.bounds
    height = float(np.clip(4.3 * (ymax - ymin) / (xmax - xmin), 1, 4))
    spacing = {"height_ratios": [height, 2.7], "hspace": 0.06}
    made = panels(figure, 2, 2, (10, height + 5.4), gridspec_kw=spacing)
    for axes, draw in zip(made, [*maps, *plots], strict=True):
        draw(axes)
        # Centred in spare room, a map would fool the layout into cutting off its title.
        axes.set_anchor("N")
    caption(figure, verdict)


def draw_objects(
    axes: "Axes",
    objects: ObjectMap,
    window: Bools,
    names: Sequence[str],
    region: Region,
    unit: str,
    title: str,
) -> None:
    """Map the cells of the patterns, the mask and the guard zone."""
    from matplotlib.colors import to_rgba
    from matplotlib.transforms import Affine2D

    grid, first, second = objects.grid, objects.cover(0), objects.cover(1)
    layers = [
        ("Guard zone", _GUARD, objects.open_ground & ~window),
        ("Mask", _MASK, objects.mask),
        *zip(names, PALETTE, (first, second), strict=False),
        ("Both", INK, first & second),
    ]
    image = np.zeros((*grid.shape, 4), np.uint8)
    for name, colour, cells in layers:
        if cells.any():
            image[cells & grid.inside] = np.rint(255 * np.array(to_rgba(colour)))
            axes.scatter([], [], 30, colour, marker="s", label=literal(name))
    rows, columns = grid.shape
    placing = Affine2D.from_values(*(grid.frame.axes * grid.size).ravel(), *grid.frame.corner)
    axes.imshow(
        image,
        origin="lower",
        extent=(0, columns, 0, rows),
        transform=placing + axes.transData,
        interpolation="nearest" if max(grid.shape) < 700 else "antialiased",
    )
    draw_region(axes, region, unit, title, filled=False)
    legend(axes, 4 if sum(map(len, names)) < 40 else 2)


def draw_object_curve(
    axes: "Axes", envelope: Envelope, labels: tuple[str, str, str], *, may_be_log: bool
) -> None:
    """Draw a curve; on a logarithmic axis if pairs within objects would hide all the rest."""
    from matplotlib.ticker import LogLocator

    draw_curve(axes, envelope, *labels)
    values = np.concatenate([envelope.observed, envelope.lower])
    values = values[np.isfinite(values)]
    if may_be_log and len(values) and values.min() > 0 and values.max() > 5 * np.median(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)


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
