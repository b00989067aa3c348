"""Addresses in the manual, which the plugin's ZIP may or may not hold."""

from pathlib import Path

_SITE = Path(__file__).parent / "help"


def manual_url(page: str = "index", tool: str = "") -> str:
    """Return the address of a page, or of a tool's section in it; empty without the manual."""
    path = _SITE / f"{page}.html"
    section = f"#{tool.replace('_', '-')}" if tool else ""
    return path.resolve().as_uri() + section if path.is_file() else ""


def tool_links(tool: str) -> dict[str, str]:
    """Return what the manual has on a tool, by the words for a link to it."""
    links = {
        "A result, and how to read it": manual_url("docs/gallery", tool),
        "Reference and method": manual_url("docs/tools", tool),
        "The manual": manual_url(),
    }
    return {words: url for words, url in links.items() if url}
