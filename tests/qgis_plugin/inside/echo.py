"""Hand back what was given: a tool for the tests, with every kind of parameter."""

import json
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from geopp.toolkit.declare import tool
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.options import Option
from geopp.toolkit.plans import Plan, Steps
from geopp.toolkit.reporting.outputs import Output, Style
from geopp.toolkit.reporting.results import ToolResult, plain

ANY = ("point", "line", "polygon", "table")
OUTPUTS = [
    Output("rows", "Rows", "point", Style("diverging", "size")),
    Output("surface", "Surface", "raster", Style("sequential"), optional=True),
]


@tool("Echo", "Guided", OUTPUTS, summary={"rows": "Number of rows"})
def echo(
    *,
    rows: Annotated[Layer, Option("Rows", "Any layer.", geometry=ANY)],
    cover: Annotated[
        Layer | Raster | None, Option("Cover", "Either.", geometry=("polygon",))
    ] = None,
    shape: Annotated[Literal["a", "2", "c"] | None, Option("Shape", "", choices={"a": "A"})] = None,
    flag: Annotated[bool, Option("Flag", "")] = True,
    maybe: Annotated[bool | None, Option("Maybe", "")] = None,
    density: Annotated[float | None, Option("Density", "", above=0)] = None,
    reach: Annotated[float | None, Option("Reach", "", distance=True, above=0)] = None,
    levels: Annotated[Sequence[float], Option("Levels", "")] = (1.0, 2.5),
    names: Annotated[Sequence[str] | None, Option("Names", "")] = None,
    fields: Annotated[Sequence[str] | None, Option("Fields", "", attribute_of="rows")] = None,
) -> Plan:
    """Hand back what was given."""
    settings = [shape, flag, maybe, density, reach, levels, names, fields]
    tables = {"rows": rows, **({"surface": cover} if isinstance(cover, Raster) else {})}
    verdict = json.dumps(plain(settings))
    result = ToolResult(
        verdict=verdict,
        method="",
        n=len(rows),
        area=np.nan,
        tables=tables,
        draw=None,
        summary={"rows": len(rows)},
    )
    return Steps(lambda: None, lambda _: result)
