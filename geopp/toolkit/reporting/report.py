"""A self-contained HTML page for a run. Every piece of text is escaped here."""

import base64
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from geopp._version import __version__
from geopp.toolkit.reporting.figures.paper import drop_caption
from geopp.toolkit.reporting.figures.render import drawn, figure_bytes
from geopp.toolkit.text import number

from .record import flat_columns
from .results import RunResult, Section, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 200
_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;
max-width:62em;margin:2em auto;padding:0 1em}
h1{font-size:1.6em}h2{font-size:1.2em;margin-top:1.8em}img{max-width:100%;height:auto}
.verdict{font-size:1.1em;border-left:4px solid #0072b2;background:#f0f6fa;padding:.6em 1em}
.warning{border-left:4px solid #d55e00;background:#fdf3ec;padding:.4em 1em}
.note,footer{color:#555}footer{margin-top:3em;font-size:.85em}
table{border-collapse:collapse;font-size:.9em}
th,td{padding:.2em .8em;border-bottom:1px solid #ddd;text-align:left}
td.number{text-align:right;font-variant-numeric:tabular-nums}
details{margin:.6em 0;overflow-x:auto}summary{cursor:pointer}
pre{background:#f5f5f0;padding:.6em 1em;white-space:pre-wrap;overflow-wrap:anywhere}
"""


def report_of(result: RunResult) -> str:
    """Write the verdict, figure, method, warnings, tables and settings of a run."""
    summary = result.summary
    body = [
        element("h1", result.title),
        element("p", summary["verdict"], "verdict"),
        *notes(result),
    ]
    if result.draw is not None:
        body.append(_image(result.draw, result.title))
    for section in result.sections or [Section("What was done", result.statement()[1:])]:
        body += _section(section)
    body.append(element("h2", "Numbers"))
    entries = {
        key: value for key, value in summary.items() if key not in ("verdict", "question", "method")
    }
    body.append(
        _folded("Summary", _table({"name": list(entries), "value": list(entries.values())}))
    )
    for name, table in result.tables.items():
        columns = {key: values for key, values in flat_columns(table).items() if key != "wkt"}
        body.append(_folded(f"Table '{name}' (lengths in {summary['unit']})", _table(columns)))
    settings = {key: value for key, value in result.parameters.items() if value is not None}
    body.append(
        _folded("Settings", _table({"name": list(settings), "value": list(settings.values())}))
    )
    return page(result.title, body)


def page(title: str, body: Iterable[str]) -> str:
    """Wrap HTML fragments in a page."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{element('title', title)}<style>{_STYLE}</style></head><body>\n"
        + "\n".join([*body, element("footer", f"Made with geopp {__version__}.")])
        + "\n</body></html>\n"
    )


def element(tag: str, text: str, kind: str = "") -> str:
    """Put text in an element."""
    return (
        f'<{tag} class="{kind}">{escape(text)}</{tag}>'
        if kind
        else f"<{tag}>{escape(text)}</{tag}>"
    )


def notes(result: RunResult) -> list[str]:
    """Write the warnings and notices."""
    return [element("p", m.text, "warning" if m.is_warning else "note") for m in result.messages]


def _section(section: Section) -> list[str]:
    """Put the finding first, then its figure, how to read that, and the command."""
    first, *rest = (element("p", text) for text in section.paragraphs)
    figure = [] if section.draw is None else [_image(section.draw, section.title)]
    command = [element("pre", section.command)] if section.command else []
    return [element("h2", section.title), first, *figure, *rest, *command]


def _image(draw: Callable[["Figure"], None], title: str) -> str:
    drop_caption(figure := drawn(draw))  # the page has the verdict as text
    data = base64.b64encode(figure_bytes(figure, "png", dpi=130)).decode()
    return f'<p><img alt="{escape(title)}" src="data:image/png;base64,{data}"></p>'


def _folded(title: str, content: str) -> str:
    return f"<details>{element('summary', title)}{content}</details>"


def _table(columns: Mapping[str, Any]) -> str:
    size = max(map(len, columns.values()), default=0)
    rows = zip(*(plain(values[:_MOST_ROWS]) for values in columns.values()), strict=True)
    lines = [
        "".join(element("th", name) for name in columns),
        *("".join(map(_cell, row)) for row in rows),
    ]
    rest = (
        element("p", f"The first {_MOST_ROWS} of {size:,} rows.", "note")
        if size > _MOST_ROWS
        else ""
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>{rest}"


def _cell(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return element("td", "" if value is None else str(value))
    return element("td", number(value, 5) if isinstance(value, float) else str(value), "number")
