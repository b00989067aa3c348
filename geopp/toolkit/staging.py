"""Files that appear whole or not at all, and never in place of one that must be kept."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from geopp.core.errors import GeoppError

from .paths import reason_of, same_file, user_path


def check_target(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    """Refuse a path that cannot or must not be written."""
    if any(same_file(path, source) for source in inputs):
        raise GeoppError(
            f"'{path}' is an input, and an input is never overwritten. Choose another name."
        )
    check_writable(path)
    if path.exists() and not overwrite:
        raise _exists(path)
    if os.name == "nt" and path.exists():
        try:
            path.open("rb+").close()  # which Windows refuses while a spreadsheet has the file
        except OSError as error:
            raise unwritten(path, error) from None


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, by trying its name in its folder."""
    if not user_path(path).parent.is_dir():
        raise GeoppError(
            f"The folder '{path.parent}' does not exist. Create it, or choose another."
        )
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "no ordinary file"
        raise GeoppError(f"'{path}' is {kind}. Give the name of a file.")
    if is_protected(path):
        raise GeoppError(
            f"'{path}' is write-protected. Choose another name, or lift the protection."
        )
    with scratch_beside(path) as scratch:
        scratch.touch()


def is_protected(path: Path) -> bool:
    """Tell whether a file is read-only. Neither a rename nor an administrator would heed that."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    """Yield a path of the target's name in a new folder on the same disk, which is then removed."""
    # Not mkdtemp: on Windows, what is made in its folder stays private to its author.
    folder = target.resolve().parent / f".geopp-{secrets.token_hex(4)}"
    try:
        folder.mkdir()
        try:
            yield folder / target.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise unwritten(target, error) from None


@contextmanager
def staged(
    target: Path, may_replace: Callable[[Path], bool], outdated: Iterable[Path] = ()
) -> Iterator[Path]:
    """Yield a scratch path. Whatever is written in its folder then moves beside the target, and
    the outdated files go. If any of that fails, all of it is undone.
    """
    with scratch_beside(target) as scratch, ExitStack() as undo:
        yield scratch
        written = sorted(scratch.parent.iterdir(), key=lambda path: path == scratch)
        places = [target.with_name(path.name) for path in written]
        for path, place in zip(written, places, strict=True):
            flush(path)
            # Another run may have taken a name since it was checked.
            if place.exists() and not may_replace(place):
                raise _exists(place)
        try:
            for place in outdated:
                if place.exists() and not any(same_file(place, kept) for kept in places):
                    undo.callback(_way_back(place, scratch.parent))
                    place.unlink()
            for path, place in zip(written, places, strict=True):
                if len(written) > 1:
                    undo.callback(_way_back(place.resolve(), scratch.parent, path))
                if may_replace(place) or not linked(path, place):
                    _replace(path, place, may_replace(place))
        except OSError as error:
            raise unwritten(place, error) from None
        undo.pop_all()


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Let SIGTERM or SIGHUP end the process only once the work in hand is rolled back."""
    caught: list[int] = []

    def unwind(number: int, frame: object) -> None:
        caught.append(number)
        if len(caught) == 1:  # a second one must not stop the rolling back
            raise SystemExit(128 + number)

    numbers = [
        number
        for number in signal.Signals
        if number.name in ("SIGTERM", "SIGHUP")
        and signal.getsignal(number) == signal.SIG_DFL
        and threading.current_thread() is threading.main_thread()
    ]
    try:
        for number in numbers:
            signal.signal(number, unwind)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])


def write_bytes(path: Path, data: bytes, *, overwrite: bool) -> None:
    """Write one file, whole or not at all."""
    with staged(path, lambda place: overwrite) as scratch:
        scratch.write_bytes(data)


def flush(path: Path) -> None:
    """Wait until a file is on the disk, which may only now turn out to be full."""
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def linked(path: Path, place: Path) -> bool:
    """Give a file a further name in one step, unless that is taken or the disk has no links."""
    try:
        os.link(path, place.resolve())
    except OSError:
        return False
    return True


def unwritten(target: Path, error: Exception) -> GeoppError:
    """Say why a file could not be written."""
    return GeoppError(
        f"'{target}' could not be written: {reason_of(error)}. Check the free space, your "
        "permissions, and that no other program has it open."
    )


def _way_back(place: Path, folder: Path, new: Path | None = None) -> Callable[[], None]:
    """Keep a copy of a file that is about to go, or to give way to a new one. Return a function
    that undoes that step if it was taken.
    """
    copy = Path(shutil.copy2(place, folder / secrets.token_hex(8))) if place.exists() else None

    def undo() -> None:
        was_taken = not new.exists() or same_file(new, place) if new else not place.exists()
        if was_taken and copy:
            copy.replace(place)
        elif was_taken:
            place.unlink()

    return undo


def _replace(path: Path, place: Path, may_exist: bool) -> None:
    if place.exists():
        if not may_exist:
            raise _exists(place)
        shutil.copymode(place, path)
    path.replace(place.resolve())


def _exists(path: Path) -> GeoppError:
    return GeoppError(
        f"'{path}' exists. Choose another name, or replace it with overwrite (--overwrite)."
    )
