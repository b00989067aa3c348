"""Spelling out the signs that a stream's encoding lacks, as a Windows code page lacks α and √."""

import codecs
import sys
import unicodedata

#: The name of the error handler that does so.
SPELT_OUT = "geopp_spelt_out"
_SIGNS = {
    **dict.fromkeys("−–₋", "-"),
    **dict.fromkeys("·×•", "*"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„″", '"'),
    **{"√": "sqrt", "∛": "cbrt", "∫": "integral ", "∬": "integral ", "Σ": "sum ", "λ": "lambda"},
    **{"≥": ">=", "≤": "<=", "≠": "!=", "±": "+/-", "→": "->", "←": "<-", "°": " deg"},
    **{"Λ": "Lambda", "²": "^2", "³": "^3", "⁻": "^-", "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat"},
}


def printable(text: str) -> str:
    """Return text that standard output can take. It is unchanged wherever that is Unicode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELT_OUT).decode(encoding)


def _spelt(sign: str) -> str:
    """Spell one sign in ASCII. What has no spelling is escaped, so that names stay distinct.

    >>> "".join(map(_spelt, "√(K₁₂/π)"))
    'sqrt(K12/pi)'
    """
    if sign in _SIGNS:
        return _SIGNS[sign]
    if (name := unicodedata.name(sign, "")).startswith("GREEK") and " LETTER " in name:
        letter = name.split(" LETTER ")[1].split(" WITH ")[0]
        return letter.lower() if sign.islower() else letter.title()
    return unicodedata.normalize("NFKC", sign).encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error(SPELT_OUT, _spell_out)
