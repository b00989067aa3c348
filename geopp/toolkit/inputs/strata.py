"""Classes of events, such as species or sizes, within which types or marks are shuffled."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from geopp.core.arrays import Floats, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, buffer_of, source_rows
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import count

from .layer import Layer
from .two_types import known_types

StrataNames = Annotated[
    Sequence[str] | None,
    Option(
        "Shuffle within",
        "Attributes, such as species or diameter, within whose classes the types or marks are "
        "shuffled. Whatever they explain is then no finding. Numbers are cut at quantiles.",
        attribute_of="points",
        when={"null": ["random_labelling"]},
    ),
]


class Strata(NamedTuple):
    """Each event's class, numbered from 0."""

    classes: Ints
    #: A phrase that can follow "within".
    words: str
    #: The same for the events of a buffer zone.
    around: Ints | None = None

    def summary(self) -> dict[str, Any]:
        """Return the number of classes."""
        return {"n_strata": len(np.unique(self.classes))}


def strata_of(
    pattern: Pattern,
    names: Sequence[str] | None,
    shuffled: Floats | Ints | None,
    points: Layer,
    second_points: Layer | None = None,
) -> Strata | None:
    """Class the events by attributes of their layers; None if none are named."""
    if not names:
        return None
    names, buffer = known_types(names, list(points.columns)), buffer_of(pattern)
    parts = [pattern] if buffer is None else [pattern, buffer]
    rows = np.concatenate([source_rows(part) for part in parts])
    if second_points is not None:
        rows = rows + len(points) * np.concatenate([np.asarray(part.codes) for part in parts])
    layers = [points] if second_points is None else [points, second_points]
    # More events allow narrower classes, and need them: a weaker trend would show in wide ones.
    most = max(round(math.sqrt(len(pattern) / 3) ** (1 / len(names))), 4)
    classes = crossed(*(_classes(layers, name, rows, most) for name in names))
    words = "classes of " + " and ".join(f"'{name}'" for name in names)
    check_freedom(classes[: len(pattern)], np.asarray(shuffled), words, "Give other strata.")
    return Strata(classes[: len(pattern)], words, classes[len(pattern) :] if buffer else None)


def crossed(*classes: Ints) -> Ints:
    """Number the combinations of classes that occur.

    >>> crossed(np.array([0, 0, 1]), np.array([4, 2, 2])).tolist()
    [1, 0, 2]
    """
    return np.unique(np.column_stack(classes), axis=0, return_inverse=True)[1].ravel()


def check_freedom(classes: Ints, values: Floats | Ints, words: str, cure: str) -> None:
    """Refuse classes within which shuffling changes nothing, and warn if it changes little."""
    distinct = np.unique(np.column_stack([classes, values]), axis=0)[:, 0].astype(np.intp)
    fixed = int(np.bincount(classes)[np.bincount(distinct) == 1].sum())
    if fixed == len(classes):
        raise GeoppError(
            f"Within the {words} all events are alike, so there is nothing to shuffle. {cure}"
        )
    if fixed > len(classes) / 2:
        warn(
            f"{fixed:,} of {count(len(classes), 'event')} are in {words} where all are alike. "
            "Shuffling cannot change those, so the test can find little."
        )


def _classes(layers: Sequence[Layer], name: str, rows: Ints, most: int) -> Ints:
    """Cut numbers at quantiles if they take many values. Missing values make a class."""
    try:
        values = np.concatenate([layer.numbers(name) for layer in layers])[rows]
        missing = np.isnan(values)
        if len(np.unique(known := values[~missing])) > most:
            values = np.searchsorted(np.quantile(known, np.arange(1, most) / most), values)
        values = np.where(missing, np.inf, values)
    except GeoppError:
        values = np.concatenate([layer.texts(name) for layer in layers])[rows]
        missing = values == ""
    if missing.any():
        notice(
            f"'{name}' has no value for {count(int(missing.sum()), 'event')}, which were taken as "
            "one more class."
        )
    return np.unique(values, return_inverse=True)[1]
