"""The parts of the guided report that are the same for every reading."""

from collections.abc import Sequence

import numpy as np

from geopp._version import __version__
from geopp.core.geometry.pattern import Pattern
from geopp.toolkit.messages import warn
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.verdict import GLOBAL_TEST, tested_against
from geopp.toolkit.significance import MonteCarlo
from geopp.toolkit.text import count, density, quantity

from .diagnosis import grain_of
from .steps import Step

_FEW_EVENTS = 50
_SOURCES = {
    "ripley": [
        "Ripley, B. D. (1977). Modelling spatial patterns. Journal of the Royal Statistical "
        "Society B 39: 172–212.",
        "Goreaud, F. and Pélissier, R. (1999). On explicit formulas of edge effect correction "
        "for Ripley's K-function. Journal of Vegetation Science 10: 433–438.",
        "Wiegand, T. and Moloney, K. A. (2004). Rings, circles, and null-models for point "
        "pattern analysis in ecology. Oikos 104: 209–229.",
        "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global "
        "envelope tests for spatial processes. Journal of the Royal Statistical Society B 79: "
        "381–404.",
    ],
    "covariates": [
        "Waagepetersen, R. P. (2007). An estimating function approach to inference for "
        "inhomogeneous Neyman–Scott processes. Biometrics 63: 252–258."
    ],
    "attributes": [
        "Dale, M. R. T. and Fortin, M.-J. (2014). Spatial Analysis: A Guide for Ecologists, 2nd "
        "edition. Cambridge University Press."
    ],
}


def data_checks(pattern: Pattern, unit: str) -> list[str]:
    """Describe the data, and what limits the analysis."""
    spacing = pattern.intensity**-0.5
    lines = [
        f"There are {events_in(pattern, unit)}: {density(pattern.intensity, unit)}, or one "
        f"every {quantity(spacing, unit)}. The analysis assumes that every event in the region "
        "was mapped."
    ]
    if len(pattern) < _FEW_EVENTS:
        lines.append(f"With fewer than {_FEW_EVENTS} events, only a strong pattern can be found.")
    grain = grain_of(pattern)
    if grain > spacing / 10:
        lines.append(
            f"The coordinates seem to be rounded to {quantity(grain, unit)}, so do not trust what "
            "is found at distances near that."
        )
        warn(lines[-1])
    return lines


def cautions(steps: Sequence[Step], test: MonteCarlo) -> list[str]:
    """Say what an exploratory analysis cannot show."""
    tests = 2 + sum(bool(np.isfinite(step.p_value)) for step in steps)
    return [
        f"This is exploratory. It ran {count(tests, 'test')} and chose the later ones by the "
        f"earlier. α = {test.alpha:g} is split between the first tests (Bonferroni), so a random "
        "pattern is seldom "
        "misread, but each step's own p-value takes no account of the others. Treat what it "
        "finds as hypotheses, and test them on other plots.",
        "A pattern does not prove a process. Clusters from dispersal and patches of good habitat "
        "can look exactly alike, and only knowledge of the site can tell them apart.",
        "Finding no departure does not show that a pattern is random, only that these data "
        "cannot tell it from one.",
    ]


def methods_paragraph(pattern: Pattern, steps: Sequence[Step], test: MonteCarlo, unit: str) -> str:
    """Write what was done, for a paper."""
    later = " ".join(step.result.method for step in steps[2:] if step.result)
    reach = steps[0].result.summary["r_max"] if steps[0].result else np.nan
    method = f"{GLOBAL_TEST} of Myllymäki et al. (2017)"
    tested = tested_against(test, "complete spatial randomness", method, "Both were")
    return (
        f"We analysed {events_in(pattern, unit)} with geopp {__version__}, following the "
        "exploratory steps of Wiegand and Moloney (2004). L(r) = √(K/π) − r (Ripley 1977) and "
        f"the O-ring statistic were estimated up to {quantity(reach, unit)} with the isotropic "
        f"edge correction (Goreaud and Pélissier 1999).{tested} "
        "We looked for a hard core from the least distance between events, and for "
        "large-scale heterogeneity with a log-polynomial trend, the largest empty circles and a "
        f"scan for the sparsest disc. {later}"
    ).strip()


def references(steps: Sequence[Step]) -> list[str]:
    """List the literature behind the steps taken."""
    has_attributes = any(step.tool in ("multitype", "marks") for step in steps)
    sources = _SOURCES["ripley"] + (_SOURCES["attributes"] if has_attributes else [])
    if any(step.tool == "fit_intensity" for step in steps):
        sources += _SOURCES["covariates"]
    return sorted(sources)
