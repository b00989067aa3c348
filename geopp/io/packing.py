"""Tables that are gzipped or zipped."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from geopp.core.errors import GeoppError
from geopp.toolkit.text import listing

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
TABLES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".mcf", *WORKBOOKS)
#: The layers that GDAL reads from inside a ZIP. Text beside them only describes them.
ZIPPED_LAYERS = (".shp", ".gpkg", ".geojson", ".kml", ".gpx", ".gdbtable")
_UNPACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
}


class TableFile(NamedTuple):
    """The content of a table, unpacked."""

    #: The name in messages.
    name: str
    #: The ending of the table itself, in lower case.
    suffix: str
    data: bytes
    #: The sheet that was asked for.
    sheet: str | None
    #: The parameter that names a sheet of this input.
    option: str


def is_table(path: Path) -> bool:
    """Tell whether a file is a table that geopp reads itself, packed or not."""
    suffix = path.suffix.lower()
    if suffix == ".zip":
        members = zip_members(path) if zipfile.is_zipfile(path) else []
        has_layers = any(name.lower().endswith(ZIPPED_LAYERS) for name in members)
        return not has_layers and any(name.lower().endswith(TABLES) for name in members)
    return suffix in TABLES or (suffix in _UNPACKERS and _ending(path.stem) in (*TABLES, ""))


def zip_members(path: Path) -> list[str]:
    """List the files in a ZIP, less those that macOS adds."""
    with zipfile.ZipFile(path) as archive:
        return [name for name in archive.namelist() if "__MACOSX" not in name]


def unpacked(path: Path, layer: str | None, option: str) -> TableFile:
    """Read a table's bytes. ``layer`` names a table in a ZIP, or else a sheet."""
    suffix = path.suffix.lower()
    try:
        if suffix == ".zip":
            return _from_zip(path, layer, option)
        if suffix in _UNPACKERS:
            data = _UNPACKERS[suffix](path.read_bytes())
            return TableFile(path.name, _ending(path.stem), data, layer, option)
    except (EOFError, OSError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error) as e:
        raise GeoppError(
            f"'{path.name}' cannot be unpacked ({e}). Copy or download it again, or unpack it "
            "yourself."
        ) from None
    return TableFile(path.name, suffix, path.read_bytes(), layer, option)


def _from_zip(path: Path, layer: str | None, option: str) -> TableFile:
    tables = [name for name in zip_members(path) if _ending(name) in TABLES]
    named = [n for n in tables if layer in (n, PurePosixPath(n).name, PurePosixPath(n).stem)]
    notes = ("readme", "licen", "metadata", "citation")
    data = [name for name in tables if not PurePosixPath(name).name.lower().startswith(notes)]
    chosen = named or data or tables
    if len(chosen) > 1 or (layer and not named and _ending(chosen[0]) not in WORKBOOKS):
        raise GeoppError(
            f"'{path.name}' holds the tables {listing(tables)}. Name one with {option} "
            f"(--{option.replace('_', '-')})."
        )
    with zipfile.ZipFile(path) as archive:
        content = archive.read(chosen[0])
    name = f"{path.name}: {chosen[0]}"
    return TableFile(name, _ending(chosen[0]), content, None if named else layer, option)


def _ending(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
