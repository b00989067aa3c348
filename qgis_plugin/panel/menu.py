"""The geopp menu and its toolbar button."""

from functools import partial
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QDockWidget, QMenu
from qgis.utils import iface

from .dock import Dock
from .examples import EXAMPLES
from .exports import ask_to_open
from .help import open_help
from .widgets import entry

_SMALL_SCREEN = 1100
_ICON = str(Path(__file__).parents[1] / "icon.svg")


class Panel:
    """All that the plugin adds to the window."""

    def __init__(self) -> None:
        self.dock = Dock()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        iface.mainWindow().restoreDockWidget(self.dock)
        self.dock.opened.connect(self._share_room)
        # As it ends, a run from the toolbox opens Processing's list of reports over the panel.
        self._later = QTimer(self.dock)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._stay_in_sight)
        QgsApplication.taskManager().countActiveTasksChanged.connect(self._later.start)
        self.menu = menu = QMenu("geopp", iface.mainWindow())
        self.toggle = menu.addAction(QIcon(_ICON), "Point pattern panel")
        self.toggle.setCheckable(True)
        self.dock.setToggleVisibilityAction(self.toggle)
        entry(menu, "Open analysis…", self._open)
        menu.addSeparator()
        entry(menu, "Load example", self.dock.load_example)
        others = menu.addMenu("More examples")
        for name, example in list(EXAMPLES.items())[1:]:
            entry(others, example.title, partial(self.dock.load_example, name))
        entry(menu, "Help", open_help)
        last = iface.firstRightStandardMenu().menuAction()
        iface.mainWindow().menuBar().insertMenu(last, menu)
        iface.addToolBarIcon(self.toggle)

    def remove(self) -> None:
        """Take it all away, at once: its modules are about to go."""
        self.dock.close_down()
        iface.removeToolBarIcon(self.toggle)
        iface.removeDockWidget(self.dock)
        sip.delete(self.dock)
        sip.delete(self.menu)

    def _stay_in_sight(self) -> None:
        if self.dock.awaits_report:
            self.dock.awaits_report = False
            self._share_room()
            self.dock.raise_()

    def _share_room(self) -> None:
        """On a small screen, become a tab with the docks beside it, such as the toolbox."""
        window, dock = iface.mainWindow(), self.dock
        if window.height() > _SMALL_SCREEN or dock.isFloating() or dock.isHidden():
            return
        for other in window.findChildren(QDockWidget):
            is_beside = window.dockWidgetArea(other) == window.dockWidgetArea(dock)
            is_apart = other is not dock and other not in window.tabifiedDockWidgets(dock)
            if is_apart and is_beside and other.isVisible() and not other.isFloating():
                window.tabifyDockWidget(dock, other)
                QTimer.singleShot(0, dock.raise_)

    def _open(self) -> None:
        if path := ask_to_open(iface.mainWindow()):
            self.dock.open_analysis(path)
