"""``geopp.stats`` gives the tools' numbers, and a user's own statistic can build on it."""

import numpy as np
import pytest
from shapely.geometry import Polygon

import geopp
from geopp import Pattern, Region, stats

PLOT = Region(Polygon([(0, 0), (20, 0), (20, 9), (11, 9), (11, 18), (0, 16)]))
R = np.linspace(0.5, 3, 6)
XY = PLOT.sample(120, np.random.default_rng(2))
TYPES = np.repeat(["oak", "ash"], [50, 70])


@pytest.mark.parametrize(
    ("function", "tool", "statistic", "correction"),
    [
        *((stats.ripley_k, "ripley", "K", c) for c in ("isotropic", "area", "border")),
        (stats.pair_correlation, "ripley", "g", "wiegand"),
        (stats.nearest_g, "nearest", "G", "kaplan_meier"),
        (stats.empty_space_f, "nearest", "F", "border"),
    ],
)
def test_a_curve_is_that_of_the_tool(function, tool, statistic, correction):
    result = getattr(geopp, tool)(
        XY, PLOT, statistic=statistic, radii=R, correction=correction, simulations=0
    )
    assert function(XY, PLOT, R, correction) == pytest.approx(result["curve"]["observed"].values)


def test_cross_k_is_that_of_the_tool():
    trees = Pattern(XY, PLOT, TYPES)
    result = geopp.cross(trees, first="oak", second="ash", statistic="K", radii=R, simulations=0)
    assert stats.cross_k(XY[:50], XY[50:], PLOT, R) == pytest.approx(
        result["curve"]["observed"].values
    )


def test_the_envelope_is_that_of_the_tool():
    seen = []

    def k(pattern, r):
        seen.append(pattern.xy)
        return stats.ripley_k(pattern.xy, pattern.region, r)

    result = geopp.ripley(XY, PLOT, statistic=k, radii=R, simulations=39, seed=1, workers=1)
    simulated = [stats.ripley_k(xy, PLOT, R) for xy in seen if not np.array_equal(xy, XY)]
    test = stats.global_envelope(stats.ripley_k(XY, PLOT, R), simulated)
    assert test.p_value == result.summary["p_value"]
    assert test.lower == pytest.approx(result["curve"]["lower"].values)
    assert test.upper == pytest.approx(result["curve"]["upper"].values)


@pytest.mark.parametrize(
    "model",
    [
        {"null": "csr"},
        {"null": "heterogeneous", "bandwidth": 6},
        {"null": "hard_core"},
        {"null": "thomas", "rho": 0.05, "sigma": 1},
        {"null": lambda pattern, rng: pattern.region.sample(len(pattern), rng)},
    ],
)
def test_an_own_statistic_sees_the_types_and_marks_of_a_pattern(model):
    trees, seen = Pattern(XY, PLOT, TYPES, marks=np.arange(120)), []

    def oaks(pattern, r):
        seen.append(sorted(pattern.of_type("oak").marks))
        return stats.ripley_k(pattern.of_type("oak").xy, pattern.region, r)

    result = geopp.ripley(trees, statistic=oaks, radii=R, simulations=19, seed=1, **model)
    assert result["curve"]["observed"].values == pytest.approx(stats.ripley_k(XY[:50], PLOT, R))
    assert len(seen) >= 20
    assert all(marks == list(range(50)) for marks in seen)
