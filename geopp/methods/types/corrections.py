"""The edge corrections that suit each statistic of two or more types."""

from collections.abc import Collection

from geopp.core.errors import GeoppError
from geopp.toolkit.estimators import CORRECTION_NAMES, NEAREST_CORRECTION_NAMES
from geopp.toolkit.text import listing

#: The corrections that weigh a pair once, whatever its types and the radius.
PAIR_CORRECTIONS = ("isotropic", "toroidal", "translation", "none")
#: The statistics that are made of distances to the nearest event.
NEAREST_STATISTICS = ("G", "J", "I")


def correction_for(
    statistic: str, chosen: str | None, for_pairs: Collection[str] = CORRECTION_NAMES
) -> str:
    """Return the edge correction of a statistic, and refuse one that is made for another kind."""
    known = NEAREST_CORRECTION_NAMES if statistic in NEAREST_STATISTICS else for_pairs
    if chosen is not None and chosen not in known:
        raise GeoppError(
            f"The `correction:{chosen}` correction does not apply to {statistic}. Leave "
            f"`correction` out, or choose from {listing(known)}."
        )
    return chosen or next(iter(known))
