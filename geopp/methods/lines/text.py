"""The words and outputs that the tools for networks and transects share."""

from geopp.core.inference.replicates import Pooling
from geopp.methods.lines.inputs.events import ChosenEvents
from geopp.toolkit.reporting.curves import CurveText
from geopp.toolkit.reporting.fields import Field
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE_SUMMARY, Output, Style
from geopp.toolkit.reporting.wording import Wording

SNAP_DISTANCE = "snap_distance"
SNAPPED_EVENTS = Output(
    "events",
    "Events on the lines",
    "point",
    Style("categories", "pattern"),
    columns={
        "snap_distance": Field(
            "Snapping distance", "How far the event was moved on to a line.", "length"
        ),
        "part": Field("Part", "The connected part of a network that it lies on."),
        "position": Field("Position", "Its distance along a transect.", "length"),
        "pattern": Field("Pattern", "Which of two patterns it belongs to."),
    },
    has_more_columns=True,
)
LINE_SUMMARY = CURVE_SUMMARY | {
    "length": "Length of the lines",
    "max_snap_distance": "Largest snapping distance",
}
SNAP_ENTRIES = {
    "tolerance": "The distance from the lines beyond which events were left out.",
    "mean_snap_distance": "The mean distance by which events were moved to the lines.",
    "max_snap_distance": "The largest such distance.",
}
TRANSECT_ENTRIES = {
    "start": "The position at which the transect begins.",
    "end": "The position at which it ends.",
    "length": "The distance between them.",
    **SNAP_ENTRIES,
}


def line_text(
    chosen: ChosenEvents, space: str, statistic: str, y_name: str, how: str, unit: str
) -> CurveText:
    """Put words to the curve of one or two patterns; ``how`` follows the count of events."""
    title, wording = f"{space} {statistic}", Wording(higher="the pattern is more clumped")
    if chosen.labels:
        first, second = (f"'{label}'" for label in chosen.labels)
        wording = Wording(
            f"Around {first} there are",
            f"more events of {second}",
            f"fewer events of {second}",
            higher=f"a larger share of {second} lies near {first}",
        )
    return CurveText(
        f"{title}: {chosen.labels[1]} around {chosen.labels[0]}" if chosen.labels else title,
        with_unit(y_name, unit),
        f"{title} of {chosen.described()} {how}.",
        wording._replace(cumulative=True, between_types=bool(chosen.labels)),
        pooling=Pooling(chosen.pairs),
    )
