"""What a run was asked for, as plain values from which a form can be filled in again."""

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
)

from geopp.toolkit.declare import Tool
from geopp.toolkit.reporting.results import plain
from qgis_plugin.names import WHERE, raster_name
from qgis_plugin.placing import Placing, map_crs
from qgis_plugin.values import evaluated, settings_of


def given_to(
    tool: Tool, parameters: Mapping[str, Any], context: Any, placing: Placing
) -> dict[str, Any]:
    """Record the values that were set. Call it on the thread of the layers."""
    given = {"where": evaluated(parameters.get(WHERE), context), **placing.given()}
    for name, value in settings_of(tool, parameters, context).items():
        given[name] = None if value is None else tool.parameters[name].checked(value)
    if accepted := given["accept"]:  # a dialog gives them as one text
        given["accept"] = [name.strip() for name in ",".join(accepted).split(",")]
    for source in tool.sources:
        for key in (source.name.upper(), raster_name(source)):
            if isinstance(value := parameters.get(key), list):
                given[source.name] = [_layer_given(each, context) for each in value] or None
            elif found := _layer_given(value, context):
                given[source.name] = found
    return {name: plain(value) for name, value in given.items() if value is not None}


def _layer_given(value: Any, context: Any) -> dict[str, Any] | None:
    is_selection = getattr(value, "selectedFeaturesOnly", False)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    layer = evaluated(value, context)
    if layer is not None and not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(layer), context)
    if layer is None:
        return None
    # The address of a database may hold a password.
    source = layer.publicSource() if layer.providerType() in ("ogr", "gdal") else ""
    return {"id": layer.id(), "name": layer.name(), "source": source, "selected": is_selection}


def map_crs_for(tool: Tool, given: Mapping[str, Any]) -> Any:
    """Return the CRS in which the map shows the numbers of a run's main input, true or not."""
    single = [given.get(source.name) for source in tool.sources if source.kind == "source"]
    return map_crs(given.get("coordinates"), [layer_for(each) for each in single])


def layer_for(given: Mapping[str, Any] | None) -> Any:
    """Find a recorded layer in the project, which may be another one; None if it is not there."""
    layers = QgsProject.instance().mapLayers()
    if not given or given["id"] in layers:
        return given and layers[given["id"]]
    same = (layer for layer in layers.values() if layer.publicSource() == given["source"])
    return next(same, None) if given["source"] else None
