"""The three steps of a tool: prepare, compute and report.

A tool's function is the first. It checks the input, settles the defaults, and returns the rest.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

from geopp.core.arrays import Floats
from geopp.toolkit.nulls.model import NullModel
from geopp.toolkit.reporting.curves import CurveText, Mapped, curve_report
from geopp.toolkit.reporting.results import ToolResult

from .envelopes import Envelope, envelope_of, warn_of_untested
from .significance import EnvelopeTest, run_trials

Data = TypeVar("Data")
Numbers = TypeVar("Numbers")


class Plan(Protocol):
    """What is left to do once a tool's input has been checked."""

    @property
    def settled(self) -> Mapping[str, Any]:
        """The values that the data gave to parameters, by name. A form shows them as defaults."""

    @property
    def compute(self) -> Callable[[], Any]:
        """Does the costly work, and returns numbers."""

    @property
    def report(self) -> Callable[[Any], ToolResult]:
        """Makes the finding, the tables and the figure from those numbers."""


@dataclass(frozen=True)
class Steps(Generic[Numbers]):
    """The plan of a tool that brings its own two steps."""

    compute: Callable[[], Numbers]
    report: Callable[[Numbers], ToolResult]
    settled: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class CurveTest(Generic[Data]):
    """The plan of a tool that tests one curve, of any kind of data, against a null model."""

    data: Data
    r: Floats
    #: From the data, or a simulation of them, to a value for each radius.
    statistic: Callable[[Data], Any]
    #: The curve to expect if there are no simulations.
    theory: Floats
    null: NullModel[Data]
    test: EnvelopeTest
    mapped: Mapped
    #: The words, or a function that suits them to the outcome.
    text: CurveText | Callable[[Envelope], CurveText]
    #: Why a radius may have no value, and the cure.
    why_undefined: str = "the statistic is undefined there."
    #: The tool's own entries in the summary.
    summary: Mapping[str, Any] = field(default_factory=dict)
    #: Adds what else the tool has to say or to return.
    finish: Callable[[ToolResult, Envelope], ToolResult] = lambda result, envelope: result

    @property
    def settled(self) -> Mapping[str, Any]:
        """The largest radius, and the settings of the statistic and the null model."""
        return {"r_max": float(self.r[-1]), **self.summary, **self.null.settings()}

    def compute(self) -> Envelope:
        """Estimate the curve for the data and for each simulation, and test it."""
        trials = run_trials(self.statistic, self.null, self.data, self.test)
        return envelope_of(self.r, trials, self.theory, self.test)

    def report(self, envelope: Envelope) -> ToolResult:
        """Give the curve its verdict, table, summary and figure."""
        warn_of_untested(envelope, self.why_undefined)
        text = self.text if isinstance(self.text, CurveText) else self.text(envelope)
        result = curve_report(envelope, self.null, text, self.mapped)
        return self.finish(replace(result, summary={**self.summary, **result.summary}), envelope)


def carried_out(plan: Plan) -> ToolResult:
    """Compute, and report."""
    return plan.report(plan.compute())
