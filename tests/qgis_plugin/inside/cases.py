"""The cases of ``tests/methods`` as the parameters of algorithms."""

import json
from pathlib import Path

from geopp.engine.catalogue import load_tool
from geopp.names import raster_name
from qgis.core import QgsProviderRegistry, QgsVectorLayer

CASES = json.loads(Path("cases.json").read_text())
FIRST_CASES = list({case["tool"]: case for case in reversed(CASES)}.values())
FURTHER_CASES = [case for case in CASES if case not in FIRST_CASES]


def parameters_of(case):
    """Translate a case, in which a file and its layer are separate settings."""
    tool, settings = load_tool(case["tool"]), dict(case["settings"])
    parameters = {}
    for source in tool.sources:
        is_main = source is tool.sources[0]
        name = settings.pop(f"{source.name}_layer", None) or (
            is_main and settings.pop("layer", None)
        )
        path = settings.pop(source.name, None)
        if path is None and (name or source.required):
            path = case["settings"][tool.sources[0].name]
        if path is None:
            continue
        if source.kind == "sources":
            parameters[source.name.upper()] = path
        elif path.endswith((".tif", ".asc")):
            parameters[raster_name(source)] = path
        else:
            parameters[source.name.upper()] = layer = opened(path, name, source.option.geometry)
            if is_main and "where" in settings:
                assert layer.setSubsetString(settings.pop("where"))
    return parameters | {name.upper(): value for name, value in settings.items()}


def opened(path, name, geometries):
    entries = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)
    layers = [QgsVectorLayer(entry.uri(), entry.name()) for entry in entries]
    kinds = {0: "point", 1: "line", 2: "polygon"}
    return next(
        layer
        for layer in layers
        if (
            layer.name() == name if name else kinds.get(layer.geometryType(), "table") in geometries
        )
    )
