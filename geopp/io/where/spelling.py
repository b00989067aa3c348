"""Respelling as SQL what R, pandas and spreadsheets write in their own ways."""

import re
from collections.abc import Iterator
from itertools import takewhile

from .table import ConditionError, Table, quoted

#: Put before the name of each function, so that sqlglot leaves its meaning to SQLite.
CALL = "CALL_"
_RANKS = ("<", "<=", ">", ">=")
_TESTS = {*_RANKS, "=", "!=", "IS", "IN", "LIKE", "GLOB", "BETWEEN", "NOT", f"{CALL}ISNA"}
_TESTS |= {"ISNULL", "NOTNULL"}
_STARTS = ("AND", "OR", ",", "CASE", "WHEN", "THEN", "ELSE", "END", "WHERE")
_KEYWORDS = {*_TESTS, *_STARTS, "NULL", "TRUE", "FALSE", "SELECT", "FROM", "AS", "ESCAPE"} - {"END"}
_SPELLINGS = {
    **{"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "=<": "<=", "=>": ">="},
    **{"&&": "AND", "!": "NOT", "%%": "%", "%IN%": "IN"},
    **{"IS.NA": "ISNA", "ISBLANK": "ISNA", "AS.DATE": "DATE"},
}
_FOREIGN = {
    ":": "it has a range with a colon. Write it as in year BETWEEN 2008 AND 2010",
    "^": "it has a power. Write it as in pow(dbh, 2)",
    "$": "it names a table. Name the column alone, as in dbh > 10",
    ";": "it has a semicolon. Join tests with AND or OR",
    **{mark: f"the quotation mark {mark} is not closed. Close it" for mark in "'\"`‘“„"},
}
_WORD = r"""(?P<skip>\s+|--[^\n]*|/\*.*?\*/)
    |(?P<text>'(?:[^']|'')*'|‘[^’]*’)
    |(?P<date>\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?|\d\d?/\d\d?/\d{4}\b|\d\d?\.\d\d?\.\d{4}\b)
    |(?P<quoted>"(?:[^"]|"")*"|[“„][^”“]*[”“]|`(?:[^`]|``)*`|\[[^\]]*\])
    |(?P<number>0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?!\w))
    |(?P<word>%in%|is\.na\b|as\.date\b|\w+)(?=(?P<call>\s*\()|)
    |(?P<sign><<|>>|->>?|[<>!=]=|=[<>]|<>|&&|%%|\|\||.)"""


def as_sql(condition: str, table: Table) -> str:
    """Return SQL with each column in double quotes, and other text in double quotes as N'text'."""
    words = list(_words(condition, table))
    # For each open bracket: whether what has been read since its last AND or OR is a test.
    is_test = [False]
    for k, word in enumerate(words):
        rest = words[k + 1 : k + 200]
        if (
            word in ("&", "|", "||")
            and is_test[-1]
            and _joins_tests(words[k - 1], word, rest, table)
        ):
            word = words[k] = "AND" if word == "&" else "OR"
        elif word == "~" and not "".join(rest[:1]).isdigit():
            word = words[k] = "NOT"
        if word == "(":
            is_test.append(False)
        elif word == ")" and len(is_test) > 1:
            is_test[-2:] = [any(is_test[-2:])]
        elif word == "," and len(is_test) == 1:
            raise ConditionError(
                "a comma joins nothing. Join tests with AND or OR, list values as in IN (1, 2), "
                "and write decimals with a point"
            )
        else:
            is_test[-1] = word not in _STARTS and (is_test[-1] or _makes_test(word, table))
    if len(is_test) > 1:
        raise ConditionError("a bracket is never closed. Close it")
    return " ".join(words)


def _makes_test(word: str, table: Table) -> bool:
    return word in _TESTS or (word[0] == '"' and table.holds_flags(word[1:-1].replace('""', '"')))


def _joins_tests(before: str, sign: str, rest: list[str], table: Table) -> bool:
    """Tell AND and OR from SQL's own meanings: & and | work on bits, and || joins text."""
    operand = list(takewhile(lambda word: word not in (*_STARTS, "&", "|", "||"), rest))
    if sign != "||" or not operand:
        return True
    # Two values and no more, as in sp == 'oak' || 'ash', are not meant to be joined.
    are_values = all(re.match(r"N?'|\d", word) for word in (before, *operand))
    return (are_values and rest[1:2] != ["||"]) or any(_makes_test(word, table) for word in operand)


def _words(condition: str, table: Table) -> Iterator[str]:
    # Names such as dbh.cm and height (m) are recognised whole, so they need no quotes.
    odd = [name for name in table.layer.columns if name[:1].isalpha() and not name.isidentifier()]
    spelt = "|".join(map(re.escape, sorted(odd, key=len, reverse=True))) or "(?!)"
    tokens = re.compile(rf"(?P<name>(?:{spelt})(?!\w))|{_WORD}", re.VERBOSE | re.I | re.DOTALL)
    word = ""
    for found in tokens.finditer(condition):
        text, previous = found[0], word
        inside = text[1:-1].replace(text[0] * 2, text[0])
        if found["skip"] or (previous == "IN" and text == "c" and found["call"]):  # R's c(...)
            continue
        if previous == "IN" and text[0] == "[" and found["quoted"]:  # Python's list
            yield from _words(f"({inside})", table)
            word = ")"
            continue
        word = _SPELLINGS.get(text.upper(), text.upper())
        # A column may be named end or real, which are keywords where no value can stand.
        is_keyword = word in _KEYWORDS or previous in ("AS", "COLLATE")
        is_keyword |= word == "END" and bool(
            re.match(r"""N?['"]|[\d.)]|NULL|END|TRUE|FALSE""", previous)
        )
        is_name = found["name"] or (found["word"] and not (is_keyword or found["call"]))
        name = table.layer.find(text if is_name else inside) if is_name or found["quoted"] else None
        if name is not None:
            word = '"' + name.replace('"', '""') + '"'
        elif found["quoted"] and text[0] in "`[":
            raise ConditionError(f"no such column: {inside}. Put text in single quotes")
        elif found["quoted"] or found["text"] or found["date"]:  # SQL takes a bare date for a sum
            word = "N" * bool(found["quoted"]) + quoted(found["date"] or inside)
        elif found["call"] and not is_keyword and word not in ("CAST", "EXISTS", "VALUES", "OVER"):
            word = CALL + word
        elif word in ("NA", "NAN", "NONE"):
            word = "NULL"
        elif word in _FOREIGN:
            raise ConditionError(_FOREIGN[word])
        elif word == "WITH":
            raise ConditionError("a query that begins WITH may never end. Write it as a SELECT")
        yield word
