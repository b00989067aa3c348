"""Following a run from the panel, whether it began there or in the toolbox."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis_plugin.wording import Refusal

from .analysis import Analysis

#: While the panel exists: called, on any thread, with each run from the toolbox.
listeners: list[Callable[[Analysis], None]] = []


@dataclass
class Watch:
    """What a run has said so far. Its thread writes here, and the window's thread reads."""

    on_finished: Callable[[Analysis], None]
    stage: str = ""
    share: float = 0.0
    refusal: Refusal = field(default_factory=Refusal)


def watch(feedback: Any, on_finished: Callable[[Analysis], None]) -> Watch:
    """Ask that the run which is given this feedback be kept. Scripts and models do not."""
    feedback.geopp_watch = made = Watch(on_finished)
    return made


def watch_of(feedback: Any) -> Watch | None:
    """Return the watch on a run, if there is one."""
    return getattr(feedback, "geopp_watch", None)
