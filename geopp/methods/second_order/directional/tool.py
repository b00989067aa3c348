"""K by sector and a rose of neighbours: does the pattern have a direction?"""

from functools import partial
from typing import Annotated, Any, Literal

from geopp.core.statistics.search import search_between
from geopp.core.statistics.second_order import DIMENSIONS
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import curves_columns
from geopp.toolkit.estimators import STATISTIC_NAMES, check_pairs
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.messages import warn
from geopp.toolkit.nulls.window import cap_radii, default_ring_width
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii, RingWidth, rings_phrase
from geopp.toolkit.reporting.curves import events_in, how_tested
from geopp.toolkit.reporting.fields import CURVE_FIELDS, ENVELOPE, Field
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary
from geopp.toolkit.significance import EnvelopeTest
from geopp.toolkit.text import count

from .estimator import SectorCurves, azimuths, mean_axis, neighbour_shifts
from .figure import draw_directions
from .inference import tested_sectors
from .nulls import IsotropicNull
from .text import sector_name, verdict_of, warn_of_rounding, with_doubt_of_clumps

Sectors = Annotated[
    int,
    Option(
        "Number of sectors",
        "How many directions to tell apart between 0° and 180°. Four gives N–S, NE–SW, E–W and "
        "SE–NW. More sectors need more events.",
        at_least=2,
        at_most=36,
    ),
]
Statistic = Annotated[
    Literal["L", "K", "g"],
    Option(
        "Statistic",
        "K and L add up the neighbours within each distance; g looks at one ring at a time.",
        choices=STATISTIC_NAMES,
    ),
]
_SECTOR_FIELDS = {
    "sector": Field("Sector", "The number of the sector."),
    "azimuth": Field("Azimuth", "Its middle, clockwise from north.", "degrees"),
    **CURVE_FIELDS,
}
CURVES = Output("curves", "Curve of each sector", columns=_SECTOR_FIELDS)
CONTRASTS = Output(
    "contrasts", "Each sector against all sectors", optional=True, columns=_SECTOR_FIELDS
)
DIRECTIONS = Output(
    "directions",
    "Directions to nearest neighbours",
    columns={
        "azimuth": Field("Azimuth", "The middle of the class, clockwise from north.", "degrees"),
        **ENVELOPE,
    },
)
_QUESTION = "Are neighbours more common in some directions than in others?"


