"""Write ``tools.md`` and ``api.md`` from the code: ``python docs/make_reference.py``."""

import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import geopp
from geopp.catalogue import load_tool, tool_names
from geopp.io.sources import reading_parameters
from geopp.toolkit.declare import GROUPS, Tool
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.reporting import entries
from geopp.toolkit.reporting.outputs import COMPARISON, PLOTS, POOLED, Output

_INTRODUCTION = """# Tool reference

This page is generated from the tools' declarations by `docs/make_reference.py`.

One name serves everywhere: `local_ripley` and `r_max` in Python are `local-ripley` and `--r-max` in
the shell, and `geopp:local_ripley` and `R_MAX` in QGIS. In the shell, `geopp --help` lists the
tools and `geopp ripley --help` explains one. In Python, use `help(geopp.ripley)`.

Each section lists a tool's own parameters, its tables, and the keys of its summary. A table that
is called optional appears only with some settings, and any tool gives more with [`by`](batch.md).
A column whose name ends in `*` stands for all that begin so."""
_API_INTRODUCTION = """# Python classes and functions

This page is generated from the docstrings by `docs/make_reference.py`.

Each [tool](tools.md) is a function, such as `geopp.ripley(points, region)`, that returns a
`Result`. Tools take files, frames and arrays, so you need `Region` and `Pattern` only to build a
plot in code, or to write [your own statistic or null model](methods/significance.md)."""
_API_NAMES = ("Result", "read_result", "Region", "Pattern", "batch")
_API_ERRORS = ("GeoppError", "GeoppWarning", "CancelledError")
_SHARED_ENTRIES = {
    "In every result": entries.OF_EVERY_RESULT,
    "What was estimated": entries.OF_ESTIMATES,
    "The test": entries.OF_TESTS,
    "The null model": entries.OF_NULL_MODELS,
    "With `by`": entries.OF_GROUPS,
}
_GROUP_TABLES = (PLOTS, POOLED, COMPARISON)
_WITH_BY = """With `by`, `p_value` is the least adjusted p-value of the groups, and the figures of
each group are columns of the table `plots`."""
_KINDS = {
    "flag": "yes or no",
    "integer": "whole number",
    "numbers": "list of numbers",
    "texts": "text, or a list",
}


def reference() -> str:
    """Return the page."""
    tools = sorted(map(load_tool, tool_names()), key=lambda tool: GROUPS.index(tool.group))
    uses = Counter(_row(parameter) for tool in tools for parameter in tool.parameters.values())
    shared: dict[str, str] = {}
    for row, times in uses.most_common():
        if times >= 3:
            shared.setdefault(row.split("`")[1], row)
    index = [
        f"| {tool.group} | [`{tool.name}`](#{tool.name}) | {tool.help.splitlines()[0]} |"
        for tool in tools
    ]
    reading = reading_parameters(load_tool("ripley")).values()
    parts = [
        _INTRODUCTION,
        "\n".join(["| Group | Tool | Use |", "|---|---|---|", *index]),
        *(_section(tool, set(shared.values())) for tool in tools),
        "## Shared parameters",
        _table(shared[name] for name in sorted(shared)),
        "## Shared entries of the summary",
        "A tool has those that apply to its settings, unless its section gives another meaning.",
        *(f"### {title}\n\n{_entries(meanings)}" for title, meanings in _SHARED_ENTRIES.items()),
        _WITH_BY,
        "## Tables of groups",
        *map(_described, _GROUP_TABLES),
        "## Reading files",
        "These are for Python and the shell. Each further layer `name` has a `name_layer`.",
        _table(map(_row, reading)),
    ]
    return "\n\n".join(parts) + "\n"


def _section(tool: Tool, shared: set[str]) -> str:
    rows = {name: _row(parameter) for name, parameter in tool.parameters.items()}
    own = [row for row in rows.values() if row not in shared]
    common = ", ".join(f"`{name}`" for name, row in rows.items() if row in shared)
    tables = [
        _described(output)
        for output in tool.outputs
        if output not in _GROUP_TABLES and not output.name.endswith("_cells")
    ]
    parts = [
        f"## {tool.name}",
        tool.help,
        f"See [an example](gallery.md#{tool.name}) and [the method](methods/{_method(tool)}).",
        _table(own) if own else "",
        f"[Shared parameters](#shared-parameters): {common}.",
        *tables,
        "The summary has the [shared entries](#shared-entries-of-the-summary) that apply, and:",
        _entries(tool.entries),
    ]
    return "\n\n".join(filter(None, parts))


