"""Turning a run into a figure, and a figure into bytes."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from geopp.core.errors import GeoppError
from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.results import RunResult
from geopp.toolkit.text import listing

from .paper import drop_caption, drop_maps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
#: How much of a figure is drawn, with the words that QGIS shows.
PLOT_STYLES = {
    "full": "With the verdict as its caption",
    "paper": "Without the caption",
    "curve": "Without the caption and the map",
}
PLOT_STYLE_HELP = (
    "How much of the figure to draw: full has the verdict as its caption, paper has no caption, "
    "and curve has no caption and no map."
)
# The figure of many groups holds each group's own figure, which takes the same style.
_STYLE = ContextVar("style", default="full")
_MOST_TILES = 12
#: Families for the scripts that matplotlib's own lacks, on Windows, macOS and Linux.
_FALLBACK_FONTS = re.compile(
    "Microsoft YaHei|Yu Gothic|Malgun Gothic|Nirmala UI|Leelawadee UI|Ebrima|Myanmar Text|SimSun"
    "|Arial Unicode|PingFang|Hiragino Sans|Apple SD Gothic"
    "|Noto (Sans|Serif) (CJK|SC|TC|JP|KR)|Source Han|WenQuanYi|Droid Sans|AR PL|IPA|Nanum|Unifont"
    "|Noto Sans (Bengali|Devanagari|Ethiopic|Khmer|Myanmar|Sinhala|Tamil|Thai)|STIXGeneral"
)
# Figures are independent, but matplotlib's text layout is not safe on two threads at once.
_LOCK = threading.Lock()


def checked_style(style: object) -> str:
    """Refuse what is not one of ``PLOT_STYLES``."""
    if not isinstance(style, str) or style not in PLOT_STYLES:
        raise GeoppError(f"There is no plot style {style!r}. Use one of {listing(PLOT_STYLES)}.")
    return style


def drawn(draw: Callable[["Figure"], None], figure: "Figure | None" = None) -> "Figure":
    """Draw in the style in hand, on a new figure unless one is given."""
    from matplotlib.figure import Figure

    draw(figure := Figure() if figure is None else figure)
    if _STYLE.get() != "full":
        drop_caption(figure)
    if _STYLE.get() == "curve":
        drop_maps(figure)
    return figure


def figure_of(result: RunResult, figure: "Figure | None" = None, style: str = "full") -> "Figure":
    """Draw a run's figure, on a new figure unless one is given."""
    if result.draw is None:
        raise GeoppError(
            "This result has no figure: a figure is not stored. Run the tool again to draw it."
        )
    before = _STYLE.set(checked_style(style))
    try:
        figure = drawn(result.draw, figure)
    finally:
        _STYLE.reset(before)
    with _LOCK:
        _add_fallback_fonts(figure)
    return figure


def _add_fallback_fonts(figure: "Figure") -> None:
    """List more families for each text that needs them. matplotlib tries them sign by sign."""
    from matplotlib import font_manager as fonts
    from matplotlib.text import Text

    usual = {"\n", *map(chr, fonts.get_font(fonts.findfont(fonts.FontProperties())).get_charmap())}
    if texts := [text for text in figure.findobj(Text) if not usual.issuperset(text.get_text())]:
        # matplotlib lists the fonts once, and never notices one that is installed later.
        for path in set(fonts.findSystemFonts()) - {
            font.fname for font in fonts.fontManager.ttflist
        }:
            with suppress(OSError, RuntimeError, ValueError):  # a bitmap font, or a broken file
                fonts.fontManager.addfont(path)
        families = sorted(filter(_FALLBACK_FONTS.match, fonts.fontManager.get_font_names()))
        for text in texts:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))


@contextmanager
def _rendering() -> Iterator[None]:
    """Hold the lock, and give one warning where matplotlib has one for each missing sign."""
    with _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield
    missing = set()
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+)", str(warning.message)):
            missing.add(chr(int(glyph[1])))
        elif "does not support" not in str(warning.message):
            warnings.warn(warning.message, stacklevel=1)
    if missing:
        warn(
            f"No installed font has the characters {' '.join(sorted(missing)[:8])}, so the figure "
            "shows boxes for them; the tables are not affected. Install a Noto Sans font for that "
            "script, such as Noto Sans CJK for Chinese, Japanese and Korean."
        )


def figure_bytes(figure: "Figure", kind: str, dpi: int = 300) -> bytes:
    """Render a figure as PNG, SVG or PDF."""
    stream = io.BytesIO()
    with _rendering():
        _add_fallback_fonts(figure)
        figure.savefig(stream, format=kind, dpi=dpi, facecolor="white")
    return stream.getvalue()


@dataclass(frozen=True)
class Picture:
    """A figure as a PNG, with the places of its panels, so that a narrow view can stack them."""

    DPI: ClassVar = 150
    png: bytes
    #: Left, top, width and height in pixels. There are none if the panels cannot stand alone.
    tiles: list[list[int]]


def picture_of(figure: "Figure", *, maps_last: bool = False) -> Picture:
    """Render a figure for the screen, where only its first panel may be in sight."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.transforms import Bbox

    figure.set_dpi(Picture.DPI)
    canvas, stream = FigureCanvasAgg(figure), io.BytesIO()
    boxes: list[Bbox] = []
    is_map: list[bool] = []
    bars: list[Bbox] = []
    with _rendering():
        canvas.print_png(stream)
        for axes in figure.axes if _can_be_tiled(figure) else ():
            if (box := axes.get_tightbbox(canvas.get_renderer())) is None:
                continue
            if axes.get_label() == "<colorbar>":
                bars.append(box)
            else:
                boxes.append(box)
                is_map.append(axes.get_aspect() == 1 and axes.get_xlabel().startswith("x"))
    for bar in bars:  # a colour bar goes with the panel on its left
        gaps = [abs(bar.x0 - box.x1) + abs(bar.y0 - box.y0) for box in boxes]
        nearest = gaps.index(min(gaps))
        boxes[nearest] = Bbox.union([boxes[nearest], bar])
    top = figure.bbox.height
    if maps_last:
        boxes = [boxes[place] for place in sorted(range(len(boxes)), key=is_map.__getitem__)]
    tiles = [(box.x0 - 3, top - box.y1 - 3, box.width + 6, box.height + 6) for box in boxes]
    return Picture(stream.getvalue(), [[round(value) for value in tile] for tile in tiles])


def _can_be_tiled(figure: "Figure") -> bool:
    """Small multiples share their labels and their legend."""
    shown = [
        axes for axes in figure.axes if axes.get_visible() and axes.get_label() != "<colorbar>"
    ]
    is_labelled = len(shown) <= 3 or all(axes.get_xlabel() for axes in shown)
    return 0 < len(shown) <= _MOST_TILES and is_labelled and not figure.legends
