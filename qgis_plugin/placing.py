"""Where the inputs lie: what their coordinates are, which columns hold them, and the plot's limits.

QGIS attaches a CRS to plot coordinates too, since it will not add a CSV's points without one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingUtils, QgsVectorLayer

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.context import ToolRun
from geopp.toolkit.declare import Tool
from geopp.toolkit.grids import takes_grid_table
from geopp.toolkit.inputs.crs import Crs
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.outlines import OUTLINES
from geopp.toolkit.inputs.projection import Source, into_one_plane, main_crs
from geopp.toolkit.layers import layers_in, with_layers
from geopp.toolkit.messages import notice
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import extent, listing

from .choices import value_of
from .crs import crs_named, text_of
from .definitions import ANY_UNIT, PLACING, PLOT_COORDINATES
from .limits import POLYGON, parts_of, region_of
from .names import raster_name
from .sources import (
    UNIT_KEY,
    Inputs,
    as_files,
    each_input,
    layer_behind,
    read_inputs,
    recalled_coordinates,
)
from .values import evaluated, texts_in
from .xy_columns import Pair, names_degrees, usual_pair, with_points

WGS_84 = "EPSG:4326"
_ASK = f"“{PLACING['coordinates']}”"
#: A site in degrees that is smaller than this is no plot's corner and sides taken for degrees.
_SMALLEST_PLOT = 0.1


@dataclass(frozen=True)
class Placing:
    """What the user has said of where the inputs lie, and what the main layer adds to that."""

    #: A key of ``PLOT_COORDINATES``, if they are such whatever CRS the layers have.
    coordinates: str | None = None
    #: The CRS that replaces the main layer's.
    crs: str | None = None
    x: str | None = None
    y: str | None = None
    limits: str | None = None
    #: The unit of plot coordinates that the main layer remembers.
    unit: str | None = None

    def given(self) -> dict[str, Any]:
        """Return the values of the panel's rows, one of which takes a unit or a CRS."""
        stated = self.coordinates or self.crs
        return {"coordinates": stated, "x": self.x, "y": self.y, "limits": self.limits}


def placing_of(
    tool: Tool, parameters: Mapping[str, Any], context: Any, *, recalls: bool = True
) -> Placing:
    """Read the parameters, on the thread of the layers. The panel's form recalls for itself."""
    coordinates, crs, x, y, limits = (
        evaluated(parameters.get(name.upper()), context) for name in PLACING
    )
    placing = Placing(_plot_choice(coordinates), _crs_text(crs, context), x, y, _spelt(limits))
    if placing.coordinates and placing.crs:
        raise GeoppError(f"Plot coordinates have no CRS. Clear {_ASK} or “{PLACING['crs']}”.")
    if (x is None) != (y is None):
        raise GeoppError(f"Give both “{PLACING['x']}” and “{PLACING['y']}”.")
    source = tool.sources[0]
    main = layer_behind(parameters.get(source.name.upper()), context)
    if main is None and source.takes_raster:
        main = layer_behind(parameters.get(raster_name(source)), context)
    if main is None:
        return placing
    if recalls and not (placing.coordinates or placing.crs):
        placing = replace(placing, coordinates=recalled_coordinates(main))
        if placing.coordinates:
            notice(f"'{main.name()}' holds plot coordinates, as was said in the panel.")
    if is_table(main) and takes_columns(tool, source.name):
        pair = (x, y) if x else usual_pair(main.fields().names())
        if pair and names_degrees(pair) and not (placing.coordinates or placing.crs):
            notice(f"{listing(pair)} were read as degrees in WGS 84.")
            placing = replace(placing, crs=WGS_84)
    return replace(placing, unit=main.customProperty(UNIT_KEY) or None)


def is_table(layer: Any) -> bool:
    """Tell whether a layer has rows without geometry."""
    return isinstance(layer, QgsVectorLayer) and not layer.isSpatial()


def takes_columns(tool: Tool, name: str) -> bool:
    """Tell whether a table must have x and y to serve as this input."""
    source = tool.parameters[name]
    geometry = source.option.geometry
    return ("point" in geometry and "table" not in geometry) or takes_grid_table(source)


