"""A verdict without its figures, so that the verdicts of many groups can be counted."""

from collections.abc import Mapping
from typing import NamedTuple


class Span(NamedTuple):
    """The range of scales in which a departure was found."""

    #: Such as "within distances".
    words: str
    low: float
    high: float
    unit: str


class Finding(NamedTuple):
    """What a test looked for and what it found, as clauses that can follow "that"."""

    #: What there is no evidence of, unless p is significant.
    sought: str
    #: What a significant p showed, each with its scales if it has any.
    found: Mapping[str, Span | None] = {}
    #: What the data were compared with.
    null: str = ""
    #: How far the test looked, after a space, such as " up to 10 m".
    reach: str = ""
    #: What must be said with a finding.
    caution: str = ""
    #: What it means if one plot's curve is higher than another's.
    higher: str = ""
    #: p cannot be less than this over (simulations + 1). It is 0 if simulations do not give p.
    least_rank: int = 1
