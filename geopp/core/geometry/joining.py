"""Two patterns as one with two types, and apart again."""

import numpy as np

from .pattern import Pattern, buffer_of, concatenated, grain_of, replace_unchecked


def joined(first: Pattern, second: Pattern, labels: tuple[str, str]) -> Pattern:
    """Make one pattern of two, with codes 0 and 1."""
    one, two = buffer_of(first), buffer_of(second)
    around = None if one is None or two is None else joined(one, two, labels)
    codes = np.repeat([0, 1], [len(first), len(second)])
    grains = tuple(dict.fromkeys([grain_of(first), grain_of(second)]))
    both = concatenated(first, second)
    return replace_unchecked(both, labels=labels, codes=codes, buffer=around, grains=grains)


def apart(pattern: Pattern) -> tuple[Pattern, Pattern]:
    """Undo ``joined``."""
    return pattern.of_type(pattern.labels[0]), pattern.of_type(pattern.labels[1])
