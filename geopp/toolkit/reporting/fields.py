"""What a column of a table means, and the columns that many tables have."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

#: "statistic" is the unit of whichever statistic was chosen.
Unit = Literal["", "length", "area", "density", "time", "degrees", "statistic"]


class Field(NamedTuple):
    """A column, for the reference, for aliases and for legends."""

    label: str
    meaning: str
    unit: Unit = ""
    #: How a legend or a menu words the values that are stored as codes.
    words: Mapping[str, str] = {}

    def heading(self, length_unit: str) -> str:
        """Label the column with its unit, where the unit of length tells that.

        >>> Field("Area", "", "area").heading("m")
        'Area (m²)'
        """
        units = {"length": "{}", "area": "{}²", "density": "per {}²", "degrees": "°"}
        if self.unit not in units:
            return self.label
        return f"{self.label} ({units[self.unit].format(length_unit)})"


#: By the column's name. A name that ends in * stands for all that begin so.
Fields = Mapping[str, Field]

DISTANCE = {"r": Field("Distance", "The distance r.", "length")}
VALUES = {
    "observed": Field("Observed", "The statistic of the data.", "statistic"),
    "expected": Field(
        "Expected", "The mean of the simulations; without any, the theoretical value.", "statistic"
    ),
}
LIMITS = {
    "lower": Field("Lower limit", "The lower edge of the envelope.", "statistic"),
    "upper": Field("Upper limit", "The upper edge of the envelope.", "statistic"),
}
DEPARTURE = {
    "departure": Field(
        "Departure",
        "'above' or 'below' where the data depart from the null model; else empty.",
        words={"above": "above expectation", "below": "below expectation"},
    )
}
ENVELOPE = VALUES | LIMITS | DEPARTURE
CURVE_FIELDS = DISTANCE | ENVELOPE
P_VALUES = {
    "p_value": Field("p-value", "The p-value of this row's own test."),
    "p_adjusted": Field("Adjusted p-value", "The p-value adjusted for all the tests in the table."),
}
REASON = {"reason": Field("Reason", "Why a value is missing; else empty.")}
TYPE = {"type": Field("Type", "The type, such as the species.")}
COUNT = {"n": Field("Events", "The number of events.")}
TWO_TYPES = {
    "first": Field("First type", "The type at the centre."),
    "second": Field("Second type", "The type that is counted around it."),
}
PART = {
    "part": Field(
        "Part", "Which pairs count: all, conspecific, interspecific, type, type_others or pair."
    )
} | TWO_TYPES
PAIR_FIELDS = {
    **TWO_TYPES,
    "n_first": Field("Events of the first type", "Their number."),
    "n_second": Field("Events of the second type", "Their number."),
    "r": Field("Distance", "The scale at which z is furthest from 0.", "length"),
    "ratio": Field("Ratio to randomness", "1 for random patterns, and higher for attraction."),
    "z": Field("z", "The departure, in standard deviations of the simulations."),
    "association": Field(
        "Association",
        "The direction of a significant departure; else empty. Under "
        "random labelling it says only how the types are mixed.",
    ),
    **P_VALUES,
    **REASON,
}


def field_for(fields: Fields, name: str) -> Field | None:
    """Find what is declared of a column."""
    starred = (field for key, field in fields.items() if key == f"{name[: len(key) - 1]}*")
    return fields.get(name) or next(starred, None)
