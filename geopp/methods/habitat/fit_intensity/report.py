"""The tables, verdict, method and figure of ``fit_intensity``."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.figure import draw_events, ratio_ticks
from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.curves import draw_curve
from geopp.toolkit.reporting.figures.style import (
    FONT_SIZE,
    caption,
    label,
    literal,
    panels,
    with_unit,
)
from geopp.toolkit.reporting.figures.surfaces import draw_surface
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.outputs import ABOVE, BELOW, INK, MUTED, Output, Style
from geopp.toolkit.reporting.verdict import tested_against, up_to
from geopp.toolkit.reporting.wording import NEIGHBOURS, Wording, departures, is_rebound
from geopp.toolkit.significance import departure_words
from geopp.toolkit.text import (
    and_list,
    count,
    density,
    density_unit,
    listing,
    number,
    p_equals,
    quantity,
)

from .design import Block
from .inference import Coefficients
from .model import FittedPoisson

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MOST_CLASSES = 3


def effects(found: Coefficients, unit: str) -> list[str]:
    """Say what each term's estimate means, whether or not it is significant."""
    intercept = float(found.estimates[0])
    base = density(math.exp(intercept), unit) if abs(intercept) < 60 else f"exp({intercept:.4g})"
    words = [f"density is {base} where every term is 0"]
    for block in found.design.blocks:
        own = _effects(block, found.estimates[block.terms])
        words += own * (len(block.terms) // len(own))
    return words


def _effects(block: Block, estimates: np.ndarray) -> list[str]:
    """Return a phrase for each class, or else one for the whole covariate."""
    form, covariate = block.predictor.form, block.predictor.source
    if form == "categorical":
        return [
            f"density in '{label}' is {_times(estimate)} that in '{block.classes[0]}'"
            for label, estimate in zip(block.classes[1:], estimates.tolist(), strict=True)
        ]
    if form == "circular":
        bearing = round(math.degrees(math.atan2(estimates[1], estimates[0]))) % 360
        return [
            f"density peaks where {covariate.name} is {bearing}°, at "
            f"{_times(2 * math.hypot(*estimates))} that of the opposite direction"
        ]
    if form == "squared":
        return [_curved(block, *estimates.tolist())]
    if not (slope := float(estimates[0])):
        return [f"density does not change with {covariate.phrase}"]
    step, unit = math.log(2) / abs(slope), covariate.unit
    if step > (span := float(np.ptp(block.values))):  # no place in the region shows a doubling
        return [
            f"density {'rises' if slope > 0 else 'falls'} by "
            f"{number(100 * abs(math.expm1(slope * span)), 2)}% from the lowest {covariate.phrase} "
            "to the highest"
        ]
    each = f"{number(step)} {unit} of" if unit else f"rise of {number(step)} in"
    return [f"density {'doubles' if slope > 0 else 'halves'} for each {each} {covariate.phrase}"]


def _curved(block: Block, linear: float, square: float) -> str:
    covariate, low, high = block.predictor.source, block.values.min(), block.values.max()
    if square and low < (turn := -linear / (2 * square)) < high:
        where = f"{covariate.phrase} is {number(turn, 4)} {covariate.unit}".rstrip()
        return f"density {'peaks' if square < 0 else 'is lowest'} where {where}"
    change = linear * (high - low) + square * (high**2 - low**2)
    return f"density at the highest {covariate.phrase} is {_times(change)} that at the lowest"


def _times(logarithm: float) -> str:
    return f"{number(math.exp(min(logarithm, 700)), 2)} times"


def verdict_of(found: Coefficients, envelope: Envelope, unit: str, *, clumped: bool) -> str:
    """Give the covariates that matter, those that may not, and the clumping that is left."""
    clear, unclear = [], []
    for block in found.design.blocks:
        p_value = found.joint_p_value(block.terms)
        if p_value > found.alpha:
            among = " among its classes with events" * (block.predictor.name in found.design.empty)
            unclear.append(f"{block.predictor.source.phrase}{among} ({p_equals(p_value)})")
            continue
        words = _effects(block, found.estimates[block.terms])
        if block.classes:
            order = np.argsort(found.p_values[block.terms], kind="stable")[:_MOST_CLASSES]
            shown = [
                words[k].removeprefix("density ") for k in order if found.sides[block.terms[k]]
            ]
            among = f"density differs among the classes of {block.predictor.name}"
            detail = f": {', and '.join(shown)}".replace("' is ", "' it is ") if shown else ""
            clear.append(f"{among} ({p_equals(p_value)}){detail}")
        else:
            clear.append(f"{words[0]} ({p_equals(p_value)})")
    lead = "Allowing for clumping" if clumped else "Taking the events as independent"
    if len(found.design.blocks) > 1:
        lead += ", and with the other covariates held fixed"
    none = f"is no evidence of an effect of {' or '.join(unclear)}."
    sentences = [f"{lead}, {'; '.join(clear)}." if clear else f"{lead}, there {none}"]
    if clear and unclear:
        sentences.append(f"There {none}")
    if len(found.design.blocks) > 1:
        sentences.append(f"For all covariates together, {p_equals(found.overall_p_value)}.")
    sentences += [
        f"No event lies in {listing(labels, 5)} of '{name}': the fitted density is 0 there, and "
        "the p-values leave that ground out. Whether it is avoided can be tested with "
        "`tool:habitat`."
        for name, labels in found.design.empty.items()
    ]
    return " ".join([*sentences, _what_is_left(envelope, unit)])


def finding_of(found: Coefficients) -> Finding:
    """Give the direction of each effect that has a single one."""
    effects = []
    for block in found.design.blocks:
        if found.joint_p_value(block.terms) <= found.alpha:
            is_linear = len(block.terms) == 1 and not block.classes
            side = (1 if found.estimates[block.terms[0]] > 0 else -1) if is_linear else 0
            way, name = {1: "rises", -1: "falls", 0: "varies"}[side], block.predictor.source.phrase
            effects.append(Departure(side, way, f"density {way} with {name}", (name,)))
    finding = Finding("density depends on the covariates", effects, least_rank=0)
    if math.isnan(p_value := found.overall_p_value):
        return finding.decided("undefined")
    return finding.decided("departs" if p_value <= found.alpha else "no_evidence", p_value)


def _what_is_left(envelope: Envelope, unit: str) -> str:
    test, wording = envelope.test, Wording(cumulative=True)
    if not test.can_reject:
        few = "too few" if test.simulations else "no"
        return f"The clumping that is left was not tested, because there were {few} simulations."
    runs = count(test.simulations, "simulation")
    reach = up_to([envelope], unit)
    how = f"a separate global envelope test{reach}, {p_equals(envelope.p_value)}, {runs}"
    found: list[str] = []
    for side, where in departures(envelope.finding):
        way = f"{'and ' if found else ''}{wording.above if side > 0 else wording.below}"
        way = f"with {NEIGHBOURS[side]}" if is_rebound(envelope.r, envelope.finding, side) else way
        found.append(f"{way} than the covariates explain {wording.place(envelope.r, where, unit)}")
    if found:
        return f"The events are {', '.join(found)} ({how})."
    return f"There is no evidence of clumping or regularity beyond the covariates ({how})."


def method_of(
    found: Coefficients, envelope: Envelope, events: str, unit: str, *, clumped: bool
) -> str:
    """Say how the model was fitted and tested."""
    design = found.design
    names = and_list(block.predictor.source.phrase for block in design.blocks)
    errors = (
        "Standard errors allow for clumping (Waagepetersen 2007), with Gaussian clusters of "
        "several sizes fitted to the residuals; intervals and p-values use Student's t."
        if clumped
        else "Standard errors are those of a Poisson process."
    )
    tested = tested_against(
        envelope.test,
        f"{FittedPoisson.description}, each fitted anew,",
        subject="The inhomogeneous L function was",
    )
    return (
        f"A log-linear model of {names} was fitted to {events} by Poisson regression on "
        f"{count(len(design.areas), 'cell')} of {quantity(design.quadrature.size, unit)}. "
        f"{errors}{tested}"
    )


COEFFICIENTS = Output(
    "coefficients",
    "Coefficients",
    columns={
        "term": Field("Term", "The covariate, its square or its class; first the intercept."),
        "estimate": Field("Estimate", "The change in log density for one unit of the term."),
        "standard_error": Field("Standard error", "Of the estimate."),
        "lower": Field("Lower limit", "Of the confidence interval at the level 1 − α."),
        "upper": Field("Upper limit", "Of the confidence interval at the level 1 − α."),
        "p_value": Field("p-value", "Against a coefficient of 0."),
        "departure": Field("Departure", "'above' or 'below' 0 if the effect is significant."),
        "p_covariate": Field("p of the covariate", "Of all the covariate's terms together."),
        "df": Field("Degrees of freedom", "Of Student's t; empty for Poisson errors."),
        "inflation": Field("Inflation", "The standard error over that of independent events."),
        "effect": Field("Effect", "The estimate in words, significant or not."),
    },
)
SURFACE = Output(
    "surface",
    "Fitted density",
    "raster",
    Style("sequential", "intensity"),
    columns={"intensity": Field("Fitted density", "Events per unit of area.", "density")},
)
RESIDUALS = Output(
    "residuals",
    "Residual density",
    "raster",
    Style("diverging", "residual"),
    columns={"residual": Field("Residual", "Observed less fitted density, smoothed.", "density")},
    is_shown=False,
)
CURVE = Output("curve", "Clumping that is left", columns=CURVE_FIELDS)


def coefficients_table(found: Coefficients, unit: str) -> Layer:
    """Make a row for each term."""
    covariance, joint = found.covariance, np.full(len(found.estimates), np.nan)
    for block in found.design.blocks:
        joint[block.terms] = found.joint_p_value(block.terms)
    return Layer(
        {
            "term": np.array(found.design.names, dtype=object),
            "estimate": found.estimates,
            "standard_error": found.errors,
            "lower": found.estimates - found.margins,
            "upper": found.estimates + found.margins,
            "p_value": found.p_values,
            "departure": departure_words(found.sides),
            "p_covariate": joint,
            "df": np.where(np.isfinite(covariance.freedom), covariance.freedom, np.nan),
            "inflation": found.errors / np.sqrt(np.diag(covariance.poisson)),
            "effect": np.array(effects(found, unit), dtype=object),
        }
    )


_LONGEST_NAME = 34


def draw_fit(
    figure: "Figure",
    found: Coefficients,
    surfaces: tuple[Raster, Raster],
    envelope: Envelope,
    pattern: Pattern,
    unit: str,
    verdict: str,
) -> None:
    """Draw the four panels."""
    height = 8 + 0.14 * max(len(found.estimates) - 15, 0)
    fitted, residuals, effects, curve = panels(figure, 2, 2, (11, height))
    area, per = density_unit(float(np.nanmax(surfaces[0].values)), unit)
    surface, left = (replace(raster, values=raster.values * area) for raster in surfaces)
    draw_surface(fitted, surface, pattern.region, unit, f"Events {per}", "Fitted density")
    draw_events(fitted, pattern.xy)
    title = "Residuals: observed less fitted"
    draw_surface(residuals, left, pattern.region, unit, f"Events {per}", title, diverging=True)
    _draw_effects(effects, found)
    draw_curve(
        curve,
        envelope,
        with_unit("Distance r", unit),
        with_unit("Inhomogeneous L(r)", unit),
        "Clumping that is left",
    )
    caption(figure, verdict)


def _draw_effects(axes: "Axes", found: Coefficients) -> None:
    """Numbers are shown per standard deviation, so that their effects can be compared."""
    design, names = found.design, []
    for block in design.blocks:
        for name in block.names:
            is_scaled = block.predictor.form in ("linear", "squared")
            short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            names.append(f"{short} (+1 SD)" if is_scaled else short)
    # Beside its square, a term is the slope at the covariate's mean, not at 0.
    to_scaled = np.linalg.inv(design.to_given)
    sizes = (to_scaled @ found.estimates)[1:] / np.log(2)
    errors = np.sqrt(np.diag(to_scaled @ found.covariance.matrix @ to_scaled.T))
    margins = (errors * found.margins / found.errors)[1:] / np.log(2)
    for row, (size, margin) in enumerate(zip(sizes, margins, strict=True)):
        colour = INK if abs(size) < margin else ABOVE if size > 0 else BELOW
        axes.errorbar(size, row, xerr=margin, fmt="o", color=colour, markersize=4, linewidth=1.4)
    axes.axvline(0, color=MUTED, linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(names)), list(map(literal, names)), fontsize=FONT_SIZE - 1)
    reach = float(
        np.clip(1.05 * np.max(np.abs(sizes) + margins), 1.05, max(8, 1.1 * np.abs(sizes).max()))
    )
    axes.set_xticks(*ratio_ticks(reach))
    axes.set(xlim=(-reach, reach), ylim=(len(names) - 0.5, -0.5))
    title = f"Effects, with {100 * (1 - found.alpha):.4g}% intervals"
    label(axes, "Density is multiplied by", "", title)
