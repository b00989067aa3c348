"""What happens to awkward points and outlines."""

import datetime

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box

from geopp import GeoppError, Region
from geopp.catalogue import load_tool
from geopp.core import runtime
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.site import pattern_in
from geopp.toolkit.mismatches import accepting
from tests.support import column, layer, messages, random_points, run

SQUARE = box(0, 0, 10, 10)
XY = random_points(SQUARE, 40, 1)


def ripley(points, region=SQUARE, **settings):
    return run("ripley", points, region, simulations=0, r_max=2, **settings)


def test_without_a_region_the_hull_is_widened():
    corners = [(0, 0), (10, 0), (10, 10), (0, 10)]
    outcome = ripley(np.vstack([XY, corners]), None)
    assert outcome.summary["area"] == pytest.approx(100 / (1 - 4 / 44))
    assert "real outline" in messages(outcome)


def test_an_invalid_polygon_is_repaired_and_the_change_reported():
    outcome = ripley(XY, Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), accept="outline")
    assert outcome.summary["area"] == pytest.approx(50)
    assert "from 0 to 50" in messages(outcome)


def test_overlapping_polygons_and_exclusions():
    assert (
        ripley(XY, [box(0, 0, 7, 10), box(3, 0, 10, 10)], exclude=box(8, 8, 20, 20)).summary["area"]
        == 96
    )
    assert "nothing was cut out" in messages(ripley(XY, exclude=box(20, 20, 30, 30)))


def test_points_outside_are_left_out_and_duplicates_kept():
    outcome = ripley(np.vstack([XY, XY[:3], [(11, 5), (5, -1), (10, 0.1 + 0.2), (10 + 1e-14, 5)]]))
    assert outcome.summary["n"] == 45
    assert "2 points with a position outside" in messages(outcome)
    assert "3 duplicate points" in messages(outcome)


def test_multipoints_heights_and_missing_geometry():
    shapes = [MultiPoint(XY[:10]), *(Point(x, y, 7) for x, y in XY[10:]), None, Point()]
    outcome = ripley(Layer.of_shapes(shapes))
    np.testing.assert_array_equal(column(outcome), column(ripley(XY)))
    assert "2 points with no geometry" in messages(outcome)


def test_types_are_trimmed_and_missing_values_counted():
    types = np.array(["oak", " oak ", "Oak", None, "", "ash"], dtype=object)
    with runtime.running(ToolRun()) as watch, accepting("spelling"):
        pattern = pattern_in(
            Region(SQUARE), layer(XY[:6], kind=types, size=[1, 2, 3, 4, 5, np.nan]), "KIND", "size"
        )
    assert (pattern.labels, pattern.codes.tolist(), pattern.marks.tolist()) == (
        ("Oak", "oak"),
        [1, 1, 0],
        [1, 2, 3],
    )
    said = messages(watch)
    assert "2 points with no value of 'KIND'" in said
    assert "1 point with no value of 'size'" in said
    assert "only by case: 'Oak', 'oak'" in said


@pytest.mark.parametrize(
    ("points", "region", "cause"),
    [
        (XY[:1], SQUARE, "only 1 event"),
        (np.empty((0, 2)), SQUARE, "no usable points"),
        ([(0, 0), (1, 1), (2, 2)], None, "too much in line"),
        ([SQUARE], SQUARE, "must hold points.*centroids"),
        (XY, LineString(XY), "must hold polygons"),
        (XY.T, SQUARE, r"shape \(2, 40\)"),
        (XY, "0,0,10", "xmin,ymin,xmax,ymax"),
        (None, SQUARE, "points is required"),
    ],
)
def test_mistakes_are_explained(points, region, cause):
    with pytest.raises(GeoppError, match=cause):
        ripley(points, region)


@pytest.mark.parametrize("day", [datetime.date(2007, 1, 1), np.datetime64("2007-01-01")])
def test_a_date_may_be_given_for_text(day):
    assert load_tool("space_time").parameters["start"].checked(day) == "2007-01-01"
