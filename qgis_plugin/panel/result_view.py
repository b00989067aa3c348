"""One run: its verdict, curve, warnings, figure, steps and method."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from geopp.catalogue import load_tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.projection import into_one_plane
from geopp.toolkit.reporting.outputs import COMPARISON
from geopp.toolkit.text import count, number, quantity
from qgis_plugin.analyses.analysis import Analysis, Step
from qgis_plugin.analyses.given import layer_for, map_crs_for
from qgis_plugin.crs import crs_of
from qgis_plugin.definitions import PLOT_COORDINATES
from qgis_plugin.wording import in_labels

from .curve_view import CurveView
from .picture_view import PictureView
from .rehearsal import project_context
from .scale import MapScale, Marks, marks_at
from .series import Series, axis_labels, most_telling, series_of
from .widgets import Combo, Folded, Text, button, column, row, tamed
from .worker import Worker

_SCALE = "scale"
#: More would push the figure out of sight.
_WARNINGS_ABOVE = 2


class ResultView(QWidget):
    """The page of a run. Picking a distance on its curve marks the map."""

    marked = pyqtSignal()

    def __init__(
        self, analysis: Analysis, worker: Worker, scale: MapScale, open_step: Callable[[Step], None]
    ) -> None:
        super().__init__()
        self.analysis, self._worker, self._scale = analysis, worker, scale
        self.series = series_of(analysis)
        self.overlaid: list[Analysis] = []
        result = analysis.result
        self.verdict = Text(in_labels(result.summary["verdict"], load_tool(result.tool)), "verdict")
        self.curve, self.reading, self.parts = CurveView(), Text(), tamed(Combo())
        self.parts.addItems([each.label for each in self.series])
        self.parts.setCurrentIndex(most_telling(self.series))
        self.parts.currentIndexChanged.connect(self._show_curves)
        self.curve.picked.connect(self._follow_pick)
        self.step_buttons: dict[str, Any] = {}
        warnings = [Folded(each.text, "warning") for each in result.messages if each.is_warning]
        if len(warnings) > _WARNINGS_ABOVE:
            more = Text(f"{count(len(warnings) - 1, 'more warning')} below the figure.", "warning")
            # The first are about the data, and the last is about the test and its verdict.
            warnings[:0] = [warnings.pop(), more]
        body = column(
            self, self.verdict, *warnings[:_WARNINGS_ABOVE], self.parts, self.curve, self.reading
        )
        self.parts.setVisible(len(self.series) > 1)
        self.curve.setVisible(bool(self.series))
        if analysis.picture is not None:
            is_stacked = len(self.series) != 1 or not self._has_distances()
            # The verdict of a comparison is about its figure, not about one plot's curve.
            place = body.indexOf(self.parts) if COMPARISON.name in result.tables else -1
            body.insertWidget(
                place, PictureView(analysis.picture, analysis.name, stacked=is_stacked)
            )
        for warning in warnings[_WARNINGS_ABOVE:]:
            body.addWidget(warning)
        for message in result.messages:
            if not message.is_warning:
                body.addWidget(Text(message.text, "note"))
        for step in analysis.steps or [Step("What was done", result.statement()[1:], "", {})]:
            self._add_step(body, step, open_step)
        if isinstance(result.summary["seed"], int):
            body.addWidget(Text(f"Random seed: {result.summary['seed']}", "note"))
        body.addStretch(1)
        if self.series:
            self._show_curves()

    def overlay(self, others: Sequence[Analysis]) -> None:
        """Draw the curves of other runs with this one's."""
        self.overlaid = list(others)
        self._show_curves()

    def shown_curves(self) -> list[Series]:
        """Return the curves on show, named for their runs."""
        own = self.series[self.parts.currentIndex()]
        shown = []
        for analysis in [self.analysis, *self.overlaid]:
            curves = self.series if analysis is self.analysis else series_of(analysis)
            curve = next((each for each in curves if each.label == own.label), curves[0])
            if curve.quantity == own.quantity:
                label = ": ".join(filter(None, [analysis.name, curve.label]))
                shown.append(curve._replace(label=label))
        return shown

    def axis_labels(self) -> tuple[str, str]:
        """Return the labels of the axes of the curves on show."""
        return axis_labels(self.analysis, self.series[self.parts.currentIndex()])

    def clear_map(self) -> None:
        """Take its marks off the map."""
        self._worker.cancel(_SCALE)
        self._scale.clear()

    def _add_step(self, body: Any, step: Step, open_step: Callable[[Step], None]) -> None:
        body.addSpacing(4)
        body.addWidget(Text(step.title, "heading"))
        for place, paragraph in enumerate(step.paragraphs):
            body.addWidget(Text(paragraph, "note" if place and step.tool else ""))
        if step.tool:
            tip = f"{load_tool(step.tool).title}, filled in as for this step"
            self.step_buttons[step.title] = button("Open this step…", partial(open_step, step), tip)
            body.addLayout(row(None, self.step_buttons[step.title], None))

    def _show_curves(self) -> None:
        self.curve.pick = None
        self.curve.show_curves(self.shown_curves(), self.axis_labels())
        self._follow_pick()

    def _follow_pick(self) -> None:
        index, curve, analysis = self.curve.pick, self.curve.curves[0], self.analysis
        if index is None:
            self.clear_map()
            hint = "see a distance on the map" if self._has_distances() else "read its values"
            self.reading.say(f"Click the curve to {hint}.", "note")
            return
        radius, summary = float(curve.r[index]), analysis.result.summary
        where = quantity(radius, summary["unit"]) if self._has_distances() else number(radius)
        said = f"At {where}, {_reading(curve, index)}."
        if not self._has_distances():
            self.reading.say(said, "")
        elif analysis.events is None:
            self._show_bare_circle(radius, said)
        else:
            names = [
                name if isinstance(name := summary.get(key), str) else ""
                for key in ("first", "second")
            ]
            job = partial(marks_at, radius, analysis.events, (names[0], names[1]))
            self._worker.start(
                _SCALE, job, partial(self._show_marks, radius, said, analysis.events.crs)
            )

    def _has_distances(self) -> bool:
        """Tell whether r is a radius, and not the side of a box or a number of links."""
        has_reach = "r_max" in load_tool(self.analysis.result.tool).parameters
        return has_reach and not axis_labels(self.analysis)[0].startswith("Box")

    def _main_layer(self) -> Any:
        return layer_for(
            self.analysis.given.get(load_tool(self.analysis.result.tool).sources[0].name)
        )

    def _map_crs(self) -> Any:
        return map_crs_for(load_tool(self.analysis.result.tool), self.analysis.given)

    def _show_marks(self, radius: float, said: str, crs: str, marks: Marks) -> None:
        self._scale.show(radius, marks, crs, self._map_crs())
        self.reading.say(
            " ".join(
                filter(
                    None,
                    [said, "That radius is drawn in green.", marks.text, "Esc clears the map."],
                )
            ),
            "",
        )
        self.marked.emit()

    def _show_bare_circle(self, radius: float, said: str) -> None:
        """Show the scale alone, for a curve that is not of counts in the plane."""
        layer = self._main_layer()
        if layer is None or not layer.isSpatial():
            self.reading.say(said, "")
            return
        centre = layer.extent().center()
        is_plot = self.analysis.given.get("coordinates") in PLOT_COORDINATES
        crs = None if is_plot else crs_of(self._map_crs(), project_context())
        xy = np.array([[centre.x(), centre.y()]])
        plane = next(iter(into_one_plane({"": Layer(points=xy, crs=crs)}, None).values()))
        marks = Marks(plane.vertices())
        self._show_marks(radius, said, plane.plane.crs.wkt if plane.plane.crs else "", marks)


def _reading(curve: Series, index: int) -> str:
    observed, expected, lower, upper = (values[index] for values in curve[2:6])
    text = f"the curve is {number(observed)}"
    if np.isfinite(expected):
        text += f" against {number(expected)} expected"
    if side := curve.departure[index]:
        return f"{text}: {side} the envelope"
    return f"{text}: inside the envelope" if lower <= observed <= upper else text
