"""The verdict, the method and the warnings of ``dixon``."""

import numpy as np

from geopp.toolkit.messages import notice
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.text import count, sentence_case

from .estimator import NeighbourTable


def explain(table: NeighbourTable, neighbour: int) -> None:
    """Say how ties and small counts bear on the table."""
    if tied := len(np.unique(table.links.i[table.links.weight < 1])):
        notice(
            f"For {count(tied, 'event')}, several events tie as the {neighbour_name(neighbour)}. "
            "Each gets an equal share of the count."
        )
    if small := int(np.sum((table.expected < 5) & (table.variance > 0))):
        notice(
            f"Fewer than 5 events are expected in {count(small, 'cell')}, so p_asymptotic is "
            "rough. The p-values from simulation do not depend on that."
        )


def neighbour_name(k: int) -> str:
    """Name the k-th nearest neighbour."""
    ending = "th" if 10 < k % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(k % 10, "th")
    return "nearest neighbour" if k == 1 else f"{k}{ending} nearest neighbour"


def finding_of(share: float, expected: float, departs: bool, whom: str) -> tuple[str, Finding]:
    """Say whether the types are segregated or intermingled."""
    summary = (
        f"the {whom} is of the same type for {share:.1%} of events, against {expected:.1%} by "
        "chance"
    )
    sought = "some types are neighbours more or less often than expected"
    found = Departure(0, "more or less often", sought)
    if departs:
        side, way = (1, "segregated") if share > expected else (-1, "intermingled")
        found = Departure(side, way, f"the types are {way} among the mapped places")
    text = f"{sentence_case(found.clause)}{': ' if departs else '; overall, '}{summary}"
    return text, Finding(sought, [found])
