"""Every table of a run is read by the same options, and only the rows that are kept are checked."""

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from geopp import GeoppError
from geopp.catalogue import load_tool
from geopp.io.files import prepared
from geopp.toolkit.inputs.projection import into_one_plane
from geopp.toolkit.layers import layers_in

RANDOM = np.random.default_rng(1).uniform(0, 1, (40, 4))


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.fixture
def both(tmp_path):
    def layers(main, second, **options):
        for name, content in (("a.csv", main), ("b.csv", second)):
            (tmp_path / name).write_text(content)
        given = {"points": tmp_path / "a.csv", "distance_to": tmp_path / "b.csv", **options}
        values = prepared(load_tool("covariate"), given).values
        return values["points"], values["distance_to"]

    return layers


@pytest.mark.parametrize(
    ("main", "second", "options"),
    [
        ("X,Y\n1,1\n", "X,Y\n12,15\n", {"x": "Y", "y": "X"}),
        ("n,u,v\n1,1,1\n", "v,u\n12,15\n", {"x": 2, "y": 3}),
        ("1,2,3\n4,5,6\n", "7,12,15\n7,12,15\n", {"x": 3, "y": 2}),
        ("u,v\n1,1\n", "x,y\n15,12\n", {"x": "u", "y": "v"}),
        ("quadrat,lx,ly\n0000,1,1\n", "quadrat,lx,ly\n0101,5,2\n", {"quadrat_size": 10}),
        ("quadrat,lx,ly\n0000,1,1\n", "x,y\n15,12\n", {"quadrat_size": 10}),
        ("dist,az\n1,10\n", "dist,az\n5,90\n", {"origin": "10,12"}),
        ("dist,az\n1,10\n", "x,y\n15,12\n", {"origin": "10,12"}),
        ("x,y,n\n1,1,1\n", "x,y,n\n15,12,2\n", {"where": "n = 1"}),
    ],
)
def test_a_second_table_is_read_as_the_first(both, main, second, options):
    np.testing.assert_allclose(both(main, second, **options)[1].points[0], (15, 12))


def test_the_datum_given_holds_for_all_degrees(both):
    degrees = "lon,lat\n-3.7,40.4\n"
    assert both(degrees, degrees, crs=4230)[1].crs.name == "ED50"
    assert both("x,y\n440000,4470000\n", degrees, crs=23030)[1].crs.name == "WGS 84"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("ok,x,y\n0,lost,1\n1,15,12\n", {}),
        ("ok,wkt\n0,POINT (lost)\n1,POINT (15 12)\n", {}),
        ("ok,dist,az\n0,-3,400\n1,5,90\n", {"origin": "10,12"}),
        ("ok,col,row,lx,ly\n0,0,0,35,1\n1,1,1,5,2\n", {"quadrat_size": 10}),
    ],
)
def test_the_filter_comes_before_the_checks(read, content, options):
    np.testing.assert_allclose(read(content, where="ok = 1", **options)[0].points, [(15, 12)])
    with pytest.raises(GeoppError, match=r"line 2|row 1"):
        read(content, **options)


def test_a_word_that_is_filtered_out_leaves_numbers(read):
    layer, _ = read("x;y;dbh\n1;2;dead\n3;4;10,5\n", where="dbh != 'dead'")
    assert layer.numbers("dbh").tolist() == [10.5]
    layer, _ = read("x,y,fire\n1,2,none\n3,4,hot\n", where="fire != 'hot'")
    assert layer.texts("fire").tolist() == ["none"]


@pytest.mark.parametrize("column", ["dist", "az"])
@pytest.mark.parametrize("code", [999, -9999, -99])
def test_a_code_is_no_distance_or_azimuth(read, column, code):
    table = pd.DataFrame({"dist": 12 * RANDOM[:, 0], "az": 360 * RANDOM[:, 1]}).round(1)
    table.loc[:3] = [(0, 0), (5, 0), (5, 99), (5, 255)]
    table.loc[4, column] = code
    placed = np.isfinite(read(table.to_csv(index=False), origin="0,0")[0].points).all(axis=1)
    assert np.flatnonzero(~placed).tolist() == [4]


