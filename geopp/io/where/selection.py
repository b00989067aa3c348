"""Applying a condition, and saying what it left out."""

import numpy as np

from geopp.core.arrays import Bools
from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import warn_of_case
from geopp.toolkit.messages import notice
from geopp.toolkit.text import count, listing

from .table import ConditionError, Table
from .translation import Translator


def selected(layer: Layer, condition: str, date_order: str | None = None) -> Layer:
    """Keep the rows that meet a condition such as ``species = 'oak' AND dbh > 10``."""
    layer, name = layer.numbered(), layer.name or "points"
    table = Table(layer, date_order)
    translator = Translator(table)
    try:
        sql = translator.condition(condition)
        kept, undecided = table.evaluate(sql, "SQL")
        for language in ("R", "pandas") if translator.doubts else ():
            if not np.array_equal(kept, table.evaluate(sql, language)[0]):
                raise ConditionError(". ".join(dict.fromkeys(translator.doubts)))
    except (ConditionError, RecursionError) as error:
        raise GeoppError(
            f"The condition {condition} cannot be applied: {error}. The attributes are: "
            f"{listing(layer.columns)}."
        ) from None
    _refuse_unreadable(table, undecided, condition)
    for column, labels in table.named.items():
        warn_of_case(table.values(column), f"values of '{column}'", labels)
    blank = [column for column in table.used if np.any(undecided & table.blanks(column))]
    rows = count(int(undecided.sum()), "row")
    dropped = f" It left out {rows} in which {' or '.join(map(repr, blank))} is blank." * any(blank)
    if not kept.any():
        values = "".join(
            f" '{column}' holds {listing(sorted(table.values(column)), 8)}."
            for column in table.used[:3]
        )
        raise GeoppError(f"No row of '{name}' meets the condition {condition}.{values}{dropped}")
    report = f"The condition {condition} kept {int(kept.sum()):,} of {count(len(layer), 'row')}."
    cure = "".join(f' OR "{column}" IS NULL' for column in blank)
    notice(report + dropped + f" To keep blanks, add:{cure}" * bool(blank))
    return layer.take(kept)


def _refuse_unreadable(table: Table, undecided: Bools, condition: str) -> None:
    """A value such as 'dead' among numbers is a fault, unless the condition deals with it."""
    for (name, view), values in table.unreadable.items():
        if len(rows := np.flatnonzero(undecided & np.isin(table.texts(name), list(values)))):
            value = table.texts(name)[rows[0]]
            raise GeoppError(
                f"The condition {condition} needs {'dates' if view == 'instants' else view} in "
                f"'{name}', but it holds '{value}' in {table.layer.row_name(rows[0])}. Correct "
                f"that value, or add: AND \"{name}\" != '{value}'"
            )
