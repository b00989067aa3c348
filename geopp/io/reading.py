"""Reading one input from a file, a frame, an array or one of geopp's own objects."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern
from geopp.core.geometry.region import Region
from geopp.toolkit.grids import takes_grid_table
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.outlines import OUTLINES
from geopp.toolkit.inputs.projection import Source
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_file import RasterFile
from geopp.toolkit.parameters import Parameter
from geopp.toolkit.paths import user_path
from geopp.toolkit.text import suggestion

from . import parquet, r_files, rasters
from .options import ReadingOptions
from .packing import is_table, unpacked
from .placing import Placer, Table
from .raster_objects import file_of, raster_of_object
from .tables import read_table
from .wkt import read_wkt


class Origin(NamedTuple):
    """A file that was read, and its layer if it has layers."""

    path: Path
    layer: str | None = None


def is_path(value: Any) -> bool:
    """Tell whether a value can name a file."""
    return isinstance(value, str | os.PathLike)


def has_layers(path: Path) -> bool:
    """Tell whether a file may hold several layers, as those that GDAL reads as vectors may."""
    others = (".wkt", *rasters.SUFFIXES, *parquet.SUFFIXES, *r_files.SUFFIXES)
    return path.suffix.lower() not in others and not is_table(path)


class Reader:
    """Reads inputs, and remembers the files that they came from."""

    def __init__(self, settings: ReadingOptions) -> None:
        self._settings, self._placer = settings, Placer(settings)
        self.origins: list[Origin] = []
        #: The plot of each file that gives one beside its points, without a layer of its own.
        self.plots: dict[Path, Source] = {}

    def read(
        self, source: Parameter, value: Any, layer: str | None, option: str, *, is_main: bool
    ) -> Source:
        """Read a value. ``option`` names the parameter that would choose among a file's layers."""
        if (
            isinstance(value, str)
            and "polygon" in source.option.geometry
            and (region := spelt_region(value))
        ):
            value = region
        read: Source | Table
        if is_path(value):
            read = self._file(source, user_path(value), layer, option)
        elif source.takes_raster and (raster := raster_of_object(value, source.name)):
            self.origins += [Origin(path)] if (path := file_of(value)) else []
            read = _as_taken(source, raster.with_band(layer, option) if layer else raster, option)
        else:
            read = _in_memory(source, value)
        if isinstance(read, Layer | Table):
            is_outline = source.name in OUTLINES
            may_be_plain = is_outline or "table" in source.option.geometry
            read = self._placer.placed(read, source.name, is_main=is_main, plain=may_be_plain)
            read = (
                read.of_kinds(source.option.geometry) if is_path(value) and not is_outline else read
            )
        if is_main and self._settings.crs is not None:
            from .crs import crs_from

            read = replace(read, crs=crs_from(self._settings.crs))
        return read

    def _file(
        self, source: Parameter, path: Path, layer: str | None, option: str
    ) -> Source | Table:
        if not path.exists():
            near = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise GeoppError(
                f"The file '{path}' for {source.name} does not exist.{suggestion(path.name, near)}"
            )
        try:
            if path.suffix.lower() in r_files.SUFFIXES:
                name, found, plot = r_files.read_object(path, layer, source, option)
                self.origins.append(Origin(path, name))
                found = _as_taken(source, found, option) if isinstance(found, RasterFile) else found
                return self._or_its_plot(source, path, found, plot)
            if path.suffix.lower() == ".xyz" and takes_grid_table(source):
                self.origins.append(Origin(path))
                return self._xyz(path, option)
            if _is_raster(source, path, layer):
                self.origins.append(Origin(path))
                return _as_taken(source, rasters.open_raster(path, layer, option), option)
            if has_layers(path):
                return self._layer(source, path, layer, option)
            self.origins.append(Origin(path))
            if path.suffix.lower() == ".wkt":
                return read_wkt(path, self._settings.encoding)
            if path.suffix.lower() in parquet.SUFFIXES:
                return parquet.read_parquet(path)
            table, bounds = read_table(
                unpacked(path, layer, option), self._settings, plain=source.name in OUTLINES
            )
        except OSError as error:
            raise GeoppError(
                f"The file '{path}' cannot be read: {error.strerror or error}."
            ) from None
        return self._or_its_plot(
            source, path, table, bounds and Layer.of_region(Region.box(*bounds))
        )

    def _xyz(self, path: Path, option: str) -> Layer | Table:
        """Read it as a table: GDAL would take NA for 0, and refuse names and unsorted rows."""
        table, _ = read_table(unpacked(path, None, option), self._settings, plain=False)
        if table.has_header or len(names := list(table.layer.columns)) < 3:
            return table
        return replace(
            table.layer, points=np.column_stack(list(map(table.layer.numbers, names[:2])))
        )

    def _or_its_plot(
        self, source: Parameter, path: Path, read: Source | Table, plot: Source | None
    ) -> Source | Table:
        if plot is None:
            return read
        self.plots[path] = plot
        return plot if source.name in OUTLINES else read

    def _layer(self, source: Parameter, path: Path, layer: str | None, option: str) -> Layer:
        from .vectors import choose_entry, read_entry

        wanted, is_outline = source.option.geometry, source.name in OUTLINES
        entry = choose_entry(path, layer, wanted, option, is_outline=is_outline)
        # An outline is made of points only if they are not the events themselves.
        if is_outline and entry.kind == "point" and Origin(path, entry.name) in self.origins:
            raise GeoppError(
                f"'{path}' has no polygon or line for the {source.name}, only the points "
                "themselves. Give another file, or leave it out."
            )
        self.origins.append(Origin(path, entry.name))
        return read_entry(path, entry, self._settings.encoding)


