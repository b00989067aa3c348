"""A test's outcome in plain words, and the summary entries that go with it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.labelling import RandomLabelling
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import count, number, p_equals

from .finding import Finding, Span
from .results import ToolResult
from .wording import NEIGHBOURS, Wording, departures, is_rebound

NOT_TESTED = "No test was made, because there were no simulations."
GLOBAL_TEST = "a global envelope test by rank length and area"
ONLY_MIXING = (
    "This need not mean attraction or avoidance: to test for those, use the null model "
    "independence in cross or multitype."
)
_BALANCE = (
    "The simulations keep the local number of events, so the departure at the longer distances may "
    "only balance the one at the shorter."
)
_LITTLE_POWER = "The test had little power"
_WIDE_ENVELOPE = (
    f"{_LITTLE_POWER}: even twice or half the expected neighbours would stay within the envelope."
)
_NEAR_ALPHA = "That p is within simulation noise of α, and more simulations would settle it."
_MOST_NAMED, _FEW_EVENTS = 3, 20


class Verdict(NamedTuple):
    """The sentences of a test, and their gist."""

    text: str
    finding: Finding

    def cautioned(self, caution: str) -> "Verdict":
        """Add a sentence that qualifies the finding."""
        gist = self.finding._replace(caution=f"{self.finding.caution} {caution}".strip())
        return Verdict(f"{self.text} {caution}", gist)


def verdict(
    p_value: float,
    test: MonteCarlo,
    null: NullModel[Any],
    finding: str,
    gist: Finding,
    method: str,
    *,
    scope: str = "",
    reach: str = "",
    between_types: bool = False,
    despite_doubt: bool = False,
    weakness: str = "",
) -> Verdict:
    """State the finding, a sentence without its full stop, if p is significant; else that there is
    none. ``between_types`` marks a finding that could be taken for attraction or avoidance, and
    ``despite_doubt`` one that the model's doubt does not touch, such as even spacing.

    How far the test looked is said by ``scope`` after the lack of a finding, and by ``reach`` after
    the method of one. ``weakness`` says why the lack of one shows little.
    """
    gist = gist._replace(null=null.description, reach=reach)
    nothing = gist._replace(found={})
    if not test.simulations:
        return Verdict(NOT_TESTED, nothing)
    if math.isnan(p_value):
        return Verdict("No test could be made, because the statistic is undefined.", nothing)
    how = f"{p_equals(p_value)}, {count(test.simulations, 'simulation')} of {null.description}"
    if test.rejects(p_value):
        is_mixing = between_types and null.name == RandomLabelling.name
        said = Verdict(f"{finding} ({method}{reach}, {how}).", gist)
        doubt = "" if despite_doubt else null.doubt
        if caution := ONLY_MIXING if is_mixing else doubt:
            said = said.cautioned(caution)
    elif test.rejects(gist.least_rank / (test.simulations + 1)):
        said = Verdict(
            f"There is no evidence that {gist.sought}{scope} ({method}, {how}). {weakness}".strip(),
            nothing,
        )
    else:
        too_few = f"There were too few simulations for a test at α = {test.alpha:g}"
        said = Verdict(f"{too_few} ({method}, {how}).", nothing)
    if gist.least_rank and test.can_reject and test.is_near_alpha(p_value):
        said = said._replace(text=f"{said.text} {_NEAR_ALPHA}")
    return said.cautioned(null.caveat) if null.fitted else said


def with_power_of_few(result: ToolResult, alpha: float) -> ToolResult:
    """Add to the lack of a finding that there were few events, whatever the test was."""
    if result.n >= _FEW_EVENTS or not result.p_value > alpha or _LITTLE_POWER in result.verdict:
        return result
    few = f"{_LITTLE_POWER}: {count(result.n, 'event')} can show only a strong departure."
    return replace(result, verdict=f"{result.verdict} {few}")


def curve_verdict(envelope: Envelope, null: NullModel[Any], unit: str, wording: Wording) -> Verdict:
    """State the direction, the distances, p, the null model and the number of simulations."""
    wording = wording.against(null)
    gist = Finding(wording.either_way, higher=wording.higher)
    if envelope.test.simulations and not envelope.tested.any():
        return Verdict("No test could be made, because no radius has a value in every curve.", gist)
    parts: list[str] = []
    found = {}
    # Rings are nearly independent, so some of them leave the band by chance.
    named = envelope.finding if wording.cumulative else envelope.firm_finding
    for side, where in departures(named):
        way = wording.above if side > 0 else wording.below
        part, clause = f"and {way}" if parts else f"{wording.subject} {way}", wording.clause(way)
        if wording.counts_neighbours and is_rebound(envelope.r, envelope.finding, side):
            part, clause = f"with {NEIGHBOURS[side]}", f"there are {NEIGHBOURS[side]} than expected"
            clause += " further out"
        parts.append(f"{part} than expected {wording.place(envelope.r, where, unit)}")
        found[clause] = wording.span(envelope.r, where, unit)
    said = _envelope_verdict(
        [envelope], null, unit, wording, ", ".join(parts), gist._replace(found=found)
    )
    if len(found) > 1 and null.settings().get("heterogeneous_method") == "conditional":
        return said.cautioned(_BALANCE)
    return said


def joint_verdict(
    envelopes: Mapping[str, Envelope], null: NullModel[Any], unit: str, wording: Wording
) -> Verdict:
    """State the outcome of ``joint_envelopes``. Names are phrases, such as "towards the north"."""
    wording, parts = wording.against(null), []
    found: dict[str, Span | None] = {}
    for side, way in [(1, wording.above), (-1, wording.below)]:
        places = []
        # The widest departure comes first, since it is read as the main one.
        for name, one in sorted(envelopes.items(), key=lambda e: -np.sum(e[1].finding == side)):
            if (where := one.finding == side).any():
                places.append(f"{name} {wording.place(one.r, where, unit)}")
                found[f"{wording.clause(way)} {name}"] = wording.span(one.r, where, unit)
        if len(places) > _MOST_NAMED:
            places[_MOST_NAMED:] = [f"and in {count(len(places) - _MOST_NAMED, 'more curve')}"]
        if places:
            parts.append(f"{way} than expected {'; '.join(places)}")
    finding, gist = f"{wording.subject} {', and '.join(parts)}", Finding(wording.either_way, found)
    return _envelope_verdict([*envelopes.values()], null, unit, wording, finding, gist)


def _envelope_verdict(
    envelopes: Sequence[Envelope],
    null: NullModel[Any],
    unit: str,
    wording: Wording,
    finding: str,
    gist: Finding,
) -> Verdict:
    reach = up_to(envelopes, unit)
    return verdict(
        envelopes[0].p_value,
        envelopes[0].test,
        null,
        finding,
        gist,
        "global envelope test" + (f" over {len(envelopes):,} curves" if envelopes[1:] else ""),
        scope=f" at {wording.scales}{reach}",
        reach=reach,
        between_types=wording.between_types,
        despite_doubt=all(wording.only_regular(one.r, one.finding) for one in envelopes),
        weakness=_WIDE_ENVELOPE * all(map(wording.has_little_power, envelopes)),
    )


def up_to(envelopes: Iterable[Envelope], unit: str) -> str:
    """Name the largest radius that was tested, after a space."""
    return f" up to {number(max(np.max(one.r[one.tested], initial=0) for one in envelopes))} {unit}"


def tested_against(
    test: MonteCarlo, null: str, method: str = GLOBAL_TEST, subject: str = "It was"
) -> str:
    """Say for a paper how a test was made, after a space; nothing if there was none.

    >>> tested_against(MonteCarlo(99, seed=1), "randomness", "a one-sided test")
    ' It was tested against 99 simulations of randomness with a one-sided test (α = 0.05, seed 1).'
    """
    if not test.simulations:
        return ""
    return (
        f" {subject} tested against {count(test.simulations, 'simulation')} of {null} with "
        f"{method} (α = {test.alpha:g}, seed {test.seed})."
    )


def setup_summary(test: MonteCarlo, null: NullModel[Any]) -> dict[str, Any]:
    """Return the summary entries that say how a test was set up."""
    described = {"null": null.name, "question": null.question, **null.settings()}
    return {**described, "simulations": test.simulations, "alpha": test.alpha}


def curve_summary(envelope: Envelope, null: NullModel[Any]) -> dict[str, Any]:
    """Return the summary entries of a tested curve."""
    return {
        "r_max": float(envelope.r[-1]),
        **setup_summary(envelope.test, null),
        "envelope": envelope.test.envelope,
        "envelope_level": envelope.level,
        "p_maximum_deviation": envelope.p_maximum_deviation,
        "p_integrated_deviation": envelope.p_integrated_deviation,
    }
