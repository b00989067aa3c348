"""Density against a covariate: does it follow elevation, soil, or the distance to water?"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import source_rows
from geopp.core.geometry.region import Region
from geopp.methods.habitat.classes import are_declared
from geopp.methods.habitat.covariates import Covariate, DistanceCovariate
from geopp.methods.habitat.coverage import MISSING_ENTRIES, missing_summary
from geopp.methods.habitat.directions import Directions, is_direction
from geopp.methods.habitat.inputs import (
    covariate_of,
    name_of,
    require_values,
)
from geopp.methods.habitat.nulls import HabitatNull, habitat_null
from geopp.toolkit.declare import tool
from geopp.toolkit.inputs.grid_tables import GridPoints
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.lists import short_name
from geopp.toolkit.inputs.raster import Raster
from geopp.toolkit.inputs.raster_file import RasterFile
from geopp.toolkit.inputs.site import Site
from geopp.toolkit.options import Option
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import ENVELOPE, Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output, Style
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary
from geopp.toolkit.significance import EnvelopeTest, run_trials

from .estimator import DensityCurve, mean_of
from .figure import axis_labels, draw_covariate
from .inference import CovariateTest
from .text import method_of, verdict_of

CURVE = Output(
    "curve",
    "Density against the covariate",
    columns={
        "value": Field("Covariate", "The value of the covariate."),
        **{
            name: field._replace(unit="density") if field.unit else field
            for name, field in ENVELOPE.items()
        },
    },
)
EVENTS = Output(
    "events",
    "Events with their covariate",
    "point",
    Style("sequential", "value"),
    columns={
        "value": Field("Covariate", "The value of the covariate at the event."),
        "share_below": Field("Share below", "The share of the region with a lower value."),
    },
    has_more_columns=True,
)


@dataclass(frozen=True)
class OneCovariate:
    """The parameters that say which covariate to use."""

    covariate: Annotated[
        Layer | Raster | RasterFile | None,
        Option(
            "Covariate",
            "A raster, a regular table of x, y and a value, or polygons with a number, such as "
            "elevation or soil pH. It may be in any CRS and far larger than the region.",
            geometry=("polygon",),
            unless={"distance_to": True},
        ),
    ] = None
    covariate_value: Annotated[
        str | None,
        Option(
            "Covariate attribute",
            "The attribute that holds the number; or a raster's band, by name or number.",
            attribute_of="covariate",
            numeric=True,
        ),
    ] = None
    distance_to: Annotated[
        Layer | None,
        Option(
            "Layer to take distances to",
            "Streams, roads, trees or any other layer: the covariate is the exact distance to its "
            "nearest feature, inside the region or not.",
            geometry=("point", "line", "polygon"),
            keep_outside=True,
        ),
    ] = None
    circular: Annotated[
        bool,
        Option(
            "Compass direction",
            "Whether the covariate is a direction in degrees or radians, in which 359° lies "
            "beside 0°. One that is named like aspect is taken so anyway.",
            when={"covariate": True},
        ),
    ] = False
    linear: Annotated[
        bool,
        Option(
            "Plain quantity",
            "Whether it is a plain quantity, though it looks like classes or directions.",
            when={"covariate": True},
            advanced=True,
        ),
    ] = False
    grid_points: GridPoints = None

    def over(self, region: Region) -> Covariate:
        """Return the covariate, checked against the region."""
        source = self.covariate
        found: Covariate | None = None
        if source is None and self.distance_to is not None:
            name = short_name(self.distance_to.name)
            name = "the layer" if name in ("", "distance_to") else name  # a frame has no name
            found = DistanceCovariate(self.distance_to, name, region)
        elif source is not None and self.distance_to is None:
            name = name_of(source, self.covariate_value, "covariate")
            found = covariate_of(
                source, self.covariate_value, name, region, "covariate_value", as_classes=False
            )
        if found is None:
            raise GeoppError(
                "Give either covariate (a raster or polygons) or distance_to (any layer). For "
                "several at once, use fit_intensity."
            )
        if found.labels:
            raise GeoppError(
                f"'{found.name}' holds names, such as '{found.labels[0]}', and a covariate must "
                "hold numbers. For classes, use the tool habitat."
            )
        require_values(found)
        if self.circular and self.linear:
            raise GeoppError("The covariate cannot be both circular and linear. Choose one.")
        if self.linear:
            return found
        if self.circular or is_direction(found, "Set circular if it is one, and else linear."):
            return Directions(found)
        if are_declared(found):
            names = f", such as '{next(iter(found.classes.values()))}'" if found.classes else ""
            raise GeoppError(
                f"'{found.name}' holds classes{names}, by what its file declares. For classes, use "
                "the tool habitat. If its numbers are a quantity, set linear."
            )
        return found


@tool(
    "Density against a covariate",
    "Habitat",
    [CURVE, EVENTS, STUDY_REGION],
    tags=["elevation", "slope", "soil", "distance", "rhohat", "AUC", "Berman", "raster"],
    summary={
        "auc": "AUC",
        "mean_at_events": "Mean at the events",
        "mean_in_region": "Mean in the region",
    },
    entries={
        "covariate": "The name of the covariate.",
        "auc": (
            "The chance that an event has a higher value than a random place; 0.5 for no effect."
        ),
        "mean_at_events": "The mean of the covariate at the events.",
        "mean_in_region": "Its mean over the region.",
        "p_auc": "The p-value of the AUC alone.",
        "p_curve": "The p-value of the curve alone. p_value allows for both tests.",
        "bandwidth": "The smoothing of the curve, in the covariate's unit; NaN if there is none.",
        **MISSING_ENTRIES,
    },
)
def covariate(
    *,
    site: Site,
    which: OneCovariate,
    bandwidth: Annotated[
        float | None,
        Option(
            "Bandwidth",
            "The standard deviation of the smoothing, in the covariate's unit. By default, "
            "Silverman's rule on its values in the region.",
            above=0,
            advanced=True,
        ),
    ] = None,
    steps: Annotated[
        int,
        Option("Steps", "How many values the curve has.", at_least=2, at_most=1000, advanced=True),
    ] = 50,
    null: HabitatNull = "shift",
    test: EnvelopeTest,
) -> ToolResult:
    """Test whether density follows a raster, a number in polygons, or the distance to a layer.

    The curve is the density of events at each value of the covariate. The AUC is the chance that
    an event has a higher value than a random place: 0.5 for no effect. One p-value covers both.

    A clump that happens to lie on a ridge is one piece of evidence, however many plants it has.
    So the pattern is compared with itself, shifted whole to other places in the region.

    For classes such as soil types, use habitat. For several covariates at once, or the size of
    an effect, use fit_intensity.

    Source: Baddeley, Chang, Song and Turner (2012).

    Examples
    --------
    >>> import geopp
    >>> from shapely.geometry import LineString
    >>> stream = LineString([(0, 0), (0, 10)])
    >>> trees = [(1, 2), (2, 5), (3, 8)]
    >>> result = geopp.covariate(trees, (0, 0, 10, 10), distance_to=stream, simulations=0)
    >>> result.summary["mean_at_events"], round(result.summary["auc"], 2)
    (2.0, 0.2)
    """
    pattern, unit = site.pattern(), site.unit
    ground = which.over(pattern.region)
    circular = isinstance(ground, Directions)
    ground.check_events(pattern.xy)
    values, distribution = ground.at(pattern.xy), ground.distribution
    missing = missing_summary([ground.name], distribution.area, pattern.region, values)
    known = values[~np.isnan(values)]
    area = pattern.region.area * (1 - missing["region_missing"])
    curve, model = (
        DensityCurve(ground, len(known), steps, bandwidth),
        habitat_null(null, pattern, ground),
    )
    trials = run_trials(curve, model, pattern, test)
    found = CovariateTest.of(curve.z, trials, len(known) / area, test, has_auc=not circular)
    means = (
        mean_of(known, None, circular=circular),
        mean_of(*distribution, circular=circular),
    )
    verdict, finding = verdict_of(found, ground, means, model)
    columns = found.envelope.columns()
    events = site.points.take(source_rows(pattern))
    return ToolResult(
        verdict=verdict,
        method=method_of(found, curve, ground.phrase, events_in(pattern, unit), model),
        n=len(known),
        area=area,
        tables={
            CURVE.name: Layer({"value": columns.pop("r"), **columns}),
            EVENTS.name: events.with_columns(
                {"value": values, "share_below": curve.share_below(values)}
            ),
            STUDY_REGION.name: Layer.of_region(pattern.region),
        },
        draw=partial(
            draw_covariate,
            covariate=ground,
            pattern=pattern,
            found=found,
            unit=unit,
            verdict=verdict,
        ),
        p_value=found.p_value,
        finding=finding,
        summary={
            "covariate": ground.phrase,
            "auc": found.auc,
            "mean_at_events": means[0],
            "mean_in_region": means[1],
            "p_auc": found.p_auc,
            "p_curve": found.envelope.p_value,
            "bandwidth": curve.bandwidth or np.nan,
            **missing,
            **setup_summary(test, model),
            "envelope": test.envelope,
            "envelope_level": found.envelope.level,
        },
        axis_labels=axis_labels(ground, unit),
    )
