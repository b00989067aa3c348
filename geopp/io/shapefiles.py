"""The companion files of a shapefile."""

import struct
import zipfile
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import GeoppError
from .encodings import guessed_encoding

#: Every file that can belong to a shapefile.
SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
#: The language bytes that name no code page. Many programs write 0x57 whatever the text is.
_UNDECLARED = (0, 0x57)


def check_parts(name: str, neighbours: Iterable[str]) -> None:
    """Refuse a shapefile whose index is missing."""
    if f"{name[:-4]}.shx".lower() not in {other.lower() for other in neighbours}:
        raise GeoppError(
            f"The shapefile '{name}' lacks its index, '{name[:-4]}.shx'. A shapefile is several "
            "files: copy the .shx, .dbf and .prj with it, or rebuild the index with QGIS's "
            "'Repair Shapefile'."
        )


def attribute_encoding(address: str) -> str | None:
    """Work out the encoding of a shapefile that does not declare one; None for any other file."""
    if not address.lower().endswith(".shp") or _companion(address, ".cpg") is not None:
        return None
    table = _companion(address, ".dbf")
    if table is None or len(table) < 32 or table[29] not in _UNDECLARED:
        return None
    (header,) = struct.unpack_from("<H", table, 8)
    names = b" ".join(
        table[start : start + 11].split(b"\0")[0] for start in range(32, header - 31, 32)
    )
    return guessed_encoding(names + b" " + table[header:], Path(address).name)


def _companion(address: str, suffix: str) -> bytes | None:
    if address.startswith("/vsizip/{"):
        archive_path, member = address.removeprefix("/vsizip/{").rsplit("}/", 1)
        with zipfile.ZipFile(archive_path) as archive:
            found = [
                name
                for name in archive.namelist()
                if name.lower() == (member[:-4] + suffix).lower()
            ]
            return archive.read(found[0]) if found else None
    paths = [Path(address).with_suffix(spelling) for spelling in (suffix, suffix.upper())]
    return next((path.read_bytes() for path in paths if path.is_file()), None)
