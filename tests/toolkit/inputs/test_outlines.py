"""Outlines that are no polygons."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Polygon, box

from geopp import GeoppError
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.inputs.raster import Raster
from tests.support import column, layer, random_points, run

CORNERS = [(0, 0), (10, 0), (10, 4), (6, 4), (6, 10), (0, 10)]
XY = random_points(Polygon(CORNERS), 60, 1)
HOLE = [(1, 1), (3, 1), (3, 3), (1, 3)]
TWO = [(0, 0), (4, 0), (4, 10), (0, 10), (6, 0), (10, 0), (10, 10), (6, 10)]
ARC = [(5 + 8 * np.cos(a), 5 + 8 * np.sin(a)) for a in np.arange(12) * np.pi / 6]


def ripley(region, **settings):
    return run("ripley", XY, region, simulations=0, **settings)


def table(**columns):
    return Layer({name: np.array(values) for name, values in columns.items()})


@pytest.mark.parametrize(
    ("region", "area"),
    [
        (CORNERS, 76),
        (table(X=[x for x, _ in CORNERS], Y=[y for _, y in CORNERS]), 76),
        ([(0, 0), (10, 10), (10, 0), (0, 10)], 100),
        ([(10, 10), (0, 0)], 100),
        (table(min_x=[0, 6], max_x=[6, 10], min_y=[0, 0], max_y=[10, 4]), 76),
        (table(x=[5], y=[5], radius=[8]), 64 * np.pi),
        (layer(CORNERS + HOLE, id=[1] * 6 + [2] * 4, sign=[1] * 6 + [-1] * 4), 72),
        (layer(TWO, plot=["n", "", "", "", "s", "", "", ""]), 80),
        (layer(TWO, compartment=[*"nnnnssss"]), 80),
        (layer(TWO, compartment=["n", "", "", "", "s", "", "", ""]), 80),
        (layer(TWO, plot=[*"nnnnssss"], station=[1, 2, 3, 4] * 2), 80),
        (layer(np.array(TWO)[::2], plot=[*"nnss"]), 80),
        (layer(ARC, day=[1] * 6 + [2] * 6), 192),
        (LineString([*CORNERS, CORNERS[0]]), 76),
        (LineString([*CORNERS, (0, 1)]), 76),
        ([LineString([CORNERS[k], CORNERS[k - 1]]) for k in (3, 1, 0, 5, 2, 4)], 76),
        (MultiLineString([[*CORNERS[:3], (7, 4)], [*CORNERS[3:], (0, 1)]]), 76),
        (Raster(np.array([[1.0, 1], [1, 0]]), 0, 0, 5, 5), 75),
        (Raster(np.array([[0.0, 7], [9, np.nan]]), 0, 0, 5, 5), 75),
    ],
)
def test_each_form_encloses_its_area(region, area):
    assert ripley(region).summary["area"] == pytest.approx(area)


def test_corners_of_several_plots_keep_their_names():
    corners = [*box(0, 0, 5, 10).exterior.coords, *box(5, 0, 10, 4).exterior.coords]
    outcome = ripley(layer(corners, plot=["a"] * 5 + ["b"] * 5), by="plot")
    assert column(outcome, "area", "plots").tolist() == [50, 20]


def test_a_line_may_be_excluded_and_is_never_cut_out_in_silence():
    rings = [LineString([*ring, ring[0]]) for ring in (CORNERS, HOLE)]
    assert ripley(rings[0], exclude=rings[1]).summary["area"] == 72
    with pytest.raises(GeoppError, match="give it as exclude"):
        ripley(rings)
    assert ripley(rings, accept="outline").summary["area"] == 76


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (XY, "crosses itself"),
        (TWO, "crosses itself.*--accept outline"),
        (layer(TWO, plot=[*"Nnnnssss"]), "'N' as their 'plot'"),
        (layer(TWO, plot=["n", "n", "m", "m", *"ssss"]), "too few corners"),
        (layer(TWO, id=[1, 1, 1, 1, 2, 2, 2, 3]), "too few corners"),
        (layer(TWO, stretch=[*"nmnnssss"]), "crosses itself"),
        (Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), "changes its area from 0 to 50"),
        ([(0, 0), (1, 1), (2, 2)], "enclose no area"),
        ([(0, 0), (9, 0), (np.nan, 9)], "row 3 .* no position"),
        (LineString(CORNERS), "end near its start"),
        (LineString([*XY, XY[0]]), "once around an area"),
        (table(xmin=[9], xmax=[0], ymin=[0], ymax=[9]), "enclose nothing"),
        (table(area=[100]), "holds no outline"),
    ],
)
def test_what_is_no_outline_is_refused(region, cause):
    with pytest.raises(GeoppError, match=cause):
        ripley(region)
