"""The layer of events with their habitats."""

import numpy as np

from geopp.core.geometry.pattern import Pattern, source_rows
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.significance import departure_words

from .estimator import codes_of
from .inference import Associations


def events_layer(
    points: Layer, pattern: Pattern, habitats: np.ndarray, found: Associations
) -> Layer:
    """Give each event its habitat, and what was found of its type there."""
    place = np.nan_to_num(habitats, nan=-1).astype(np.intp)
    sides = np.where(place < 0, 0, found.sides[codes_of(pattern), place])
    return points.take(source_rows(pattern)).with_columns(
        {
            "habitat": np.array([*found.classes.labels, ""], dtype=object)[place],
            "departure": departure_words(sides),
        }
    )