def test_an_azimuth_of_minus_one_among_positive_ones_stops(read):
    content = csv(dist=12 * RANDOM[:, 0], az=[-1, *(360 * RANDOM[1:, 1])])
    with pytest.raises(GeoppError, match="--accept codes"):
        read(content, origin="0,0")
    signed = csv(dist=12 * RANDOM[:, 0], az=[-1, -99, *(360 * RANDOM[2:, 1] - 180)])
    assert np.isfinite(read(signed, origin="0,0")[0].points).all()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (csv(dist=RANDOM[:, 0], az=6.2 * RANDOM[:, 1]), {"origin": "0,0"}, "_rad"),
        (csv(col=0, row=1, lx=RANDOM[:, 0], ly=RANDOM[:, 1]), {"quadrat_size": 5}, "reach only"),
        ("col,row,lx,ly\n3,4,1,2\n", {"quadrat_size": 5}, "--quadrat-start"),
        (csv(X=range(40), Y=RANDOM[:, 0]), {}, "counts the rows"),
        (
            pd.DataFrame(RANDOM * (5, 5, 99, 99), columns=["x", "y", "px", "py"]).to_csv(),
            {},
            "sizes",
        ),
        (pd.DataFrame(RANDOM[:, :3] * (30, 99, 99)).to_csv(header=False), {}, "no header"),
        ("dbh,x,y,note\n1,9.5,1.5,2.5,\n2,8.5,3.5,4.5,\n3,7.5,5.5,6.5,\n", {}, "row names"),
    ],
    ids=["radians", "size", "start", "row numbers", "two maps", "no header", "row names"],
)
def test_a_table_with_two_readings_stops(read, content, options, cause):
    with pytest.raises(GeoppError, match=cause):
        read(content, **options)


def test_coordinates_come_first_in_a_table_without_a_header(read):
    table = pd.DataFrame(RANDOM[:, :3] * (99, 99, 30))
    np.testing.assert_allclose(read(table.to_csv(header=False))[0].points, table[[0, 1]])


def test_x_and_y_that_repeat_the_degrees_are_degrees(read):
    lon, lat = (RANDOM[:, :2] / 100 + (8, 47)).T
    assert read(csv(X=lon, Y=lat, lon=lon, lat=lat))[0].crs.name == "WGS 84"


def mapped(tmp_path, eastings, degrees, plot, **options):
    """Read a table with both, each in a CRS that it does not name, beside a plot."""
    xy = 500 * RANDOM[:, :2] + (440_000, 4_470_000)
    lon, lat = pyproj.Transformer.from_crs(eastings, degrees, always_xy=True).transform(*xy.T)
    (tmp_path / "a.csv").write_text(csv(lat=lat, lon=lon, easting=xy[:, 0], northing=xy[:, 1]))
    region = geopandas.GeoSeries([shapely.MultiPoint(xy).envelope], crs=eastings).to_crs(plot)
    given = {"points": tmp_path / "a.csv", "region": region, **options}
    layers = layers_in(prepared(load_tool("ripley"), given).values)
    points = into_one_plane(layers, None)["points"]
    return (points.own_crs or points.crs).definition.to_epsg()


def test_eastings_take_no_datum_that_their_own_degrees_contradict(tmp_path):
    assert mapped(tmp_path, 32630, 4326, 23030) == mapped(tmp_path, 32630, 4326, 4326) == 32630
    assert mapped(tmp_path, 23030, 4326, 23030) == mapped(tmp_path, 23030, 4230, 23030) == 23030
    with pytest.raises(GeoppError, match=r"lie 23\d(\.\d)? m from its own 'lon', 'lat'"):
        mapped(tmp_path, 23030, 4326, 32630)
    assert mapped(tmp_path, 23030, 4326, 32630, crs=23030) == 23030
