"""From a parsed condition to SQL that means what its writer meant."""

import re

from sqlglot import errors, exp, parse_one

from geopp.toolkit.inputs.layer import as_text
from geopp.toolkit.messages import notice

from .comparisons import Value, is_among, is_ranked
from .spelling import CALL, as_sql
from .table import ConditionError, Table, View, number_in, quoted, spells_a_date

Node = exp.Expr

_SIGNS: dict[type, str] = {
    exp.LT: "<",
    exp.LTE: "<=",
    exp.GT: ">",
    exp.GTE: ">=",
    exp.EQ: "=",
    exp.NEQ: "!=",
}
_WORDS = ("NULL", "TRUE", "FALSE", "T", "F")
_MIRRORED = str.maketrans("<>", "><")
_ARITHMETIC = (exp.Add, exp.Sub, exp.Mul, exp.Div, exp.Mod, exp.Neg)
_VALUES = (exp.Condition, exp.Subquery, exp.National)
#: Their value is that of one of their parts.
_CHOICES = (exp.Subquery, exp.Select, exp.Case, exp.If)
_DATE_FUNCTIONS = ("DATE", "DATETIME", "TIME", "JULIANDAY", "STRFTIME", "UNIXEPOCH")
_NUMBER_FUNCTIONS = {"ABS", "ROUND", "AVG", "SUM", "SQRT", "POW", "POWER", "EXP", "FLOOR", "CEIL"}
_NUMBER_FUNCTIONS |= {"LN", "LOG", "LOG2", "LOG10"}
_DOUBTS = {
    "LOG": "log is to base 10 in SQL, and natural in R and pandas. Write ln or log10",
    "ROUND": "round takes halves up in SQL, and to the even number in R and pandas. Compare with "
    "limits, as in dbh >= 12.5, or write floor(dbh + 0.5)",
    "/": "/ between whole numbers drops the remainder in SQL, but not in R and pandas. Write "
    "floor(year / 10.0) to drop it, or divide by 10.0 to keep it",
}


