"""Reading GeoPackages, shapefiles, GeoJSON and whatever else GDAL reads as vectors."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import ShapelyError
from shapely.geometry import LineString, MultiLineString

from geopp.core.errors import GeoppError
from geopp.toolkit.inputs.crs import beyond_degrees
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import muted, notice, warn
from geopp.toolkit.options import Geometry
from geopp.toolkit.reporting.layout import RUN_TABLE
from geopp.toolkit.text import listing, suggestion

from .addresses import gdal_address
from .frames import layer_of_frame
from .packing import ZIPPED_LAYERS, zip_members
from .shapefiles import attribute_encoding, check_length, check_parts
from .stored import is_database, result_layers

_KINDS: dict[str, Geometry] = {
    "Point": "point",
    "LineString": "line",
    "Curve": "line",
    "Polygon": "polygon",
    "Surface": "polygon",
}
_GPX_VERTICES = ("route_points", "track_points")


class Entry(NamedTuple):
    """A layer in a file."""

    name: str
    #: None if the file does not say.
    kind: Geometry | None
    #: What GDAL opens.
    address: str


def entries_of(path: Path) -> list[Entry]:
    """List the layers of a file, less the record of a run."""
    if path.suffix.lower() == ".gpkg":
        is_database(path)  # which rolls back a crashed write, or says that the file is locked
    with _explained(path):
        return [
            Entry(str(name), _kind(declared), address)
            for address in _addresses(path)
            for name, declared in pyogrio.list_layers(address)
            if name != RUN_TABLE
        ]


def has_entries(path: Path) -> bool:
    """Tell whether GDAL finds vector layers in a file."""
    try:
        with muted():
            return bool(entries_of(path))
    except GeoppError:
        return False


def candidates(path: Path, wanted: Sequence[Geometry]) -> list[Entry]:
    """List the layers that hold a wanted geometry. Empty ones do not count.

    Layers of mixed geometry, results stored beside the data and a GPS track's vertices come last.
    """
    held = {entry: _kinds_in(path, entry, wanted) for entry in entries_of(path)}
    fitting = [entry for entry, kinds in held.items() if not kinds.isdisjoint(wanted)]
    lesser = {*result_layers(path), *(_GPX_VERTICES if path.suffix.lower() == ".gpx" else ())}
    own = [entry for entry in fitting if entry.name not in lesser] or fitting
    return [entry for entry in own if held[entry] <= set(wanted)] or own


def _kinds_in(path: Path, entry: Entry, wanted: Sequence[Geometry]) -> set[Geometry]:
    if entry.kind is None:
        with muted():
            return read_entry(path, entry).kinds
    if entry.kind not in wanted:
        return set()
    with _explained(path):
        first = pyogrio.raw.read(
            entry.address, layer=entry.name, columns=[], max_features=1, return_fids=True
        )
    return {entry.kind} if len(first[1]) else set()


def choose_entry(
    path: Path,
    name: str | None,
    wanted: Sequence[Geometry],
    option: str,
    *,
    is_outline: bool = False,
) -> Entry:
    """Find the layer that was named, or else the only one of the right geometry."""
    entries = entries_of(path)
    names = [entry.name for entry in entries]
    if name is not None:
        if name not in names:
            raise GeoppError(
                f"'{path}' has no layer '{name}'.{suggestion(name, names)} Its layers are "
                f"{listing(names)}."
            )
        return entries[names.index(name)]
    fitting = entries if len(entries) == 1 else candidates(path, wanted)
    if is_outline:  # a walk around the plot, or its corners
        fitting = fitting or candidates(path, ["line"]) or candidates(path, ["point"])
    if len(fitting) == 1:
        return fitting[0]
    kinds = " or ".join(wanted)
    if fitting:
        raise GeoppError(
            f"'{path}' has several {kinds} layers: {listing(entry.name for entry in fitting)}. "
            f"Name one with {option} (--{option.replace('_', '-')})."
        )
    raise GeoppError(
        f"'{path}' has no {kinds} layer with features. Its layers are: {listing(names)}."
    )


def read_entry(path: Path, entry: Entry, encoding: str | None = None) -> Layer:
    """Read a layer."""
    with _explained(path):
        check_length(entry.address)
        used = attribute_encoding(entry.address, encoding)
        try:
            frame = _frame(entry, used)
        except UnicodeDecodeError:
            if used is not None or encoding is None:
                raise
            frame, used = _frame(entry, encoding), encoding  # what it declares is not true
    if encoding and used is None and entry.address.lower().endswith(".shp"):
        notice(f"'{path.name}' declares its own encoding, so that was used for it.")
    layer = layer_of_frame(
        frame, path.name if entry.name == path.stem else f"{path.name}: {entry.name}"
    )
    if entry.address.lower().endswith("json") and _only_presumed_degrees(layer):
        layer = replace(layer, crs=None)
    return replace(layer, columns={**layer.columns, **_days(entry, frame, used)})


def _only_presumed_degrees(layer: Layer) -> bool:
    """GDAL gives WGS 84 to any GeoJSON without a CRS, even one in plot coordinates."""
    xy = layer.vertices()
    is_wgs84 = layer.crs is not None and layer.crs.name == "WGS 84"
    return is_wgs84 and len(xy) > 0 and bool(beyond_degrees(xy).mean() > 0.05)


def _days(entry: Entry, frame: Any, encoding: str | None) -> dict[str, Any]:
    """Return the fields of dates without times, which pandas turns into midnights."""
    if not any(values.dtype.kind == "M" for _, values in frame.items()):
        return {}
    info = pyogrio.read_info(entry.address, layer=entry.name, encoding=encoding)
    return {
        name: frame[name].to_numpy().astype(stored)
        for name, stored in zip(info["fields"], info["dtypes"], strict=True)
        if stored == "datetime64[D]" and frame[name].dtype.kind == "M"
    }


def _frame(entry: Entry, encoding: str | None) -> Any:
    """Read a layer. pyogrio makes floats of whole numbers with gaps, which rounds large ids."""
    read = partial(pyogrio.read_dataframe, entry.address, layer=entry.name, encoding=encoding)
    try:
        frame = read(fid_as_index=True, mixed_offsets_as_utc=False)
    except ShapelyError:
        if entry.name != "tracks" or not entry.address.lower().endswith(".gpx"):
            raise
        frame = _tracks(entry)
    gapped = [name for name, values in frame.items() if values.dtype.kind == "f" and values.hasnans]
    info = pyogrio.read_info(entry.address, layer=entry.name, encoding=encoding) if gapped else {}
    for name, stored in zip(info.get("fields", ()), info.get("dtypes", ()), strict=True):
        if name in gapped and stored.startswith(("int", "bool")):
            known = frame[name].dropna()
            if known.abs().max() >= 2**53:
                given = '"' + name.replace('"', '""') + '" IS NOT NULL'
                known = read(columns=[name], where=given, read_geometry=False, fid_as_index=True)[
                    name
                ]
            frame[name] = known.astype("boolean" if stored == "bool" else "Int64")
    return frame.reset_index(drop=True)


def _tracks(entry: Entry) -> Any:
    """Rebuild GPS tracks without the segments of one fix that a pause leaves."""
    read = partial(pyogrio.read_dataframe, entry.address)
    tracks = read(layer="tracks", on_invalid="ignore")
    segments: dict[int, list[LineString]] = defaultdict(list)
    for (track, _), fixes in read(layer="track_points").groupby(["track_fid", "track_seg_id"]):
        segments[track] += [LineString(fixes.geometry.tolist())] if len(fixes) > 1 else []
    return tracks.set_geometry(
        [MultiLineString(segments[k]) for k in range(len(tracks))], crs=tracks.crs
    )


def _addresses(path: Path) -> list[str]:
    if path.suffix.lower() != ".zip":
        if path.suffix.lower() == ".shp":
            check_parts(path.name, [other.name for other in path.parent.iterdir()])
        return [gdal_address(path)]
    members = zip_members(path)
    layers = [name for name in members if name.lower().endswith(ZIPPED_LAYERS)]
    for name in layers:
        if name.lower().endswith(".shp"):
            check_parts(name, members)
    # A geodatabase is the folder that holds its tables.
    sources = dict.fromkeys(re.sub(r"(?i)/?[^/]*\.gdbtable$", "", name) for name in layers)
    archive = f"/vsizip/{{{path.resolve()}}}"
    return [f"{archive}/{name}" if name else f"/vsizip/{path.resolve()}" for name in sources]


def _kind(declared: str | None) -> Geometry | None:
    if declared is None:
        return "table"
    return next((kind for word, kind in reversed(_KINDS.items()) if word in declared), None)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except UnicodeDecodeError:
            raise GeoppError(
                f"The text in '{path}' is not in the encoding that it declares. Give the right "
                "one with encoding (--encoding), such as cp1252."
            ) from None
        except ShapelyError:
            raise GeoppError(
                f"'{path}' has a geometry that cannot be read, such as a line of one point or a "
                "ring that is not closed. Correct it, or remove it."
            ) from None
        except (DataSourceError, DataLayerError, zipfile.BadZipFile, RuntimeError) as error:
            raise GeoppError(
                f"'{path}' cannot be read as a layer: {error} Save it again as a GeoPackage, "
                "shapefile, GeoJSON or CSV."
            ) from None
    for warning in caught:
        if issubclass(warning.category, RuntimeWarning):
            warn(f"Reading '{path.name}': {warning.message}")
