"""Names in messages are marked, so that a front end can put its own words in their place.

=========================  ==========================================  ====================
In the source              What it names                               Shown plain
=========================  ==========================================  ====================
`r_max`                    a parameter                                 r_max
`unit (--unit m)`          the same, with its spelling in the shell    unit (--unit m)
`by='region'`              a parameter set to a value                  by='region'
`null:csr`                 a choice of a parameter                     csr
`tool:cross`               a tool                                      cross
`table:plots`              a table of the result                       'plots'
`column:p_value`           a column of one                             p_value
=========================  ==========================================  ====================

Text in single quotes is the user's own, and is left alone.
"""

from __future__ import annotations  # an old Python must load this, to say that it is too old

import re
from collections.abc import Callable
from typing import NamedTuple

_QUOTED_OR_MARK = re.compile(
    r"(?<!\w)'.*?'(?!\w)"
    r"|(?<!`)`(?:([a-z_]+):)?([A-Za-z]\w*)(?:='(.*?)')?( \(--[^)]*\))?`(?!`)"
)
#: Stands for a backtick that is no mark. It is a noncharacter, so no text holds it.
_BACKTICK = "\ufdd0"


class Mark(NamedTuple):
    """A marked name."""

    #: "tool", "table", "column" or the parameter whose choice this is; None for a parameter.
    kind: str | None
    name: str
    value: str | None
    flag: str | None

    def plain(self) -> str:
        """Write it as Python, the shell and all files show it."""
        name = f"'{self.name}'" if self.kind == "table" else self.name
        return name + ("" if self.value is None else f"='{self.value}'") + (self.flag or "")


class Marked(str):
    r"""Text that reads plain, and keeps its marks for ``source_of``.

    >>> text = Marked("Lower `r_max`, or leave out '`dbh`'.")
    >>> print(text, source_of(text), sep="\n")
    Lower r_max, or leave out '`dbh`'.
    Lower `r_max`, or leave out '`dbh`'.
    """

    source: str

    def __new__(cls, text: str) -> Marked:
        """Read the marks of a text."""
        marked = super().__new__(cls, shown(text))
        marked.source = source_of(text)
        return marked

    def __getnewargs__(self) -> tuple[str]:
        return (self.source,)


def source_of(text: str) -> str:
    """Return a text with its marks, to build a longer one from it."""
    return text.source if isinstance(text, Marked) else text


def shown(text: str, words_for: Callable[[Mark], str] = Mark.plain) -> str:
    """Put words in the place of each mark."""
    worded = _QUOTED_OR_MARK.sub(
        lambda match: words_for(Mark(*match.groups())) if match[2] else match[0], source_of(text)
    )
    return worded.replace(_BACKTICK, "`")


def verbatim(text: str) -> str:
    """Keep a user's text that stands without quotes from being read as marks."""
    return text.replace("`", _BACKTICK)
