"""One run from the panel: its algorithm as a task, and how far it has come."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingFeedback
from qgis.gui import QgsGui
from qgis.PyQt import sip
from qgis.utils import iface

from geopp.toolkit.progress import progress_line
from qgis_plugin.analyses.analysis import Analysis
from qgis_plugin.analyses.watching import watch
from qgis_plugin.wording import Refusal

from .rehearsal import project_context


class Launch:
    """A task that is running."""

    def __init__(
        self, tool: str, parameters: Mapping[str, Any], on_ended: Callable[[], None]
    ) -> None:
        self._found: list[Analysis] = []
        self._on_ended: Callable[[], None] | None = on_ended
        self._context, self._feedback = project_context(), QgsProcessingFeedback()
        # Nothing refers back to this, or the collector might free the context on any thread.
        self.watch = watch(self._feedback, self._found.append)
        self._began = time.monotonic()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"geopp:{tool}")
        _add_to_history(algorithm, dict(parameters), self._context)
        task = QgsProcessingAlgRunnerTask(
            algorithm, dict(parameters), self._context, self._feedback
        )
        # The task owns neither its context nor its feedback, so it must keep this alive.
        task.executed.connect(lambda *outcome: self._end())
        QgsApplication.taskManager().addTask(task)
        # Its handle now hangs on the manager's, which the collector may take with that slot.
        sip.transferto(task, iface)

    @property
    def analysis(self) -> Analysis | None:
        """What it found, unless it failed or was cancelled."""
        return None if self._feedback.isCanceled() else next(iter(self._found), None)

    @property
    def refusal(self) -> Refusal:
        """Why it failed; empty if it did not, or was cancelled."""
        if self.analysis is not None or self._feedback.isCanceled():
            return Refusal()
        last_lines = self._feedback.textLog().strip().splitlines()[-1:]
        refusal = self.watch.refusal
        return refusal if refusal.cause else Refusal(f"The run failed. {''.join(last_lines)}")

    def cancel(self) -> None:
        """Ask it to stop."""
        self._feedback.cancel()

    def abandon(self) -> None:
        """Stop it, and hear no more of it."""
        self._on_ended = None
        self.cancel()

    def progress(self) -> tuple[str, float]:
        """Say what it is doing and the time elapsed, and return the share that is done."""
        stage, share = self.watch.stage, self.watch.share
        if self._feedback.isCanceled():
            return "Stopping…", share
        if not stage:
            return "Starting…", share
        return progress_line(stage, share, time.monotonic() - self._began), share

    def _end(self) -> None:
        if self._on_ended is not None:
            self._on_ended()


def _add_to_history(algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
    command = algorithm.asPythonCommand(parameters, context)
    if hasattr(QgsGui, "historyProviderRegistry"):  # from QGIS 3.24
        entry = {"python_command": command, "algorithm_id": algorithm.id()}
        entry["parameters"] = algorithm.asMap(parameters, context)
        QgsGui.historyProviderRegistry().addEntry("processing", entry)
    else:
        from processing.core.ProcessingLog import ProcessingLog

        ProcessingLog.addToLog(command)