def map_crs(coordinates: str | None, layers: list[Any]) -> QgsCoordinateReferenceSystem:
    """Return the CRS in which the map shows the main input's numbers, true or not."""
    if coordinates and coordinates not in PLOT_COORDINATES:
        return QgsCoordinateReferenceSystem(coordinates)
    drawn = (layer.crs() for layer in layers if layer is not None and layer.isSpatial())
    return next(drawn, QgsCoordinateReferenceSystem())


def values_for(
    tool: Tool, inputs: Inputs, settings: Mapping[str, Any], placing: Placing, context: Any
) -> dict[str, Any]:
    """Read the inputs and place them. Return all that the tool is to be run with."""
    layers = read_inputs(tool, inputs, context, texts_in(settings))
    main = tool.sources[0].name
    known = [
        name
        for name, given in zip(layers_in(layers), each_input(inputs), strict=True)
        if given.holds_plot_coordinates and name != main
    ]
    layers = _with_points(tool, layers, placing, context)
    layers = with_layers(
        layers, {name: replace(layers_in(layers)[name], crs=None) for name in known}
    )
    if placing.limits:
        limits = Layer.of_region(region_of(placing.limits))
        layers["region"] = replace(limits, crs=layers[main].crs if main in layers else None)
    if placing.crs:
        for name in {main, "region" if placing.limits else main} & set(layers):
            layers[name] = replace(layers[name], crs=crs_named(placing.crs, context))
    sources, unit = layers_in(layers), settings["unit"]
    if placing.coordinates:
        layers = with_layers(layers, _in_plot(sources, main))
    elif main in layers and not placing.crs:
        _check_origin(layers[main], main_crs(sources))
    if known and (crs := main_crs(layers_in(layers))):
        raise GeoppError(
            f"'{sources[known[0]].name}' holds plot coordinates, so it cannot be laid over a layer "
            f"in {crs.name}. If all are in the plot's coordinates, say so under {_ASK}."
        )
    if placing.coordinates not in (None, ANY_UNIT):
        if unit not in (None, placing.coordinates):
            raise GeoppError(f"unit is '{unit}', but {_ASK} says {placing.coordinates}. Clear one.")
        unit = placing.coordinates
    elif main_crs(layers_in(layers)) is None:
        unit = unit or placing.unit
    return {**settings, **layers, "unit": unit}


def as_recorded(tool: Tool, inputs: Inputs, placing: Placing) -> dict[str, Any]:
    """Name the inputs and how they were read, as the command would."""
    is_drawn = parts_of(placing.limits or "")[0] == POLYGON  # the command takes that from a file
    stated = {
        "region": placing.limits,
        "x": placing.x,
        "y": placing.y,
        "crs": "none" if placing.coordinates else placing.crs and placing.crs.removeprefix("WKT:"),
    }
    files = {} if is_drawn else as_files(tool, inputs)
    return files | {name: value for name, value in stated.items() if value}


def _plot_choice(given: Any) -> str | None:
    value = None if given is None else value_of(given, list(PLOT_COORDINATES))
    if value is not None and value not in PLOT_COORDINATES:
        raise GeoppError(f"{_ASK} cannot be '{value}'. Choose from {listing(PLOT_COORDINATES)}.")
    return value


def _crs_text(given: Any, context: Any) -> str | None:
    crs = None if given is None else QgsProcessingUtils.variantToCrs(given, context)
    if crs is not None and crs.isValid():
        return text_of(crs)
    if isinstance(given, str):  # a dialog gives an invalid CRS for none
        raise GeoppError(f"'{given}' is no CRS. For plot coordinates, set {_ASK} in its place.")
    return None


def _spelt(limits: Any) -> str | None:
    """A script may give bounds as numbers, as it would to the package."""
    if isinstance(limits, list | tuple):
        return ",".join(map(str, limits))
    return None if limits is None else str(limits).strip() or None


