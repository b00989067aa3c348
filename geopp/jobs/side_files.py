"""The files that are read along with an input, and so can change a result."""

import warnings
from pathlib import Path

from geopp.io.packing import TABLES

#: What takes the place of a file's own ending, by that ending. Any file may have a .prj.
_PARTS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".dbf": (".cpg",),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
}
#: What may follow a name: a database's log, and a raster's metadata, classes and their encoding.
_ADDED = ("-wal", ".aux.xml", ".vat.dbf", ".vat.cpg")
#: Not worth asking GDAL about. A grid may end in .dat or .txt.
_NO_RASTERS = {".shp", ".gpkg", ".geojson", ".parquet", *TABLES} - {".dat", ".txt"}


def files_read_with(path: Path) -> list[Path]:
    """List an input's own file, or those in its folder, and its side files, in a fixed order."""
    if path.is_dir():
        return [file for file in sorted(path.glob("*")) if file.is_file()]
    main = [path, *_raster_files(path)]
    return [
        file for file in dict.fromkeys(f for m in main for f in _named_after(m)) if file.is_file()
    ]


def _named_after(path: Path) -> list[Path]:
    endings = _PARTS.get(path.suffix.lower(), (".prj",))
    return [
        path,
        *(path.with_suffix(case) for end in endings for case in (end, end.upper())),
        *(Path(f"{path}{case}") for end in _ADDED for case in (end, end.upper())),
    ]


def _raster_files(path: Path) -> list[Path]:
    """Ask GDAL what it reads for a raster: world files, headers, masks and a mosaic's tiles."""
    if path.suffix.lower() in _NO_RASTERS:
        return []
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path.absolute()) as raster:
            return sorted(map(Path, raster.files))
    except rasterio.errors.RasterioError:
        return []
