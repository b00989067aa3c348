"""The result of an analysis in three dimensions."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from geopp.core.arrays import Bools
from geopp.core.inference.replicates import Pooling
from geopp.methods.volume.estimator.curves import VolumeK, ordered_pairs
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.partition import run_partition
from geopp.toolkit.reporting.curves import CurveText, curve_result, how_tested
from geopp.toolkit.reporting.fields import CURVE_FIELDS, P_VALUES, PAIR_FIELDS, PART, REASON
from geopp.toolkit.reporting.figures.curve_grid import draw_curve_grid
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE, STUDY_REGION, Output
from geopp.toolkit.reporting.partition import PartitionAnalysis
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary
from geopp.toolkit.reporting.wording import Wording, g_wording, product_wording
from geopp.toolkit.significance import EnvelopeTest
from geopp.toolkit.text import and_list, count, number, quantity

from .figure import draw_volume
from .geometry import Pattern3D

MANY_TYPES = (
    Output(
        "curves",
        "Curves of every part, for many types",
        optional=True,
        columns=PART | CURVE_FIELDS | REASON,
    ),
    Output(
        "pairs",
        "Attraction and repulsion of each pair of types",
        optional=True,
        columns=PAIR_FIELDS,
    ),
    Output("tests", "Envelope test of each curve", optional=True, columns=PART | P_VALUES | REASON),
)
_LABELS = {"L": ("L(r) = ∛(3K/4π) − r", 1), "K": ("K(r)", 3), "G": ("G(r)", 0), "F": ("F(r)", 0)}
_CORRECTIONS = {"none": "no", "volume": "the sphere-volume", "kaplan_meier": "the Kaplan–Meier"}


@dataclass(frozen=True, eq=False)
class VolumeAnalysis:
    """An analysis of events in a volume, with what is needed to put it in words."""

    pattern: Pattern3D
    statistic: str
    correction: str
    marks: str | None
    model: NullModel[Any]
    unit: str

    def one_curve(self, envelope: Envelope, test_points: int = 0) -> ToolResult:
        """Return the result of one pattern or two, given the number of test points of F."""
        pattern, summary = self.pattern, self._summary()
        title = f"{'Mark-weighted ' if self.marks else ''}{self.statistic} in three dimensions"
        subject = title + (f" (marks '{self.marks}')" if self.marks else "")
        if pattern.codes is not None:
            subject += f", from '{pattern.labels[0]}' to '{pattern.labels[1]}',"
            sizes = np.bincount(pattern.codes)
            summary |= {
                "first": pattern.labels[0],
                "second": pattern.labels[1],
                "n_first": sizes[0],
                "n_second": sizes[1],
            }
        if test_points:
            summary["test_points"] = test_points
        method = f"{subject} {self._described()}" + (
            f" and {count(test_points, 'test point')}" if test_points else ""
        )
        analysis = CurveText(
            title, self._y_label(), f"{method}.", self._wording(envelope), pooling=self._pooling()
        )
        found = curve_result(envelope, self.model, analysis, pattern, self.unit, summary=summary)
        found = replace(found, pattern=None)  # its distances are not those of the map
        draw_plot = partial(
            draw_curve,
            envelope=envelope,
            x_label=self._x_label(),
            y_label=analysis.y_label,
            title=title,
        )
        return replace(
            found,
            draw=partial(
                draw_volume,
                pattern=pattern,
                unit=self.unit,
                draw_plot=draw_plot,
                verdict=found.verdict,
            ),
        )

    def many_types(self, estimator: VolumeK, abundant: Bools, test: EnvelopeTest) -> ToolResult:
        """Test the partition of many types. Its interspecific part stands as the main curve."""
        pattern, r = self.pattern, estimator.radii
        tested = run_partition(estimator, pattern, abundant, self.model, test)
        parts = PartitionAnalysis(
            tested, pattern, r, estimator.under_randomness(), self.model, test
        )
        between = tested.envelopes[tested.rows.part.tolist().index("interspecific")]
        tables = {CURVE.name: between.columns(), "curves": parts.curves(), "pairs": parts.pairs()}
        method = (
            f"{self.statistic} in three dimensions, by {count(len(pattern.labels), 'type')}, "
            f"{self._described()}. {how_tested(between, self.model, self.unit)} The table "
            f"'{CURVE.name}' is that of all interspecific pairs."
        )
        if test.simulations:
            tables["tests"] = parts.tests()
            method += (
                " The verdict compares each pair of types, within "
                f"{and_list(map(number, estimator.scales))} {self.unit}, with the largest "
                "standardised deviation in each simulation (Westfall and Young 1993)."
            )
        if np.isnan(tested.observed).any():
            warn("Some curves have no value; the column 'reason' says why.")
        (verdict, finding), labels, pairs = (
            parts.verdict(self.unit),
            (self._x_label(), self._y_label()),
            ordered_pairs(pattern),
        )
        return ToolResult(
            verdict=verdict,
            method=method,
            n=len(pattern),
            area=pattern.region.area,
            tables=(
                {name: Layer(columns) for name, columns in tables.items()}
                | {STUDY_REGION.name: Layer.of_region(pattern.region)}
            ),
            draw=partial(
                draw_curve_grid,
                envelopes=parts.panels(),
                x_label=labels[0],
                y_label=with_unit(f"{self.statistic}(r)", self.unit, _LABELS[self.statistic][1]),
                verdict=verdict,
                draw_beside=parts.map_of_pairs(),
                share_y=False,
            ),
            p_value=parts.p_value,
            finding=finding,
            summary=(
                self._summary()
                | {
                    "n_types": len(pattern.labels),
                    "r_max": float(r[-1]),
                    **setup_summary(test, self.model),
                    "envelope": test.envelope,
                }
            ),
            axis_labels=labels,
            pooling=self._pooling()._replace(pairs=float(pairs.sum() - pairs.trace())),
        )

    def _described(self) -> str:
        prism, name = (
            self.pattern.prism,
            _CORRECTIONS.get(self.correction, f"the {self.correction}"),
        )
        return (
            f"of {count(len(self.pattern), 'event')} in {quantity(prism.volume, self.unit, 3)}, at "
            f"heights from {number(prism.bottom, 5)} to {number(prism.top, 5)} {self.unit}, with "
            f"{name} edge correction"
        )

    def _summary(self) -> dict[str, Any]:
        prism = self.pattern.prism
        return {
            "statistic": self.statistic,
            "correction": self.correction,
            "volume": prism.volume,
            "z_min": prism.bottom,
            "z_max": prism.top,
            "intensity": self.pattern.intensity,
        }

    def _wording(self, envelope: Envelope) -> Wording:
        return self._directions(envelope)._replace(cumulative=True)

    def _directions(self, envelope: Envelope) -> Wording:
        if self.marks:
            return product_wording(self.marks)
        if self.pattern.labels:
            first, second = self.pattern.labels
            return Wording(
                f"Around '{first}' there are",
                f"more events of '{second}'",
                f"fewer events of '{second}'",
                between_types=True,
            )
        if self.statistic == "F":
            return Wording(
                above="more regular", below="more clumped", higher="there is less empty space"
            )
        if self.statistic == "G":
            return g_wording(envelope)
        return Wording(higher="the pattern is more clumped")

    def _pooling(self) -> Pooling:
        if self.statistic == "F":
            return Pooling(self.pattern.prism.volume)
        if self.statistic == "G":
            return Pooling(
                len(self.pattern)
                if self.pattern.codes is None
                else int(np.sum(self.pattern.codes == 0))
            )
        return Pooling(float(ordered_pairs(self.pattern)[0, -1]), 3 * (self.statistic == "L"))

    def _x_label(self) -> str:
        return with_unit("Distance r", self.unit)

    def _y_label(self) -> str:
        name, power = _LABELS[self.statistic]
        return with_unit(name, self.unit, power)
