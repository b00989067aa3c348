"""Reading a list of layers: paths, frames and results, each perhaps with a name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shapely.geometry.base import BaseGeometry

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.lists import by_name, short_name
from geopp.toolkit.inputs.projection import Source
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.paths import user_path
from geopp.toolkit.text import listing, suggestion

from . import r_files, rasters
from .raster_objects import is_placed_array
from .reading import Reader, has_layers, holds_rasters, is_path


def members_of(value: Any) -> list[tuple[str, Any]]:
    """Split a value into its members, each with the name that it was given, if any."""
    if isinstance(value, Mapping):
        return [(str(name), member) for name, member in value.items()]
    # A list of shapes or of coordinates is one layer.
    is_list = isinstance(value, list | tuple) and not (value and all(map(_is_feature, value)))
    is_list = is_list and not is_placed_array(value)
    return [_named(member) for member in (value if is_list else [value])]


def as_written(value: Any) -> list[str] | None:
    """Spell a list as the command takes it; None unless every member is a file."""
    members = members_of(value)
    if not all(is_path(member) for _, member in members):
        return None
    return [f"{name}={member}" if name else str(member) for name, member in members]


def read_list(
    reader: Reader, source: Parameter, value: Any, layers: Sequence[str], option: str
) -> dict[str, Source]:
    """Read each member. A file of several layers gives those that ``layers`` names."""
    members, read = members_of(value), []
    offers = [_layers_in(member) if layers else [] for _, member in members]
    known = [layer for offered in offers for layer in offered]
    if absent := [layer for layer in layers if layer not in known]:
        raise GeoppError(
            f"No file in {source.name} has a layer '{absent[0]}'.{suggestion(absent[0], known)} "
            f"Their layers are: {listing(known)}."
        )
    for (name, member), offered in zip(members, offers, strict=True):
        chosen: list[str | None] = [layer for layer in layers if layer in offered]
        for layer in chosen or [None]:
            found = reader.read(source, member, layer, option, is_main=False)
            if name and not is_path(member):
                found = replace(found, name=name)
            read.append((name or short_name(found.name) or source.name, found))
    return by_name(read)


def _is_feature(item: Any) -> bool:
    is_row = isinstance(item, list | tuple) and all(isinstance(v, int | float) for v in item)
    return is_row or isinstance(item, BaseGeometry)


def _named(member: Any) -> tuple[str, Any]:
    """Read ``name=path``, unless that is itself the name of a file."""
    if isinstance(member, str) and "=" in member and not user_path(member).exists():
        name, _, path = member.partition("=")
        if not set(name) & {"/", "\\"}:
            return name.strip(), path
    return "", member


def _layers_in(member: Any) -> list[str]:
    if not is_path(member) or not (path := user_path(member)).exists():
        return []
    if path.suffix.lower() in r_files.SUFFIXES:
        return list(r_files.objects_in(path))
    if holds_rasters(path):
        return rasters.layers_of(path)
    if not has_layers(path):
        return []
    from .vectors import entries_of, has_entries

    return [entry.name for entry in entries_of(path)] if has_entries(path) else []
