"""One verdict and one set of messages for many groups."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from geopp.core.arrays import Bools, Floats
from geopp.core.markup import source_of, verbatim
from geopp.toolkit.context import Message
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.reporting.finding import Departure, Finding, Span
from geopp.toolkit.reporting.outputs import PLOTS
from geopp.toolkit.reporting.verdict import Verdict
from geopp.toolkit.text import count, listing, number, p_equals

from .tables import GroupResult

_MOST_MESSAGES, _MOST_FINDINGS, _MOST_NAMED = 12, 4, 3
_ANY_DEPARTURE = "the data depart from the null model"
#: What tells one group's message from another's of the same kind: figures, names and plurals.
_PARTICULARS = re.compile(
    r"(?<!\w)'[^']*'|[-−]?\d[\d.,]*(e[-+]?\d+)?|(ies|y|s)\b"
    r"|\b(is|are|was|were|has|have|it|they|its|their|them)\b"
)


def verdict_of(
    results: list[GroupResult],
    p_adjusted: Floats,
    significant: Bools,
    alpha: float,
    simulations: int,
    least_abundance: int,
) -> Verdict:
    """Say in how many groups each thing was found."""
    failed = sum(not each.result for each in results)
    left = f" {count(failed, 'group')} could not be analysed." if failed else ""
    small = sum(each.result.n < least_abundance for each in results if each.result)
    if small and (simulations or np.isfinite(p_adjusted).any()):
        left += (
            f" {count(small, 'group')} had fewer than {least_abundance:,} events "
            "(`least_abundance`), and so no test."
        )
    findings = {
        k: each.result.finding or Finding(_ANY_DEPARTURE)
        for k, each in enumerate(results)
        if each.result and np.isfinite(p_adjusted[k])
    }
    if not findings:
        analysed = f"Analysed {count(len(results) - failed, 'group')}, with no test."
        text = f"{analysed} The table `table:{PLOTS.name}` has each one's findings.{left}"
        return Verdict(text, Finding(_ANY_DEPARTURE))
    tested, found = (
        [*findings.values()],
        [(results[k].group.label, findings[k]) for k in findings if significant[k]],
    )
    p_value = float(np.nanmin(p_adjusted))
    least = f"least adjusted {p_equals(p_value)}"
    sought = _shared(finding.sought for finding in tested) or _ANY_DEPARTURE
    whole = Finding(sought, [one for _, finding in found for one in finding.departures])
    least_rank = min(finding.least_rank for finding in tested)
    least_p = least_rank / (simulations + 1) * (1 - 1e-9)
    stuck = [
        each.group.label
        for each, is_significant in zip(results, significant, strict=True)
        if each.result and not is_significant and each.result.p_value <= least_p * (1 + 1e-6)
    ]
    wanted = math.ceil(least_rank * len(tested) / alpha - 1e-9) - 1
    if simulations < wanted and len(found) < len(tested):
        notice(
            f"Among {count(len(tested), 'group')}, it takes at least {wanted:,} simulations for a "
            "departure in a single one to stay significant after adjustment."
        )
    if stuck and least_p <= alpha:
        undecided = (
            f"{count(len(stuck), 'group')} ({listing(stuck, _MOST_NAMED)}) had the least p that "
            f"{count(simulations, 'simulation')} can give, which is not enough among "
            f"{len(tested):,} groups. Use at least {wanted:,} simulations to decide."
        )
        if not found:
            text = f"The test is undecided ({least}): {undecided}{left}"
            return Verdict(text, whole.decided("too_few_simulations", p_value))
        left = f" Another {undecided}{left}"
    if not found and least_p > alpha:
        text = f"There were too few simulations to test any group at α = {alpha:g} ({least}).{left}"
        return Verdict(text, whole.decided("too_few_simulations", p_value))
    null = _shared(finding.null for finding in tested)
    against = f" against {null or 'its own null model'}" if tested[0].null else ""
    how = f"Each group was tested{against}{_shared(finding.reach for finding in tested)}"
    rate = f"significant at a false discovery rate of {alpha:g} ({least})"
    if not found:
        where = f"any of the {len(tested):,} groups" if len(tested) > 1 else "the one group"
        text = f"There is no evidence in {where} that {sought}. {how}, and none is {rate}.{left}"
        return Verdict(text, whole.decided("no_evidence", p_value))
    # A group's own p near α says nothing of its adjusted one.
    caveats = {tuple(c for c in finding.caveats if c.kind != "near_alpha") for _, finding in found}
    whole = whole._replace(caveats=caveats.pop() if len(caveats) == 1 else ())
    caution = "".join(f" {caveat.text}" for caveat in whole.caveats)
    own = "verdict and cautions" if caveats else "verdict"
    share = f"{len(found):,} of {len(tested):,} {'is' if len(found) == 1 else 'are'}"
    text = (
        f"{_findings(found, len(tested))} {how}, and {'each is' if significant.all() else share} "
        f"{rate}.{caution} The table `table:{PLOTS.name}` has each one's {own}.{left}"
    )
    return Verdict(text, whole.decided("departs", p_value))


def _shared(texts: Iterable[str]) -> str:
    """Return the text that all groups have; nothing if they differ."""
    distinct = set(texts)
    return distinct.pop() if len(distinct) == 1 else ""


def _findings(found: Sequence[tuple[str, Finding]], tested: int) -> str:
    """Give the commonest findings, with one sentence for those of the same groups."""
    kinds: dict[object, dict[str, Departure]] = defaultdict(dict)
    for label, finding in found:
        for one in finding.departures or [Departure(0, "", _ANY_DEPARTURE)]:
            kinds[one.kind][label] = one
    ranked, clauses = sorted(kinds.values(), key=len, reverse=True), defaultdict(list)
    for by_group in ranked[:_MOST_FINDINGS]:
        alike = list(by_group.values())
        scales = _scales([one.distances for one in alike if one.distances])
        clauses[tuple(by_group)].append(f"{alike[0].clause}{scales}")
    sentences = [
        f"In {_groups(labels, tested)}, {'; '.join(own)}." for labels, own in clauses.items()
    ]
    if rest := ranked[_MOST_FINDINGS:]:
        sentences.append(f"That leaves out {count(len(rest), 'other finding')}.")
    return " ".join(sentences)


def _groups(labels: Sequence[str], tested: int) -> str:
    if len(labels) == tested:
        return {1: "the one group", 2: "both groups"}.get(tested, f"all {tested:,} groups")
    return f"{len(labels):,} of {tested:,} groups ({listing(labels, _MOST_NAMED)})"


def _scales(spans: Sequence[Span]) -> str:
    """Bound the scales. Not every group departs at all of them."""
    if not spans or not spans[0].words:
        return ""
    low, high = number(min(one.low for one in spans)), number(max(one.high for one in spans))
    between = f"of {low}" if low == high else f"between {low} and {high}"
    return f", {spans[0].words} {between} {spans[0].unit}".rstrip()


def pass_on_messages(results: list[GroupResult]) -> None:
    """Give each kind of message once, with the groups that it concerns."""
    kinds: dict[tuple[str, bool, int], dict[str, str]] = defaultdict(dict)
    refusals = set()
    for each in results:
        refusal = each.refusal and str(each.refusal.after("Not analysed. "))
        failure = [Message(refusal, True)] if refusal else []
        seen: Counter[str] = Counter()
        for text, is_warning in failure + each.messages:
            kind = _PARTICULARS.sub("", text)
            seen[kind] += 1
            kinds[kind, is_warning, seen[kind]][each.group.label] = source_of(text)
            if text is refusal:
                refusals.add((kind, is_warning, seen[kind]))
    ranked = sorted(kinds, key=lambda key: (key not in refusals, -len(kinds[key])))
    for key in ranked[:_MOST_MESSAGES]:
        texts = kinds[key]
        label, text = next(iter(texts.items()))
        where = "every group" if len(texts) == len(results) else listing(texts, 5)
        if len(set(texts.values())) > 1:
            where += f", with figures of its own in the table `table:{PLOTS.name}`."
            where += f" For {verbatim(label)}"
        (warn if key[1] else notice)(f"In {where}: {text}")
    if len(ranked) > _MOST_MESSAGES:
        warn(
            f"{len(ranked) - _MOST_MESSAGES:,} more messages are in the columns 'reason' and "
            f"'warnings' of the table `table:{PLOTS.name}`."
        )
