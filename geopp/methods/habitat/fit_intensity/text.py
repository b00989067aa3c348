"""The effects in words, the verdict and the method of ``fit_intensity``."""

import math

import numpy as np

from geopp.toolkit.envelopes import Envelope
from geopp.toolkit.reporting.finding import Departure, Finding
from geopp.toolkit.reporting.verdict import tested_against, up_to
from geopp.toolkit.reporting.wording import NEIGHBOURS, Wording, departures, is_rebound
from geopp.toolkit.text import and_list, count, density, listing, number, p_equals, quantity

from .inference import Coefficients
from .residuals import FittedPoisson
from .terms import Block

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
        "the p-values leave that ground out. Whether it is avoided can be tested with habitat."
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
