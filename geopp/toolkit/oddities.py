"""The words for what the core flags. Each takes the figures of ``runtime.flag`` by name."""

from collections.abc import Callable

from .text import number

WARNINGS: dict[str, Callable[..., str]] = {
    "edge weights capped": lambda cap: (
        f"Some edge weights were capped at {cap:.0f}, because less than 1% of the "
        "neighbourhood lies in the region. The curve is unreliable at the largest distances: "
        "lower `r_max`."
    ),
    "invalid polygon was repaired": lambda reason, before, after: (
        f"An invalid polygon was repaired ({reason}). Its area changed from {number(before, 6)} "
        f"to {number(after, 6)}."
    ),
}
NOTICES: dict[str, Callable[..., str]] = {
    "rim drawn with edges": lambda edges: (
        "An excluded polygon crosses the rim of the circular plot, so the rim is drawn "
        f"with {edges:,} edges, to within a millionth of its radius."
    ),
}


#: Those that stop a run unless they are accepted: the mismatch's name, the fault and its cure.
MISMATCHES: dict[str, Callable[..., tuple[str, str, str]]] = {
    "repair changes the area": lambda reason, before, after: (
        "outline",
        f"A polygon is invalid ({reason}), and a repair changes its area from "
        f"{number(before, 6)} to {number(after, 6)}.",
        "Put its corners in order around the plot, or mend it in a GIS.",
    ),
}
