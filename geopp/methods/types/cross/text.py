"""The verdict, the method and the warnings of ``cross``."""

from typing import Any

from geopp.core.geometry.joining import apart
from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.replicates import Pooling
from geopp.core.statistics.second_order import COUNT_POWERS, DIMENSIONS
from geopp.toolkit.estimators import empty_space_phrase, second_order_phrase
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.curves import CurveText
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.text import count, quantity

from .estimator import TERMS, CrossNearest, CrossSecondOrder, is_ring

_SUBSCRIPTS = str.maketrans({"1": "₁", "2": "₂", "-": " − "})


def warn_of_unused(statistic: str, *, symmetric: bool, ring_width: float | None) -> None:
    """Name the settings that this statistic does not read."""
    if symmetric and not _has_cross_term(statistic):
        warn(f"symmetric has no effect on {statistic}; it is for K, L, g, O, K12 and g12.")
    if ring_width is not None and not is_ring(statistic):
        warn(f"ring_width has no effect on {statistic}; it is for O and the forms of g.")


def _has_cross_term(statistic: str) -> bool:
    return any(a != b for a, b in TERMS.get(statistic, []))


def why_undefined(statistic: str, *sides: Pattern) -> str:
    """Say why some radii have no value."""
    for a, b in TERMS.get(statistic, []):
        if a == b and len(sides[a]) < 2:
            return f"'{sides[a].labels[a]}' has one event, and so no pair of its own."
    cause = "no empty space is left, or " if statistic == "J" else ""
    return f"{cause}no centre is so far from the edge. Lower r_max."


def text_of(
    estimator: CrossNearest | CrossSecondOrder,
    pattern: Pattern,
    null: NullModel[Pattern],
    unit: str,
) -> tuple[CurveText, dict[str, Any]]:
    """Return the words for a curve, and the summary entries of its settings."""
    statistic, (one, two) = estimator.statistic, pattern.labels
    sizes = [len(side) for side in apart(pattern)]
    if isinstance(estimator, CrossNearest):
        how = empty_space_phrase(estimator.space, unit, with_test_points=statistic == "J")
        settings = estimator.space.summary() if statistic == "J" else {}
        pooling = Pooling(sizes[0])
    else:
        how, rings = second_order_phrase(estimator.base, unit), estimator.base.rings
        settings = {"symmetric": estimator.symmetric and _has_cross_term(statistic)}
        how += ", estimated in both directions" if settings["symmetric"] else ""
        settings |= {} if rings is None else {"ring_width": rings.width}
        a, b = TERMS[statistic][0]
        pooling = Pooling(sizes[a] * (sizes[b] - (a == b)), power=2 * (statistic == "L"))
    name = (f"{statistic}12" if len(statistic) == 1 else statistic).translate(_SUBSCRIPTS)
    label = {"L": "L₁₂(r) = √(K₁₂/π) − r"}.get(statistic, f"{name}(r)".replace(" −", "(r) −"))
    curve_text = CurveText(
        f"{name}: {two} around {one}" if len(statistic) == 1 else f"{name}: {one} against {two}",
        with_unit(label, unit, DIMENSIONS.get(statistic[0], 0)),
        f"{name} of {one} (pattern 1, {count(sizes[0], 'event')}) and {two} (pattern 2, "
        f"{count(sizes[1], 'event')}) in {quantity(pattern.region.area, unit, 2)}, {how}.",
        _wording(statistic, null, f"'{one}'", f"'{two}'")._replace(
            cumulative=not is_ring(statistic), count_power=COUNT_POWERS.get(statistic, 0)
        ),
        pooling=pooling,
    )
    return curve_text, settings


def _wording(statistic: str, null: NullModel[Pattern], one: str, two: str) -> Wording:
    terms = TERMS.get(statistic, [(0, 1)])
    if terms == [(0, 0)]:
        return Wording(
            f"The events of {one} are",
            "more clumped",
            "more evenly spread",
            higher=f"{one} is more clumped",
        )
    if terms == [(0, 0), (1, 1)]:
        return Wording(f"Compared with {two}, {one} is", "more clumped", "less clumped")
    if len(terms) == 2:
        own, other = (one, two) if terms[0] == (0, 0) else (two, one)
        subject = f"Around {own}, the excess of its own kind over {other} is"
        return Wording(subject, "greater", "smaller")
    higher = {
        "G": f"{one} has a closer neighbour of {two}",
        "J": "the two keep further apart",
        "O": f"{one} has more neighbours of {two}",
    }.get(statistic, f"a larger share of {two} lies near {one}")
    is_mixing = null.name == "random_labelling"
    if statistic == "G" and not is_mixing and null.kept_types < 2:
        # G also falls if pattern 2 is merely more clumped than the model draws it.
        return Wording(
            f"Events of {one} have a neighbour of {two}", "more often", "less often", higher=higher
        )
    together = "more mixed" if is_mixing else "more attracted to each other"
    sides = [together, "more segregated"]
    above, below = sides[::-1] if statistic == "J" else sides
    return Wording(
        f"The patterns {one} and {two} are", above, below, between_types=True, higher=higher
    )
