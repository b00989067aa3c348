"""Keeping the features that meet a QGIS expression, and saying what was left out."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from qgis.core import QgsExpression, QgsExpressionContext, QgsFeatureRequest

from geopp.core import runtime
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, listing

from .values import python_value


def meeting(condition: str, features: Iterable[Any], name: str, context: Any) -> Iterator[Any]:
    """Filter features. A request would not tell how many it left out for being blank."""
    # The test of truth is QGIS's own, and keeps NULL apart from false.
    fails, scope = (
        QgsExpression(f"NOT ({condition}\n)"),
        QgsExpressionContext(context.expressionContext()),
    )
    total = kept = blank = 0
    for total, feature in enumerate(runtime.cancellable(features), 1):
        scope.setFeature(feature)
        if total == 1:
            scope.setFields(feature.fields())
            fails.prepare(scope)
        failed = python_value(fails.evaluate(scope))
        if fails.hasEvalError():
            raise GeoppError(
                f"The filter fails on feature {feature.id()} of '{name}': "
                f"{fails.evalErrorString()}. Correct that value, or the filter."
            )
        blank += failed is None
        if failed is not None and not failed:
            kept += 1
            yield feature
    report = f"The filter {condition} kept {kept:,} of {count(total, 'feature')} of '{name}'."
    if blank:
        report += f" It left out {blank:,} in which a value that it tests is blank."
    # Under a negation, nobody expects blanks to vanish.
    if blank and re.search(r"!=|<>|\bnot\b", condition, re.IGNORECASE):
        columns = sorted(fails.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES})
        cure = "".join(f' OR "{column}" IS NULL' for column in columns)
        warn(report + (cure and f" To keep blanks, add:{cure}"))
    else:
        notice(report)


def check_condition(condition: str, fields: Collection[str]) -> None:
    """QGIS would take a faulty filter for one that nothing meets."""
    if not condition:
        return
    expression = QgsExpression(condition)
    if expression.hasParserError():
        raise GeoppError(f"The filter cannot be read: {expression.parserErrorString().strip()}.")
    known = {name.lower() for name in [*fields, QgsFeatureRequest.ALL_ATTRIBUTES]}
    if unknown := sorted(
        name for name in expression.referencedColumns() if name.lower() not in known
    ):
        raise GeoppError(
            f"The filter names {listing(unknown)}, but the attributes are {listing(fields)}. Put "
            "text in single quotes."
        )
