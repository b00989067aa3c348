"""Where each output is to go, checked before the work starts."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProviderRegistry, QgsVectorLayer

from geopp.core.errors import GeoppError
from geopp.toolkit.paths import same_file, user_path
from geopp.toolkit.reporting.figures.render import FORMATS
from geopp.toolkit.staging import check_writable
from geopp.toolkit.text import listing

from .names import PLOT
from .sources import origin_of
from .values import evaluated

Place = tuple[Path | None, str | None]
_DATABASES = (".gpkg", ".sqlite")


class Target(NamedTuple):
    """The file of an output, and its layer if the file's others are kept; None if it has none."""

    path: Path | None = None
    layer: str | None = None
    #: Whether the layer stands in for the whole file that was asked for.
    is_redirected: bool = False

    @property
    def suffix(self) -> str:
        """The file's ending, in lower case."""
        return self.path.suffix.lower() if self.path else ""

    def replaces(self, other: "Place | Target") -> bool:
        """Tell whether writing here would destroy what is at another place."""
        path, layer = other[:2]
        if self.path is None or path is None:
            return False
        if not any(_is_one_file(a, b) for a in _files(self.path) for b in _files(path)):
            return False
        if self.layer is None or self.suffix not in _DATABASES:
            return True
        # A layer opened by the file's name alone is the file's first.
        return self.layer.lower() == (layer or _first_layer(path)).lower()


def checked_targets(
    algorithm: Any, parameters: Mapping[str, Any], context: Any, inputs: Sequence[Place]
) -> dict[str, Target]:
    """Return the target of each output that was not skipped.

    Refuse those that would destroy an input, edits or each other, or that cannot be written.
    """
    targets = {
        definition.name(): _target(str(value), definition)
        for definition in algorithm.destinationParameterDefinitions()
        if (value := evaluated(parameters.get(definition.name()), context)) is not None
    }
    for name, target in targets.items():
        if target.path is None:
            continue
        if any(map(target.replaces, inputs)):
            raise GeoppError(
                f"{name} would replace an input in '{target.path}', and an input is never "
                "overwritten. Choose another file, or 'Save to GeoPackage' with a new layer name."
            )
        if others := [key for key in targets if key != name and target.replaces(targets[key])]:
            raise GeoppError(
                f"{name} would replace {others[0]} in '{target.path}'. Give each output its own "
                "file, or use 'Save to GeoPackage' with a layer name for each."
            )
        _check_file(name, target.path, algorithm.parameterDefinition(name).type())
    targets = {name: _within_database(target) for name, target in targets.items()}
    _check_edits(targets, context.project())
    return targets


def _check_file(name: str, path: Path, kind: str) -> None:
    endings = [f".{ending}" for ending in FORMATS]
    if name == PLOT and path.suffix.lower() not in endings:
        raise GeoppError(
            f"The figure cannot be saved as '{path.name}'. End the name with one of "
            f"{listing(endings)}."
        )
    if kind != "sink" and path.suffix.lower() in _DATABASES and path.exists():
        raise GeoppError(
            f"{name} would replace the database '{path}' with all its layers. Choose a new file."
        )
    if not path.as_posix().startswith("/vsi") and not (path.suffix == ".gdb" and path.is_dir()):
        for file in _files(path):
            check_writable(file)


def _within_database(target: Target) -> Target:
    """Add a layer to a database that exists. QGIS would replace the file, which may be open."""
    path = target.path
    if path is None or target.layer or target.suffix not in _DATABASES or not path.is_file():
        return target
    has_journal = any(Path(f"{path.resolve()}-{end}").exists() for end in ("wal", "journal"))
    if not (path.stat().st_size or has_journal):  # only a name, which a script has reserved
        return target
    # In a new file, some versions of QGIS end the layer's name at the first dot.
    short = path.name.partition(".")[0]
    is_short = short != path.stem and _layer_names(path) == [short]
    layer = short if is_short else path.stem
    if target.suffix == ".sqlite":  # whose driver changes a name in this way
        layer = re.sub("[A-Z]", lambda letter: letter[0].lower(), re.sub("['#-]", "_", layer))
    return Target(path, layer, is_redirected=True)


def _check_edits(targets: Mapping[str, Target], project: Any) -> None:
    for layer in project.mapLayers().values() if project else []:
        if isinstance(layer, QgsVectorLayer) and layer.isEditable():
            for name, target in targets.items():
                if target.replaces(origin_of(layer)):
                    raise GeoppError(
                        f"{name} would replace '{layer.name()}', which is being edited. Choose "
                        "another name, or stop editing it first."
                    )


def _files(path: Path) -> list[Path]:
    """List the files that make up what a path names, and for a member of a ZIP the archive."""
    if inside := re.fullmatch(r"/vsi(?:zip|gzip|tar)/(.+?\.(?:zip|gz|tar))(/.*)?", path.as_posix()):
        return [Path(inside[1]), Path("/", inside[1])]
    if path.suffix.lower() not in (".shp", ".dbf"):
        return [path]
    return [path.with_suffix(end) for end in (".shp", ".dbf", ".SHP", ".DBF")]


def _is_one_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return same_file(first, second)
    return os.path.realpath(first).casefold() == os.path.realpath(second).casefold()


def _first_layer(path: Path) -> str:
    return next(iter(_layer_names(path)), path.stem)


def _layer_names(path: Path) -> list[str]:
    entries = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return [str(entry.name()) for entry in entries]


def _target(text: str, definition: Any) -> Target:
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text.removeprefix("ogr:"))
        return Target(Path(uri.database() or text.removeprefix("ogr:")), uri.table() or None)
    # A provider's name, as in "memory:", is longer than a drive's letter.
    if text == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"\w{3,}:", text):
        return Target()
    user_path(text)
    path = Path(text)
    if not path.suffix and definition.type() == "sink":
        path = Path(f"{text}.{definition.defaultFileExtension()}")
    return Target(path)