def _is_raster(source: Parameter, path: Path, layer: str | None) -> bool:
    if path.suffix.lower() in rasters.SUFFIXES or not source.takes_layer:
        return True
    return (source.takes_raster or source.name in OUTLINES) and holds_rasters(path, layer)


def holds_rasters(path: Path, layer: str | None = None) -> bool:
    """Tell whether a file is to be read as a raster, where it might be a layer or a table."""
    if path.suffix.lower() in rasters.SUFFIXES:
        return True
    if not has_layers(path):
        return rasters.passes_for_table(path) and (not layer or layer in rasters.layers_of(path))
    from .vectors import has_entries

    return not has_entries(path) and rasters.is_raster(path)


def _as_taken(source: Parameter, raster: RasterFile, option: str) -> Raster | RasterFile:
    """Leave it unread if the tool takes a window, or another of its values may name the band."""
    is_left = source.takes_raster_file or (takes_grid_table(source) and len(raster.bands) > 1)
    return raster if is_left else raster.whole(option)


def spelt_region(text: str) -> Region | None:
    """Read ``xmin,ymin,xmax,ymax`` or ``circle:x,y,radius``."""
    is_circle = text.lower().startswith("circle:")
    if not (is_circle or re.fullmatch(r"[-+\d.e\s]+(,[-+\d.e\s]+)+", text)):
        return None
    try:
        summary = [float(part) for part in text.split(":")[-1].split(",")]
    except ValueError:
        summary = []
    if len(summary) != (3 if is_circle else 4):
        raise GeoppError(
            f"'{text}' is not a region. Write xmin,ymin,xmax,ymax or circle:x,y,radius, or give a "
            "file."
        )
    return Region.circle(*summary) if is_circle else Region.box(*summary)


def _in_memory(source: Parameter, value: Any) -> Layer | Raster:
    if isinstance(value, Layer | Raster):
        return value
    if source.takes_raster and isinstance(held := getattr(value, "__geopp_raster__", None), Raster):
        return held  # of a result, such as that of intensity
    if isinstance(value, Region):
        return Layer.of_region(value)
    if isinstance(value, Pattern):
        types = None if value.codes is None else np.array(value.labels, dtype=object)[value.codes]
        return Layer(
            {k: v for k, v in [("type", types), ("mark", value.marks)] if v is not None},
            points=value.xy,
            is_pattern=True,
        )
    if isinstance(value, BaseGeometry):
        return Layer.of_shapes([value])
    if hasattr(value, "columns") or hasattr(value, "crs"):
        from .frames import layer_of_frame

        return layer_of_frame(value, source.name)
    return _from_sequence(source, value)


def _from_sequence(source: Parameter, value: Any) -> Layer:
    kinds = source.option.geometry
    try:
        if not (isinstance(value, np.ndarray) and value.dtype != object) and any(
            isinstance(item, BaseGeometry) for item in value
        ):
            return Layer.of_shapes(value)
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(())
    if (
        ("point" in kinds or source.name in OUTLINES)
        and array.ndim == 2
        and array.shape[1] in (2, 3)
    ):
        return Layer(points=array)
    if "polygon" in kinds and array.shape == (4,):
        return Layer.of_region(Region.box(*array))
    if "table" in kinds and array.ndim == 1:
        return Layer({"position": array})
    other = (
        "an array with a row of x and y for each point"
        if "point" in kinds
        else "a raster as (array, (xmin, ymin, xmax, ymax)), with its first row in the north"
        if takes_grid_table(source)
        else "bounds (xmin, ymin, xmax, ymax) or an array of corners"
        if "polygon" in kinds
        else "a list of lines"
    )
    shape = f" of shape {array.shape}" if array.ndim else ""
    raise GeoppError(
        f"{source.name} cannot be this {type(value).__name__}{shape}. Give a path, a "
        f"GeoDataFrame, shapely geometry, or {other}."
    )
