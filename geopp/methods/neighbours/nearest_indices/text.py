"""The verdict, the method and the warnings of ``nearest_indices``."""

import numpy as np

from geopp.core.arrays import Bools
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Finding
from geopp.toolkit.reporting.wording import Wording, spans
from geopp.toolkit.text import and_list, sentence_case

from .estimator import INDICES

NAMES = {
    "clark_evans": "Clark–Evans R",
    "pielou": "Pielou's Q",
    "pollard": "Pollard's p({})",
    "mean_distance": "Mean distance to neighbour {}",
}
INDEX = np.array([name for name, _ in INDICES], dtype=object)
RANK = np.array([rank for _, rank in INDICES])
_TOWARDS_CLUMPING = np.where(INDEX == "pollard", 1, -1)


def leading_side(envelope: Envelope) -> float:
    """Return 1 if the first index that departs shows clumping, -1 if regularity, and 0 if none."""
    clumped = envelope.finding * _TOWARDS_CLUMPING
    return float(clumped[np.argmax(clumped != 0)])


def finding_of(envelope: Envelope, null: NullModel[Pattern]) -> tuple[str, Finding]:
    """Let the first index that departs name the pattern, and only list those that disagree.

    One lone clump lowers Pollard's index, and a few strays raise Q; neither is regularity.
    """
    clumped, side = envelope.finding * _TOWARDS_CLUMPING, leading_side(envelope)
    wording = Wording().against(null)
    if not side:
        return "", Finding(wording.either_way)
    found, contrary = wording.departure(int(side)), clumped == -side
    but = f", with a departure the other way in {_listed(contrary)}" if contrary.any() else ""
    text = f"{sentence_case(found.clause)}, judged by {_listed(clumped == side)}{but}"
    return text, Finding(wording.either_way, [found])


def _listed(where: Bools) -> str:
    """Name the indices that are marked."""
    named = {
        **NAMES,
        "pollard": "Pollard's index for {neighbours} {}",
        "mean_distance": "the mean distance to {neighbours} {}",
    }
    parts = [
        text.format(
            spans(RANK[name == INDEX].astype(float), own),
            neighbours="neighbours" if own.sum() > 1 else "neighbour",
        )
        for name, text in named.items()
        if (own := where[name == INDEX]).any()
    ]
    return and_list(parts)
