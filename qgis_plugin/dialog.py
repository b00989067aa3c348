"""QGIS's own dialog for a tool. Nothing is added to it: a control made in Python can crash QGIS.

The dialog's class is no stable part of QGIS, so only this module names it.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from qgis import utils
from qgis.PyQt.QtWidgets import QLabel

from .analyses import watching
from .choices import Choice, value_of

#: Its module and name from QGIS 4.2, and before.
_CLASSES = {
    "processing.gui.algorithm_widget": "AlgorithmWidget",
    "processing.gui.AlgorithmDialog": "AlgorithmDialog",
}
_UNKNOWN = (
    "This QGIS is newer than geopp. Check the choices in the tool's dialog before you run it. The "
    "run will not be listed in the panel. Upgrade geopp, or use the panel."
)


def dialog_class() -> Any:
    """Return the class of Processing's dialog; None if this QGIS has it in an unknown place."""
    known = (getattr(import_module(key), name) for key, name in _CLASSES.items() if find_spec(key))
    return next(known, None)


def dialog_for(algorithm: Any, alternatives: set[str], parent: Any) -> Any:
    """Make a tool's dialog. With None, QGIS makes a plain one."""
    if (base := dialog_class()) is None:
        for choice in _choices(algorithm):  # QGIS shows the default for what is not in the list
            entries = choice.options()
            choice.setOptions([*entries, *(value_of(entry, []) for entry in entries)])
        utils.iface.messageBar().pushWarning("geopp", _UNKNOWN)
        return None
    for choice in _choices(algorithm):
        choice.list_entries_only()
    dialog = _keeping_choices(base)(algorithm, parent=parent)
    # "[optional]" would say that all the alternatives may be left out.
    definitions = map(algorithm.parameterDefinition, alternatives)
    plain = {each.toolTip(): each.description() for each in definitions}
    for label in dialog.findChildren(QLabel):
        if label.toolTip() in plain:
            label.setText(plain[label.toolTip()])
    return dialog


def _choices(algorithm: Any) -> list[Choice]:
    return [each for each in algorithm.parameterDefinitions() if isinstance(each, Choice)]


@cache
def _keeping_choices(base: Any) -> Any:
    class ChoiceKeepingDialog(base):  # type: ignore[misc, unused-ignore]
        """Reads a choice in any spelling, where QGIS would show the default in its place."""

        def createFeedback(self) -> Any:
            """Have the result shown in the panel too."""
            feedback = super().createFeedback()
            for listener in watching.listeners:
                watching.watch(feedback, listener)
            return feedback

        def setParameters(self, parameters: dict[str, Any]) -> None:
            """Fill in the controls, as the history and scripts do."""
            spelt = dict(parameters)
            for choice in _choices(self.algorithm()):
                if (name := choice.name()) in spelt:
                    spelt[name] = choice.entry_for(spelt[name]) or spelt[name]
            super().setParameters(spelt)

    return ChoiceKeepingDialog
