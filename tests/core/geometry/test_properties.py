"""What must hold on any polygon: exact edge weights, ties that count, and invariance."""

import numpy as np
import pytest
from shapely.geometry import Point, Polygon

from geopp import Region, stats

hypothesis = pytest.importorskip("hypothesis")
given, st = hypothesis.given, hypothesis.strategies

quick = hypothesis.settings(max_examples=20, derandomize=True, deadline=None, database=None)
pytestmark = pytest.mark.filterwarnings("ignore:.*capped:geopp.GeoppWarning")
R = np.array([0.7, 1.9, 3.1, 4.3])
seeds = st.integers(0, 2**32 - 1)
#: An angle, a scale and a shift as large as the coordinates of a national grid.
motions = st.tuples(
    st.floats(0, 2 * np.pi),
    st.sampled_from([0.01, 0.3048, 1, 1000]),
    st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6)),
)


@st.composite
def outlines(draw):
    """The rings of a polygon with 4 to 12 corners around the origin, and perhaps a hole."""
    corners = draw(
        st.lists(st.tuples(st.floats(0, 0.4), st.floats(4, 10)), min_size=4, max_size=12)
    )
    turns, reaches = np.array(corners).T
    angles = 2 * np.pi * (np.arange(len(corners)) + turns) / len(corners)
    shell = np.column_stack([np.cos(angles), np.sin(angles)]) * reaches[:, None]
    return [shell, *([0.3 * shell] if draw(st.booleans()) else [])]


def region_of(rings):
    return Region(Polygon(rings[0], rings[1:]))


def moved(xy, motion):
    angle, scale, shift = motion
    cos, sin = np.cos(angle), np.sin(angle)
    return scale * (xy @ np.array([[cos, sin], [-sin, cos]]) + shift)


@quick
@given(outlines(), seeds, st.floats(0.05, 15))
def test_circles_and_discs_are_cut_as_shapely_cuts_them(rings, seed, radius):
    region = region_of(rings)
    centres = np.vstack([region.sample(3, np.random.default_rng(seed)), rings[-1][:1]])
    discs = [Point(centre).buffer(radius, 512) for centre in centres]
    shares = [disc.exterior.intersection(region.geometry).length / disc.length for disc in discs]
    areas = [disc.intersection(region.geometry).area for disc in discs]
    assert region.circle_share(centres, [radius])[:, 0] == pytest.approx(shares, abs=2e-3)
    assert region.disc_area(centres, [radius])[:, 0] == pytest.approx(areas, rel=1e-4)


@quick
@given(outlines(), seeds)
def test_each_pair_weighs_the_inverse_of_its_share_of_a_circle(rings, seed):
    region = region_of(rings)
    xy = region.sample(25, np.random.default_rng(seed))
    d = np.linalg.norm(xy[:, None] - xy, axis=2)[~np.eye(25, dtype=bool)].reshape(25, 24)
    weights = 1 / np.maximum(region.circle_share(xy, d), 0.01)
    expected = [region.area * np.mean(weights * (d <= r)) for r in R]
    assert stats.ripley_k(xy, region, R) == pytest.approx(expected, rel=1e-7)


@quick
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=2, max_size=40), motions)
def test_a_distance_equal_to_a_radius_counts_wherever_the_grid_lies(nodes, motion):
    nodes, squares = np.array(nodes), np.array([0, 1, 2, 4, 5, 25])
    apart = ((nodes[:, None] - nodes) ** 2).sum(axis=2)[~np.eye(len(nodes), dtype=bool)]
    within = apart.reshape(len(nodes), -1, 1) <= squares
    region = region_of([moved(np.array([(-1, -1), (9, -1), (9, 9), (-1, 9)]), motion)])
    xy, r = moved(nodes, motion), motion[1] * np.sqrt(squares)
    k = stats.ripley_k(xy, region, r, "none")
    assert k / region.area == pytest.approx(within.mean(axis=(0, 1)))
    assert stats.nearest_g(xy, region, r, "none") == pytest.approx(within.any(axis=1).mean(axis=0))


@quick
@given(outlines(), seeds, motions, st.sampled_from(["isotropic", "area", "wiegand", "border"]))
def test_curves_ignore_moving_turning_scaling_and_reordering(rings, seed, motion, correction):
    def curves(one, two, region, scale):
        r = scale * R
        return np.array(
            [
                stats.ripley_k(one, region, r, correction) / scale**2,
                stats.cross_k(one, two, region, r, correction) / scale**2,
                stats.pair_correlation(one, region, r, correction),
                stats.nearest_g(one, region, r, "border"),
                stats.nearest_g(one, region, r, "kaplan_meier"),
            ]
        )

    rng, region = np.random.default_rng(seed), region_of(rings)
    one, two = region.sample(30, rng), region.sample(20, rng)
    after = curves(
        moved(rng.permutation(one), motion),
        moved(rng.permutation(two), motion),
        region_of([moved(np.roll(ring, 1, axis=0)[::-1], motion) for ring in rings]),
        motion[1],
    )
    assert after == pytest.approx(curves(one, two, region, 1), rel=1e-6, abs=1e-6, nan_ok=True)


@quick
@given(seeds, st.integers(1, 6), st.sampled_from([1e-6, 1, 1e6]))
def test_the_global_test_keeps_its_level_on_tied_curves_in_any_order(seed, levels, scale):
    rng = np.random.default_rng(seed)
    curves = rng.integers(0, levels, (20, 5)).astype(float)
    p = [stats.global_envelope(curves[k], np.delete(curves, k, 0)).p_value for k in range(20)]
    assert np.all(np.sort(p) >= np.arange(1, 21) / 20 - 1e-12)
    again = stats.global_envelope(scale * curves[0], scale * rng.permutation(curves[1:]))
    assert again.p_value == p[0]
