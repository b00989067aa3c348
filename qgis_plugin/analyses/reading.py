"""Reading a run back from its private GeoPackage."""

import base64
import io
import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessingContext, QgsVectorLayer
from shapely import wkb

from geopp.catalogue import load_tool
from geopp.core.errors import GeoppError
from geopp.core.geometry.region import Region
from geopp.toolkit.context import Message
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.figures.render import Picture
from geopp.toolkit.reporting.record import RUN_TABLE
from geopp.toolkit.reporting.results import RunResult, Section
from qgis_plugin.features import FeatureSnapshot

from .analysis import Analysis, Events, Step, name_of
from .storing import PACKED_CELLS, PANEL_TABLE


def read_analysis(path: Path, identifier: str, *, whole: bool) -> Analysis:
    """Read the run in a file: all its tables, or only a main one that is a curve."""
    (record,) = _rows(path, RUN_TABLE) or [{}]
    if not record:
        raise GeoppError("The file of this run is missing from the project, or damaged.")
    tool, layout = load_tool(record["tool"]), json.loads(record["tables"])
    summary = {
        key: math.nan if value is None and key != "seed" else value
        for key, value in json.loads(record["summary"]).items()
    }
    extras: dict[str, Any] = next(
        (json.loads(row["analysis"]) for row in _rows(path, PANEL_TABLE)), {}
    )
    if (extras.get("verdict"), extras.get("seed")) != (summary["verdict"], summary["seed"]):
        extras = {}  # the package saved this run
    picture = _picture(*extras["picture"]) if "picture" in extras else None
    steps = [Step(*step) for step in extras.get("steps", [])]
    result = RunResult(
        tool=tool.name,
        title=tool.title,
        parameters=json.loads(record["parameters"]),
        summary=summary,
        tables={
            name: _table(path, name, how)
            for name, how in layout.items()
            if whole or name in ("curve", "curves")
        },
        messages=tuple(Message(**message) for message in json.loads(record["warnings"])),
        draw=partial(_draw_picture, png=picture.png) if picture else None,
        sections=[Section(step.title, step.paragraphs) for step in steps],
        axis_labels=tuple(extras.get("axis_labels") or ()) or None,
    )
    given = extras.get("given") or {
        name: value
        for name, value in result.parameters.items()
        if name in tool.parameters and tool.parameters[name] not in tool.sources
    }
    return Analysis(
        id=identifier,
        name=extras.get("name") or record.get("run_name") or name_of(tool, result, given),
        path=path,
        result=result,
        given=given,
        picture=picture,
        events=_events(*extras["events"]) if "events" in extras else None,
        steps=steps,
        stored_names={
            name: {full: short for short, full in how["columns"].items()}
            for name, how in layout.items()
        },
        is_whole=whole,
        is_fresh=False,
    )


def opened(path: Path | str, table: str, name: str = "") -> QgsVectorLayer:
    """Open a table of a GeoPackage, with no style and no question about its CRS."""
    options = QgsVectorLayer.LayerOptions()
    options.loadDefaultStyle, options.skipCrsValidation = False, True
    file = path if isinstance(path, str) else path.as_posix()
    return QgsVectorLayer(f"{file}|layername={table}", name or table, "ogr", options)


def _rows(path: Path, table: str) -> list[dict[str, Any]]:
    layer = opened(path, table)
    names = layer.fields().names()
    return [dict(zip(names, row.attributes(), strict=True)) for row in layer.getFeatures()]


def _table(path: Path, name: str, how: Mapping[str, Any]) -> Layer | Raster:
    layer = FeatureSnapshot(opened(path, name)).read(QgsProcessingContext())
    columns = {how["columns"].get(key, key): values for key, values in layer.columns.items()}
    if "grid" not in how or layer.points is None:
        return replace(layer, columns=columns)
    (left, bottom, right, top), (rows, across) = how["grid"]["bounds"], how["grid"]["shape"]
    size = (right - left) / across, (top - bottom) / rows
    packed = columns.pop(PACKED_CELLS, None)
    ((quantity, known),) = columns.items()
    if packed is None:
        column, row = ((layer.points[:, :2] - (left, bottom)) / size).astype(np.intp).T
        values = np.full((rows, across), np.nan)
        values[row, column] = known
    else:
        values = np.frombuffer(zlib.decompress(base64.b64decode(packed[0])), "<f8")
        values = values.reshape(rows, across).copy()
    return Raster(values, left, bottom, *size, layer.crs, quantity)


def _picture(png: str, tiles: list[list[int]]) -> Picture:
    return Picture(base64.b64decode(png), tiles)


def _events(centres: str, neighbours: str | None, region: str, crs: str) -> Events:
    def places(text: str) -> Any:
        return np.frombuffer(base64.b64decode(text), "<f8").reshape(-1, 2)

    outline = Region(wkb.loads(base64.b64decode(region)))
    return Events(places(centres), places(neighbours) if neighbours else None, outline, crs)


def _draw_picture(figure: Any, png: bytes) -> None:
    from matplotlib.image import imread

    image = imread(io.BytesIO(png))
    figure.set_size_inches(image.shape[1] / Picture.DPI, image.shape[0] / Picture.DPI)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(image)
    axes.set_axis_off()
