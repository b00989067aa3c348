"""The words of ``intensity``."""

from geopp.core.geometry.pattern import Pattern
from geopp.core.statistics.density.intensity import Smoother
from geopp.toolkit.density import smoother_phrase
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.text import density_unit, number, quantity


def verdict_of(pattern: Pattern, smoother: Smoother, low: float, high: float, unit: str) -> str:
    """State the range of the density, and its mean."""
    area, per_area = density_unit(high, unit)
    # A Gaussian never quite reaches zero, which is not worth a figure such as 3e-17.
    return (
        f"With {smoother_phrase(smoother, unit)}, the density of events ranges from "
        f"{number(area * low if low > 1e-4 * high else 0)} to {number(area * high)} {per_area}, "
        f"around a mean of {number(area * pattern.intensity)}."
    )


def method_of(
    pattern: Pattern, smoother: Smoother, surface: Raster, unit: str, *, is_chosen: bool
) -> str:
    """Say for a paper how the surface was made; ``is_chosen`` if its bandwidth was not given."""
    return (
        f"The intensity of {events_in(pattern, unit)} was estimated on cells of "
        f"{quantity(surface.cell_width, unit)} with {smoother_phrase(smoother, unit)}, divided "
        "by its share in the region."
    ) + (" The bandwidth was chosen by likelihood cross-validation." if is_chosen else "")
