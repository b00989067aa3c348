"""R's files: data frames, sf layers, and spatstat's patterns, windows, segments and images."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.bands import Band, InMemory
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.outlines import OUTLINES
from geopp.toolkit.inputs.projection import Source
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_file import RasterFile
from geopp.toolkit.inputs.units import METRES, symbol_of
from geopp.toolkit.messages import notice
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.text import listing, suggestion

SUFFIXES = (".rds", ".rda", ".rdata")
#: The attribute that holds a pattern's marks, unless they are a data frame.
MARKS = "marks"
#: The classes that can be an input, and the geometry of each.
_KINDS = {"ppp": "point", "owin": "polygon", "psp": "line", "im": "raster", "data.frame": "table"}
_SHAPES = {
    "POINT": "Point",
    "MULTIPOINT": "MultiPoint",
    "LINESTRING": "LineString",
    "MULTILINESTRING": "MultiLineString",
    "POLYGON": "Polygon",
    "MULTIPOLYGON": "MultiPolygon",
}
_COLUMNS = ("factor", "Date", "POSIXct", "integer64", "sfc")


class RObject(NamedTuple):
    """A value of a class that geopp knows, with R's attributes."""

    value: Any
    attributes: Mapping[str, Any]

    @property
    def r_class(self) -> str:
        """The most special of its classes that geopp knows."""
        return next(str(c) for c in self.attributes["class"] if c in (*_KINDS, *_SHAPES, *_COLUMNS))

    @property
    def kind(self) -> str:
        """The geometry that it holds."""
        if "sf_column" not in self.attributes:
            return _KINDS[self.r_class]
        shapes = self.value[self.attributes["sf_column"][0]].value
        return min(Layer.of_shapes(map(_shape, shapes[:100])).kinds, default="table")


def objects_in(path: Path) -> dict[str, RObject]:
    """Return the objects that can be inputs, by name. A member of a list is named list$member."""
    return _parsed(path, path.stat().st_mtime_ns, path.stat().st_size)


def read_object(
    path: Path, name: str | None, source: Parameter, option: str
) -> tuple[str, Source, Source | None]:
    """Read the object that was named, or the only one that fits; with its name and its plot."""
    objects = objects_in(path)
    name = _chosen(path, objects, name, source, option)
    found, title = objects[name], path.name if name == path.stem else f"{path.name}: {name}"
    try:
        if found.r_class == "data.frame":
            plots = [key for key, other in objects.items() if other.kind == "polygon"]
            has_plot = len(plots) == 1 and source.name not in OUTLINES
            plot = _read(objects[plots[0]], f"{path.name}: {plots[0]}") if has_plot else None
        else:
            plot = _window(found.value["window"], title) if "window" in found.value else None
        return name, _read(found, title), plot
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise GeoppError(
            f"'{title}' is not laid out as a {found.r_class} usually is ({error!r}). In R, save "
            "its coordinates as a plain data frame."
        ) from None


def _chosen(
    path: Path, objects: Mapping[str, RObject], name: str | None, source: Parameter, option: str
) -> str:
    if name is not None and name not in objects:
        raise GeoppError(
            f"'{path.name}' has no object '{name}'.{suggestion(name, objects)} Those that geopp "
            f"can read are: {listing(objects)}."
        )
    wanted, is_outline = set(source.option.geometry), source.name in OUTLINES
    ranks = [{"raster"}] * (source.takes_raster and not is_outline)
    ranks += [{*wanted, "table"} if "point" in wanted else {*wanted}]
    ranks += [{"point"}, {"table", "line", "raster"}] if is_outline else [{"table"}]
    fitting = ([key for key, each in objects.items() if each.kind in kinds] for kinds in ranks)
    names = [name] if name is not None else next(filter(None, fitting), [])
    if len(names) > 1:
        raise GeoppError(
            f"'{path.name}' has several objects that could be the {source.name}: "
            f"{listing(names)}. Name one with {option} (--{option.replace('_', '-')})."
        )
    if not names:
        raise GeoppError(
            f"'{path.name}' has no object for the {source.name}. geopp reads data frames, sf "
            "layers, and spatstat's ppp, owin, psp and im. In R, convert yours to one of them."
        )
    return names[0]


