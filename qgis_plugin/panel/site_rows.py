"""The rows of a form that say where its inputs lie, and how they follow the layers."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.utils import iface

from geopp.toolkit.declare import Tool
from qgis_plugin.crs import crs_of, text_of
from qgis_plugin.definitions import ANY_UNIT, PLACING, PLOT_COORDINATES, placing_help
from qgis_plugin.placing import WGS_84, is_table, map_crs, takes_columns
from qgis_plugin.sources import UNIT_KEY, recalled_coordinates, remember_coordinates
from qgis_plugin.xy_columns import names_degrees, usual_pair

from .layer_controls import AttributeBox, Chosen, attributes_of
from .rehearsal import project_context
from .rows import Row
from .site_controls import CoordinatesBox, LimitsBox


class SiteRows:
    """The columns of a table, what the coordinates are, their unit, and the plot's limits."""

    def __init__(self, tool: Tool, control: Callable[[str], Any]) -> None:
        """``control`` finds the form's other controls."""
        self._tool, self._control = tool, control
        self.coordinates = CoordinatesBox()
        self.x, self.y = (AttributeBox("Choose…", numeric=True) for _ in "xy")
        self.limits = LimitsBox(self._crs_for_drawing)
        tips = placing_help(tool)
        self.rows = {
            name: Row(PLACING[name], tips[name], getattr(self, name))
            for name in ("x", "y", "coordinates")
        }
        if "limits" in tips:
            tip = "The outline of the plot, if no layer has it, in the coordinates of the points."
            self.rows["limits"] = Row("Or its limits", tip, self.limits)
            self.rows["limits"].move_label_to(self.limits.head)
            self.limits.changed.connect(self._drop_region)
            control("region").changed.connect(self._drop_limits)
        #: The ids of the main layer and of the table that the rows last followed.
        self._followed = ["", ""]
        self._limits_crs = QgsCoordinateReferenceSystem()

    def follow(self) -> None:
        """Take what a newly chosen layer remembers. Values that came with the first one stay."""
        main, table = self._main(), self._table()
        before, limits_crs = self._followed[0], self._limits_crs
        if main is not None and main.id() != self._followed[0]:
            for control, kept in [
                (self._control("unit"), main.customProperty(UNIT_KEY) or None),
                (self.coordinates, recalled_coordinates(main)),
            ]:
                if self._followed[0] or not control.value():
                    control.set_value(kept)
            self._followed[0] = main.id()
        for box in (self.x, self.y):
            box.follow(table)
        if table is not None and table.layer.id() != self._followed[1]:
            self._followed[1] = table.layer.id()
            if self._needs_columns() and not (self.x.value() and self.y.value()):
                pair = usual_pair(attributes_of(table)) or (None, None)
                for box, name in zip((self.x, self.y), pair, strict=True):
                    box.set_value(name)
        if main is not None:
            self._limits_crs = self.map_crs()
            if before not in ("", main.id()) and self._limits_crs != limits_crs:
                self.limits.set_value(None)  # the same numbers would be another place
        crs = self._attached()
        unstated = "Degrees, in WGS 84" if self._names_degrees() else "Not stated"
        self.coordinates.follow(f"{crs.name} (from QGIS)" if crs else unstated, has_crs=bool(crs))
        if "limits" in self.rows:
            self._control("region").say_empty("The limits below" if self.limits.kind else None)

    def shown(self, is_unfolded: bool) -> dict[str, bool]:
        """Tell which rows are in sight."""
        stated, has_table = self.coordinates.value(), self._table() is not None
        asks = bool(stated or has_table or self._attached() or self._main() is None)
        rows = {"x": has_table, "y": has_table, "coordinates": asks or is_unfolded}
        is_typed = not asks or stated == ANY_UNIT or bool(self._control("unit").value())
        rows["unit"] = self.takes_unit() and is_typed
        if "limits" in self.rows:
            rows["limits"] = self._control("region").value() is None or is_unfolded
        return rows

    def takes_unit(self) -> bool:
        """Tell whether the unit is for the user to name."""
        if stated := self.coordinates.value():
            return stated == ANY_UNIT
        return self._main() is not None and not (self._attached() or self._names_degrees())

    def fault(self) -> str:
        """Say what is still to be chosen."""
        table = self._table()
        if table and self._needs_columns() and not (self.x.value() and self.y.value()):
            return f"Choose the columns of '{table.layer.name()}' that hold x and y."
        return self.limits.fault()

    def parameters(self) -> dict[str, Any]:
        """Return the values as the algorithm takes them."""
        stated = self.coordinates.value()
        return {
            "COORDINATES" if stated in PLOT_COORDINATES else "CRS": stated,
            "X": self.x.value(),
            "Y": self.y.value(),
            "LIMITS": self.limits.value(),
        }

    def remember(self) -> None:
        """Keep with the layer that it holds plot coordinates, and their unit."""
        if (main := self._main()) is None:
            return
        stated, unit = self.coordinates.value(), self._control("unit").value() or ""
        remember_coordinates(main, stated if stated in PLOT_COORDINATES else None)
        if self.takes_unit() and unit != main.customProperty(UNIT_KEY, ""):
            main.setCustomProperty(UNIT_KEY, unit)

    def map_crs(self) -> QgsCoordinateReferenceSystem:
        """Return the CRS in which the map shows the main input's numbers."""
        stated = self.coordinates.value() or (WGS_84 if self._names_degrees() else None)
        return map_crs(stated, [chosen.layer for chosen in self._chosen().values()])

    def _crs_for_drawing(self) -> QgsCoordinateReferenceSystem:
        """With no layer to go by, an outline is where it was drawn."""
        shown = iface.mapCanvas().mapSettings().destinationCrs()
        if self._main() is None and not self.coordinates.value() and shown.isValid():
            self.coordinates.set_value(text_of(shown))
        return self.map_crs()

    def _chosen(self) -> dict[str, Chosen]:
        values = {each.name: self._control(each.name).value() for each in self._tool.sources}
        return {name: value for name, value in values.items() if isinstance(value, Chosen)}

    def _main(self) -> Any:
        main = self._chosen().get(self._tool.sources[0].name)
        return main and main.layer

    def _tables(self) -> dict[str, Chosen]:
        return {
            name: chosen
            for name, chosen in self._chosen().items()
            if is_table(chosen.layer) and "point" in self._tool.parameters[name].option.geometry
        }

    def _table(self) -> Chosen | None:
        return next(iter(self._tables().values()), None)

    def _needs_columns(self) -> bool:
        return any(takes_columns(self._tool, name) for name in self._tables())

    def _names_degrees(self) -> bool:
        x, y = self.x.value(), self.y.value()
        return bool(is_table(self._main()) and x and y and names_degrees((x, y)))

    def _attached(self) -> Any:
        """Return the CRS that the run would take from the layers, or None."""
        layers = [chosen.layer for chosen in self._chosen().values() if chosen.layer.isSpatial()]
        systems = (crs_of(layer.crs(), project_context()) for layer in layers)
        return None if self._names_degrees() else next(filter(None, systems), None)

    def _drop_region(self) -> None:
        if self.limits.kind and self._control("region").value():
            self._control("region").set_value(None)

    def _drop_limits(self) -> None:
        if self.limits.kind and self._control("region").value():
            self.limits.set_value(None)
