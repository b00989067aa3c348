"""Lacunarity by gliding box: how gappy is a transect or a region, at each scale?"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from geopp.methods.lines.inputs.transect import TransectSite
from geopp.methods.lines.text import TRANSECT_ENTRIES
from geopp.toolkit import limits
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import envelope_of, warn_of_untested
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import Exclude, Outline, Site
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii
from geopp.toolkit.reporting.curves import CurveText, tested_curve
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.figures.style import with_unit
from geopp.toolkit.reporting.outputs import CURVE, CURVE_SUMMARY, STUDY_REGION
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.wording import Wording
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import quantity

from .figure import draw_lacunarity
from .inputs import along_transect, chosen_space, over_region

Space = Annotated[
    Literal["region", "transect"] | None,
    Option(
        "Space",
        "Where the box glides. It is needed only if the inputs allow both.",
        choices={"region": "A square over the region", "transect": "A bar along the transect"},
        advanced=True,
    ),
]
CellSize = Annotated[
    float | None,
    Option(
        "Cell size",
        "The step by which the box moves; its sides are whole numbers of cells. By default, the "
        "step between the sizes of the box.",
        distance=True,
        above=0,
        advanced=True,
    ),
]

_CURVE = replace(
    CURVE,
    columns={
        **CURVE_FIELDS,
        "r": Field("Box size", "The side of the gliding box.", "length"),
        "boxes": Field("Boxes", "The number of positions of the box."),
    },
)


@tool(
    "Lacunarity",
    "Other spaces",
    [_CURVE, replace(STUDY_REGION, optional=True)],
    tags=["gliding box", "gaps", "texture", "transect", "moving window"],
    summary=CURVE_SUMMARY,
    when={
        name: {"region": False, "lines": True, "position": True, "space": ["transect"]}
        for name in ("start", "end", "tolerance")
    },
    reworded={
        "r_max": (
            "Largest box",
            "The side of the largest box. By default, a quarter of the transect or of the "
            "region's shorter side.",
        ),
        "steps": (
            "Number of box sizes",
            "How many evenly spaced sizes there are up to the largest.",
        ),
        "radii": (
            "List of box sizes",
            "Increasing sides of the box, in place of the largest box and the number of sizes.",
        ),
    },
    entries={
        "space": "Where the box glided: region or transect.",
        "r_max": "The side of the largest box.",
        "cell_size": "The step by which the box moved.",
        **TRANSECT_ENTRIES,
    },
)
def lacunarity(
    *,
    site: TransectSite,
    region: Outline = None,
    exclude: Exclude = None,
    space: Space = None,
    radii: Radii,
    cell_size: CellSize = None,
    test: EnvelopeTest,
) -> ToolResult:
    """Measure how unevenly events fill a transect or a region, for boxes of many sizes.

    A box of side r glides over the region, or along the transect, and counts the events at each
    position that lies wholly inside. Lacunarity is the mean squared count over the square of the
    mean count: 1 if every box holds the same number, and higher the more gaps there are.

    It falls with the size of the box and with density even for a random pattern, so read it
    against the envelope. Above it the pattern is clumped and gappy; below it, regular. A bend in
    the log-log curve hints at the size of the clumps, but not precisely.

    Sources: Allain and Cloitre (1991); Plotnick et al. (1996); Dale and Fortin (2014).

    Examples
    --------
    >>> import geopp
    >>> result = geopp.lacunarity(
    ...     [0.5, 1.5], start=0, end=4, radii=[1, 3], cell_size=1, simulations=0
    ... )
    >>> result["curve"]["observed"].round(3).tolist()
    [2.0, 1.111]
    """
    if chosen_space(site, region, exclude, space) == "region":
        setting = over_region(
            Site(site.points, region, exclude, rounding=site.rounding), radii, cell_size
        )
    else:
        setting = along_transect(site, radii, cell_size)
    box, unit, n = setting.box, site.unit, len(setting.data)
    limits.BOX_POSITIONS.check(
        box.room.size * len(box.sides) * (test.simulations + 1),
        "Raise cell_size, or lower steps or simulations.",
    )
    trials = run_trials(box, setting.model, setting.data, test)
    envelope = envelope_of(box.radii, trials, box.under_randomness(n, setting.measure), test)
    warn_of_untested(envelope, "no box of that size fits inside and holds an event. Lower r_max.")
    curve_text = CurveText(
        "Lacunarity",
        "Lacunarity Λ(r)",
        f"Lacunarity of {setting.described}, by a gliding box that moves in steps of "
        f"{quantity(box.cells.size, unit)}.",
        Wording(
            above="more gappy (clumped)",
            below="more even",
            scales="box sizes",
            higher="the pattern is more gappy",
        ),
        "Box size r",
        scales=("box size", "box sizes"),
    )
    result = tested_curve(
        envelope,
        setting.model,
        curve_text,
        unit,
        n=n,
        area=setting.measure if box.dimensions == 2 else math.nan,
        draw_map=setting.draw_map,
        tables={CURVE.name: Layer(envelope.columns() | {"boxes": box.positions}), **setting.tables},
        summary={"cell_size": box.cells.size, **setting.summary},
    )
    draw = partial(
        draw_lacunarity,
        draw_map=setting.draw_map,
        envelope=envelope,
        labels=(with_unit(curve_text.x_name, unit), curve_text.y_label),
        verdict=result.verdict,
    )
    return replace(result, draw=draw)
