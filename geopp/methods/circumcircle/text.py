"""The verdict, the method and the notes of a circumcircle analysis."""

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Bools, Floats
from geopp.base.text import count, listing, number, quantity, sentence_case
from geopp.reporting.curves import events_in
from geopp.reporting.gist import Gist, Span
from geopp.reporting.verdict import GLOBAL_TEST, Verdict, tested_against, up_to, verdict
from geopp.reporting.wording import spans

from .estimator.profiles import Subject
from .inference import CircleAnalysis
from .tables.profiles import Columns

_MOST_NAMED = 3
#: For each statistic, what a departure above the envelope says, and what one below says.
_PHRASES = {
    "mean_z": (
        "there are more {counted} than expected {among}",
        "there are fewer {counted} than expected {among}",
    ),
    "mean_z_in_empty": (
        "openings among '{first}' hold more {counted} than expected",
        "openings among '{first}' hold fewer {counted} than expected",
    ),
    "mean_z_in_gaps": (
        "clear gaps among '{first}' hold more {counted} than expected",
        "clear gaps among '{first}' hold fewer {counted} than expected",
    ),
    "contrast_variance_patches": (
        "dense patches stand out from their surroundings more than expected",
        "dense patches stand out from their surroundings less than expected",
    ),
    "contrast_variance_gaps": (
        "gaps stand out from their surroundings more than expected",
        "gaps stand out from their surroundings less than expected",
    ),
    "covariance": (
        "{both} are dense in the same places more than expected",
        "{both} are dense in different places more than expected",
    ),
    "contrast_covariance": (
        "the patches and gaps of {both} coincide more than expected",
        "the patches of {both} fall in each other's gaps more than expected",
    ),
    "diversity": (
        "neighbourhoods hold a richer mix of types than expected",
        "neighbourhoods hold a poorer mix of types than expected",
    ),
}


def profile_verdict(analysis: CircleAnalysis) -> Verdict:
    """State the outcome of the global test, naming the departures that tell most."""
    tested = np.array([envelope.tested for envelope in analysis.envelopes.values()])
    finding, gist = _finding(analysis)
    if analysis.test.simulations and not tested.any():
        text = "The profile was not tested, because no radius class has circles in every pattern."
        return Verdict(text, gist)
    reach = up_to(analysis.envelopes.values(), analysis.unit)
    return verdict(
        analysis.p_value,
        analysis.test,
        analysis.null,
        finding,
        gist,
        f"global envelope test over {count(int(tested.any(axis=1).sum()), 'curve')}",
        scope=f", in circles of radius{reach}",
        reach=reach,
        between_types=analysis.counter.types > 1,
    )


def _finding(analysis: CircleAnalysis) -> tuple[str, Gist]:
    departures = [
        (statistic, subject, side, where)
        for (statistic, subject), envelope in analysis.envelopes.items()
        for side in (1, -1)
        if (where := envelope.finding == side).any()
    ]
    departures.sort(key=lambda entry: -np.count_nonzero(entry[3]))
    named = departures[:_MOST_NAMED]
    if analysis.counter.types == 2:
        # The ten curves tell two things, of counts and of covariances: name the widest of each.
        widest = {"covariance" in entry[0]: entry for entry in reversed(departures)}
        named = [widest[key] for key in sorted(widest)]
    radii, unit, parts, found = analysis.counter.radii, analysis.unit, [], {}
    for statistic, subject, side, where in named:
        phrase, start = _phrase(analysis, statistic, subject, side), np.append(0, radii)[:-1]
        parts.append(f"{phrase}, in circles of radius {_classes(radii, where)} {unit}")
        found[phrase] = Span("in circles of radius", start[where].min(), radii[where].max(), unit)
    sought = "the patches and gaps differ on average from those expected"
    return sentence_case("; ".join(parts)), Gist(sought, found)


def _classes(radii: Floats, where: Bools) -> str:
    """Name the runs of marked classes, from the start of the first to the end of the last.

    >>> _classes(np.arange(1.0, 5), np.array([1, 1, 0, 1], bool))
    '0 to 2 and 3 to 4'
    """
    return spans(np.repeat(np.append(0, radii), 2)[1:-1], np.repeat(where, 2))


def _phrase(analysis: CircleAnalysis, statistic: str, subject: Subject, side: int) -> str:
    first, second = analysis.name(subject.first), analysis.name(subject.second)
    among, counted = {
        "all": ("between trios of events", "events"),
        "conspecific": ("between trios of one type", "events of that type"),
        "interspecific": ("between trios of one type", "events of other types"),
        "type_others": (f"among '{first}'", "events of other types"),
    }.get(subject.part, (f"among '{first}'", f"events of '{second}'"))
    both = " and ".join(f"'{label}'" for label in analysis.pattern.labels[:2])
    return _PHRASES[statistic][side < 0].format(
        among=among, counted=counted, first=first, both=both
    )