@lru_cache(maxsize=1)  # a run often takes several inputs from one file
def _parsed(path: Path, *version: int) -> dict[str, RObject]:
    from rdata import conversion, parser

    with warnings.catch_warnings(action="ignore"):  # about each class that is of no use here
        try:
            data = parser.parse_data(path.read_bytes())
        except Exception as error:  # a damaged file raises errors of any kind
            raise GeoppError(
                f"'{path.name}' cannot be read as an R file ({error}). In R, save the one object "
                "again with saveRDS."
            ) from None
        convert = conversion.SimpleConverter(
            dict.fromkeys([*_KINDS, *_SHAPES, *_COLUMNS], RObject),
            default_encoding=data.extra.encoding or "utf_8",
        ).convert
        node: Any = data.object
        named = []
        while node.info.type is parser.RObjectType.LIST:  # a workspace
            named.append((str(convert(node.tag)), node.value[0]))
            node = node.value[1]
        every = named or [(path.stem, node)]
        return {key: found for name, each in every for key, found in _inputs(name, each, convert)}


def _inputs(name: str, node: Any, convert: Callable[[Any], Any]) -> Iterator[tuple[str, RObject]]:
    """Convert only what can be an input: rdata fails on some functions and fitted models."""
    from rdata import conversion, parser

    if node.info.type is not parser.RObjectType.VEC:
        return
    classes = set()
    try:
        attributes = conversion.convert_attrs(node, convert)
        classes = set(map(str, attributes.get("class", ["list"])))
        if classes & _KINDS.keys():
            yield name, convert(node)
    except (AssertionError, NotImplementedError, RecursionError, ValueError):
        if classes & _KINDS.keys():  # it stays on offer, so that no other is taken in its place
            yield name, RObject({}, {"class": classes})
    if classes & {"list", "listof"} and not classes & _KINDS.keys():
        labels = attributes.get("names", [""] * len(node.value))
        for k, (label, member) in enumerate(zip(labels, node.value, strict=True), 1):
            yield from _inputs(f"{name}${label or k}", member, convert)


def _read(found: RObject, name: str) -> Source:
    parts = found.value
    if found.r_class == "data.frame":
        return _table(parts, name)
    if found.r_class == "owin":
        return _window(found, name)
    if found.r_class == "im":
        cells, levels = parts["v"], []
        if isinstance(cells, RObject):  # a factor
            cells, levels = cells.value, cells.attributes["levels"].tolist()
        values = InMemory(np.ma.filled(np.ma.asarray(cells, float), np.nan))
        return _grid(parts, Band(values, classes=dict(enumerate(levels, 1))), name)
    marks = parts.get("marks")
    is_frame = isinstance(marks, RObject) and marks.r_class == "data.frame"
    columns = marks.value if is_frame else {} if marks is None else {MARKS: marks}
    unit = _unit(parts["window"])
    if found.r_class == "psp":
        ends = np.column_stack([parts["ends"].value[key] for key in ("x0", "y0", "x1", "y1")])
        lines = shapely.linestrings(ends.reshape(-1, 2, 2))
        return replace(_table(columns, name), shapes=lines, unit=unit)
    xy = np.column_stack([parts["x"], parts["y"]]).astype(float)
    return replace(_table(columns, name), points=xy, unit=unit)


def _window(window: RObject, name: str) -> Layer | Raster:
    parts = window.value
    if parts["type"][0] == "mask":
        return _grid(parts, Band(InMemory(np.where(parts["m"], 1.0, np.nan))), name).whole()
    (left, right), (bottom, top) = np.asarray(parts["xrange"]), np.asarray(parts["yrange"])
    shape = shapely.box(left, bottom, right, top)
    if parts["type"][0] == "polygonal":
        pieces = parts["bdry"].values() if isinstance(parts["bdry"], dict) else parts["bdry"]
        rings = [shapely.Polygon(np.column_stack([piece["x"], piece["y"]])) for piece in pieces]
        shape = shapely.Polygon()
        # A hole runs clockwise, and may hold a smaller island.
        for ring in sorted(rings, key=lambda ring: -ring.area):
            join = shapely.union if ring.exterior.is_ccw else shapely.difference
            shape = join(shape, ring if ring.is_valid else ring.buffer(0))
    return replace(Layer.of_shapes([shape], name=name), unit=_unit(window))


