"""The layers among a tool's values, with those in lists taken one by one."""

from collections.abc import Mapping
from typing import Any

from geopp.toolkit.inputs.projection import Source


def layers_in(values: Mapping[str, Any]) -> dict[str, Source]:
    """Find every layer and raster. One in a list is called by the list's name and its own."""
    found = {}
    for name, value in values.items():
        if isinstance(value, Source):
            found[name] = value
        elif isinstance(value, Mapping):
            found |= {_key(name, member): source for member, source in value.items()}
    return found


def with_layers(values: Mapping[str, Any], layers: Mapping[str, Source]) -> dict[str, Any]:
    """Put in the place of some layers others, named as ``layers_in`` names them."""
    return {
        name: {member: layers.get(_key(name, member), old) for member, old in value.items()}
        if isinstance(value, Mapping)
        else layers.get(name, value)
        for name, value in values.items()
    }


def _key(name: str, member: str) -> str:
    return f"{name} '{member}'"
