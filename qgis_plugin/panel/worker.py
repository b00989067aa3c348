"""Small jobs off the window's thread, such as counting types or writing a figure."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from qgis.core import QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from geopp.core import runtime
from geopp.core.errors import CancelledError, GeoppError
from geopp.toolkit.context import ToolRun
from geopp.toolkit.paths import explained_file_errors
from qgis_plugin import lasting

_LONGEST_WAIT_SECONDS = 10


class Worker(QObject):
    """Runs jobs by name. A new job cancels the one of its name, whose outcome is dropped."""

    _ended = pyqtSignal(object)

    def __init__(self, parent: Any, on_error: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._on_error = on_error
        self._stops: dict[Any, threading.Event] = {}
        self._begun: list[Future[None]] = []
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still to come."""
        return bool(self._stops)

    def start(self, name: Any, job: Callable[[], Any], on_done: Callable[[Any], None]) -> None:
        """Begin a job. ``on_done`` gets its value on the window's thread."""
        self.cancel(name)
        self._stops[name] = stop = threading.Event()
        # The job may hold Qt objects of the window's thread, so it goes back there to be freed.
        held = [job]

        def work() -> None:
            outcome = _outcome_of(held[0], stop, on_done, self._on_error)
            self._ended.emit((name, stop, held, *outcome))

        self._begun = [*(other for other in self._begun if not other.done()), lasting.start(work)]

    def cancel(self, name: Any) -> None:
        """Stop a job, if it is running."""
        if name in self._stops:
            self._stops.pop(name).set()

    def close(self) -> None:
        """Stop all jobs, and wait for them: QGIS may be about to quit."""
        for name in list(self._stops):
            self.cancel(name)
        wait(self._begun, _LONGEST_WAIT_SECONDS)

    def _deliver(self, ended: tuple[Any, ...]) -> None:
        name, stop, held, receiver, value = ended
        held.clear()
        if not stop.is_set():
            del self._stops[name]
            receiver(value)


def _outcome_of(job: Callable[[], Any], stop: threading.Event, on_done: Any, on_error: Any) -> Any:
    try:
        run = ToolRun(is_cancelled=stop.is_set, workers=1)
        with runtime.running(run), explained_file_errors():
            return on_done, job()
    except (GeoppError, CancelledError) as error:
        return on_error, str(error)
    except Exception as error:  # on this thread, nobody else would hear of it
        QgsMessageLog.logMessage(traceback.format_exc(), "geopp")
        return on_error, f"Something went wrong: {error!r}. The message log has the details."
