"""The words for what the core flags. Each takes the figures of ``runtime.flag`` by name."""

from collections.abc import Callable

WARNINGS: dict[str, Callable[..., str]] = {}
NOTICES: dict[str, Callable[..., str]] = {}
