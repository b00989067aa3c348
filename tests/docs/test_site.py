"""The site builds without a warning and needs no network, and the gallery has every tool."""

import json
import re
import runpy
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from geopp.catalogue import tool_names
from geopp.cli.main import main
from qgis_plugin import manual
from tests.support import ROOT


def test_every_page_is_built_and_loads_nothing_from_a_network(site):
    pages = {path.relative_to(ROOT).with_suffix(".html") for path in ROOT.glob("docs/**/*.md")}
    pages.add(Path("CHANGELOG.html"))
    assert pages < {path.relative_to(site) for path in site.rglob("*.html")}
    for page in site.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        for target in re.findall(r'<(?:script|link|img)\b[^>]*?(?:src|href)="([^"?#]+)', text):
            assert (page.parent / target).is_file(), f"{page.name}: {target}"
    for sheet in site.rglob("*.css"):
        assert not re.search(r"""(@import|url\()\s*["']?(https?:)?//""", sheet.read_text("utf-8"))


def test_it_has_a_home_page_a_search_and_formulas(site):
    assert "docs/gallery.html" in (site / "index.html").read_text(encoding="utf-8")
    assert "lacunar" in (site / "searchindex.js").read_text(encoding="utf-8")
    assert "<msqrt>" in (site / "docs/tutorials/python.html").read_text(encoding="utf-8")


def test_the_plugin_links_every_tool_to_sections_that_exist(site, monkeypatch):
    assert manual.tool_links("ripley") == {}
    monkeypatch.setattr(manual, "_SITE", site)
    for tool in tool_names():
        *sections, home = map(urlsplit, manual.tool_links(tool).values())
        assert len(sections) == 2 and Path(url2pathname(home.path)).samefile(site / "index.html")
        for url in sections:
            text = Path(url2pathname(url.path)).read_text(encoding="utf-8")
            assert f'<section id="{url.fragment}">' in text, url


def test_a_search_has_the_text_of_every_page_for_its_excerpts(site):
    script = (site / "_static" / "page_texts.js").read_text(encoding="utf-8")
    texts = json.loads(script[script.index("{") : -1])
    assert "page_texts.js" in (site / "search.html").read_text(encoding="utf-8")
    assert all(f"docs/{page.stem}.html" in texts for page in ROOT.glob("docs/*.md"))
    assert '<section id="ripley">' in texts["docs/tools.html"]


def test_every_formula_is_typeset(site):
    for page in site.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        # The converter passes on a command that it does not know.
        assert not re.search(r"<m[ion]\b[^>]*>\\", text), page.name
        assert "$" not in re.sub(r"(?s)<(pre|code|script)\b.*?</\1>", "", text), page.name


def test_formulas_in_a_line_avoid_what_markdown_on_github_would_change():
    for page in ROOT.glob("docs/**/*.md"):
        prose = re.sub(r"(?s)```.*?```|`.*?`", "", page.read_text(encoding="utf-8"))
        for formula in re.findall(r"\$([^$]*)\$", prose):
            assert not re.search(r"[*|<\n]|}_|\\\W", formula), f"{page.name}: {formula}"


@pytest.mark.parametrize("tool", tool_names())
def test_the_gallery_has_a_small_picture_and_a_valid_command(tool):
    name, *words = runpy.run_path(str(ROOT / "docs/images/draw.py"))["gallery_commands"]()[tool]
    given = main.get_command(None, name).make_context(name, words).params
    files = [word.rpartition("=")[2] for word in words if "sample_layers/" in word]
    assert any(given.values()) and all((ROOT / file).is_file() for file in files)
    assert f"(images/gallery/{tool}.png)" in (ROOT / "docs/gallery.md").read_text("utf-8")
    assert (ROOT / "docs/images/gallery" / f"{tool}.png").stat().st_size < 70_000
