"""Adding the provider to QGIS, and taking it away."""

from typing import Any

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    """What QGIS loads and unloads."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None

    def initProcessing(self) -> None:
        """Register the provider, once."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Register the provider, and say at once if it cannot work."""
        self.initProcessing()
        if advice := self._provider.warningMessage():
            self._iface.messageBar().pushWarning("geopp", advice)

    def unload(self) -> None:
        """Remove the provider."""
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("geopp")
            self._provider = None
