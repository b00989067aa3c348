"""Death, infection or flowering: is it clumped, tied to crowding, or commoner near adults?"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np

from geopp.core.geometry.ordering import in_map_order
from geopp.core.statistics.radii import Rings
from geopp.core.statistics.search import search_between
from geopp.toolkit.declare import tool
from geopp.toolkit.envelopes import curves_columns
from geopp.toolkit.estimators import PairCorrection, check_pairs, correction_phrase
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import FixedSite
from geopp.toolkit.inputs.strata import StrataNames, strata_of
from geopp.toolkit.messages import notice
from geopp.toolkit.options import Option
from geopp.toolkit.radii import Radii, RingWidth, rings_phrase, warn_of_reach
from geopp.toolkit.reporting.curves import events_in
from geopp.toolkit.reporting.fields import CURVE_FIELDS, Field
from geopp.toolkit.reporting.outputs import STUDY_REGION, Output
from geopp.toolkit.reporting.results import ToolResult
from geopp.toolkit.reporting.verdict import setup_summary, tested_against
from geopp.toolkit.significance import EnvelopeTest, run_trials
from geopp.toolkit.text import count, listing, quantity

from .estimator import FateCurves
from .figure import draw_fates
from .inference import joint_test
from .inputs import adults_in, check_apart, plants_at_risk
from .nulls import FateShuffling
from .text import QUESTIONS, verdict_of

Fates = Annotated[
    str,
    Option(
        "Fate attribute",
        "The attribute that holds what became of each plant, such as dead or alive.",
        attribute_of="points",
    ),
]
Fate = Annotated[
    Sequence[str],
    Option(
        "The fate",
        "The value, or several values, to ask about, such as dead.",
        values_of="types",
    ),
]
Spared = Annotated[
    Sequence[str] | None,
    Option(
        "Spared",
        "The values that count as spared, such as alive. Plants with any other, such as not yet "
        "recruited or not found, are left out. It is needed unless only one value is left.",
        values_of="types",
    ),
]
Around = Annotated[
    Layer | None,
    Option(
        "Adults",
        "A layer of adults, nurse plants or sources of infection: is the fate commoner near them?",
        geometry=("point",),
    ),
]
Habitats = Annotated[
    Layer | None,
    Option(
        "Habitats",
        "Polygons between which the rate of the fate may differ. Fates are shuffled within each.",
        geometry=("polygon",),
    ),
]
HabitatsValue = Annotated[
    str | None,
    Option(
        "Habitat attribute",
        "Polygons with the same value of this attribute are one habitat. By default each polygon "
        "is its own.",
        attribute_of="habitats",
    ),
]
CURVES = Output(
    "curves",
    "Curves of the fate",
    columns={
        "statistic": Field(
            "Statistic",
            "Which curve: p11, p12, crowding or around.",
            words={
                name: f"{each.title.format(adults='adults')} {each.y_label}"
                for name, each in QUESTIONS.items()
            },
        ),
        **CURVE_FIELDS,
    },
)
_TEST = (
    "global envelopes by rank length and area, adjusted for the number of curves by the least p in "
    "each simulation; for crowding and adults, the fates were dealt out in patches with a fitted "
    "covariance"
)


@tool(
    "Fate of plants: mortality, infection, flowering",
    "Bivariate",
    [CURVES, STUDY_REGION],
    question="What happens to single plants?",
    tags=["mortality", "survival", "mark connection", "density dependence", "Janzen-Connell"],
    summary={
        "r_max": "Largest distance",
        "share": "Share of the plants with the fate",
        "p_clumping": "Adjusted p of clumping",
        "p_crowding": "Adjusted p of crowding",
    },
    defaults={"simulations": 999},
    entries={
        "first": "The name of the fate.",
        "n_first": "The number of plants with the fate.",
        "share": "Their share of all plants.",
        "n_around": "The number of adults, from the layer around.",
        "n_habitats": "The number of habitats within which fates were shuffled.",
        "patchiness": (
            "The share of the variance in the risk of the fate that comes in patches, which the "
            "tests of crowding and adults allow for."
        ),
        "p_clumping": "The adjusted p-value of p11: is the fate clumped?",
        "p_mixing": "The adjusted p-value of p12: does it keep apart from the rest?",
        "p_crowding": (
            "The adjusted p-value of crowding: does it depend on the number of neighbours?"
        ),
        "p_around": "The adjusted p-value of around: does it depend on the distance to an adult?",
    },
)
def fate(
    *,
    site: FixedSite,
    types: Fates,
    first: Fate,
    around: Around = None,
    habitats: Habitats = None,
    habitats_value: HabitatsValue = None,
    radii: Radii,
    correction: PairCorrection = "isotropic",
    ring_width: RingWidth = None,
    test: EnvelopeTest,
    second: Spared = None,
    strata: StrataNames = None,
) -> ToolResult:
    """Test whether a fate, such as death, is clumped, follows crowding, or is common near adults.

    The plants stay in place and their fates are shuffled, so clumping of the plants themselves
    does not count. If the rate differs between habitats, give those, and each keeps its own.
    If it depends on size or species, name those attributes as strata. The tests of crowding and of
    adults deal the fates out in patches like the observed ones, so a patch that happens to cover a
    clump is no finding.

    p11 is the share of pairs at each distance in which both plants have the fate, and is high if
    it is clumped. p12 is the share in which only the first has it, and is low if the fate keeps
    apart from the rest. Crowding is positive where plants with the fate have more neighbours than
    the others. With adults, a fourth curve is the share of plants with the fate at each distance
    from one. One test covers all the curves, so asking several questions adds no false alarms.

    Sources: Raventós, Wiegand and De Luis (2010); Wiegand and Moloney (2014).

    Examples
    --------
    >>> import geopp
    >>> plot = geopp.Region.box(0, 0, 10, 10)
    >>> row = geopp.Pattern([(4, 5), (5, 5), (6, 5)], plot, types=["dead", "dead", "alive"])
    >>> result = geopp.fate(row, types="type", first="dead", radii=[1], simulations=0)
    >>> result["curves"]["observed"].round(2).tolist()
    [0.5, 0.25, 3.98]
    """
    plants, unit = in_map_order(plants_at_risk(site.pattern(types), first, second)), site.unit
    adults = None if around is None else adults_in(around, plants)
    if adults is not None:
        check_apart(plants, adults)
    classes = strata_of(plants, strata, plants.codes, site.points)
    r = radii.for_pattern(plants)
    rings = Rings.around(r, ring_width)
    warn_of_reach(plants, float(r[-1]), unit)
    for others in [None] if adults is None else [None, adults.xy]:
        check_pairs(search_between(plants.xy, others, rings.edges[-1]), test.simulations)
    model = FateShuffling(plants, adults, classes, habitats, habitats_value, float(r[-1]))
    estimator = FateCurves(plants, adults, rings, correction)
    trials = run_trials(estimator, model, plants, test)
    # Within classes the expected curves are not flat, and only simulations can tell them.
    theory = estimator.under_random_labelling() * (1 if model.strata is None else np.nan)
    joint = joint_test(r, trials, theory, test)
    envelopes = dict(zip(estimator.names, joint.envelopes, strict=True))
    if thin := [name for name, one in envelopes.items() if not one.tested.all()]:
        notice(
            f"Some rings hold no pair, so the curves {listing(thin)} have no value or test there. "
            "Raise ring_width."
        )
    name, n_fate = plants.labels[0], int(np.count_nonzero(plants.codes == 0))
    adults_name = "the adults"
    if around is not None and around.name not in ("", "around"):
        adults_name = f"'{around.name.rpartition(': ')[2]}'"  # the layer, without its file
    verdict, finding = verdict_of(envelopes, joint, model, name, adults_name, unit)
    near = "" if adults is None else f", and its share around {count(len(adults), 'adult')},"
    return ToolResult(
        verdict=verdict,
        method=(
            f"Of {events_in(plants, unit)}, {n_fate:,} have the fate '{name}'. Its mark "
            f"connections p₁₁ and p₁₂ and the difference g₁,₁₊₂ − g₂,₁₊₂{near} were estimated in "
            f"{rings_phrase(rings, unit)} up to {quantity(r[-1], unit)}, with "
            f"{correction_phrase(correction)}."
            f"{tested_against(test, model.description, _TEST, 'The curves were')}"
        ),
        n=len(plants),
        pattern=plants,
        area=plants.region.area,
        tables={
            CURVES.name: Layer(curves_columns([*envelopes.values()], statistic=estimator.names)),
            STUDY_REGION.name: Layer.of_region(plants.region),
        },
        draw=partial(
            draw_fates,
            plants=plants,
            adults=adults,
            adults_name=adults_name,
            envelopes=envelopes,
            unit=unit,
            verdict=verdict,
        ),
        p_value=joint.p_value,
        finding=finding,
        summary={
            "first": name,
            "n_first": n_fate,
            "share": n_fate / len(plants),
            **({} if adults is None else {"n_around": len(adults)}),
            **{QUESTIONS[name].key: one.p_value for name, one in envelopes.items()},
            "correction": correction,
            "r_max": float(r[-1]),
            "ring_width": rings.width,
            **setup_summary(test, model),
            "envelope": test.envelope,
        },
    )
