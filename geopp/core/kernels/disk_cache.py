"""Versions of the kernels, which keep stale code out of numba's cache."""

import hashlib
import re
from functools import cache
from pathlib import Path

_COMPILED = Path(__file__).parent / "compiled"


@cache
def version_of(path: Path) -> str:
    """Hash a file of kernels together with the other such files that it imports."""
    source = path.read_text(encoding="utf-8")
    imports = re.findall(r"^from (\.|geopp\.kernels\.)(\w+) import", source, re.MULTILINE)
    folders = {".": path.parent, "geopp.core.kernels.": _COMPILED.parent}
    versions = [version_of(folders[package] / f"{name}.py") for package, name in imports]
    return hashlib.sha256("".join([source, *versions]).encode()).hexdigest()[:8]
