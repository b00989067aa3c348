"""Finding the treatment of each plot, for ``compare``."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from geopp.core.errors import GeoppError
from geopp.core.markup import verbatim
from geopp.toolkit.inputs.site import warn_of_case
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.text import count, listing, suggestion

from .splitting import Group, Splitter


class Treatments(NamedTuple):
    """What is compared with what."""

    #: The attribute that holds the treatments, and its value for each group.
    name: str
    values: list[str]
    #: The attributes, such as species, for each of whose values there is a comparison of its own.
    strata: tuple[str, ...]


def treatments_of(
    splitter: Splitter, groups: list[Group], compare: str, replicate: str | None
) -> Treatments:
    """Look the attribute up in the region first, and check that each plot has one value of it."""
    owners = [key for key in dict.fromkeys(["region", splitter.main]) if key in splitter.layers]
    owner = next((key for key in owners if splitter.layers[key].find(compare)), None)
    if owner is None:
        known = [name for key in owners for name in splitter.layers[key].columns]
        raise GeoppError(
            f"compare names '{compare}', which is no attribute of the region or the "
            f"{splitter.main}.{suggestion(compare, known)} The attributes are: {listing(known)}."
        )
    name = str(splitter.layers[owner].find(compare))
    if replicate is None or replicate == name:
        raise GeoppError(
            f"Plots are the replicates of '{name}', so by must name the attribute that tells the "
            "plots apart, or be 'region'. If `by` names several attributes of the points, name the "
            "plots' in `pool` too."
        )
    texts, values = splitter.layers[owner].texts(name), []
    for group in groups:
        found = sorted(set(texts[group.rows[owner]].tolist()) - {""})
        if len(found) > 1:
            raise GeoppError(
                f"A plot must have one value of '{name}', but {verbatim(group.label)} has "
                f"{listing(found, 5)}. If plots of different treatments share a name, add "
                f"'{name}' to `by`. To compare kinds of events within plots, use `tool:cross` or "
                "`tool:multitype`."
            )
        values.append(found[0] if found else "")
    _check_values(name, values)
    of_plots = {*splitter.of_plots, replicate, name}
    treatments = Treatments(name, values, tuple(n for n in splitter.names if n not in of_plots))
    _check_independent(groups, treatments, splitter)
    return treatments


def _check_values(name: str, values: list[str]) -> None:
    distinct = sorted(set(values) - {""})
    if len(distinct) < 2:
        raise GeoppError(
            f"A comparison needs two values of '{name}' or more, and the plots have "
            f"{listing(distinct)}. Choose another attribute for `compare`."
        )
    warn_of_case(distinct, f"values of '{name}'")
    if missing := values.count(""):
        warn(f"Did not compare {count(missing, 'group')} with no value of '{name}'.")


def _check_independent(groups: list[Group], treatments: Treatments, splitter: Splitter) -> None:
    """Catch one plot that serves several treatments, as its species or its censuses would."""
    name, treatments_in = treatments.name, defaultdict(set)
    naming = [other for other in splitter.names if other not in (name, *treatments.strata)]
    for group, value in zip(groups, treatments.values, strict=True):
        treatments_in[tuple(group.key[other] for other in naming)].add(value)
    if name in splitter.of_plots or all(len(found - {""}) < 2 for found in treatments_in.values()):
        return
    if splitter.of_plots or _share_plants(groups, naming, treatments, splitter):
        raise GeoppError(
            f"Some plots hold several values of '{name}', so those are no independent replicates. "
            "`compare` needs an attribute of whole plots. To compare kinds of events within plots, "
            "use `tool:cross` or `tool:multitype`."
        )
    notice(
        f"Some values of {listing(naming)} occur with several values of '{name}', and were taken "
        "as separate plots that share a name. If they are the same plots, the comparison does not "
        "hold."
    )


def _share_plants(
    groups: list[Group], naming: list[str], treatments: Treatments, splitter: Splitter
) -> bool:
    """Tell whether plots of one name have most positions in common, as two censuses do."""
    points = splitter.layers[splitter.main].points
    if points is None:
        return False
    places = points[:, 0] + 1j * points[:, 1]
    earlier: dict[tuple[str, ...], np.ndarray] = {}
    shares: list[float] = []
    for group in groups:
        key = tuple(group.key[name] for name in (*naming, *treatments.strata))
        own = places[group.rows[splitter.main]]
        if key in earlier:
            shares.append(len(np.intersect1d(own, earlier[key])) / min(len(own), len(earlier[key])))
        earlier[key] = own
    return bool(shares and np.median(shares) > 0.5)
