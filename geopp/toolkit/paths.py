"""Paths as users give them, and the system's refusals in plain words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geopp.core.errors import GeoppError


def user_path(given: str | os.PathLike[str]) -> Path:
    """Expand ``~``, which a shell leaves alone in quotes or after ``=``, and check the path."""
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's own raises for an unknown user)
    try:
        str(path.absolute()).encode()  # GDAL and the record of a run need UTF-8
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError) as error:
        raise _unusable(str(path).encode(errors="replace").decode(), error) from None
    return path


def same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths lead to one existing file, through any link or spelling."""
    try:
        return first.samefile(second)
    except OSError:
        return False


def reason_of(error: Exception) -> str:
    """Give the cause of an error without its number or its path."""
    return getattr(error, "strerror", None) or str(error).rstrip(".")


@contextmanager
def explained_file_errors() -> Iterator[None]:
    """Turn the system's refusal of a file into a message."""
    try:
        yield
    except OSError as error:
        if error.filename is None:
            raise
        raise _unusable(error.filename, error) from None


def _unusable(path: object, error: Exception) -> GeoppError:
    return GeoppError(
        f"The path '{path}' cannot be used: {reason_of(error)}. Check its spelling and length, any "
        "links in it, and your permissions for each folder."
    )
