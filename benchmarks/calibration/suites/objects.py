"""Plants with size: 60 shrubs of 2 to 4 m in radius, and 150 recruits. To save time, each test
has 39 simulations unless recruits are sheltered. All else is at the defaults.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely
from scipy.spatial.distance import cdist

import geopp
from benchmarks.calibration.harness import Case, rejects, run_options
from benchmarks.calibration.patterns import GROUNDS, PLOTS, Floats, poisson, thomas

_SHRUBS, _RECRUITS, _TUFT = 60, 150, 1.2


class Stand(NamedTuple):
    """Shrubs, and recruits that are clumped unless shrubs shelter them."""

    plot: str
    ground: str = "flat"
    #: The radius of a recruit; NaN if none was measured.
    radius: float = _TUFT
    #: Whether recruits can grow under shrubs and under each other.
    under: bool = True
    #: The share of the recruits that grow only under a shrub, or else only next to one.
    sheltered: float = 0.0

    def __str__(self) -> str:
        kind = "points" if np.isnan(self.radius) else "tufts"
        where = "also under shrubs" if self.under else "never overlapping"
        words = f"{self.ground}, {self.plot}; clumped {kind}, {where}"
        return f"{words}; {self.sheltered:.0%} sheltered" if self.sheltered else words

    def draw(self, rng: np.random.Generator) -> geopandas.GeoDataFrame:
        """Return the plants."""
        where, size = (GROUNDS[self.ground], PLOTS[self.plot]), np.nan_to_num(self.radius)
        radii = np.sort(rng.uniform(2, 4, _SHRUBS))[::-1]
        shrubs = _spaced(poisson(rng, 3000, *where), radii)

        def gaps(xy: Floats) -> Floats:
            return np.min(cdist(xy, shrubs) - radii, axis=1) - size

        near, wanted = poisson(rng, 3000, *where), round(self.sheltered * _RECRUITS)
        near = near[gaps(near) < -size if self.under else np.abs(gaps(near) - 0.5) < 0.5]
        clumps = thomas(rng, 10 * _RECRUITS, 12, 3, *where)
        if self.under:
            xy = np.vstack([near[:wanted], clumps])[:_RECRUITS]
        else:
            xy = np.vstack([near[:wanted], clumps[gaps(clumps) > 0]])
            xy = _spaced(xy, np.full(_RECRUITS, size))
        columns = {
            "kind": ["shrub"] * _SHRUBS + ["recruit"] * _RECRUITS,
            "radius": np.append(radii, np.full(_RECRUITS, self.radius)),
        }
        return geopandas.GeoDataFrame(columns, geometry=shapely.points(np.vstack([shrubs, xy])))


def _spaced(places: Floats, radii: Floats) -> Floats:
    """Give each radius in turn the next of the places at which its disc overlaps no earlier one."""
    xy = places[:1]
    for place in places[1:]:
        if np.all(np.hypot(*(xy - place).T) >= radii[: len(xy)] + radii[len(xy)]):
            xy = np.vstack([xy, place])
        if len(xy) == len(radii):
            return xy
    raise ValueError("The discs do not fit.")


def _between(stand: Stand, null: str, rng: np.random.Generator) -> bool | None:
    settings = {"types": "kind", "second": "recruit", "radius": "radius", "null": null}
    plants, plot = stand.draw(rng), PLOTS[stand.plot]
    options = run_options(rng) | ({} if stand.sheltered else {"simulations": 39})
    return rejects(geopp.objects(plants, plot, **settings, **options))


def _alone(
    tool: Callable[..., Any], plot: str, core: float, clumped: bool, rng: np.random.Generator
) -> bool | None:
    radii, outline = np.sort(rng.uniform(2, 4, _SHRUBS))[::-1], PLOTS[plot]
    xy = thomas(rng, 600, 6, 3, plot=outline) if clumped else poisson(rng, 3000, plot=outline)
    points = shapely.points(_spaced(xy, core * radii))
    shrubs = geopandas.GeoDataFrame({"radius": radii}, geometry=points)
    return rejects(tool(shrubs, outline, radius="radius", simulations=39, **run_options(rng)))


def cases() -> Iterator[Case]:
    """Yield the rows."""
    for null, stand in [
        ("antecedent", Stand("square")),
        ("antecedent", Stand("polygon")),
        ("antecedent", Stand("square", under=False)),
        ("antecedent", Stand("polygon", under=False)),
        ("antecedent", Stand("square", radius=np.nan, under=False)),
        ("heterogeneous", Stand("square", "ridge")),
        ("heterogeneous", Stand("polygon", "two hills")),
        ("heterogeneous", Stand("square", "ridge", under=False)),
        ("heterogeneous", Stand("polygon", "two hills", under=False)),
        ("antecedent", Stand("square", radius=np.nan, sheltered=0.5)),
        ("antecedent", Stand("polygon", sheltered=0.5)),
        ("antecedent", Stand("square", under=False, sheltered=0.5)),
        ("heterogeneous", Stand("square", "ridge", sheltered=0.5)),
        ("heterogeneous", Stand("polygon", "two hills", under=False, sheltered=0.5)),
    ]:
        measures = "power" if stand.sheltered else "false alarms"
        yield Case(f"`objects` null={null}", str(stand), partial(_between, stand, null), measures)
    yield Case(
        "`objects` null=antecedent",
        str(shared := Stand("square", "ridge")),
        partial(_between, shared, "antecedent"),
        "shared habitat",
    )
    for name, tool in [("`objects`", geopp.objects), ("`discs`", geopp.discs)]:
        for words, plot, core, clumped in [
            ("shrubs that overlap freely", "square", 0.0, False),
            ("shrubs that overlap freely", "polygon", 0.0, False),
            ("shrubs whose outer 30% may overlap", "square", 0.7, False),
            ("overlapping shrubs in clumps", "polygon", 0.0, True),
        ]:
            trial = partial(_alone, tool, plot, core, clumped)
            yield Case(name, f"{plot}; {words}", trial, "power" if clumped else "false alarms")
