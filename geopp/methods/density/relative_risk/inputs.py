"""The events, with the value that is mapped."""

from collections.abc import Sequence

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import Pattern, replace_unchecked
from geopp.toolkit.inputs.site import FixedSite
from geopp.toolkit.inputs.two_types import type_and_rest
from geopp.toolkit.text import listing


def valued_events(
    site: FixedSite, types: str | None, first: Sequence[str] | None, marks: str | None
) -> Pattern:
    """Return the events with the value to be averaged as their mark."""
    if marks is not None and types is None and first is None:
        pattern = site.pattern(marks=marks)
        if not np.ptp(np.asarray(pattern.marks)):
            raise GeoppError(f"'{marks}' does not vary, so its map is flat. Choose another mark.")
        return pattern
    if marks is not None or types is None:
        raise GeoppError(
            "Say what to map: either types and first, for the share of a type, or marks, for a "
            f"mean. The attributes are: {listing(site.points.columns)}."
        )
    pattern = type_and_rest(site.pattern(types), first)
    return replace_unchecked(pattern, marks=np.where(pattern.codes == 0, 1.0, 0.0))
