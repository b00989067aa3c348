"""The companion files of a shapefile."""

import struct
import zipfile
from collections.abc import Iterable
from pathlib import Path

from geopp.core.errors import GeoppError

from .addresses import WHOLE_FILE
from .encodings import best_reading

#: Every file that can belong to a shapefile.
SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
#: The language bytes that name no code page. Many programs write 0x57 whatever the text is.
_UNDECLARED = (0, 0x57)
#: Other formats in which the encoding is often not stated.
_WITHOUT_ENCODING = (".dxf", ".mif", ".gmt")


def parts_of(path: Path) -> list[Path]:
    """List the files that can belong to a shapefile, in both cases, since GDAL looks for both."""
    others = (path.with_suffix(spelt) for end in SUFFIXES for spelt in (end, end.upper()))
    return list(dict.fromkeys([path, *others]))


def is_whole(path: Path) -> bool:
    """Tell whether each file of a new shapefile is as long as its header says."""
    heads = {}
    for part in path.parent.glob(f"{path.stem}.*"):
        with part.open("rb") as stream:
            heads[part.suffix] = stream.read(100), part.stat().st_size
    if not all(heads.get(end, (b"", 0))[1] >= 32 for end in SUFFIXES[:3]):
        return False
    rows, header, row = struct.unpack_from("<IHH", heads[".dbf"][0], 4)
    stated = {end: 2 * struct.unpack_from(">I", heads[end][0], 24)[0] for end in (".shp", ".shx")}
    stated[".dbf"] = header + rows * row + 1
    has_every_row = stated[".shx"] == 100 + 8 * rows
    return has_every_row and all(size >= stated.get(end, 1) for end, (_, size) in heads.items())


def check_parts(name: str, neighbours: Iterable[str]) -> None:
    """Refuse a shapefile whose index is missing."""
    if f"{name[:-4]}.shx".lower() not in {other.lower() for other in neighbours}:
        raise GeoppError(
            f"The shapefile '{name}' lacks its index, '{name[:-4]}.shx'. A shapefile is several "
            "files: copy the .shx, .dbf and .prj with it, or rebuild the index with QGIS's "
            "'Repair Shapefile'."
        )


def check_length(address: str) -> None:
    """Refuse a shapefile that was cut short: GDAL would read its last rows without geometry."""
    shapes = _companion(address, ".shp") if address.lower().endswith(".shp") else None
    if shapes and len(shapes) < 2 * int.from_bytes(shapes[24:28], "big"):
        raise GeoppError(f"'{Path(address).name}' is cut short. Copy or download it again.")


def attribute_encoding(address: str, given: str | None = None) -> str | None:
    """Return the encoding to read a layer in; None if it declares one, or its format does."""
    if not address.lower().endswith((".shp", ".dbf")):
        return given if address.lower().endswith(_WITHOUT_ENCODING) else None
    if (_companion(address, ".cpg") or b"").strip():
        return None
    table = _companion(address, ".dbf")
    if table is None or len(table) < 32 or table[29] not in _UNDECLARED:
        return None
    if given:
        return given
    (header,) = struct.unpack_from("<H", table, 8)
    names = b" ".join(
        table[start : start + 11].split(b"\0")[0] for start in range(32, header - 31, 32)
    )
    found = best_reading(names + b" " + table[header:], Path(address).name).encoding
    return {"ascii": "utf-8", "latin_1": "iso-8859-1"}.get(found, found.replace("_", "-"))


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
    file = Path(address.removeprefix(WHOLE_FILE))
    paths = [file.with_suffix(spelling) for spelling in (suffix, suffix.upper())]
    return next((path.read_bytes() for path in paths if path.is_file()), None)
