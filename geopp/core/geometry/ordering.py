"""An order of events that does not depend on the order of a layer's rows."""

import numpy as np

from .pattern import Pattern, buffer_of, replace_unchecked


def in_map_order(pattern: Pattern) -> Pattern:
    """Sort the events by position, so that a seed gives the same shuffles however rows are sorted.

    >>> from geopp import Region
    >>> in_map_order(Pattern([(2, 1), (1, 3)], Region.box(0, 0, 4, 4))).xy.tolist()
    [[1.0, 3.0], [2.0, 1.0]]
    """
    attached = [values for values in (pattern.marks, pattern.codes) if values is not None]
    ordered = pattern.subset(np.lexsort([*attached, pattern.xy[:, 1], pattern.xy[:, 0]]))
    around = buffer_of(pattern)
    return ordered if around is None else replace_unchecked(ordered, buffer=in_map_order(around))
