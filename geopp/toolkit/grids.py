"""Making rasters of the tables that stand for them, and choosing the band of each."""

from collections.abc import Mapping
from typing import Any

from geopp.toolkit.inputs.grid_tables import anchored, raster_of_table
from geopp.toolkit.inputs.layer import Layer, as_text
from geopp.toolkit.inputs.outlines import OUTLINES, as_outline
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_file import RasterFile

from .declare import Tool
from .messages import muted, warn
from .parameters import Parameter


def takes_grid_table(source: Parameter) -> bool:
    """Tell whether an input is a map of values, for which a table of points is a raster."""
    is_map = source.name not in (*OUTLINES, "objects")
    return is_map and source.takes_raster and source.takes_layer


def with_grids(tool: Tool, given: Mapping[str, Any]) -> dict[str, Any]:
    """Do so once for the whole run: a single plot does not show how a table's cells lie."""
    found = dict(given)

    def placed(value: Any, is_map: bool) -> Any:
        if is_map and isinstance(value, Layer) and value.kinds == {"point"}:
            value = raster_of_table(value)
        if not (isinstance(value, RasterFile) and value.is_table and not value.is_anchored):
            return value
        option = tool.parameters.get("grid_points")
        stated = option.checked(given.get(option.name)) if option else None
        return anchored(value, _site(tool, given), stated, can_state=option is not None)

    for source in tool.sources:
        if not source.takes_raster or (value := given.get(source.name)) is None:
            continue
        is_map = takes_grid_table(source)
        if isinstance(value, Mapping):
            found[source.name] = {name: placed(each, is_map) for name, each in value.items()}
            continue
        value, option = placed(value, is_map), f"{source.name}_value"
        which = None if given.get(option) is None else as_text(given[option])
        if isinstance(value, RasterFile):
            value = value.with_band(which, option)
            value = value if source.takes_raster_file else value.whole()
        elif isinstance(value, Raster) and which is not None:
            warn(f"`{option}` has no effect on a raster of one band.")
        found[source.name] = value
    return found


def _site(tool: Tool, given: Mapping[str, Any]) -> Layer | None:
    """Return the outline, or else the events."""
    if isinstance(region := given.get("region"), Layer | Raster):
        with muted():
            return as_outline(region)
    events = given.get(tool.sources[0].name)
    return events if isinstance(events, Layer) else None