def _with_points(
    tool: Tool, layers: dict[str, Any], placing: Placing, context: Any
) -> dict[str, Any]:
    """Make points of each table. All are read by the same columns, where they have them."""
    stated = (placing.x, placing.y) if placing.x and placing.y else None
    main, made, is_used = tool.sources[0].name, {}, False
    for key, table in layers_in(layers).items():
        if not isinstance(table, Layer) or table.points is not None or table.shapes is not None:
            continue
        name = key.partition(" ")[0]  # of a list, if it is in one
        is_needed = takes_columns(tool, name)
        pair: Pair | None = None
        if stated and (key == main or all(map(table.find, stated))):
            pair, is_used = stated, True
        elif (is_needed or name in OUTLINES) and (pair := usual_pair(table.columns)):
            notice(f"In '{table.name}', {listing(pair)} were taken as x and y.")
        if pair is not None:
            crs = None
            if key != main and names_degrees(pair):
                stated_crs = crs_named(placing.crs or WGS_84, context)
                crs = stated_crs if stated_crs.kind == "geographic" else crs_named(WGS_84, context)
            made[key] = replace(with_points(table, pair), crs=crs)
        elif is_needed:
            raise GeoppError(
                f"'{table.name}' is a table without geometry. Choose “{PLACING['x']}” and "
                f"“{PLACING['y']}” from {listing(table.columns)}."
            )
    if stated and not is_used:
        raise GeoppError(
            f"No input is a table without geometry that has {listing(stated)}. Clear "
            f"“{PLACING['x']}” and “{PLACING['y']}”: a layer of points has its own positions."
        )
    return with_layers(layers, made)


def _in_plot(sources: Mapping[str, Source], main: str) -> dict[str, Source]:
    """Take the CRS off every input, but question one whose CRS may well be true."""
    site = sources[main].vertices() if main in sources else np.empty((0, 2))
    for name, source in sources.items():
        if name == main or source.crs is None or not (len(site) and len(source.vertices())):
            continue
        is_typed = isinstance(source, Layer) and source.region is not None
        if not is_typed and not _shares_plot(source, site):
            stop_unless_accepted(
                "extent",
                f"'{source.name}' is in {source.crs.name}, and its coordinates "
                f"({_extent_of(source.vertices())}) may not be those of the plot "
                f"({_extent_of(site)}).",
                "A layer that lies on the Earth cannot be laid over plot coordinates: convert "
                "one to the other.",
            )
    return {name: replace(source, crs=None) for name, source in sources.items()}


def _shares_plot(source: Source, site: Floats) -> bool:
    """True degrees may fall within a plot's numbers, but as a speck, or as a map of the world."""
    xy = source.vertices()
    gaps = np.maximum(xy.min(axis=0) - site.max(axis=0), site.min(axis=0) - xy.max(axis=0))
    size, across = (float(np.hypot(*np.ptp(each, axis=0))) for each in (xy, site))
    if source.crs and source.crs.kind == "geographic" and np.all(np.abs(xy) <= (361, 91)):
        return isinstance(source, Layer) and across / 20 < size < 5 * across and gaps.max() <= 0
    return bool(gaps.max() <= across)


def _check_origin(main: Source, crs: Crs | None) -> None:
    """Plots begin at their origin. No site lies at that of a CRS in which distances are false."""
    if crs is None or not len(xy := main.vertices()):
        return
    low, high = np.quantile(xy, [0.05, 0.95], axis=0)  # 0, 0 may stand for a missing position
    size = float((high - low).max())
    if size < _SMALLEST_PLOT or np.maximum(low, -high).max() > size / 2:
        return
    try:
        with runtime.running(ToolRun()):
            (box,) = into_one_plane(
                {"": Layer(points=np.array([low, high]), crs=crs)}, None
            ).values()
        if box.plane.crs is not None and box.plane.crs.same_as(crs):
            return
    except GeoppError:
        pass  # it is no place on Earth, which says the same
    raise GeoppError(
        f"The coordinates of '{main.name or 'the limits'}' ({_extent_of(xy)}) look like a plot's, "
        f"but QGIS has them in {crs.name}. Set {_ASK} to “{PLOT_COORDINATES['m']}” or another "
        "unit. If they really are in that CRS, choose it outright as the CRS of the coordinates."
    )


def _extent_of(xy: Floats) -> str:
    return extent([*xy.min(axis=0), *xy.max(axis=0)])
