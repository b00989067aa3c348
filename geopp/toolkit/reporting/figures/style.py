"""The look that all figures share, set on each axes because matplotlib's settings are global."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

from geopp.core.markup import shown
from geopp.toolkit.reporting.outputs import INK
from geopp.toolkit.text import density_unit, number, p_equals, unit_power

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FONT_SIZE = 9
#: Marks on the parts that a figure for a paper may leave out.
CAPTION, MAP = "caption", "<map>"


def literal(text: str) -> str:
    r"""Keep text from being read as a formula, or hidden from a legend.

    >>> print(literal("$x$"))
    \$x\$
    """
    escaped = text.replace("$", r"\$")
    return f"\u200b{escaped}" if escaped.startswith("_") else escaped


def with_unit(name: str, unit: str, power: int = 1) -> str:
    """Label an axis.

    >>> with_unit("K(r)", "m", 2), with_unit("g(r)", "m", 0)
    ('K(r) (m²)', 'g(r)')
    """
    return f"{name} ({unit_power(unit, power)})" if power else name


def readable_axis(name: str, largest: float) -> tuple[float, str]:
    """Return the factor and the label with which an axis reads best.

    >>> readable_axis("O(r) (m⁻²)", 0.05)
    (10000.0, 'O(r) (per hectare)')
    """
    area, words = density_unit(largest, "m")
    if area == 1 or not name.endswith("(m⁻²)"):
        return 1.0, name
    return area, f"{name.removesuffix('(m⁻²)')}({words})"


def panels(
    figure: "Figure", rows: int, columns: int, size: tuple[float, float], **layout: Any
) -> list["Axes"]:
    """Size a figure in inches and fill it with styled axes, row by row."""
    figure.set_size_inches(*size)
    figure.set_layout_engine("constrained")
    made = list(figure.subplots(rows, columns, squeeze=False, **layout).ravel())
    for axes in made:
        axes.tick_params(labelsize=FONT_SIZE - 1, color=INK, length=3)
        axes.spines[["top", "right"]].set_visible(False)
    return made


def label(axes: "Axes", x: str = "", y: str = "", title: str = "") -> None:
    """Label axes with plain text. Small densities are shown per hectare or km²."""
    area, y = readable_axis(y, max(map(abs, axes.get_ylim())))
    if area != 1:
        axes.yaxis.set_major_formatter(lambda value, _: number(round(value * area, 9), 4))
    axes.set_xlabel(literal(x), fontsize=FONT_SIZE)
    axes.set_ylabel(literal(y), fontsize=FONT_SIZE)
    axes.set_title(literal(title), fontsize=FONT_SIZE + 1, loc="left")


def legend(axes: "Axes", columns: int = 3) -> None:
    """Put the legend below the axes, where it hides nothing."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.2,
            ncols=columns,
            frameon=False,
            fontsize=FONT_SIZE - 1,
            columnspacing=1.2,
            handletextpad=0.5,
        )


def caption(figure: "Figure", verdict: str, note: str = "") -> None:
    """Write the verdict under the figure, and a note of what the figure leaves out."""
    width = int(figure.get_figwidth() * 15)
    unbroken = f"{shown(verdict)} {note}".replace(
        " = ", "\xa0=\xa0"
    )  # so that "p =" keeps its value
    text = literal(textwrap.fill(unbroken, width).replace("\xa0", " "))
    figure.supxlabel(text, x=0.01, ha="left", fontsize=FONT_SIZE - 0.5, gid=CAPTION, label=note)


def with_p(title: str, p_value: float) -> str:
    """Add a p-value to a title, if there is one."""
    return f"{title}, {p_equals(p_value)}" if math.isfinite(p_value) else title
