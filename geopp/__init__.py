"""Spatial point pattern analysis for ecologists.

Each tool is a function, such as ``geopp.ripley(points, region)``, that returns a ``Result``.
``geopp.stats`` has their estimators as plain functions on arrays.
Only the names in ``__all__`` are public. They are imported on first use, so that the command
starts quickly and QGIS never loads what it must not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .catalogue import load_tool as _load_tool
from .catalogue import tool_names as _tool_names
from .core.errors import CancelledError, GeoppError, GeoppWarning

if TYPE_CHECKING:
    from . import stats
    from .api.batch import batch
    from .api.result import Result, read_result
    from .core.geometry.pattern import Pattern
    from .core.geometry.region import Region

_HOMES = {
    "Pattern": ".core.geometry.pattern",
    "Region": ".core.geometry.region",
    "Result": ".api.result",
    "batch": ".api.batch",
    "read_result": ".api.result",
}

__all__ = [
    "CancelledError",
    "GeoppError",
    "GeoppWarning",
    "Pattern",
    "Region",
    "Result",
    "__version__",
    "batch",
    "read_result",
    "stats",
]
__all__ += _tool_names()  # noqa: PLE0605


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        importlib.import_module(".toolkit.messages", __name__)  # words for what the core flags
        value = getattr(importlib.import_module(_HOMES[name], __name__), name)
    elif name == "stats":
        value = importlib.import_module(".stats", __name__)
    elif name in _tool_names():
        value = importlib.import_module(".api.functions", __name__).public_function(
            _load_tool(name)
        )
    else:
        raise AttributeError(f"module 'geopp' has no attribute '{name}'")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
