"""Text for the places where QGIS reads HTML."""

import re
from html import escape


def help_html(text: str) -> str:
    """Turn a docstring into help. QGIS makes each line a paragraph.

    >>> print(help_html("If a < b,\\nuse ``x``.\\n\\n- one\\n- two"))
    If a &lt; b, use <code>x</code>.
    • one
    • two
    """
    paragraphs = re.split(r"\n\s*\n|\n(?=\s*- )", escape(text, quote=False))
    lines = (re.sub(r"^- ", "• ", " ".join(paragraph.split())) for paragraph in paragraphs)
    return re.sub(r"``(.+?)``", r"<code>\1</code>", "\n".join(lines))


def tagless(text: str) -> str:
    """Break any tag with an invisible space, for text that QGIS shows both plain and as HTML.

    Its progress label, message boxes and batch summary do not escape what they are given.

    >>> tagless("p < 0.05"), ascii(tagless("<b>"))
    ('p < 0.05', "'<\\\\u200bb>'")
    """
    return re.sub(r"<(?=[A-Za-z/!?])", "<\u200b", text)
