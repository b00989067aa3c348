"""Trying a form's values before the run, so that the tool itself says what is wrong.

The same trial gives the unit and the defaults that depend on the data.
"""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject

from geopp.core import runtime
from geopp.core.errors import CancelledError, GeoppError
from geopp.toolkit.declare import Tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.projection import into_one_plane, main_crs, moved
from geopp.toolkit.layers import layers_in
from geopp.toolkit.mismatches import accepting
from geopp.toolkit.run import run_tool
from geopp.toolkit.sources import placed_sources, with_outlines
from qgis_plugin.placing import Placing, placing_of, values_for
from qgis_plugin.sources import Input, Inputs, inputs_given
from qgis_plugin.values import settings_of

from .drawing import Sketch

#: Each of the two trials gives up after this long. The run is then allowed.
_SECONDS = 1.5


@dataclass
class Findings:
    """What a trial showed."""

    fault: str = ""
    unit: str = ""
    defaults: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    sketch: Sketch = field(default_factory=Sketch)


def project_context() -> Any:
    """Make a context in which algorithms find the project's layers."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def rehearsal(
    tool: Tool, parameters: Mapping[str, Any], wanted: list[str]
) -> Callable[[], Findings]:
    """Take the layers as they are now, and return the trial, which may run on any thread.

    ``wanted`` names the parameters whose defaults would be shown.
    """
    context = project_context()
    algorithm = QgsApplication.processingRegistry().algorithmById(f"geopp:{tool.name}")
    try:
        with runtime.running(runtime.Run()):
            inputs = inputs_given(algorithm, tool, parameters, context)
            placing = placing_of(tool, parameters, context, recalls=False)
    except GeoppError as error:
        return partial(Findings, str(error))
    settings = settings_of(tool, parameters, context)
    return partial(_tried, tool, inputs, settings, placing, context, wanted)


def _tried(
    tool: Tool,
    inputs: Inputs,
    settings: dict[str, Any],
    placing: Placing,
    context: Any,
    wanted: list[str],
) -> Findings:
    found = Findings()
    try:
        with accepting(settings["accept"]):
            values = values_for(tool, inputs, settings, placing, context) | {"workers": 1}
            found.sketch = _sketch(tool, inputs, values, placing)
            placed = placed_sources(layers_in(with_outlines(values)), values)
        found.unit = next(iter(placed.values())).plane.unit
        _attempt(tool, values, found)
    except GeoppError as error:
        found.fault = str(error)
        return found
    if "simulations" in values and set(wanted) - set(found.defaults):
        with suppress(GeoppError):  # some tools have nothing to say without a test
            _attempt(tool, values | {"simulations": 0}, replace(found, warnings=[]))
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


def _attempt(tool: Tool, values: Mapping[str, Any], found: Findings) -> None:
    """Run until the simulations begin."""
    is_cancelled, deadline, stages = (
        runtime.current().is_cancelled,
        time.monotonic() + _SECONDS,
        [""],
    )

    def note(name: str, value: float) -> None:
        found.defaults.setdefault(name, value)

    run = runtime.Run(
        on_progress=lambda stage, share: stages.append(stage),
        on_default=note,
        is_cancelled=lambda: (
            is_cancelled()
            or time.monotonic() > deadline
            or (values.get("simulations") != 0 and stages[-1].startswith("Simulat"))
        ),
    )
    with suppress(CancelledError):
        for name, value in run_tool(tool, values, run).summary.items():
            if isinstance(value, float) and math.isfinite(value):
                note(name, value)
    found.warnings += [message.text for message in run.messages if message.is_warning]
