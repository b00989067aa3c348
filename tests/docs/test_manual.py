"""The code in the README, the docs and the examples runs, and the docs match the product."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot

import geopp
from geopp.catalogue import load_tool, tool_names
from geopp.toolkit import limits
from geopp.toolkit.text import number
from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(
        r"^```(python|sh|toml)\n(.*?)^```",
        page.read_text(encoding="utf-8"),
        re.MULTILINE | re.DOTALL,
    )


@pytest.fixture(autouse=True)
def in_a_copy_of_the_checkout(command):
    shutil.copytree(SAMPLES, "sample_layers")
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page)],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_code_in_the_docs_runs_and_says_what_a_tutorial_quotes(page, command, capsys):
    names, said = {}, []
    for language, code in blocks(page):
        if language == "toml":
            Path("jobs.toml").write_text(code, encoding="utf-8")
        elif language == "python" and "processing.run" not in code:  # that is run in QGIS's tests
            exec(code, names)
        elif language == "sh":
            for line in code.replace("\\\n", "").splitlines():
                if line.startswith("geopp ") and "--scheduler" not in line:
                    done = command(*shlex.split(line, comments=True)[1:])
                    assert done.exit_code == 0, done.stderr
                    said.append(done.stdout)
    if page.parent.name == "tutorials":
        said += [path.read_text(encoding="utf-8") for path in Path().rglob("*_status.csv")]
        output = " ".join(" ".join([*said, capsys.readouterr().out]).split())
        quotes = re.findall(r"(?ms)^```text\n(.*?)^```", page.read_text(encoding="utf-8"))
        assert quotes
        for quote in quotes:
            # From its first label on, a verdict is in QGIS's words, and is checked in its window.
            assert " ".join(quote.partition("“")[0].split()) in output


@pytest.mark.parametrize(
    "script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name
)
def test_an_example_prints_a_finding_and_saves_a_figure(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out
    assert list(Path().glob("*.png"))


@pytest.mark.parametrize(
    ("page", "maker"), [("tools.md", "reference"), ("api.md", "api_reference")]
)
def test_a_generated_page_is_current(page, maker):
    written = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))[maker]()
    assert (ROOT / "docs" / page).read_text(encoding="utf-8") == written, (
        "run docs/make_reference.py"
    )


def test_the_changelog_starts_with_this_version():
    changes = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^## (.+)", changes)[0] == geopp.__version__


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_tools_said_to_take_a_function_for_null_are_those_that_do():
    page = (ROOT / "docs" / "methods" / "significance.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.+?`) \|", page.split("## Your own")[1], re.MULTILINE)
    nulls = {name: load_tool(name).parameters.get("null") for name in tool_names()}
    taking = {name for name, null in nulls.items() if null and null.takes_function}
    assert set(re.findall(r"\w+", " ".join(rows))) == taking


def test_every_limit_is_documented():
    page = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.what[0].upper()}{limit.what[1:]} | {number(limit.most)} |" in page


def test_only_the_documented_names_are_public():
    others = {
        "batch",
        "read_result",
        "stats",
        "Pattern",
        "Region",
        "Result",
        "GeoppError",
        "GeoppWarning",
        "CancelledError",
        "__version__",
    }
    assert set(dir(geopp)) == set(geopp.__all__) == others | set(tool_names())
    assert all(hasattr(geopp, name) for name in geopp.__all__)
