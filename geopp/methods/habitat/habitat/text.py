"""The verdict, the method and the warnings of ``habitat``."""

import math

import numpy as np

from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.verdict import NOT_TESTED, Verdict
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import count, listing, number, p_equals, sentence_case

from .inference import Associations

_MOST_NAMED = 3
_FORCED = (
    "A preference for one habitat forces an avoidance of another, so these are not separate "
    "findings."
)


def verdict_of(found: Associations, has_types: bool) -> Verdict:
    """Name the strongest associations."""
    tests, (rows, columns) = found.tests, np.nonzero(found.sides)
    order = np.lexsort((-found.ratios[rows, columns], tests.p_values[rows, columns]))
    cells = list(zip(rows[order].tolist(), columns[order].tolist(), strict=True))
    associations = [_association(found, *cell, has_types) for cell in cells]
    is_drawn = tests.shifts > 0 and math.isnan(tests.cell_size)
    among = ", as a share of all the stems there" if found.of_stems else ""
    who = "any type prefers or avoids" if has_types else "the events prefer or avoid"
    finding = Finding(
        f"{who} a habitat{among}",
        associations,
        null=tests.against,
        least_rank=2 * int(np.isfinite(tests.p_values).sum()) if is_drawn else 0,
    )
    if not tests.against:
        habitats = len(found.classes.labels)
        return Verdict(
            f"The table has the events in each of {habitats} habitats. {NOT_TESTED}",
            finding.decided("untested"),
        )
    if math.isnan(found.p_value):
        text = "No test could be made, because no event lies in a habitat that the grid resolves."
        return Verdict(text, finding.decided("undefined"))
    how = f"least adjusted {p_equals(found.p_value)}, against {tests.against}"
    if not cells and _lacks_shifts(found):
        many = count(int(np.isfinite(tests.p_values).sum()), "test")
        return Verdict(
            f"There were too few shifts to decide {many} at α = {found.alpha:g} ({how}). "
            f"{_cure(found)}",
            finding.decided("too_few_simulations", found.p_value),
        )
    if not cells:
        text = f"There is no evidence that {finding.sought} ({how})."
        return Verdict(text, finding.decided("no_evidence", found.p_value))
    named = [
        f"{one.clause}, with {count(int(found.counts[cell]), 'event')} for "
        f"{number(found.expected[cell])} expected"
        for one, cell in zip(associations[:_MOST_NAMED], cells, strict=False)
    ]
    if len(cells) > _MOST_NAMED:
        named.append(f"the table has {count(len(cells) - _MOST_NAMED, 'more association')}")
    types = len(set(rows.tolist()))
    lead = f"Habitat matters to {types:,} of {count(len(found.types), 'type')}{among}: " * has_types
    said = Verdict(
        sentence_case(f"{lead}{'; '.join(named)} ({how})."),
        finding.decided("departs", found.p_value),
    )
    has_both = np.any((found.sides.max(axis=1) > 0) & (found.sides.min(axis=1) < 0))
    return said.cautioned("balance", _FORCED) if has_both else said


def _association(found: Associations, row: int, column: int, has_types: bool) -> Departure:
    side, habitat = int(found.sides[row, column]), found.classes.labels[column]
    verb = "prefer" if side > 0 else "avoid"
    if not has_types:
        return Departure(side, verb, f"the events {verb} '{habitat}'", (habitat,))
    kind = found.types[row]
    return Departure(side, verb, f"'{kind}' {verb}s '{habitat}'", (kind, habitat))


def method_of(found: Associations, events: str, test: MonteCarlo) -> str:
    """Say what was counted and how it was tested."""
    counted = (
        f"The {events} were counted in {len(found.classes.labels)} classes of "
        f"{found.classes.name}, and "
    ) + (
        "each type was taken as a share of all the stems in a class (Harms et al. 2001)."
        if found.of_stems
        else "compared with the counts expected from the classes' areas."
    )
    if not found.tests.against:
        return counted
    is_drawn = found.tests.shifts and math.isnan(found.tests.cell_size)
    return (
        f"{counted} Each count was tested on both sides against {found.tests.against}, and the "
        f"p-values were adjusted for a false discovery rate of {test.alpha:g} (Benjamini and "
        f"Hochberg{f'; seed {test.seed}' if is_drawn else ''})."
    )


def _lacks_shifts(found: Associations) -> bool:
    tests = found.tests
    return bool(
        np.max(tests.least) > found.alpha * (1 + 1e-9) or tests.undecided(found.alpha).any()
    )


def _cure(found: Associations) -> str:
    if not math.isnan(found.tests.cell_size):
        return "Lower cell_size, or test fewer types."
    wanted = math.ceil(2 * np.isfinite(found.tests.p_values).sum() / found.alpha)
    return f"Use {wanted - 1:,} simulations, or fewer types."


def warn_of_resolution(found: Associations) -> None:
    """Warn if more shifts might add to the findings, or their grid misses a class."""
    p_values, is_grid = found.tests.p_values, not math.isnan(found.tests.cell_size)
    if found.sides.any() and _lacks_shifts(found):
        undecided = count(int(found.tests.undecided(found.alpha).sum()), "test")
        warn(f"The shifts were too few to decide {undecided}. {_cure(found)}")
    has_stems = found.counts.any(axis=0) | (not found.of_stems)
    if is_grid and (unseen := np.flatnonzero(np.isnan(p_values).all(axis=0) & has_stems)).size:
        warn(
            "These habitats are too small for the grid of shifts, and were not tested: "
            f"{listing(found.classes.labels[k] for k in unseen)}. Lower cell_size."
        )
