"""Outputs that appear whole or not at all, and never in place of an input."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..base.errors import GeoppError


def check_target(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    """Refuse a path that cannot or must not be written."""
    if not path.parent.is_dir():
        raise GeoppError(
            f"The folder '{path.parent}' does not exist. Create it, or choose another."
        )
    if path.is_dir():
        raise GeoppError(f"'{path}' is a folder. Give the name of a file.")
    if any(same_file(path, source) for source in inputs):
        raise GeoppError(
            f"'{path}' is an input, and an input is never overwritten. Choose another name."
        )
    if path.exists() and not overwrite:
        raise GeoppError(
            f"'{path}' exists. Choose another name, or replace it with overwrite (--overwrite)."
        )


def same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths lead to one existing file."""
    return first.exists() and second.exists() and first.samefile(second)


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a path of the same name in a scratch folder. What is written there then moves beside
    the target.
    """
    target = target.resolve()
    folder = None
    try:
        folder = Path(tempfile.mkdtemp(prefix=".geopp-", dir=target.parent))
        yield folder / target.name
        written = sorted(folder.iterdir(), key=lambda path: path.name == target.name)
        for path in written:
            with path.open("rb+") as stream:
                os.fsync(stream.fileno())
            if (target.parent / path.name).exists():
                shutil.copymode(target.parent / path.name, path)
        for path in written:
            path.replace(target.parent / path.name)
    except (OSError, RuntimeError, sqlite3.Error) as error:  # GDAL's errors are RuntimeErrors
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise GeoppError(
            f"'{target}' could not be written: {reason}. Check the free space, your permissions, "
            "and that no other program has it open."
        ) from None
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)


def write_bytes(path: Path, data: bytes) -> None:
    """Write one file, whole or not at all."""
    with staged(path) as scratch:
        scratch.write_bytes(data)
