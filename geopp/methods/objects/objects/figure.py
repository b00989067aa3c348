"""The map of the objects, and their curve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.arrays import Bools
from geopp.core.geometry.region import Region
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.maps import draw_region
from geopp.toolkit.reporting.figures.style import legend, literal
from geopp.toolkit.reporting.outputs import INK, PALETTE

from .geometry import ObjectMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MASK = "#A6A6A6"
_GUARD = "#F0E4C8"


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
