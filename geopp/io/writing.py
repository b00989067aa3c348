"""Saving a run, and refusing to where that would fail or lose something."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..base.errors import GeoppError
from ..base.text import listing
from ..inputs.raster import Raster
from ..plots.render import FORMATS, figure_bytes, figure_of
from ..plots.report import report_of
from ..results.findings import Outcome
from ..results.outputs import PLOTS, cells_of
from . import shapefiles, stored
from .files import Prepared
from .reading import Origin
from .staging import check_target, same_file, write_bytes
from .table_files import file_names, record_file, save_tables

#: The kinds of output, by their option, and how their files may end.
ENDINGS = {
    "output": (".gpkg", ".shp", ".csv", ".tif", ".tiff"),
    "plot": tuple(f".{kind}" for kind in FORMATS),
    "report": (".html", ".htm"),
}


def check_ending(path: Path, kind: str) -> None:
    """Refuse a format that this kind of output cannot have."""
    if path.suffix.lower() not in ENDINGS[kind]:
        raise GeoppError(
            f"The {kind} cannot be saved as '{path.name}'. End the name with one of "
            f"{listing(ENDINGS[kind])}."
        )


def check_before_run(ready: Prepared, kind: str, path: Path, *, overwrite: bool) -> None:
    """Refuse an output before the work, as far as the tool's declaration allows."""
    tables: dict[str, str] = {
        o.name: o.geometry for o in ready.tool.outputs if not o.optional or o.geometry == "raster"
    }
    if ready.values.get("by"):
        names = [cells_of(name) if held == "raster" else name for name, held in tables.items()]
        tables = dict.fromkeys([*names, PLOTS.name], "table")
    _check(kind, path, tables, ready.origins, overwrite=overwrite)


def check_after_run(
    outcome: Outcome, kind: str, path: Path, origins: Sequence[Origin], *, overwrite: bool
) -> None:
    """Refuse an output, now that its tables are known."""
    _check(kind, path, _kinds(outcome), origins, overwrite=overwrite)


def save(
    outcome: Outcome, kind: str, path: Path, origins: Sequence[Origin], *, overwrite: bool
) -> list[Path]:
    """Save the tables, the figure or the report of a run, and list the files written."""
    check_after_run(outcome, kind, path, origins, overwrite=overwrite)
    if kind == "output":
        return save_tables(outcome, path, _kinds(outcome), origins)
    is_report = kind == "report"
    write_bytes(
        path,
        report_of(outcome).encode()
        if is_report
        else figure_bytes(figure_of(outcome), path.suffix[1:].lower()),
    )
    return [path]


def _kinds(outcome: Outcome) -> dict[str, str]:
    return {
        name: "raster" if isinstance(table, Raster) else "table"
        for name, table in outcome.tables.items()
    }


def _check(
    kind: str, path: Path, tables: Mapping[str, str], origins: Sequence[Origin], *, overwrite: bool
) -> None:
    check_ending(path, kind)
    if kind == "output":
        _check_tables(path, tables, origins, overwrite=overwrite)
    else:
        check_target(path, [origin.path for origin in origins], overwrite=overwrite)


def _check_tables(
    path: Path, kinds: Mapping[str, str], origins: Sequence[Origin], *, overwrite: bool
) -> None:
    suffix = path.suffix.lower()
    if suffix in (".tif", ".tiff") and "raster" not in kinds.values():
        raise GeoppError(
            "This result has no raster to save as a GeoTIFF. Save it as .gpkg, .shp or .csv."
        )
    existing = stored.table_names(path)
    if existing is None:
        for target in (
            [path] if suffix == ".gpkg" else [*file_names(path, kinds).values(), record_file(path)]
        ):
            parts = (
                [target.with_suffix(end) for end in shapefiles.SUFFIXES]
                if target.suffix.lower() == ".shp"
                else []
            )
            for part in [target, *parts]:
                check_target(part, [origin.path for origin in origins], overwrite=overwrite)
        return
    if (log := Path(f"{path}-wal")).exists() and log.stat().st_size:
        raise GeoppError(
            f"'{path}' is open in another program, such as QGIS. Close it there, or choose "
            "another file."
        )
    replaced = [name for name in existing if name.lower() in kinds]
    if inputs := [
        origin.layer
        for origin in origins
        if origin.layer in replaced and same_file(path, origin.path)
    ]:
        raise GeoppError(
            f"The layer {listing(inputs)} in '{path}' is an input, and an input is never "
            "overwritten. Choose another file."
        )
    if replaced and not overwrite:
        raise GeoppError(
            f"'{path}' exists and already has {listing(replaced)}. Choose another file, or "
            "replace those with overwrite (--overwrite); its other layers are kept."
        )
