"""The verdict and the warnings of ``mrpp``."""

import numpy as np

from geopp.core.arrays import Ints
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.any_space import RandomLabelling
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.verdict import Verdict, verdict
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import number, quantity

_CLOSER = "events of one type lie closer together than by chance"


def verdict_of(
    means: tuple[float, float],
    limit: str,
    p_value: float,
    test: MonteCarlo,
    null: RandomLabelling,
    unit: str,
) -> Verdict:
    """Give the observed and the expected mean distance; ``limit`` says how they were capped."""
    statement = (
        "The types are segregated among the mapped places: events of one type lie "
        f"{quantity(means[0], unit)} apart on average, against {quantity(means[1], unit)} by "
        f"chance{limit}"
    )
    finding = Finding(_CLOSER, [Departure(1, "segregated", _CLOSER)])
    return verdict(p_value, test, null, statement, finding, "MRPP", between_types=True)


def warn_of_limit(mean: float, limit: float | None, sizes: Ints) -> None:
    """Warn if all pairs within types together fall short of the limit by less than two limits."""
    pairs = np.sum(sizes * (sizes - 1.0)) / 2
    if limit is not None and 1 - mean / limit < min(2 / pairs, 0.01):
        warn(
            f"Hardly any events lie within {number(limit)} of each other, so nearly every distance "
            "counts the same and little can be found. Raise max_distance."
        )
