"""Tests on uneven ground, with `null="heterogeneous"` unless a row names another."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from benchmarks.calibration.harness import Case
from benchmarks.calibration.stands import Stand, name_of, row

CLUMPED = Stand(250, "slope", clumps=(2, 1.5))


def cases() -> Iterator[Case]:
    """Yield the rows."""
    yield from _grounds()
    yield from _settings()
    yield from _other_tools()
    yield from _power()


def _row(tool: str, stand: Stand, measures: str = "false alarms", **settings: Any) -> Case:
    made = row(tool, stand, measures, **{"null": "heterogeneous", **settings})
    return replace(made, test=name_of(tool, settings))


def _grounds() -> Iterator[Case]:
    for ground in (
        "flat",
        "slope",
        "hill",
        "ridge",
        "two hills",
        "hummocks",
        "sharp edge",
        "clearing",
    ):
        yield _row("ripley", Stand(200, ground))
    for ground in ("hill", "hummocks", "sharp edge", "clearing"):
        yield _row("ripley", Stand(1000, ground))
    yield _row("ripley", Stand(200, "hill", "polygon"))
    yield _row("ripley", Stand(1000, "slope", "polygon", 0.5), statistic="g")
    yield _row("ripley", Stand(1000, "hill", grain=0.5), duplicates="merge")


def _settings() -> Iterator[Case]:
    for bandwidth in (5, 15, 40):
        yield _row("ripley", Stand(200), bandwidth=bandwidth)
    yield _row("ripley", Stand(200, "hill"), bandwidth=30)
    yield _row("ripley", Stand(200, "hill"), r_max=25)
    yield _row("ripley", Stand(200, "hill"), heterogeneous_method="wiegand_moloney")
    yield _row("ripley", Stand(200), heterogeneous_method="wiegand_moloney", bandwidth=10)


def _other_tools() -> Iterator[Case]:
    yield _row("inhomogeneous", Stand(200, "hill"))
    yield _row("inhomogeneous", Stand(200, "two hills"), statistic="regional_C")
    for tool in ("nearest", "nearest_indices", "local_ripley", "graph_k", "directional"):
        yield _row(tool, Stand(200, "hill"))
    yield _row("circumcircle", Stand(200, "hill"))
    cored = Stand(200, "hill", core=2)
    yield _row("ripley", cored, null="hard_core", heterogeneous_method="conditional")
    yield _row("objects", cored, radius=1, cell_size=1)


def _power() -> Iterator[Case]:
    for tool in ("ripley", "inhomogeneous", "nearest"):
        yield _row(tool, CLUMPED, "power")
    yield _row("ripley", CLUMPED, "power", statistic="g")
    yield _row("ripley", Stand(200, "slope", core=2), "power")
