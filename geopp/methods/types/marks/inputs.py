"""The checked inputs of ``marks``."""

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.statistics.search import search_between
from geopp.toolkit.estimators import check_pairs
from geopp.toolkit.significance import EnvelopeTest
from geopp.toolkit.text import number

from .estimator import MarkFunction


def check_marks(estimator: MarkFunction, name: str, test: EnvelopeTest) -> None:
    """Refuse marks that the statistic cannot use."""
    first, second = estimator.first, estimator.second
    sides = [np.asarray(side.marks) for side in (first, second) if side is not None]
    lowest = min(float(values.min()) for values in sides)
    needs_size = estimator.statistic not in ("variogram", "moran")
    if needs_size and (lowest < 0 or not all(map(np.any, sides))):
        fault = f"it goes down to {number(lowest)}" if lowest < 0 else "its mean is 0"
        raise GeoppError(
            f"The statistic '{estimator.statistic}' divides marks by their mean, so it "
            f"needs a size such as diameter, but '{name}' is none: {fault}. Use the variogram "
            "or moran, which take any numbers."
        )
    if test.simulations and not any(map(np.ptp, sides)):
        raise GeoppError(
            f"'{name}' does not vary{'' if second is None else ' within either pattern'}, so "
            "shuffling it changes nothing and no effect can be found. Choose another mark."
        )
    check_pairs(
        search_between(first.xy, None if second is None else second.xy, estimator.distances[-1]),
        test.simulations,
    )
