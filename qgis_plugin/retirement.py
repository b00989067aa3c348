"""Unloading safely, while dialogs, models and tasks still hold algorithms.

QGIS deletes a provider that is removed, but each algorithm keeps a pointer to it.
"""

from __future__ import annotations

import threading
import weakref
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication

ADVICE = "geopp was upgraded or unloaded after this was opened. Close it, and open it again."
_alive: weakref.WeakSet[Any] = weakref.WeakSet()
_retired = threading.Event()


class RetiringAlgorithm(QgsProcessingAlgorithm):
    """An algorithm that ``retire`` can find."""

    def __init__(self) -> None:
        super().__init__()
        _alive.add(self)


def has_happened() -> bool:
    """Tell whether this copy of the plugin was unloaded. Its modules may then be gone."""
    return _retired.is_set()


def begin() -> None:
    """Let algorithms run."""
    _retired.clear()


def retire(stand_in: Any) -> None:
    """Stop all runs, and point every algorithm at a provider that is never deleted."""
    _retired.set()
    _close_model_dialogs()
    for algorithm in list(_alive):
        if not sip.isdeleted(algorithm):
            algorithm.setProvider(stand_in)
    stand_in.setParent(QCoreApplication.instance())


def _close_model_dialogs() -> None:
    """A model's outputs point at the provider too, and that cannot be changed."""
    application: Any = QCoreApplication.instance()
    for widget in application.allWidgets() if hasattr(application, "allWidgets") else []:
        # By what it does, since its class is renamed from one QGIS to another.
        is_dialog = hasattr(widget, "runButton") and hasattr(widget, "algorithm")
        if is_dialog and _uses_geopp(widget.algorithm()):
            widget.close()


def _uses_geopp(model: Any) -> bool:
    return isinstance(model, QgsProcessingModelAlgorithm) and any(
        step.algorithmId().startswith(("geopp:", "model:", "project:"))
        for step in model.childAlgorithms().values()
    )
