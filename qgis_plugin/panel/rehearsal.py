"""Preparing a form's run, so that the tool itself says what is wrong.

The same step gives the unit and the defaults that depend on the data.
"""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject

from geopp.core import runtime
from geopp.core.errors import CancelledError, GeoppError
from geopp.toolkit.context import ToolRun
from geopp.toolkit.declare import Tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.projection import into_one_plane, main_crs, moved
from geopp.toolkit.layers import layers_in
from geopp.toolkit.mismatches import accepting
from geopp.toolkit.run import settled_by
from geopp.toolkit.sources import placed_sources, with_outlines
from qgis_plugin.placing import Placing, placing_of, values_for
from qgis_plugin.sources import Input, Inputs, inputs_given
from qgis_plugin.values import settings_of
from qgis_plugin.wording import Refusal

from .drawing import Sketch

#: The trial gives up after this long. The run is then allowed.
_SECONDS = 1.5


@dataclass
class Findings:
    """What a trial showed."""

    fault: Refusal = field(default_factory=Refusal)
    unit: str = ""
    defaults: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    sketch: Sketch = field(default_factory=Sketch)


def project_context() -> Any:
    """Make a context in which algorithms find the project's layers."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def rehearsal(tool: Tool, parameters: Mapping[str, Any]) -> Callable[[], Findings]:
    """Take the layers as they are now, and return the trial, which may run on any thread."""
    context = project_context()
    algorithm = QgsApplication.processingRegistry().algorithmById(f"geopp:{tool.name}")
    try:
        with runtime.running(ToolRun()):
            inputs = inputs_given(algorithm, tool, parameters, context)
            placing = placing_of(tool, parameters, context, recalls=False)
    except GeoppError as error:
        return partial(Findings, Refusal.of(error, tool))
    settings = settings_of(tool, parameters, context)
    return partial(_tried, tool, inputs, settings, placing, context)


def _tried(
    tool: Tool,
    inputs: Inputs,
    settings: dict[str, Any],
    placing: Placing,
    context: Any,
) -> Findings:
    found = Findings()
    try:
        with accepting(settings["accept"]):
            values = values_for(tool, inputs, settings, placing, context) | {"workers": 1}
            found.sketch = _sketch(tool, inputs, values, placing)
            placed = placed_sources(layers_in(with_outlines(values)), values)
        found.unit = next(iter(placed.values())).plane.unit
        _prepare(tool, values, found)
    except GeoppError as error:
        found.fault = Refusal.of(error, tool)
    return found


def _sketch(tool: Tool, inputs: Inputs, values: Mapping[str, Any], placing: Placing) -> Sketch:
    sketch, main = Sketch(), tool.sources[0].name
    if isinstance(given := inputs.get(main), Input) and not given.is_drawn:
        sketch = sketch._replace(events=values[main].vertices())
    if placing.limits:
        site = {name: values[name] for name in (main, "region")}
        # By way of the plane, since a circle among degrees has its radius in metres.
        with suppress(GeoppError), accepting(["datum"]):
            region = into_one_plane(site, None)["region"]
            if isinstance(region, Layer):
                (shape,) = np.asarray(moved(region, main_crs(site)).shapes)
                sketch = sketch._replace(outline=shape.wkb)
    return sketch


def _prepare(tool: Tool, values: Mapping[str, Any], found: Findings) -> None:
    is_cancelled, deadline = runtime.current().is_cancelled, time.monotonic() + _SECONDS
    run = ToolRun(is_cancelled=lambda: is_cancelled() or time.monotonic() > deadline)
    with suppress(CancelledError):
        found.defaults = {
            name: value
            for name, value in settled_by(tool, values, run).items()
            if isinstance(value, float) and math.isfinite(value)
        }
    found.warnings = [message.text for message in run.messages if message.is_warning]