@tool(
    "Directional K and rose of neighbours",
    "Univariate",
    [CURVES, CONTRASTS, DIRECTIONS, STUDY_REGION],
    tags=["anisotropy", "isotropy", "sector", "orientation", "rose", "rows", "wind", "slope"],
    summary={
        "r_max": "Largest distance",
        "p_neighbours": "p of the directions to nearest neighbours",
        "mean_azimuth": "Mean direction to nearest neighbours, in degrees",
    },
    # With no model named, the default is to try clusters.
    when={name: {"null": ["thomas", None]} for name in ("rho", "sigma")},
    entries={
        "sectors": "The number of sectors into which 180° was divided.",
        "p_curves": "The p-value of any sector departing from the null model, as by mere clumping.",
        "p_neighbours": "The p-value of the directions to nearest neighbours.",
        "mean_azimuth": "The mean axis of those directions, in degrees clockwise from north.",
        "azimuth_strength": "How closely they follow that axis, from 0 to 1.",
    },
)
def directional(
    *,
    site: Site,
    sectors: Sectors = 4,
    statistic: Statistic = "L",
    radii: Radii,
    ring_width: RingWidth = None,
    null: IsotropicNull,
    test: EnvelopeTest,
) -> ToolResult:
    """Test whether a pattern has a direction, as rows, stripes or drawn-out clumps do.

    It estimates K, L or g in each sector of direction, and draws a rose of the directions to
    nearest neighbours. Directions are in degrees clockwise from the top of the map, and opposite
    ones count as the same.

    Round clumps lift the curves of all sectors and spread them apart, which is no direction. So the
    verdict comes from the contrasts: how far each sector lies from the mean of all, relative to how
    much that varies across the plot. A contrast above its envelope means that neighbours lie along
    that direction throughout the plot. Clumps can still line up by chance, so by default a clumped
    pattern is tested against round clusters fitted to it. The rose has its own test, which looks
    only at the shortest distances.

    Sources: Dale (1999); Illian et al. (2008); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> rows = [(x + 0.5, 5 * y + 2.5) for x in range(20) for y in range(4)]
    >>> geopp.directional(rows, (0, 0, 20, 20), simulations=0).summary["mean_azimuth"]
    90.0
    """
    pattern, unit = site.pattern(), site.unit
    radii = cap_radii(null.window(pattern, unit), radii)
    r = radii.for_pattern(pattern)
    if statistic == "g":
        ring_width = ring_width or default_ring_width(radii, r)
    estimator = SectorCurves(statistic, r, sectors, pattern.region, ring_width)
    check_pairs(search_between(pattern.xy, None, estimator.distances[-1]), test.simulations)
    if ring_width is not None and estimator.rings is None:
        warn(f"ring_width has no effect on {statistic}; it is for g.")
    model = null.model(pattern, unit, test.simulations)
    curves, contrasts, neighbours = tested_sectors(estimator, pattern, model, test)
    shifts, weights = neighbour_shifts(pattern)
    warn_of_rounding(shifts, weights, pattern)
    names = [sector_name(azimuth) for azimuth in azimuths(sectors)]
    by_name = dict(zip(names, contrasts, strict=True))
    said = verdict_of(by_name, neighbours, model, unit, statistic)
    said = with_doubt_of_clumps(said, curves, contrasts[0], model)
    keys: dict[str, Any] = {"sector": names, "azimuth": azimuths(sectors)}
    tables = {
        CURVES.name: Layer(curves_columns(curves, **keys)),
        **({CONTRASTS.name: Layer(curves_columns(contrasts, **keys))} if test.simulations else {}),
        DIRECTIONS.name: Layer(
            {
                "azimuth" if name == "r" else name: values
                for name, values in neighbours.columns().items()
            }
        ),
        STUDY_REGION.name: Layer.of_region(pattern.region),
    }
    rings = f" and {rings_phrase(estimator.rings, unit)}" if estimator.rings else ""
    contrasted = (
        ", and each sector's standardised contrast with their mean" if test.simulations else ""
    )
    return ToolResult(
        verdict=said.text,
        method=(
            f"{statistic} in {count(sectors, 'sector')} for {events_in(pattern, unit)}, with the "
            f"translation edge correction{rings}{contrasted}. "
            f"{how_tested(contrasts[0], model, unit)}"
        ),
        n=len(pattern),
        pattern=pattern,
        area=pattern.region.area,
        tables=tables,
        draw=partial(
            draw_directions,
            pattern=pattern,
            rose=neighbours,
            curves=dict(zip(names, curves, strict=True)),
            contrasts=by_name if test.simulations else {},
            y_label=with_unit(f"{statistic}(r)", unit, DIMENSIONS[statistic]),
            unit=unit,
            verdict=said.text,
        ),
        p_value=contrasts[0].p_value,
        finding=said.finding,
        summary={
            "statistic": statistic,
            "sectors": sectors,
            "correction": "translation",
            "r_max": float(r[-1]),
            **({"ring_width": estimator.rings.width} if estimator.rings else {}),
            "p_curves": curves[0].p_value,
            "p_neighbours": neighbours.p_value,
            **dict(
                zip(
                    ("mean_azimuth", "azimuth_strength"),
                    mean_axis(shifts, weights),
                    strict=True,
                )
            ),
            **setup_summary(test, model),
            "question": _QUESTION,
            "envelope": test.envelope,
        },
    )
