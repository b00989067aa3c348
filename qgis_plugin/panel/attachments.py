"""Files that are saved within the project, and the layers that show them.

QGIS unpacks these files into a temporary folder, and judges a layer by how its path begins. With
the system's temporary folder, it warns that the layer will be lost. With anything but its own
spelling of the unpacked folder, it saves a path that will lead nowhere. So layers get a spelling
that raises no warning, and their place in the saved project is written here.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataProvider, QgsProject
from qgis.PyQt.QtCore import QDir

#: Follows the six letters that QGIS puts before the name of an attached file.
_MARK = "geopp_"


def new_attachment(name: str) -> Path:
    """Attach an empty file to the project."""
    return Path(QgsProject.instance().createAttachedFile(_MARK + name.removeprefix(_MARK)))


def attached_copy(path: Path) -> Path:
    """Attach a copy of a file to the project."""
    return Path(shutil.copyfile(path, new_attachment(path.name)))


def address(path: Path) -> str:
    """Spell the path of an attached file for a layer, as in ``/./tmp/a`` for ``/tmp/a``."""
    above, _, last = QDir.tempPath().rpartition("/")
    return path.as_posix().replace(f"{above}/{last}/", f"{above}/./{last}/", 1)


def file_of(layer: Any) -> Path:
    """Return the file of a GDAL or OGR layer."""
    return Path(layer.source().partition("|")[0])


def repoint(layer: Any, source: str, provider: str) -> None:
    """Give a layer another source, and leave it as it looks."""
    crs = layer.crs()
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)


def detach_unused(files: Iterable[Path]) -> None:
    """Take out of the project those of these files that are attached and that no layer shows."""
    project, attached = QgsProject.instance(), _attached()
    sources = "".join(layer.source() for layer in project.mapLayers().values())
    for file in files:
        if file in attached and file.name not in sources:
            project.removeAttachedFile(attached[file])


def own_attachments() -> set[Path]:
    """Return the attached files that this plugin made."""
    return {file for file in _attached() if file.name[7:].startswith(_MARK)}


def _attached() -> dict[Path, str]:
    """Return QGIS's own spelling of each attached file, which on Windows is not Python's."""
    return {Path(text): text for text in QgsProject.instance().attachedFiles()}


def adopt(layers: Iterable[Any]) -> None:
    """Respell the layers that show our files, and any of these others that shows an attached one.

    On Windows, geopp 0.2 saved them by a temporary path, so one that is lost is sought by name.
    """
    project, named = QgsProject.instance(), {file.name: file for file in _attached()}
    own, others = own_attachments(), {layer.id() for layer in layers}
    for layer in project.mapLayers().values():
        file = file_of(layer)
        if not layer.isValid():
            file = named.get(PureWindowsPath(file).name, file)
        if file in own or (layer.id() in others and file in named.values()):
            _respell(layer, address(file))


def hand_back() -> None:
    """Give attached layers QGIS's own spelling, so that it can save them without the plugin."""
    attached = _attached()
    for layer in QgsProject.instance().mapLayers().values():
        if file_of(layer) in attached:
            _respell(layer, attached[file_of(layer)])


def write_source(layer: Any, element: Any, document: Any) -> None:
    """Name a layer's attached file in the project that is being saved."""
    if (file := file_of(layer)) in _attached():
        _write_back_edits(file)
        text = element.firstChildElement("datasource").firstChild()
        _, bar, table = text.nodeValue().partition("|")
        text.setNodeValue(f"attachment:{file.name}{bar}{table}")


def _respell(layer: Any, path: str) -> None:
    old, bar, table = layer.source().partition("|")
    if old != path:
        repoint(layer, path + bar + table, layer.providerType())


def _write_back_edits(file: Path) -> None:
    """While a GeoPackage is being edited, saved edits wait in a side file that is not attached."""
    if Path(f"{file}-wal").exists():
        database = gdal.OpenEx(str(file), gdal.OF_VECTOR | gdal.OF_UPDATE)
        database.ReleaseResultSet(database.ExecuteSQL("PRAGMA wal_checkpoint(FULL)"))