class Translator:
    """Translates conditions on one table."""

    def __init__(self, table: Table) -> None:
        self._table, self._ranks = table, False
        #: What to say of each part that SQL, R and pandas may understand differently.
        self.doubts: list[str] = []

    def condition(self, text: str) -> str:
        """Translate a condition as it was typed."""
        try:
            return self._test(parse_one(as_sql(text, self._table), read="sqlite"))
        except errors.SqlglotError:
            raise ConditionError(
                "something is missing or out of place. Write it as in species = 'oak' AND "
                '"height (m)" > 2'
            ) from None

    def _test(self, node: Node) -> str:
        """Translate what must be true or false."""
        node = _bare(node)
        if name := _column(node):
            if self._table.holds_flags(name):
                return self._table.sql(name, "flags")
            raise ConditionError(
                f"'{name}' does not hold true and false, so it is no test by itself. Compare it "
                "with a value"
            )
        if (value := _value(node)) and value.text not in ("1", "TRUE"):
            raise ConditionError(
                f"{value.text} is no test by itself. Name the column in each test, as in "
                "sp = 'oak' OR sp = 'ash', or write sp IN ('oak', 'ash')"
            )
        return self._sql(node)

    def _sql(self, node: Node, view: View = "stored") -> str:
        """Translate any part. The view says how its value is needed."""
        node, table = _bare(node), self._table
        left, right = node.this, node.expression
        if isinstance(node, exp.Column) and _columns(node):
            return self._column_sql(node, view)
        if value := _value(node):
            return _constant(value, view, is_pattern=isinstance(node.parent, exp.Like | exp.Glob))
        if isinstance(node, exp.And | exp.Or):
            return "(" + f" {node.key} ".join(map(self._test, node.flatten())) + ")"
        if isinstance(node, exp.Not):
            return f"(NOT {self._test(left)})"
        if type(node) in _SIGNS:
            return self._compared(left, _SIGNS[type(node)], right)
        if isinstance(node, exp.Between):
            low, high = node.args["low"], node.args["high"]
            return f"({self._compared(left, '>=', low)} AND {self._compared(left, '<=', high)})"
        if isinstance(node, exp.In) and node.expressions:
            values = [value for item in node.expressions if (value := _value(item))]
            if (name := _column(left)) and len(values) == len(node.expressions):
                return is_among(table, name, values)
            return f"({' OR '.join(self._compared(left, '=', item) for item in node.expressions)})"
        if isinstance(node, exp.Is) and (name := _column(left)) and (value := _value(right)):
            negation = "NOT " * bool(node.args.get("negate"))
            return f"({negation}coalesce({is_among(table, name, [value])}, 0))"
        if isinstance(node, exp.Anonymous):
            return self._call(node, view)
        if isinstance(node, exp.Div | exp.Mod):
            a, b = self._sql(left, "numbers"), self._sql(right, "numbers")
            if isinstance(node, exp.Mod):
                return f"remainder({a}, {b})"
            exact = f"({a} * 1.0 / {b})"
            return exact if self._ranks else self._either("/", f"{a} / {b}", exact)
        self._refuse_misuse(node)
        inner: View = "numbers" if isinstance(node, _ARITHMETIC) else "stored"
        sql = self._rebuilt(node, view if isinstance(node, _CHOICES) else inner).sql("sqlite")
        return f"({sql})" if isinstance(node, exp.Binary | exp.Predicate) else sql

    def _column_sql(self, node: exp.Column, view: View) -> str:
        name, table = node.name, self._table
        if view == "numbers" and table.holds_dates(name):
            raise ConditionError(
                f"'{name}' holds dates, which can only be compared with dates. Count days with "
                f'julianday("{name}")'
            )
        view = view if view != "dates" or table.is_text(name) else "stored"
        return (node.table and f"{node.table}.") + table.sql(name, view)

    def _rebuilt(self, node: Node, view: View) -> Node:
        """Return a part that is left to SQLite, with each value in it translated."""
        copy = node.copy()
        for part in list(copy.iter_expressions()):
            is_clause = isinstance(copy, exp.Escape) and part is copy.this
            is_clause |= isinstance(part, exp.If) or not isinstance(part, _VALUES)
            is_subject = part.arg_key == "this" and isinstance(copy, exp.Case | exp.If)
            if is_clause:
                part.replace(self._rebuilt(part, view if isinstance(part, _CHOICES) else "stored"))
            elif isinstance(copy, exp.Where) or (is_subject and _is_when(node)):
                part.replace(exp.Var(this=self._test(part)))
            else:
                part.replace(exp.Var(this=self._sql(part, "stored" if is_subject else view)))
        return copy

    def _refuse_misuse(self, node: Node) -> None:
        if isinstance(node, exp.BitwiseAnd | exp.BitwiseOr | exp.DPipe):
            if (a := _value(node.left)) and (b := _value(node.right)):
                raise ConditionError(f"it joins values, not tests. Write IN ({a.text}, {b.text})")
        elif isinstance(node, exp.Like) and (pattern := _value(node.right)):
            held = "".join(v for name in _columns(node) for v in self._table.values(name))
            if any(sign in pattern.text and sign not in held for sign in "*?"):
                raise ConditionError("LIKE takes * and ? literally. Its wildcards are % and _")

    def _call(self, node: Node, view: View) -> str:
        name, given = node.name.removeprefix(CALL), node.expressions
        if name == "ISNA" and len(given) == 1:
            return self._sql(exp.Is(this=given[0].copy(), expression=exp.Null()))
        inner: View = "dates" if name in _DATE_FUNCTIONS else "stored"
        if name in ("MIN", "MAX") or (view == "dates" and name in ("COALESCE", "IFNULL")):
            inner = view
        parts = [
            self._sql(part, "numbers" if name in _NUMBER_FUNCTIONS else inner) for part in given
        ]
        sql = f"{name}({', '.join(parts)})"
        if name == "LOG":  # of two arguments, SQL has the base first
            return self._either(
                name, sql, f"{'log' if parts[1:] else 'ln'}({', '.join(parts[::-1])})"
            )
        if name == "ROUND":
            return self._either(name, sql, f"round_to_even(:language, {', '.join(parts)})")
        # SQL would rank any text, such as that of strftime, above any number.
        return f"as_number({sql})" if view == "numbers" else sql

    def _either(self, doubt: str, in_sql: str, elsewhere: str) -> str:
        self.doubts.append(_DOUBTS[doubt])
        return f"(CASE :language WHEN 'SQL' THEN {in_sql} ELSE {elsewhere} END)"

    def _compared(self, left: Node, sign: str, right: Node) -> str:
        ranks = sign not in ("=", "!=")
        if type(left) in _SIGNS or type(right) in _SIGNS:
            # SQL would compare the 0 or 1 of 10 < dbh with 30.
            if not ranks or type(left) not in _SIGNS:
                raise ConditionError("it has comparisons in a row. Join them with AND or OR")
            return f"({self._sql(left)} AND {self._compared(left.expression, sign, right)})"
        left, right = self._with_columns(exp.Tuple(expressions=[left.copy(), right.copy()]), ranks)
        if _value(left) and not _value(right):
            left, sign, right = right, sign.translate(_MIRRORED), left
        if (name := _column(left)) and (value := _value(right)):
            if ranks:
                return f"({is_ranked(self._table, name, sign, value)})"
            return f"({'NOT ' * (sign == '!=')}{is_among(self._table, name, [value])})"
        view, outer = self._view(left, right, ranks), self._ranks
        self._ranks = ranks
        sql = f"({self._sql(left, view)} {sign} {self._sql(right, view)})"
        self._ranks = outer
        return sql

    def _with_columns(self, sides: Node, ranks: bool) -> list[Node]:
        """Take a column's name in single quotes for the column, where text would make no sense."""
        names, table = _columns(sides), self._table
        texts = [part for part in sides.find_all(exp.Literal, exp.National) if not part.is_number]
        for text in texts:
            if (not names or (ranks and not any(map(table.is_text, names)))) and (
                name := table.layer.find(text.name)
            ):
                notice(f"In where, '{text.name}' was taken for the column \"{name}\".")
                text.replace(exp.column(name, quoted=True))
                names.append(name)
        if texts and not names:
            raise ConditionError(
                f"no such column: {texts[0].name}. Each test must name a column, in double quotes "
                "if it needs any"
            )
        return list(map(_bare, sides.expressions))

    def _view(self, left: Node, right: Node, ranks: bool) -> View:
        """Choose how to read both sides of a test that is not one column against a constant."""
        table, value = self._table, _value(right)
        own = [name for side in (left, right) if (name := _column(side))]
        if len(own) == 2 and own[1] in table.values(own[0]):
            raise ConditionError(
                f"{own[1]} is both a column and a value of '{own[0]}'. For the value, write "
                f"'{own[1]}' in single quotes"
            )
        if len(own) == 2 and all(map(table.holds_flags, own)):
            return "flags"
        if ranks and value and not value.text.isdigit() and spells_a_date(value.text):
            is_converted = left.name.removeprefix(CALL) in _DATE_FUNCTIONS
            dated = [] if is_converted else list(filter(table.holds_dates, _columns(left)))
            texts = [value.text, *(text for name in dated for text in table.values(name))]
            if not all(re.match(r"\d{4}-\d\d", text) for text in texts):
                raise ConditionError(
                    "its dates would be compared as text. Compare the column itself with a date, "
                    "as in seen >= '2009-01-31'"
                )
        if value and value.kind != "number" and number_in(value.text) is None:
            return "stored"
        if any(side.is_number or isinstance(side, _ARITHMETIC) for side in (left, right)) or any(
            ranks and table.holds_numbers(name) for name in own
        ):
            return "numbers"
        if left.name.removeprefix(CALL) in _NUMBER_FUNCTIONS and isinstance(left, exp.Anonymous):
            return "numbers"
        names = [*_columns(left), *_columns(right)]
        return "dates" if not value and any(map(table.holds_dates, own or names)) else "stored"


