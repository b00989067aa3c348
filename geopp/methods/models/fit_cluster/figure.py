"""The figure of ``fit_cluster``."""

from typing import TYPE_CHECKING

from geopp.core.arrays import Floats
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.curves import CurveText
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_fit(
    axes: "Axes", envelope: Envelope, fitted: Floats, curve_text: CurveText, unit: str
) -> None:
    """Draw the curve with its envelope and the fitted model."""
    axes.plot(envelope.r, fitted, color=PALETTE[2], linewidth=1.4, label="Fitted model", zorder=2.5)
    draw_curve(
        axes, envelope, with_unit(curve_text.x_name, unit), curve_text.y_label, curve_text.title
    )
