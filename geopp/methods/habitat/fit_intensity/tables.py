"""The tables of ``fit_intensity``."""

import numpy as np

from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.outputs import Output, Style
from geopp.toolkit.significance import departure_words

from .inference import Coefficients
from .text import effects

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
