"""Null models for events along a network or a transect."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from scipy.special import chdtrc

from geopp.core.arrays import Bools, Floats, Ints
from geopp.core.errors import GeoppError
from geopp.methods.lines.geometry.network import LineEvents
from geopp.toolkit.inputs.strata import Strata
from geopp.toolkit.nulls.choosing import Suited, case_of, chosen_null, how_to_choose
from geopp.toolkit.nulls.doubts import doubt_clumped
from geopp.toolkit.nulls.independence import (
    SHIFTS,
    Antecedent,
    ShiftedAntecedent,
    ToroidalShift,
    WideShift,
)
from geopp.toolkit.nulls.labelling import ONLY_FOR_SHUFFLES, RandomLabelling
from geopp.toolkit.nulls.model import MOST_REDRAWS, NullModel, repeated
from geopp.toolkit.nulls.shuffles import Shuffle
from geopp.toolkit.options import Option

from .rounding import Rounder

_SUITED: Suited = {
    "one pattern": ["csr"],
    "two patterns": ["random_labelling", "antecedent", "csr"],
}
_ON_A_TRANSECT: Suited = {
    **_SUITED,
    "two patterns": [*_SUITED["two patterns"], "toroidal_shift", "independence"],
}
_CHOICES = {
    "csr": "Randomness along the lines",
    "random_labelling": "Random labelling: places fixed, types shuffled",
    "antecedent": "Antecedent: pattern 1 fixed, pattern 2 at random",
}
_HELP = "One pattern is tested against csr. {} csr also reacts to clumps in a pattern."
_CLUMPS_ON_A_NETWORK = (
    "Pattern 2 is itself clumped, and on a network the antecedent model can only scatter it, which "
    "would often call independent patterns attracted or segregated. Use random_labelling, or "
    "analyse one route with transect, which keeps the clumps."
)
_NO_CURE = "No model on a network keeps clumps, so trust only a very strong departure."
NetworkNull = Annotated[
    Literal["csr", "random_labelling", "antecedent"] | None,
    Option(
        "Null model",
        _HELP.format(how_to_choose(_SUITED["two patterns"])),
        choices=_CHOICES,
        suited=_SUITED,
    ),
]
TransectNull = Annotated[
    Literal["csr", "random_labelling", "antecedent", "toroidal_shift", "independence"] | None,
    Option(
        "Null model",
        _HELP.format(how_to_choose(_ON_A_TRANSECT["two patterns"])),
        choices=_CHOICES
        | {
            "toroidal_shift": "Independence: pattern 2 shifted whole, wrapping",
            "independence": "Independence: the same shift, by its general name",
        },
        suited=_ON_A_TRANSECT,
    ),
]


@dataclass(frozen=True, eq=False)
class Lines:
    """The edges that events may lie on."""

    #: "network" or "transect".
    noun: str
    lengths: Floats
    #: The offset at which an edge begins.
    start: float = 0.0
    #: How the positions were rounded, for all events or for each pattern.
    rounders: tuple[Rounder | None, ...] = ()
    #: Whether events at one position were merged.
    merged: bool = False

    def placed(self, data: LineEvents, edges: Ints, offsets: Floats) -> LineEvents:
        """Return the events at other places, rounding those that moved as the data were."""
        self.round(data, edges, offsets, offsets != data.offsets)
        return LineEvents.in_order(edges, offsets, data.codes)

    def round(self, data: LineEvents, edges: Ints, offsets: Floats, moved: Bools) -> None:
        """Round the new places of some events, in place."""
        for code, rounder in enumerate(self.rounders):
            rows = moved & (len(self.rounders) == 1 or data.codes == code)
            if rounder is not None and rows.any():
                edges[rows], offsets[rows] = rounder(edges[rows], offsets[rows])

    def model(
        self, null: str | None, events: LineEvents, simulations: int, strata: Strata | None = None
    ) -> NullModel[LineEvents]:
        """Make the model that the user chose."""
        suited = _ON_A_TRANSECT if self.noun == "transect" else _SUITED
        null = chosen_null(null, case_of(1 if events.codes is None else 2), suited, simulations)
        if null == "random_labelling":
            return Relabelling(events, strata)
        if strata is not None:
            raise GeoppError(ONLY_FOR_SHUFFLES)
        if null in SHIFTS:
            return WrappedShift(self, null)
        if null == "antecedent" and self.noun == "transect":
            return ShiftedAntecedent(WrappedShift(self))
        if null == "antecedent":
            if simulations and self._is_clumped(events, events.of_pattern(1)):
                raise GeoppError(_CLUMPS_ON_A_NETWORK)
            return SecondAtRandom(self)
        model = RandomAlong(self)
        if simulations and events.codes is not None:
            cure = "Set null to independence." if self.noun == "transect" else _NO_CURE
            for code in (0, 1):
                if self._is_clumped(events, events.of_pattern(code)):
                    doubt_clumped(model, f"Pattern {code + 1} is itself clumped", cure)
        return model

    def _is_clumped(self, events: LineEvents, rows: Ints) -> bool:
        """Test the dispersion of the counts in equal stretches of the edges, laid end to end."""
        ends, stretches = np.cumsum(self.lengths), len(rows) // 3
        if stretches < 3:
            return False
        along = (ends - self.lengths)[events.edges[rows]] + events.offsets[rows] - self.start
        counts = np.histogram(along, stretches, (0, ends[-1]))[0]
        return bool(chdtrc(stretches - 1, stretches * counts.var() / counts.mean()) < 0.005)


class RandomAlong(NullModel[LineEvents]):
    """The same events, each placed uniformly by length and independently of the others."""

    name = "csr"

    def __init__(self, lines: Lines) -> None:
        self.description = f"randomness along the {lines.noun}"
        self.question = (
            f"Could the events have fallen anywhere along the {lines.noun}, regardless of each "
            "other?"
        )
        self._lines, self._totals = lines, np.cumsum(lines.lengths)

    def __call__(self, data: LineEvents, rng: np.random.Generator) -> LineEvents:
        """Draw once."""
        return self._redrawn(data, np.arange(len(data)), rng)

    def _redrawn(self, data: LineEvents, which: np.ndarray, rng: np.random.Generator) -> LineEvents:
        """Place some events anew, and again any that would have been merged."""
        lines, totals = self._lines, self._totals
        edges, offsets = data.edges.copy(), data.offsets.copy()
        plants = data.plants(by_type=True)
        is_first = np.diff(plants, prepend=-1) > 0
        firsts, which = np.flatnonzero(is_first), which[is_first[which]]
        for _ in range(1 + MOST_REDRAWS):
            along, share = rng.random((2, len(which)))
            before = offsets.copy()
            edges[which] = np.searchsorted(totals[:-1], along * totals[-1], side="right")
            offsets[which] = lines.start + share * lines.lengths[edges[which]]
            lines.round(data, edges, offsets, offsets != before)
            if not lines.merged and not data.has_stems:
                break
            codes = None if data.codes is None else data.codes[firsts]
            which = firsts[repeated(np.column_stack([edges, offsets])[firsts], codes)]
            if not len(which):
                break
        return LineEvents.in_order(edges[firsts][plants], offsets[firsts][plants], data.codes)


class SecondAtRandom(RandomAlong):
    """Pattern 1 fixed, and pattern 2 placed uniformly by length."""

    name = Antecedent.name

    def __init__(self, lines: Lines) -> None:
        super().__init__(lines)
        self.description = (
            f"the antecedent model (pattern 1 fixed; pattern 2 random along the {lines.noun})"
        )
        self.question = Antecedent.question

    def __call__(self, data: LineEvents, rng: np.random.Generator) -> LineEvents:
        """Draw once."""
        return self._redrawn(data, data.of_pattern(1), rng)


class Relabelling(NullModel[LineEvents]):
    """The types shuffled among the plants, within strata if there are any."""

    name = RandomLabelling.name

    def __init__(self, events: LineEvents, strata: Strata | None) -> None:
        self._in_plane = RandomLabelling(strata)
        self.description, self.question = self._in_plane.description, self._in_plane.question
        classes = np.zeros(len(events), np.intp) if strata is None else strata.classes
        self._shuffle = Shuffle(events.plants(by_type=False), classes)

    def __call__(self, data: LineEvents, rng: np.random.Generator) -> LineEvents:
        """Draw once. The events keep their order, so their pairs can be reused."""
        return replace(data, codes=np.asarray(data.codes)[self._shuffle.donors(rng)])

    def settings(self) -> dict[str, Any]:
        """Return the number of strata."""
        return self._in_plane.settings()


@dataclass
class WrappedShift(WideShift[LineEvents]):
    """Pattern 2 shifted whole along a transect, with what passes the end coming in at the start."""

    lines: Lines
    name: str = ToroidalShift.name
    description = ToroidalShift.description
    question = ToroidalShift.question

    def __call__(self, data: LineEvents, rng: np.random.Generator) -> LineEvents:
        """Draw once."""
        start, length = self.lines.start, self.lines.lengths[0]
        shifted = start + (data.offsets - start + rng.random() * length) % length
        offsets = np.where(data.codes == 1, shifted, data.offsets)
        return self.lines.placed(data, data.edges.copy(), offsets)
