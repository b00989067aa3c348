"""The dialog's control for a distance, which knows the unit that the analysis will have.

QGIS's own control takes the unit from one layer, so it would ask for degrees where geopp projects
the site and measures in metres.
"""

from typing import Any

import numpy as np
from qgis.core import QgsProcessingContext, QgsProject
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QWidget

from geopp.base import runtime
from geopp.base.errors import GeoppError
from geopp.inputs.crs import Plane
from geopp.inputs.layer import Layer
from geopp.inputs.projection import into_one_plane

from .crs import crs_of
from .sources import layer_behind

_METRES = {"cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048}


class DistanceControl:
    """What Processing calls to make the control, as the parameter's metadata asks."""

    def __new__(cls, definition: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        """Return QGIS's own plain number for the modeller and batches, which have no one layer."""
        registry, kind = QgsGui.processingGuiRegistry(), type(dialog).__name__
        if kind == "ModelerParametersDialog":
            control = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, definition, dialog.context
            )
        elif kind == "BatchAlgorithmDialog":
            control = _plain_number(definition)
        else:
            control = NumberWithUnit(definition)
        control.setDialog(dialog)
        return control


class NumberWithUnit(QgsAbstractProcessingParameterWidgetWrapper):
    """A number beside a list of units. Its value is in the unit of the analysis."""

    def __init__(self, definition: Any) -> None:
        super().__init__(definition, QgsProcessingGui.WidgetType.Standard)
        self._number = _plain_number(definition)
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._sources: list[Any] = []

    def createWidget(self) -> QWidget:
        """Lay out the number and the units."""
        row, self._units = QWidget(), QComboBox()
        self._units.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._number.createWrappedWidget(self._context), 1)
        layout.addWidget(self._units)
        self._offer_units(Plane())
        return row

    def postInitialize(self, wrappers: list[Any]) -> None:
        """Follow the layers that are chosen."""
        super().postInitialize(wrappers)
        self._sources = [
            w for w in wrappers if w.parameterDefinition().type() in ("source", "raster")
        ]
        for source in self._sources:
            source.widgetValueHasChanged.connect(self._follow_layers)
        self._follow_layers()

    def setWidgetValue(self, value: Any, context: Any) -> None:
        """Show a value, in the unit of the analysis."""
        self._units.setCurrentIndex(0)
        self._number.setParameterValue(value, context)

    def widgetValue(self) -> Any:
        """Return the value, in the unit of the analysis."""
        value = self._number.parameterValue()
        return value * self._units.currentData() if isinstance(value, float) else value

    def _follow_layers(self, *_: Any) -> None:
        corners = {}
        for source in self._sources:
            layer = layer_behind(source.parameterValue(), self._context)
            if layer is not None and layer.isSpatial():
                name = source.parameterDefinition().name().lower()
                corners[name] = _corners(layer, self._context)
        try:
            with runtime.muted():
                placed = into_one_plane(corners, None)
        except GeoppError:  # the run will explain
            placed = {}
        self._offer_units(next((layer.plane for layer in placed.values()), Plane()))

    def _offer_units(self, plane: Plane) -> None:
        """List the unit of the analysis first. One that the user chose stays chosen."""
        chosen = self._units.currentText() if self._units.currentIndex() > 0 else ""
        self._units.clear()
        self._units.addItem(plane.unit if plane.crs else "layer units", 1.0)
        for unit, metres in _METRES.items():
            if plane.crs and unit != plane.unit:
                self._units.addItem(unit, metres / plane.crs.metres_per_unit)
        self._units.setCurrentIndex(max(self._units.findText(chosen), 0))
        self._units.setEnabled(plane.crs is not None)


def _plain_number(definition: Any) -> Any:
    batch = QgsProcessingGui.WidgetType.Batch
    return QgsGui.processingGuiRegistry().createParameterWidgetWrapper(definition, batch)


def _corners(layer: Any, context: Any) -> Layer:
    box = layer.extent()
    xy = [
        (x, y) for x in (box.xMinimum(), box.xMaximum()) for y in (box.yMinimum(), box.yMaximum())
    ]
    points = np.empty((0, 2)) if box.isNull() else np.array(xy)
    return Layer(points=points, crs=crs_of(layer.crs(), context))
