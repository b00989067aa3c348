"""The step that asks whether the layers given explain the density."""

from geopp.core.geometry.pattern import Pattern
from geopp.methods.habitat.fit_intensity.inputs import Predictors
from geopp.methods.habitat.fit_intensity.tool import fit_intensity
from geopp.toolkit.messages import muted

from .steps import Steps

_HOW_TO_READ = (
    "An interval that does not cross 1 is an effect that clumping alone does not explain. The "
    "residual map shows what the covariates miss, and the curve whether clumping is left once they "
    "are allowed for. For the shape of one effect, use covariate; for each species, use habitat."
)


def covariate_steps(steps: Steps, predictors: Predictors) -> list[str]:
    """Fit a model of the covariates, if any were given, and return what it finds."""
    if not any(vars(predictors).values()):
        return []
    return [steps.take("Covariates", _HOW_TO_READ, fit_intensity, **vars(predictors)).verdict]


def check_covariates(predictors: Predictors, pattern: Pattern) -> None:
    """Refuse a wrong name or attribute before the work."""
    if any(vars(predictors).values()):
        with muted():
            predictors.over(pattern.region)