def _grid(parts: Mapping[str, Any], band: Band, name: str) -> RasterFile:
    width, height = float(parts["xstep"][0]), float(parts["ystep"][0])
    left, bottom = float(parts["xcol"][0]) - width / 2, float(parts["yrow"][0]) - height / 2
    shape = len(parts["yrow"]), len(parts["xcol"])
    bounds = (left, bottom, left + width * shape[1], bottom + height * shape[0])
    return RasterFile((band,), shape, bounds, width, height, False, None, name)


def _unit(window: RObject) -> str | None:
    """Return the symbol of a window's unit. Coordinates stay as they are: 0.1 metres is dm."""
    units = window.value.get("units") or {"singular": ["unit"]}
    name, times = str(units["singular"][0]), float(units.get("multiplier", [1])[0])
    metres = times * METRES.get(symbol_of(name) or "", np.nan)
    symbol = next((known for known, size in METRES.items() if np.isclose(size, metres)), None)
    if symbol is None and times != 1:
        notice(f"Distances are in the pattern's own unit, which is {times:g} × {name}.")
    return symbol


def _table(columns: Mapping[str, Any], name: str) -> Layer:
    import geopandas
    import pandas as pd

    from .frames import layer_of_frame

    # A column that is itself a list, a matrix or a data frame has no one value for a row.
    plain = {
        str(label): _column(values)
        for label, values in columns.items()
        if (values.r_class in _COLUMNS if isinstance(values, RObject) else _is_vector(values))
    }
    frame = pd.DataFrame(plain)
    shaped = [label for label, values in frame.items() if str(values.dtype) == "geometry"]
    frame = geopandas.GeoDataFrame(frame, geometry=shaped[0]) if shaped else frame
    return replace(layer_of_frame(frame, name), index=None)


def _is_vector(values: Any) -> bool:
    return hasattr(values, "shape") and values.shape[1:] in ((), (1,))


def _column(column: Any) -> Any:
    import geopandas
    import pandas as pd

    r_class = column.r_class if isinstance(column, RObject) else None
    if r_class == "sfc":
        crs = column.attributes["crs"]
        given = next((crs[key][0] for key in ("wkt", "proj4string") if key in crs), None)
        return geopandas.GeoSeries(list(map(_shape, column.value)), crs=given and str(given))
    values: Any = np.ma.ravel(column.value if r_class else column)
    if r_class == "integer64":  # its bits are stored as if they were a double's
        values = np.ma.masked_equal(values.data.view(np.int64), np.iinfo(np.int64).min)
    if r_class == "factor":
        return np.array([None, *column.attributes["levels"].tolist()], object)[values.filled(0)]
    if r_class == "Date":
        days = values.astype(float).filled(np.nan)
        return pd.Series(pd.to_datetime(np.floor(days), unit="D")).dt.date
    if r_class == "POSIXct":  # without a zone, R shows the clock of whatever machine it runs on
        zone = str(column.attributes.get("tzone", [""])[0]) or "UTC"
        seconds = values.astype(float).filled(np.nan)
        return pd.to_datetime(seconds, unit="s", utc=True).round("us").tz_convert(zone)
    return np.array(values.tolist(), object) if np.ma.is_masked(values) else values.data


def _shape(geometry: Any) -> Any:
    """sf nests its lists of coordinates as GeoJSON does."""

    def nested(part: Any) -> Any:
        return list(map(nested, part)) if isinstance(part, list) else np.asarray(part).tolist()

    coordinates = nested(geometry.value)
    if not coordinates or coordinates[0] != coordinates[0]:  # an empty point is NaN
        return None
    return shapely.geometry.shape({"type": _SHAPES[geometry.r_class], "coordinates": coordinates})
