"""What a tool's run holds beside the core's threads, progress and cancelling."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from geopp.core import runtime


class Message(NamedTuple):
    """A warning about the input, or a notice of something done on the user's behalf."""

    text: str
    is_warning: bool


@dataclass(frozen=True)
class ToolRun(runtime.Run):
    """A run as a front end starts it."""

    messages: list[Message] = field(default_factory=list)
    #: How the user named the inputs: paths, layers and reading options.
    inputs: Mapping[str, Any] = field(default_factory=dict)
    #: The mismatches between inputs that the user says are meant.
    accepted: frozenset[str] = frozenset()
    #: Where a group notes what it needs of each limit that adds up.
    sizes: dict[Any, float] | None = None
    #: Called at the end with the pattern behind a curve, and the CRS of its plane.
    on_pattern: Callable[[Any, Any], None] = lambda pattern, crs: None


def tool_run() -> ToolRun:
    """Return the run in hand. Outside a tool, nobody reads what is added to it."""
    run = runtime.current()
    return run if isinstance(run, ToolRun) else ToolRun(**vars(run))
