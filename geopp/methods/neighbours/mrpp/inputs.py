"""The events whose types can be tested."""

import numpy as np

from geopp.core.arrays import Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.toolkit.messages import warn
from geopp.toolkit.text import count, listing


def without_lone_types(pattern: Pattern, sizes: Ints, attribute: str) -> Pattern:
    """Leave out the types of one event, which have no distance of their own."""
    labels, kept = np.array(pattern.labels), sizes > 1
    if np.count_nonzero(kept) < 2:
        raise GeoppError(
            f"MRPP needs at least two types with two events each, and '{attribute}' has "
            f"{np.count_nonzero(kept)} in the region: {listing(labels[kept])}. Choose another "
            "attribute or a wider filter."
        )
    if not kept.all():
        warn(
            f"Left out {count(int(np.sum(~kept)), 'type')} with only one event: "
            f"{listing(labels[~kept], 10)}."
        )
    rest = pattern.subset(kept[pattern.codes])
    return replace_unchecked(
        rest, labels=tuple(labels[kept].tolist()), codes=(np.cumsum(kept) - 1)[rest.codes]
    )