def _bare(node: Node) -> Node:
    return _bare(node.this) if isinstance(node, exp.Paren) else node


def _is_when(node: Node) -> bool:
    """Tell WHEN before a test from WHEN before a value, as in CASE sp WHEN 'oak'."""
    return isinstance(node, exp.If) and not (node.parent and node.parent.this)


def _column(node: Node) -> str | None:
    node = _bare(node)
    return node.name if isinstance(node, exp.Column) and not node.table and _columns(node) else None


def _columns(node: Node) -> list[str]:
    return [part.name for part in node.find_all(exp.Column) if part.this.args.get("quoted")]


def _value(node: Node) -> Value | None:
    """Return a constant. date('2009-06-30') is the date itself, which may have any spelling."""
    node = _bare(node)
    if isinstance(node, exp.Anonymous) and node.name in (f"{CALL}DATE", f"{CALL}DATETIME"):
        inner = _value(node.expressions[0]) if len(node.expressions) == 1 else None
        is_whole = inner and (":" not in inner.text or node.name.endswith("TIME"))
        return (
            Value("text", inner.text) if inner and is_whole and spells_a_date(inner.text) else None
        )
    if isinstance(node, exp.National) or node.is_string:
        return Value("text" if node.is_string else "quoted", node.name)
    if node.is_number:
        return Value("number", node.sql())
    is_word = isinstance(node, exp.Null | exp.Boolean | exp.Column) and node.sql() in _WORDS
    return Value("word", node.sql()) if is_word else None


def _constant(value: Value, view: View, *, is_pattern: bool) -> str:
    if value.kind == "quoted" and not is_pattern:  # as text, it would hide a misspelt column
        raise ConditionError(f"no such column: {value.text}. Put text in single quotes")
    if value.kind in ("number", "word"):
        return f"({value.text})"
    number = number_in(value.text) if view == "numbers" else None
    # Accents are spelt as columns have them, but a pattern may need its outer spaces.
    return quoted(as_text(f"|{value.text}|")[1:-1]) if number is None else repr(number)
