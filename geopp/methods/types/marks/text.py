"""The verdict, the method and the warnings of ``marks``."""

from geopp.core.geometry.pattern import Pattern
from geopp.core.inference.replicates import Pooling
from geopp.toolkit.estimators import correction_phrase
from geopp.toolkit.radii import rings_phrase
from geopp.toolkit.reporting.curves import CurveText, events_in
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.wording import Wording, product_wording

from .estimator import MarkFunction

#: The title, the symbol, and its power of the unit of length.
_LABELS = {
    "correlation": ("Mark correlation", "Mean product of marks / mean²", 0),
    "variogram": ("Mark variogram", "Half the mean squared difference", 0),
    "K": ("Mark-weighted K", "Kₘ(r)", 2),
    "L": ("Mark-weighted L", "Lₘ(r) = √(Kₘ/π) − r", 1),
    "r_mark": ("r-mark function", "Mean mark with a neighbour at r / mean", 0),
    "moran": ("Moran-type I", "I(r)", 0),
}


def text_of(
    estimator: MarkFunction, pattern: Pattern, name: str, correction: str, unit: str
) -> CurveText:
    """Put words to the curve."""
    title, symbol, power = _LABELS[estimator.statistic]
    between = " from {} to {}".format(*pattern.labels) if pattern.labels else ""
    rings = f" and {rings_phrase(estimator.rings, unit)}" if estimator.rings else ""
    wording = _wording(estimator.statistic, pattern.labels, name)
    return CurveText(
        title,
        with_unit(symbol, unit, power),
        f"{title} of '{name}'{between} for {events_in(pattern, unit)}, with "
        f"{correction_phrase(correction)}{rings}.",
        wording._replace(cumulative=estimator.rings is None),
        pooling=Pooling(estimator.pair_count, power=2 * (estimator.statistic == "L")),
    )


def _wording(statistic: str, labels: tuple[str, ...], name: str) -> Wording:
    pairs = "Pairs of '{}' and '{}'".format(*labels) if labels else "Neighbours"
    if statistic in ("K", "L"):  # these also rise with clumping, so "higher" has no one meaning
        return product_wording(name, pairs)
    if statistic == "correlation":
        wording = product_wording(name, pairs)
    elif statistic == "r_mark":
        events = "Events of '{}' with a neighbour of '{}'" if labels else "Events with a neighbour"
        wording = product_wording(name)._replace(subject=f"{events.format(*labels)} have")
    else:
        ways = f"more alike in '{name}'", f"less alike in '{name}'"
        wording = Wording(f"{pairs} are", *(ways[::-1] if statistic == "variogram" else ways))
    return wording._replace(higher=wording.clause(wording.above).removesuffix(" than expected"))
