"""Describing the interface, and recording it: ``python -m tests.released.interface``.

Run that at a release. It refuses while a name or default has changed with no upgrade step.
QGIS's part is in ``qgis_interface.json``; see ``tests/qgis_plugin/inside/released.py``.
"""

import inspect
import json
from pathlib import Path

import click

import geopp
from geopp.cli.main import main
from tests.released.changes import unexplained
from tests.support import ROOT, tool_cases

RECORD = Path(__file__).with_name("interface.json")


def arguments(function):
    """Describe each argument by its position, if it has one, and its default."""
    slots = inspect.signature(function).parameters.values()
    return {
        slot.name: ("" if slot.kind is slot.KEYWORD_ONLY else f"position {position}, ")
        + ("required" if slot.default is slot.empty else f"default {slot.default!r}")
        for position, slot in enumerate(slots)
    }


def members(kind):
    if inspect.ismodule(kind):
        return {name: arguments(getattr(kind, name)) for name in kind.__all__}
    if issubclass(kind, Exception):
        return {base.__name__: "base" for base in kind.__mro__}
    special = ("__init__", "__len__", "__iter__", "__getitem__")
    found = {name: getattr(kind, name) for name in vars(kind) if name[0] != "_" or name in special}
    return {name: arguments(one) if callable(one) else "property" for name, one in found.items()}


def python_names():
    public = {name: getattr(geopp, name) for name in geopp.__all__ if name != "__version__"}
    stats = public.pop("stats")
    public |= {f"stats.{name}": getattr(stats, name) for name in stats.__all__}
    names = {
        name: members(one) if inspect.isclass(one) or inspect.ismodule(one) else arguments(one)
        for name, one in public.items()
    }
    pattern = geopp.Pattern([(0, 0)], geopp.Region.box(0, 0, 1, 1))
    names["Pattern"] |= {name: "attribute" for name in vars(pattern) if name[0] != "_"}
    return names


def flags():
    context = click.Context(main)
    commands = {name: main.get_command(context, name) for name in main.list_commands(context)}
    return {
        name: sorted(flag for each in command.params for flag in each.opts + each.secondary_opts)
        for name, command in commands.items()
    }


def choices():
    from geopp.catalogue import load_tool, tool_names

    return {
        name: {key: list(p.choices) for key, p in load_tool(name).parameters.items() if p.choices}
        for name in tool_names()
    }


def outputs_of(call):
    """Run a call, written as JSON with paths from the project's root, and name what it returns."""
    name, settings = json.loads(call)
    settings = {
        key: str(ROOT / value) if str(value).startswith("sample_layers") else value
        for key, value in settings.items()
    }
    result = getattr(geopp, name)(**settings)
    tables = {table: list(result[table].columns) for table in result}
    return {"main": next(iter(result)), "summary": list(result.summary), "tables": tables}


def calls():
    cases = tool_cases(Path("sample_layers"))
    firsts = dict(reversed(cases))
    grouped = [(name, settings | {"by": "region"}) for name, settings in firsts.items()]
    return [json.dumps(case) for case in cases + grouped]


def changes(released, current, place=()):
    """List what a release had and the current interface lacks or has changed.

    Each is the owner (a tool, class or function), the name within it, and a description.
    """
    if isinstance(released, dict) and isinstance(current, dict):
        return [
            change
            for key, value in released.items()
            for change in changes(value, current.get(key), (*place, key))
        ]
    path = "/".join(place)
    if isinstance(released, list) and isinstance(current, list):
        return [
            (place[0], item, f"{path} lacks {item}") for item in released if item not in current
        ]
    was_required = str(released).endswith("required")
    if released == current or (
        was_required and current and current.startswith(released.removesuffix("required"))
    ):
        return []
    return [(place[0], place[-1], f"{path} was {released}, and is {current}")]


def output_changes(call, released, current):
    tool = json.loads(call)[0]
    return changes(released, current, (tool,))


def written(record):
    """Lay out a record with a line for each entry of each part."""
    parts = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for part, entries in record.items()
    ]
    return "{\n" + ",\n".join(parts) + "\n}\n"


def record():
    before, outputs = json.loads(RECORD.read_text()), {}
    now = {"python": python_names(), "flags": flags(), "choices": choices()}
    found = [change for part in now for change in changes(before[part], now[part])]
    for call in dict.fromkeys([*before["outputs"], *calls()]):
        try:
            outputs[call] = outputs_of(call)
        except geopp.GeoppError as error:  # not every case has a region to be grouped by
            if call in before["outputs"]:
                raise
            print(f"Not recorded: {call}: {error}")
        else:
            found += output_changes(call, before["outputs"].get(call, {}), outputs[call])
    if faults := unexplained(found):
        raise SystemExit("\n".join(["CHANGELOG.md has no upgrade step for:", *faults]))
    release = {"version": geopp.__version__}
    RECORD.write_text(written({"release": release} | now | {"outputs": outputs}))


if __name__ == "__main__":
    record()
