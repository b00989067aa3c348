"""The changes to the interface that CHANGELOG.md owns up to. QGIS's tests use this too."""

import json
import re
from pathlib import Path

HEADING = "### Names and defaults"


def declared(changelog, released):
    """Return (owner, name) for each row under HEADING that has an upgrade step and is newer than
    the recorded release. The owner is a tool, class or function; None stands for every tool.
    """
    newer = changelog[: changelog.index(f"\n## {released}\n")]
    tables = "".join(re.findall(rf"(?ms)^{HEADING}$(.*?)(?=^#|\Z)", newer))
    return {
        (owner, plain_name(name))
        for owners, names, step in re.findall(r"(?m)^\|(.*?)\|(.*?)\|.*\|(.*?)\|$", tables)
        if step.strip()
        for owner in ([None] if owners.strip() == "Every tool" else _quoted(owners))
        for name in _quoted(names)
    }


def unexplained(changes):
    """Of (owner, name, text) for each change, return the texts that lack an upgrade step."""
    here = Path(__file__).parent
    released = json.loads((here / "interface.json").read_text())["release"]["version"]
    known = declared((here.parents[1] / "CHANGELOG.md").read_text(encoding="utf-8"), released)
    return [
        text
        for owner, name, text in changes
        if not {(owner, plain_name(name)), (None, plain_name(name))} & known
    ]


def plain_name(name):
    """Spell ``--r-max`` and ``R_MAX`` as ``r_max``."""
    return name.lstrip("-").replace("-", "_").lower()


def _quoted(cell):
    return re.findall(r"`(.+?)`", cell)
