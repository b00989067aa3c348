"""Showing a run in QGIS: its progress, warnings and verdict."""

from typing import Any

from geopp.toolkit.context import ToolRun
from geopp.toolkit.declare import Tool
from geopp.toolkit.progress import ProgressLines

from . import retirement
from .analyses.watching import watch_of
from .markup import tagless
from .wording import in_labels


class Log:
    """Passes what a run has to say to a feedback object, as it happens."""

    def __init__(self, feedback: Any, tool: Tool) -> None:
        self._tool, self.watch = tool, watch_of(feedback)
        self._feedback, self._stage, self._shown = feedback, "", 0
        self._lines = ProgressLines(feedback.pushInfo)
        self.run = ToolRun(
            on_progress=self._progress,
            is_cancelled=lambda: feedback.isCanceled() or retirement.has_happened(),
        )

    def show_messages(self) -> None:
        """Log the warnings and notices that are new."""
        for message in self.run.messages[self._shown :]:
            push = self._feedback.pushWarning if message.is_warning else self._feedback.pushInfo
            push(in_labels(message.text, self._tool))
            self._shown += 1

    def _progress(self, stage: str, share: float) -> None:
        if self.watch is not None:
            self.watch.stage, self.watch.share = stage, share
        self.show_messages()
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(tagless(stage))
        self._lines(stage, share)
        self._feedback.setProgress(100 * share)
