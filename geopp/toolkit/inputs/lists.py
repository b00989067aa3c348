"""Naming the members of a list of layers."""

import re
from collections.abc import Iterable
from typing import TypeVar

Member = TypeVar("Member")
_FILE_ENDING = re.compile(r"\.[a-z][a-z0-9]{1,6}(\.gz)?$", re.IGNORECASE)


def short_name(name: str) -> str:
    """Return a layer's own name, or else its file's stem.

    >>> short_name("site.gpkg: streams"), short_name("slope.tif"), short_name("pH 4.5")
    ('streams', 'slope', 'pH 4.5')
    """
    file, _, layer = name.partition(": ")
    return layer if layer and _FILE_ENDING.search(file) else _FILE_ENDING.sub("", name)


def by_name(members: Iterable[tuple[str, Member]]) -> dict[str, Member]:
    """Keep every member, numbering a name that comes again.

    >>> by_name([("soil", 1), ("soil", 2)])
    {'soil': 1, 'soil_2': 2}
    """
    named: dict[str, Member] = {}
    for name, member in members:
        free, number = name, 1
        while free in named:
            number += 1
            free = f"{name}_{number}"
        named[free] = member
    return named
