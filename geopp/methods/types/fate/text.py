"""The answers of ``fate`` in plain words."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.verdict import Verdict, up_to, verdict
from geopp.toolkit.reporting.wording import Wording, departures
from geopp.toolkit.text import count, sentence_case

from .inference import JointTest


class Question(NamedTuple):
    """How one curve is titled and how it reads; {adults} stands for the name of that layer."""

    #: The entry of its adjusted p in the summary.
    key: str
    title: str
    y_label: str
    #: These follow "The fate is".
    above: str
    below: str
    #: The question, after "that it is"; empty for a curve that only adds to another.
    asked: str


QUESTIONS = {
    "p11": Question(
        "p_clumping",
        "Is the fate clumped?",
        "p₁₁: both of a pair have it",
        "clumped",
        "spread out",
        "clumped",
    ),
    "p12": Question(
        "p_mixing",
        "Is it mixed with the rest?",
        "p₁₂: only the first has it",
        "mixed with the other plants more than expected",
        "kept apart from the other plants",
        "",
    ),
    "crowding": Question(
        "p_crowding",
        "Are its plants crowded?",
        "g₁,₁₊₂ − g₂,₁₊₂",
        "commoner among plants with many neighbours",
        "rarer among plants with many neighbours",
        "related to crowding",
    ),
    "around": Question(
        "p_around",
        "Is it commoner near {adults}?",
        "Share of plants that have it",
        "commoner around {adults}",
        "rarer around {adults}",
        "related to the distance from {adults}",
    ),
}
_NO_CAUSE = (
    "This names no cause: such plants may also be smaller, or of other species. Name those "
    "attributes in strata to allow for them."
)


def verdict_of(
    envelopes: Mapping[str, Envelope],
    joint: JointTest,
    null: NullModel[Any],
    fate: str,
    adults: str,
    unit: str,
) -> Verdict:
    """Answer each question. All answers come from the one joint test."""
    test, subject = next(iter(envelopes.values())).test, f"the fate '{fate}' is"
    asked = {
        name: QUESTIONS[name].asked.format(adults=adults)
        for name, one in envelopes.items()
        if QUESTIONS[name].asked and one.tested.any()
    }
    finding = Finding(f"{subject} {', or '.join(asked.values())}", least_rank=len(envelopes))
    if joint.least_p > test.alpha * (1 + 1e-9):
        return Verdict(
            f"There were too few simulations to test {count(len(envelopes), 'curve')} at α = "
            f"{test.alpha:g}. Use at least {math.ceil(len(envelopes) / test.alpha - 1 - 1e-9):,}.",
            finding._replace(null=null.description).decided(
                "too_few_simulations" if test.simulations else "untested", joint.p_value
            ),
        )
    findings, found = defaultdict(list), []
    for name, one in envelopes.items():
        for side, where in departures(one.finding):
            way = (QUESTIONS[name].above if side > 0 else QUESTIONS[name].below).format(
                adults=adults
            )
            findings[name].append(f"{way} {Wording().place(one.r, where, unit)}")
            span = Wording().span(one.r, where, unit)
            found.append(Departure(side, way, f"{subject} {way}", (fate, name), span))
    answers = ". It is ".join(", and ".join(parts) for parts in findings.values())
    reach = up_to(envelopes.values(), unit)
    text, finding = verdict(
        joint.p_value,
        test,
        null,
        f"{sentence_case(subject)} {answers}",
        finding._replace(departures=found, least_rank=1),  # the joint test has its own least p
        f"global envelope test over {count(len(envelopes), 'curve')}",
        scope=f", at distances{reach}",
        reach=reach,
    )
    if findings and (unanswered := [asked[name] for name in asked if name not in findings]):
        text += f" Nothing shows that it is {', or '.join(unanswered)}."
    said = Verdict(text, finding._replace(least_rank=len(envelopes)))
    is_open = "n_strata" not in null.settings() and {"crowding", "around"} & set(findings)
    return said.cautioned("no_cause", _NO_CAUSE) if is_open else said
