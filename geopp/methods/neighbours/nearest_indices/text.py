"""The verdict, the method and the warnings of ``nearest_indices``."""

import numpy as np

from geopp.base.arrays import Bools
from geopp.base.text import and_list, sentence_case
from geopp.inference.envelopes import Envelope
from geopp.reporting.gist import Gist
from geopp.reporting.wording import Wording, spans

from .estimator import INDICES

NAMES = {
    "clark_evans": "Clark–Evans R",
    "pielou": "Pielou's Q",
    "pollard": "Pollard's p({})",
    "mean_distance": "Mean distance to neighbour {}",
}
INDEX = np.array([name for name, _ in INDICES], dtype=object)
RANK = np.array([rank for _, rank in INDICES])


def finding_of(envelope: Envelope, null: str) -> tuple[str, Gist]:
    """Let the first index that departs name the pattern, and only list those that disagree.

    One lone clump lowers Pollard's index, and a few strays raise Q; neither is regularity.
    """
    clumped = envelope.finding * np.where(INDEX == "pollard", 1, -1)
    side = clumped[np.argmax(clumped != 0)]
    wording = Wording().against(null)
    if not side:
        return "", Gist(wording.either_way)
    clause, contrary = (
        wording.clause(wording.above if side > 0 else wording.below),
        clumped == -side,
    )
    but = f", with a departure the other way in {_listed(contrary)}" if contrary.any() else ""
    text = f"{sentence_case(clause)}, judged by {_listed(clumped == side)}{but}"
    return text, Gist(wording.either_way, {clause: None})


def _listed(where: Bools) -> str:
    """Name the indices that are marked."""
    named = {
        **NAMES,
        "pollard": "Pollard's index for neighbour {}",
        "mean_distance": "the mean distance to neighbour {}",
    }
    parts = [
        text.format(spans(RANK[name == INDEX].astype(float), where[name == INDEX]))
        for name, text in named.items()
        if where[name == INDEX].any()
    ]
    return and_list(parts)
