"""Turning the bytes of a text file into text."""

from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice

#: A table has too few words to tell one code page from another, so only the Western ones compete.
_WESTERN = ("cp1252", "latin_1")
_UNICODE = ("ascii", "utf_8", "utf_16", "utf_32")


def read_text(path: Path, encoding: str | None = None) -> str:
    """Read a text file. ``encoding`` is that of a file which is not Unicode."""
    return decoded(path.read_bytes(), path.name, encoding)


def decoded(data: bytes, name: str, encoding: str | None = None) -> str:
    """Decode the content of a file, as ``read_text`` does."""
    # Old programs end a file with Ctrl-Z, and joined files repeat the byte-order mark.
    text = str(best_reading(data, name, encoding)).rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise GeoppError(
            f"'{name}' is not a text file. Give it the ending of its real format, or save it "
            "as CSV. For UTF-16 without a byte-order mark, give encoding (--encoding utf-16-le)."
        )
    return text


def best_reading(data: bytes, name: str, encoding: str | None = None) -> CharsetMatch:
    """Return the text, and which encoding it is in."""
    # Every byte must decode, but only the start is judged as prose: on columns of numbers and
    # signs, that judgement would prefer a code page to valid UTF-8.
    found = from_bytes(
        data,
        cp_isolation=[*_UNICODE, *([encoding] if encoding else _WESTERN)],
        steps=1,
        chunk_size=2,
        threshold=99,
        preemptive_behaviour=False,
    ).best()
    if found is None:
        raise GeoppError(
            f"'{name}' is not {encoding} text. Give the right encoding (--encoding), such as "
            "cp1250, or save the file as UTF-8."
        )
    if found.encoding in _WESTERN and not encoding:
        notice(
            f"'{name}' is not UTF-8, so it was read as {found.encoding} (Western European). If "
            "its names are misspelt, give the right encoding (--encoding)."
        )
    return found
