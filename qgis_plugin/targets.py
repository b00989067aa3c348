"""Where each output is to go, checked before the work starts."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsDataSourceUri, QgsProcessing

from geopp.base.errors import GeoppError
from geopp.base.text import listing
from geopp.plots.render import FORMATS

from .names import PLOT
from .values import evaluated

Place = tuple[Path | None, str | None]


class Target(NamedTuple):
    """The file of an output, and its layer if the file's others are kept; None if it has none."""

    path: Path | None = None
    layer: str | None = None

    @property
    def suffix(self) -> str:
        """The file's ending, in lower case."""
        return self.path.suffix.lower() if self.path else ""

    def replaces(self, other: Place) -> bool:
        """Tell whether writing here would destroy what is at another place."""
        path, layer = other
        if self.path is None or path is None or self.path.resolve() != path.resolve():
            return False
        return self.layer is None or self.layer.lower() == (layer or path.stem).lower()


def targets_of(algorithm: Any, parameters: Mapping[str, Any], context: Any) -> dict[str, Target]:
    """Return the target of each output that was not skipped."""
    return {
        definition.name(): _target(str(value), definition)
        for definition in algorithm.destinationParameterDefinitions()
        if (value := evaluated(parameters.get(definition.name()), context)) is not None
    }


def check_targets(targets: Mapping[str, Target], inputs: Iterable[Place]) -> None:
    """Refuse targets that would destroy an input or each other, or that cannot be written."""
    origins, endings = list(inputs), [f".{kind}" for kind in FORMATS]
    for name, target in targets.items():
        if target.path is None:
            continue
        if any(map(target.replaces, origins)):
            raise GeoppError(
                f"{name} would replace an input in '{target.path}', and an input is never "
                "overwritten. Choose another file, or 'Save to GeoPackage' with a new layer name."
            )
        if others := [key for key in targets if key != name and target.replaces(targets[key])]:
            raise GeoppError(
                f"{name} would replace {others[0]} in '{target.path}'. Give each output its own "
                "file, or use 'Save to GeoPackage' with a layer name for each."
            )
        if not target.path.parent.is_dir() and not target.path.as_posix().startswith("/vsi"):
            raise GeoppError(f"The folder '{target.path.parent}' for {name} does not exist.")
        if name == PLOT and target.suffix not in endings:
            raise GeoppError(
                f"The figure cannot be saved as '{target.path.name}'. End the name with one of "
                f"{listing(endings)}."
            )


def _target(text: str, definition: Any) -> Target:
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text.removeprefix("ogr:"))
        return Target(Path(uri.database() or text.removeprefix("ogr:")), uri.table() or None)
    # A provider's name, as in "memory:", is longer than a drive's letter.
    if text == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"\w{3,}:", text):
        return Target()
    path = Path(text)
    if not path.suffix and definition.type() == "sink":
        path = Path(f"{text}.{definition.defaultFileExtension()}")
    return Target(path)
