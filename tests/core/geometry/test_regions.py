import pickle

import numpy as np
import pytest
from scipy.stats import chisquare
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Polygon, box

from geopp import GeoppError, Pattern, Region
from geopp.core.geometry.cells import Cells
from geopp.core.geometry.region import shape_of
from tests.support import AWKWARD, random_points

RAGGED = np.linspace(0, 2 * np.pi, 6000, endpoint=False)
SHAPES = {
    "awkward": Region(AWKWARD),
    "hair": Region(LineString([(0, 0), (50, 47), (3, 90), (99, 99)]).buffer(1e-5)),
    "ragged": Region(
        Polygon(
            np.column_stack([np.cos(RAGGED), np.sin(RAGGED)])
            * (5 + 2 * np.sin(700 * RAGGED))[:, None]
        )
    ),
    "circle with a hole": Region.circle(3, 4, 5).without(box(2, 2, 5, 5)),
    "box": Region.box(-3, 2, 9, 4),
}


@pytest.mark.parametrize("name", SHAPES)
def test_samples_are_uniform(name):
    region = SHAPES[name]
    xy = random_points(region, 20_000, 1)
    assert region.contains(xy).all()
    left, bottom, right, top = region.bounds
    xs, ys = np.linspace(left, right, 6), np.linspace(bottom, top, 6)
    counts = np.histogram2d(*xy.T, [xs, ys])[0]
    areas = np.array(
        [
            [
                region.geometry.intersection(box(xs[i], ys[j], xs[i + 1], ys[j + 1])).area
                for j in range(5)
            ]
            for i in range(5)
        ]
    )
    used = areas > 1e-3 * region.area
    assert (
        chisquare(counts[used], areas[used] / areas[used].sum() * counts[used].sum()).pvalue > 0.001
    )


def test_coverage_is_the_exact_share_of_each_cell():
    cells = Cells(0.7, -0.4, 0.9, 8, 11)
    squares = [box(x - 0.45, y - 0.45, x + 0.45, y + 0.45) for x, y in cells.centres()]
    expected = [square.intersection(AWKWARD).area / 0.81 for square in squares]
    np.testing.assert_allclose(
        cells.coverage(shape_of(Region(AWKWARD)).rings).ravel(), expected, atol=1e-11
    )


@pytest.mark.parametrize("shift", [0, 5e6])
@pytest.mark.parametrize("angle", [0, 17, 33.3, 61])
def test_shared_borders_vanish_even_where_vertices_differ(angle, shift):
    tiles = [box(0, 0, 5, 10), box(5, 0, 10, 3.3), box(5, 3.3, 10, 10)]
    region = Region(*(translate(rotate(tile, angle, (5, 5)), shift, shift) for tile in tiles))
    assert region.area == pytest.approx(100)
    assert region.boundary_distance([(5 + shift, 5 + shift)])[0] == pytest.approx(5)


def test_a_finely_drawn_curve_keeps_its_area_far_from_the_origin():
    angle = np.linspace(0, 2 * np.pi, 200_000, endpoint=False)
    ring = np.column_stack([np.cos(angle), np.sin(angle)]) * 2 + 6e6
    assert Region(Polygon(ring)).area == pytest.approx(4 * np.pi, rel=1e-7)


def test_points_on_the_boundary_are_inside():
    inside = Region(AWKWARD).contains(
        [(0, 0), (9.9, 0.8), (6, 2), (4, 5), (4.001, 5), (7, 2), (np.nan, 1)]
    )
    assert inside.tolist() == [True, True, True, True, False, False, False]


def test_smallest_rectangle_follows_a_turned_plot():
    region = Region(rotate(box(0, 0, 30, 4), 25))
    assert shape_of(region).is_rectangle
    assert sorted(shape_of(region).frame.sides) == pytest.approx([4, 30])
    assert not shape_of(Region(AWKWARD)).is_rectangle


def test_a_region_in_use_can_be_pickled():
    region = Region(AWKWARD)
    region.contains([(1, 1)])
    assert pickle.loads(pickle.dumps(region)).contains([(1, 1), (7, 2)]).tolist() == [True, False]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Region(LineString([(0, 0), (1, 1)])), "no area"),
        (lambda: Region(Polygon([(0, 0), (1, 1), (2, 2)])), "no area"),
        (lambda: Region.box(5, 0, 1, 1), "xmin, ymin"),
        (lambda: Region.circle(0, 0, -1), "radius"),
        (lambda: Region.box(0, 0, 1, 1).without(box(-1, -1, 2, 2)), "whole region"),
        (lambda: Pattern([(2, 2)], Region.box(0, 0, 1, 1)), "cannot be placed"),
        (
            lambda: Pattern([(1, 1)], Region.box(0, 0, 1, 1), types=["a", "b"]),
            "1 events but 2 types",
        ),
        (
            lambda: Pattern([(1, 1)], Region.box(0, 0, 1, 1), types=["oak"]).of_type("oka"),
            "no type 'oka' among .'oak'",
        ),
    ],
)
def test_mistakes_are_explained(make, cause):
    with pytest.raises(GeoppError, match=cause):
        make()
