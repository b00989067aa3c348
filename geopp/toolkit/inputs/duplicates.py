"""Events at one position: stems of one plant, or neighbours that rounding put together."""

from typing import Annotated, Literal

import numpy as np

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import (
    Pattern,
    as_plants,
    grain_of,
    has_stems,
    replace_unchecked,
    source_rows,
)
from geopp.toolkit.messages import notice
from geopp.toolkit.options import Option
from geopp.toolkit.text import count

from .layer import Layer
from .rounding import grain_shown

Duplicates = Annotated[
    Literal["keep", "merge", "auto"],
    Option(
        "Events at one position",
        "By default, more of them than rounding explains are stems of one plant: each counts, but "
        "simulations keep them together. Merging makes one event of a plant, though types stay "
        "apart. The row with the largest mark stands for it, or without marks the first row.",
        choices={
            "keep": "Keep them all",
            "merge": "Merge them, as stems of one plant",
            "auto": "Keep them, and simulate the stems of one plant together",
        },
        advanced=True,
    ),
]
#: Keeping chance neighbours together costs a test next to nothing, so weak evidence is enough.
_BY_CHANCE = 0.05
#: Where more of the nodes hold events, a position names a quadrat and not a plant.
_MOST_TAKEN = 1 / 3


def are_stems(pattern: Pattern, layer: Layer, *, marks_are_times: bool = False) -> bool:
    """Tell whether the events that share a position are stems of one plant, and say so."""
    keys = np.asarray(layer.points)[source_rows(pattern)] if layer.solid else pattern.xy
    if not _may_repeat(keys) or not (repeats := len(keys) - len(np.unique(keys + 0.0, axis=0))):
        return False
    kept = f"Kept {count(repeats, 'duplicate point')} at the same position as another"
    if layer.duplicates == "keep":
        notice(f"{kept}. They count as clumping at the shortest distances.")
        return False
    times = np.asarray(pattern.marks)
    if marks_are_times and len(np.unique(np.column_stack([keys, times]), axis=0)) == len(keys):
        notice(f"{kept}. They differ in time, so they are separate events.")
        return False
    if reason := _other_reason(pattern, layer):
        notice(f"{kept}. {reason}")
        return False
    if layer.merges:
        notice(f"{kept}. They differ in type or time, so they were not merged.")
    else:
        notice(
            f"{kept}. They are taken for stems of one plant, which simulations keep together. "
            "To make one event of each plant, set `duplicates` to merge (--duplicates merge); if "
            "they are separate plants, to keep."
        )
    return True


def counted_once(pattern: Pattern, least: int) -> Pattern:
    """Count the stems of one plant and type as one event, for a method that cannot weigh them."""
    if not has_stems(pattern):
        return pattern
    plants = as_plants(pattern)[0]
    if len(plants) < least:
        raise GeoppError(
            f"The stems make only {count(len(plants), 'plant')}, and this analysis needs at least "
            f"{least}. If they are separate plants, set `duplicates` to `duplicates:keep`."
        )
    if len(plants) < len(pattern):
        notice(f"The {len(plants):,} plants are counted here, and not their stems.")
    return replace_unchecked(plants, stems=len(np.unique(plants.xy, axis=0)) < len(plants))


def _other_reason(pattern: Pattern, layer: Layer) -> str:
    """Say how rounding accounts for the duplicates, if it does."""
    from scipy.spatial import cKDTree
    from scipy.special import pdtrc

    grain = grain_of(pattern) or grain_shown(layer, pattern.xy, pattern.region)
    if grain is None:
        return ""
    n, nodes = len(pattern), pattern.region.area / grain.cell_area(pattern.xy)
    taken, events = np.unique(np.rint(grain.steps(pattern.xy)) + 0.0, axis=0, return_counts=True)
    if len(taken) > _MOST_TAKEN * nodes:
        return (
            "The positions are too coarse to tell the stems of one plant from its neighbours, so "
            "each row is taken for a plant."
        )
    # Clumps fill the nodes beside an event much as they fill its own, if only along a line.
    one, other = cKDTree(taken).query_pairs(1.1, output_type="ndarray").T
    beside = np.bincount(taken[one, 0] == taken[other, 0], events[one] * (1.0 * events[other]), 2)
    expected = max(beside.max() / 2, n * (n - 1) / 2 / nodes)
    if pdtrc(events @ (events - 1.0) / 2 - 1, expected) > _BY_CHANCE:
        return "The rounding of the coordinates explains that many."
    return ""


def main_stems(keys: Floats, marks: Floats | None, mark_name: str | None) -> Bools:
    """Choose one of each set of events whose keys, x and y first, are equal."""
    kept = np.ones(len(keys), bool)
    if not _may_repeat(keys):
        return kept
    order: Ints = np.lexsort([*([] if marks is None else [-marks]), *keys.T])
    kept[order[1:]] = np.any(keys[order[1:]] != keys[order[:-1]], axis=1)
    if merged := int(np.count_nonzero(~kept)):
        which = "its first row" if marks is None else f"its row with the largest '{mark_name}'"
        notice(
            f"Merged {count(merged, 'duplicate point')} into others at the same position. Each "
            f"merged event has the attributes of {which}; `types` and `marks` are never mixed."
        )
    return kept


def _may_repeat(xy: Floats) -> bool:
    """Sorting one number a point is much quicker, and usually shows that there are none."""
    return not np.all(np.diff(np.sort(xy[:, 0] + np.pi * xy[:, 1])))