def map_verdict(analysis: CircleAnalysis, patches: Columns, gaps: Columns) -> str:
    """State how many mapped circles pass the simulated extremes; empty if none could."""
    if not analysis.test.can_reject or all(map(analysis.is_kept, analysis.patterns)):
        return ""
    full, empty = (int(layer["significant"].sum()) for layer in (patches, gaps))
    opening = "On the map, against the strongest circle of each simulation,"
    if not full + empty:
        return f"{opening} no single patch or gap is significant."
    found = ([count(full, "patch", "patches")] if full else []) + (
        [count(empty, "gap")] if empty else []
    )
    names = _significant_types(analysis, patches, gaps)
    where = f" (of {listing(names, 6)})" if names else ""
    verb = "is" if full + empty == 1 else "are"
    return f"{opening} {' and '.join(found)} {verb} significant{where}."


def _significant_types(analysis: CircleAnalysis, *layers: Columns) -> list[str]:
    return [
        name
        for name in analysis.pattern.labels
        if any(np.any(layer["type"][layer["significant"]] == name) for layer in layers)
    ]


def _note_map(analysis: CircleAnalysis, patches: Columns, gaps: Columns) -> None:
    """Give the outcome for single circles, and say how it bears on the verdict."""
    if not (text := map_verdict(analysis, patches, gaps)):
        return
    stands_out = bool(patches["significant"].any() or gaps["significant"].any())
    departs = analysis.test.rejects(analysis.p_value)
    if stands_out and not departs:
        text += " The verdict is on the mean of all circles, in which so few can be lost."
    elif departs and not stands_out:
        text += " The departure in the verdict is thus not tied to one place."
    runtime.notice(text)
    if (
        departs
        and stands_out
        and analysis.counter.types == 2
        and analysis.null.name != "random_labelling"
    ):
        runtime.warn(
            f"The null model lacks the patches or gaps of "
            f"{listing(_significant_types(analysis, patches, gaps))}, and that alone can make the "
            "curves depart. To test only how the types relate, set null to independence."
        )


def circle_counts(analysis: CircleAnalysis) -> tuple[int, int]:
    """Return the number of circles scored, and that of the eligible trios they stand for."""
    own = [tally.sums[code] for code, tally in analysis.tallies.items()]
    return int(sum(s.circles.sum() for s in own)), round(sum(s.trios.sum() for s in own))


def method_of(analysis: CircleAnalysis) -> str:
    """Describe the analysis as a paper would."""
    r, test, (scored, eligible) = analysis.counter.radii, analysis.test, circle_counts(analysis)
    kinds = f", of {count(analysis.counter.types, 'type')}" if analysis.pattern.labels else ""
    which = (
        f"a random sample of {scored:,} of about {_rounded(eligible)} circles, uniform within each "
        f"radius class (seed {test.seed})"
        if scored != eligible
        else f"all {count(scored, 'circle')}"
    )
    text = (
        f"Circumcircle analysis of {events_in(analysis.pattern, analysis.unit)}{kinds}, with exact "
        f"areas. Radii up to {quantity(r[-1], analysis.unit)} fell in "
        f"{count(len(r), 'class', 'classes')}, which held {which}."
    )
    return text + tested_against(
        test,
        f"{analysis.null.description}, treated in the same way,",
        f"{GLOBAL_TEST}, and single circles against the simulated extremes",
        "The profiles were",
    )


def _rounded(trios: int) -> str:
    return number(float(f"{trios:.2g}"))


def add_notes(analysis: CircleAnalysis, patches: Columns, gaps: Columns) -> None:
    """Tell the user what was sampled, what was left out, and what may be cut short."""
    (scored, eligible), r = circle_counts(analysis), analysis.counter.radii
    _note_map(analysis, patches, gaps)
    if scored != eligible:
        runtime.notice(
            f"About {_rounded(eligible)} trios are eligible, so a random sample of {scored:,} was "
            "scored, uniform within each radius class. Raise max_circles for more, or set it to 0 "
            "for all."
        )
    sizes = next(iter(analysis.tallies.values())).trios.events.sizes
    if rare := [
        name for name, size in zip(analysis.pattern.labels, sizes, strict=False) if size < 3
    ]:
        runtime.warn(f"These types have fewer than 3 events, and so no circles: {listing(rare)}.")
    if len(sizes) == 2 and sizes.max() > 2 * sizes.min() and not analysis.is_kept(1):
        runtime.notice(
            "One type is far commoner than the other, so the covariances also reflect its own "
            "clumping. To see how the types relate, read the counts of one in the circles of the "
            "other."
        )
    if not scored:
        runtime.warn(
            f"No trio of events has a circle of radius {quantity(r[-1], analysis.unit)} or less. "
            "Raise r_max, and check that the events are not all in line."
        )
    elif analysis.test.simulations:
        _note_untested(analysis)
    if any(np.any(best["r"][best["significant"]] > 0.95 * r[-1]) for best in (patches, gaps)):
        runtime.notice(
            "A significant circle is nearly as large as r_max allows. Raise r_max to see whether "
            "its patch or gap is larger still."
        )


def _note_untested(analysis: CircleAnalysis) -> None:
    envelopes = analysis.envelopes.values()
    known = sum(int(np.isfinite(one.observed).sum()) for one in envelopes)
    if missing := known - sum(int(one.tested.sum()) for one in envelopes):
        tell = runtime.warn if missing > known / 2 else runtime.notice
        tell(
            f"{missing:,} of {known:,} values of the curves were left out of the test, because "
            "some simulation had no such circle in their radius class. Fewer steps give fuller "
            "classes."
        )
