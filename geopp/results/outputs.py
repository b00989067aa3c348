"""How a tool declares its tables and figures, so that a door can prepare for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

#: Colours that stay apart for colour-blind readers (Okabe and Ito), used in figures and maps.
ABOVE, BELOW, INK, MUTED, BAND = "#D55E00", "#0072B2", "#1A1A1A", "#6B6B6B", "#D9D9D9"
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#6B6B6B", "#B8A900")


@dataclass(frozen=True)
class Style:
    """How a layer looks on a map."""

    #: "diverging" runs from BELOW through white at zero to ABOVE.
    kind: Literal["plain", "outline", "categories", "sequential", "diverging"] = "plain"
    column: str | None = None
    colour: str = INK
    #: Fixed colours for some categories; the others take theirs from the palette.
    colours: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Output:
    """A table that a tool may return."""

    name: str
    title: str
    geometry: Literal["table", "point", "line", "polygon", "raster"] = "table"
    style: Style = field(default_factory=Style)
    #: Whether some settings leave it out.
    optional: bool = False


CURVE = Output("curve", "Curve")
STUDY_REGION = Output("study_region", "Region as analysed", "polygon", Style("outline"))
#: The numbers in the summary of any tested curve that a model may want.
CURVE_FIGURES = {
    "r_max": "Largest distance",
    "p_maximum_deviation": "p of the maximum deviation test",
    "p_integrated_deviation": "p of the integrated deviation test",
}