def _method(tool: Tool) -> str:
    """Find the page of a tool's method in the index of those pages."""
    index = (Path(__file__).parent / "methods" / "README.md").read_text(encoding="utf-8")
    return re.findall(rf"(?m)^\| \[.+?\]\((.+?)\) \|.*`{tool.name}`", index)[0]


def _described(output: Output) -> str:
    kind = output.geometry if output.geometry in ("table", "raster") else f"{output.geometry} layer"
    kind = f"optional {kind}" if output.optional else kind
    head = f"**{kind.capitalize()} `{output.name}`.** {output.title}."
    if not output.columns:
        return head
    rows = [
        f"| `{name}` | {field.unit} | *{field.label}.* {field.meaning.replace('|', '&#124;')} |"
        for name, field in output.columns.items()
    ]
    return "\n".join([head, "", "| Column | Unit | Meaning |", "|---|---|---|", *rows])


def _entries(meanings: entries.Entries) -> str:
    rows = [f"| `{key}` | {meaning} |" for key, meaning in meanings.items()]
    return "\n".join(["| Key | Meaning |", "|---|---|", *rows])


def _table(rows: Iterable[str]) -> str:
    return "\n".join(["| Parameter | Takes | Default | Meaning |", "|---|---|---|---|", *rows])


def _row(parameter: Parameter) -> str:
    option = parameter.option
    takes = ", ".join(f"`{choice}`" for choice in parameter.choices) or _KINDS.get(
        parameter.kind, parameter.kind
    )
    if parameter.is_source:
        takes = " or ".join(
            [
                *(f"{kind} layer" for kind in option.geometry),
                *(["raster"] if parameter.takes_raster else []),
            ]
        )
        takes = f"list: {takes}" if parameter.kind == "sources" else takes
    elif option.attribute_of:
        takes = "attribute"
    elif option.distance and parameter.kind == "number":
        takes = "distance"
    default = (
        "required"
        if parameter.required
        else ""
        if parameter.default is None
        else f"`{parameter.default}`"
    )
    return f"| `{parameter.name}` | {takes} | {default} | {option.help.replace('|', '&#124;')} |"


def api_reference() -> str:
    """Return the page of the public names that are not tools."""
    parts = [_API_INTRODUCTION]
    for name in _API_NAMES:
        value = getattr(geopp, name)
        # Only tools make a Result, so its constructor is no part of the interface.
        call = "" if value is geopp.Result else f"`{_call(f'geopp.{name}', value)}`"
        members = _members(value) if inspect.isclass(value) else []
        parts += [f"## {name}", call, _markdown(value), *members]
    errors = [f"| `geopp.{name}` | {_markdown(getattr(geopp, name))} |" for name in _API_ERRORS]
    parts += ["## Errors and warnings", "\n".join(["| Class | Meaning |", "|---|---|", *errors])]
    return "\n\n".join(filter(None, parts)) + "\n"


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        if not name.startswith("_"):
            home = owner.__name__ if isinstance(member, classmethod) else owner.__name__.lower()
            value, path = getattr(owner, name), f"{home}.{name}"
            heading = path if isinstance(member, property) else _call(path, value)
            yield f"### `{heading}`\n\n{_markdown(value)}"


def _call(name: str, function: Callable[..., Any]) -> str:
    """Write a signature without its annotations, which name private aliases."""
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(bare)}"


def _markdown(documented: object) -> str:
    """Turn a docstring in NumPy's style into Markdown."""
    blocks = []
    for block in (inspect.getdoc(documented) or "").replace("``", "`").split("\n\n"):
        title, _, body = block.partition("\n---")
        body = body.lstrip("-\n") or title
        if body.startswith(">>>"):
            blocks.append(f"```pycon\n{body}\n```")
        elif title in ("Parameters", "Attributes"):
            entries = re.findall(r"^(\w+)\n((?: +.*\n?)+)", body, re.MULTILINE)
            rows = [f"| `{name}` | {' '.join(text.split())} |" for name, text in entries]
            blocks.append("\n".join([f"| {title[:-1]} | Meaning |", "|---|---|", *rows]))
        else:
            blocks.append(block)
    return "\n\n".join(blocks)


if __name__ == "__main__":
    Path(__file__).with_name("tools.md").write_text(reference(), encoding="utf-8")
    Path(__file__).with_name("api.md").write_text(api_reference(), encoding="utf-8")
