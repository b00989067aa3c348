"""Finding the tools. Listing them imports nothing heavy, so the command's help is quick."""

from __future__ import annotations  # an old Python must load this, to say that it is too old

import ast
import importlib
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from .core.errors import GeoppError

if TYPE_CHECKING:
    from .toolkit.declare import Tool

_PACKAGE = Path(__file__).parent


@cache
def _files() -> dict[str, Path]:
    """Find the declarations under ``methods``: ``<name>.py``, or ``<name>/tool.py`` if large."""
    return {
        path.parent.name if path.stem == "tool" else path.stem: path
        for path in (_PACKAGE / "methods").rglob("*.py")
        if b"\n@tool(" in path.read_bytes()
    }


def tool_names() -> tuple[str, ...]:
    """Return the names of all tools, in alphabetical order."""
    return tuple(sorted(_files()))


def tool_line(name: str) -> str:
    """Return a tool's one-line description: the docstring of its module."""
    source = _files()[name].read_text(encoding="utf-8")
    return str(ast.literal_eval(source.splitlines()[0]))


def load_tool(name: str) -> Tool:
    """Import a tool by its name."""
    if name not in _files():
        from .toolkit.text import listing, suggestion  # geopp.stats loads no toolkit

        hint = suggestion(name, tool_names()) or f" The tools are {listing(tool_names())}."
        raise GeoppError(f"There is no tool '{name}'.{hint}")
    module = ".".join(_files()[name].relative_to(_PACKAGE).with_suffix("").parts)
    found: Tool = getattr(importlib.import_module(f".{module}", __package__), name)
    return found
