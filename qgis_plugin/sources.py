"""Finding the layers that a run was given, and reading them."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from geopp.base import runtime
from geopp.base.errors import GeoppError
from geopp.base.text import listing
from geopp.inputs.layer import Layer
from geopp.inputs.raster import Raster
from geopp.results.outputs import STUDY_REGION
from geopp.results.record import RUN_TABLE
from geopp.toolkit.declare import Tool
from geopp.toolkit.parameters import Parameter

from .features import read_features
from .names import raster_name
from .rasters import read_raster
from .values import evaluated

_GEOMETRIES = {
    "line": QgsWkbTypes.GeometryType.LineGeometry,
    "polygon": QgsWkbTypes.GeometryType.PolygonGeometry,
}


class Input(NamedTuple):
    """A layer, and the features chosen from it; a raster has none."""

    layer: Any
    features: Any = None

    def read(self, context: Any, named: Collection[str]) -> Layer | Raster:
        """Read it. A file's own row id is no attribute, as in the package, unless it is named."""
        if self.features is None:
            return read_raster(self.layer, context)
        keys = self.layer.primaryKeyAttributes() if self.layer.providerType() == "ogr" else []
        skipped = {self.layer.fields().at(key).name() for key in keys} - set(named)
        return read_features(self.features, self.layer.name(), context, skipped)

    @property
    def is_whole_file(self) -> bool:
        """Whether reading the layer's file outside QGIS would give the same."""
        layer, provider = self.layer, self.layer.dataProvider()
        if provider.name() not in ("ogr", "gdal") or layer.crs() != provider.crs():
            return False
        return self.features is None or (
            not (layer.subsetString() or layer.isModified())
            and self.features.featureCount() == layer.featureCount()
            and layer.fields().count() == provider.fields().count()
        )


def inputs_given(
    algorithm: Any, tool: Tool, parameters: Mapping[str, Any], context: Any
) -> dict[str, Input]:
    """Return the inputs by the tool's names, with any that the main input's file supplies."""
    found: dict[str, Input] = {}
    for source in tool.sources:
        chosen = _chosen(algorithm, source, parameters, context)
        main = tool.sources[0]
        if chosen is None and main.name in found and _may_lie_beside(source, main):
            chosen = _beside(found[main.name].layer, source, context)
        if chosen is not None:
            found[source.name] = chosen
    return found


def as_files(tool: Tool, inputs: Mapping[str, Input]) -> dict[str, str]:
    """Name the inputs as the command would; none, unless that would repeat the run exactly."""
    paths, layers = {}, {}
    for name, given in inputs.items():
        path, layer = origin_of(given.layer)
        if path is None or not given.is_whole_file:
            return {}
        paths[name] = str(path)
        if layer:
            layers["layer" if name == tool.sources[0].name != "region" else f"{name}_layer"] = layer
    return paths | layers


def layer_behind(value: Any, context: Any) -> Any:
    """Return the layer that a parameter's value refers to, or None."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    value = evaluated(value, context)
    if value is None or isinstance(value, QgsMapLayer):
        return value
    return QgsProcessingUtils.mapLayerFromString(str(value), context)


def origin_of(layer: Any) -> tuple[Path | None, str | None]:
    """Return the file that a layer is in, and its name there."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return Path(path) if path else None, parts.get("layerName") or None


def _chosen(
    algorithm: Any, source: Parameter, parameters: Mapping[str, Any], context: Any
) -> Input | None:
    vector, raster = source.name.upper(), raster_name(source)
    is_vector = source.takes_layer and evaluated(parameters.get(vector), context) is not None
    is_raster = source.takes_raster and evaluated(parameters.get(raster), context) is not None
    if is_vector and is_raster:
        raise GeoppError(
            f"'{source.option.label}' was given both as a vector layer and as a raster. Clear one."
        )
    # An input that cannot be opened must not pass for one that was left out.
    if is_raster:
        if (layer := algorithm.parameterAsRasterLayer(parameters, raster, context)) is None:
            raise GeoppError(algorithm.invalidRasterError(parameters, raster))
        return Input(layer)
    if is_vector:
        if (features := algorithm.parameterAsSource(parameters, vector, context)) is None:
            raise GeoppError(algorithm.invalidSourceError(parameters, vector))
        return Input(layer_behind(parameters[vector], context), features)
    return None


def _may_lie_beside(source: Parameter, main: Parameter) -> bool:
    distinct = set(source.option.geometry).isdisjoint(main.option.geometry)
    return source.name in ("region", "lines") and distinct


def _beside(main: Any, source: Parameter, context: Any) -> Input | None:
    """Take the one layer of the right geometry in the main input's file."""
    path = origin_of(main)[0]
    if path is None or main.providerType() != "ogr":
        return None
    ogr = QgsProviderRegistry.instance().providerMetadata("ogr")
    entries = {entry.name(): entry for entry in ogr.querySublayers(str(path))}
    wanted = [_GEOMETRIES.get(kind) for kind in source.option.geometry]
    fitting = [
        name for name in entries if QgsWkbTypes.geometryType(entries[name].wkbType()) in wanted
    ]
    results = {STUDY_REGION.name, *_stored_results(entries.get(RUN_TABLE))}
    names = [name for name in fitting if name not in results] or fitting
    if not names:
        return None
    if len(names) > 1:
        raise GeoppError(
            f"'{path.name}' has several layers that could be the {source.name}: {listing(names)}. "
            f"Choose one as '{source.option.label}' ({source.name.upper()})."
        )
    runtime.notice(f"The {source.name} came from the layer '{names[0]}' in '{path.name}'.")
    layer = context.temporaryLayerStore().addMapLayer(_opened(entries[names[0]]))
    return Input(layer, QgsProcessingFeatureSource(layer, context))


def _stored_results(runs: Any) -> list[str]:
    """Name the layers that earlier runs saved in a GeoPackage."""
    if runs is None or "tables" not in (table := _opened(runs)).fields().names():
        return []
    return [name for run in table.getFeatures() for name in json.loads(run["tables"])]


def _opened(entry: Any) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions()
    options.loadDefaultStyle, options.skipCrsValidation = False, True
    return QgsVectorLayer(entry.uri(), entry.name(), "ogr", options)
