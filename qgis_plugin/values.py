"""From the values that QGIS passes to those that a tool takes."""

from collections.abc import Mapping
from datetime import timedelta, timezone
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProperty
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

from geopp.toolkit.declare import Tool
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.reporting.figures.render import PLOT_STYLES, checked_style

from .choices import UNSET, value_of
from .definitions import YES_OR_NO
from .names import PLOT_STYLE

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def python_value(value: Any) -> Any:
    """Turn a Qt value into a plain one, with None for NULL."""
    if not isinstance(value, QVariant | QDate | QDateTime | QTime | QByteArray):
        return value
    if value.isNull():
        return None
    if isinstance(value, QDateTime):
        if value.timeSpec() == Qt.TimeSpec.LocalTime:
            return value.toPyDateTime()
        return value.toPyDateTime().replace(
            tzinfo=timezone(timedelta(seconds=value.offsetFromUtc()))
        )
    if isinstance(value, QDate):
        return value.toPyDate()
    if isinstance(value, QTime):
        return value.toPyTime()
    return bytes(value) if isinstance(value, QByteArray) else value.value()


def evaluated(value: Any, context: Any) -> Any:
    """Work out a parameter's value, with None for any way of leaving it empty."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    value = python_value(value)
    return None if isinstance(value, str | list | tuple) and not value else value


def settings_of(tool: Tool, parameters: Mapping[str, Any], context: Any) -> dict[str, Any]:
    """Return the value of each parameter that is not a layer.

    QGIS's own readers are not used, since they turn a wrong value into the default in silence.
    """
    return {
        name: setting(parameter, evaluated(parameters.get(name.upper()), context))
        for name, parameter in tool.parameters.items()
        if not parameter.is_source
    }


def plot_style_of(parameters: Mapping[str, Any], context: Any) -> str:
    """Return how much of the figure to draw."""
    given = evaluated(parameters.get(PLOT_STYLE), context)
    return "full" if given is None else checked_style(value_of(given, list(PLOT_STYLES)))


def setting(parameter: Parameter, value: Any) -> Any:
    """Undo QGIS's way of writing a choice, a flag or a list of fields."""
    if value is None:
        return None
    if parameter.kind == "choice":
        chosen = value_of(value, parameter.choices)
        return None if chosen == UNSET else chosen
    if parameter.kind == "flag":
        is_entry = isinstance(value, str) and value.endswith("]")
        text = value_of(value, list(YES_OR_NO)) if is_entry else str(value)
        return _FLAGS.get(text.lower(), value)
    if parameter.kind == "texts" and parameter.option.attribute_of and isinstance(value, str):
        return value.split(";")
    return value


def texts_in(settings: Mapping[str, Any]) -> set[str]:
    """Return every text among the settings, since any may name an attribute."""
    values = (value if isinstance(value, list) else [value] for value in settings.values())
    return {item for items in values for item in items if isinstance(item, str)}
