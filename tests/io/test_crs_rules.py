"""The same plot gives the same numbers however it is projected."""

import geopandas
import numpy as np
import pytest
import shapely

import geopp

XY = np.vstack(
    [np.random.default_rng(1).uniform(0, 100, (150, 2)), [(0, 0), (100, 100), (0, 37), (55, 100)]]
)
SQUARE = shapely.box(0, 0, 100, 100)
SETTINGS = {"statistic": "K", "radii": [5.1, 12.3, 24.7], "simulations": 0}
TRUE_K = geopp.ripley(XY, SQUARE, **SETTINGS)["curve"]["observed"]


def site(longitude=11, latitude=48, xy=XY, outline=SQUARE):
    crs = f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +x_0=50 +y_0=50 +datum=WGS84"
    return geopandas.GeoSeries(shapely.points(xy), crs=crs), geopandas.GeoSeries([outline], crs=crs)


def assert_true_curve(result, rtol=2e-4):
    assert result.summary["n"] == len(XY)
    np.testing.assert_allclose(result["curve"]["observed"], TRUE_K, rtol=rtol)


@pytest.mark.parametrize(
    "place", [(11, 48), (180, -17), (-179.9999, 66), (0, 90), (77, -89.9995), (0, 0)]
)
def test_degrees_are_projected_and_come_back(place):
    points, plot = (layer.to_crs(4326) for layer in site(*place))
    result = geopp.ripley(points, plot, **SETTINGS)
    assert_true_curve(result)
    assert result.summary["unit"] == "m"
    assert "in degrees" in result.warnings[0]
    assert result["study_region"].crs == "EPSG:4326"


@pytest.mark.parametrize("latitude", [0, 60])
def test_web_mercator_is_not_trusted(latitude):
    result = geopp.ripley(*(layer.to_crs(3857) for layer in site(11, latitude)), **SETTINGS)
    assert_true_curve(result)
    assert "distorts distances" in result.warnings[0]


def test_a_rectangle_in_degrees_is_still_a_rectangle():
    wrapped = geopp.ripley(
        *(layer.to_crs(4326) for layer in site()), **SETTINGS, correction="toroidal"
    )
    expected = geopp.ripley(XY, SQUARE, **SETTINGS, correction="toroidal")
    np.testing.assert_allclose(
        wrapped["curve"]["observed"], expected["curve"]["observed"], rtol=1e-6
    )


@pytest.mark.parametrize(("of_points", "of_plot"), [(32632, 4326), (4326, 32632), (3857, 32632)])
def test_the_crs_that_suits_the_site_is_used(of_points, of_plot):
    points, plot = site()
    result = geopp.ripley(points.to_crs(of_points), plot.to_crs(of_plot), **SETTINGS)
    assert_true_curve(result, rtol=0.003)
    assert "UTM zone 32N" in result.warnings[0]
    assert result["study_region"].crs == f"EPSG:{of_points}"


def test_a_long_edge_is_densified():
    points = geopandas.GeoSeries(
        shapely.points([(10.5, 60.00001), (10.5, 60.2), (10.5, 60.50001)]), crs=4326
    )
    result = geopp.ripley(
        points, geopandas.GeoSeries([shapely.box(10, 60, 11, 60.5)], crs=4326), simulations=0
    )
    assert result.summary["n"] == 2
    assert result.summary["area"] == pytest.approx(3.0848e9, rel=1e-3)


def test_plots_that_share_a_border_in_degrees_become_one():
    points, _ = site()
    tiles = geopandas.GeoSeries(
        [shapely.box(0, 0, 50, 100), shapely.box(50, 0, 100, 30), shapely.box(50, 30, 100, 100)],
        crs=points.crs,
    )
    result = geopp.ripley(points.to_crs(4326), tiles.to_crs(4326), **SETTINGS, correction="border")
    expected = geopp.ripley(XY, SQUARE, **SETTINGS, correction="border")
    np.testing.assert_allclose(
        result["curve"]["observed"], expected["curve"]["observed"], rtol=1e-4
    )


def test_a_circle_around_a_position_in_degrees_has_its_radius_in_metres():
    result = geopp.ripley(site()[0].to_crs(4326), "circle:11,48,40", simulations=0)
    assert result.summary["area"] == pytest.approx(np.pi * 1600)
    assert result.summary["n"] == np.sum(np.hypot(*(XY - 50).T) <= 40)


def test_a_stray_point_does_not_decide_the_projection():
    points, plot = (layer.to_crs(4326) for layer in site())
    points[len(points)] = shapely.Point(0, 0)
    assert_true_curve(geopp.ripley(points.set_crs(4326), plot, **SETTINGS))


def test_feet_stay_feet():
    points, plot = (layer.to_crs(2263) for layer in site(-73.9, 40.7))
    result = geopp.ripley(points, plot, simulations=0)
    assert result.summary["area"] == pytest.approx(1e4 / 0.3048**2, rel=1e-3)
    assert result.summary["unit"] == result["curve"].attrs["unit"] == "US ft"
    assert all(
        "US ft" in axes.get_xlabel() and "US ft" in axes.get_ylabel() for axes in result.plot().axes
    )


def test_a_layer_without_a_crs_takes_the_others():
    points, plot = (layer.to_crs(32632) for layer in site())
    result = geopp.ripley(points.set_crs(None, allow_override=True), plot, **SETTINGS)
    assert "has no CRS" in result.warnings[0]
    assert result["study_region"].crs == "EPSG:32632"


def test_plain_coordinates_that_look_like_degrees():
    points, plot = (layer.to_crs(4326).set_crs(None, allow_override=True) for layer in site())
    with pytest.raises(geopp.GeoppError, match="look like degrees"):
        geopp.ripley(points, plot, simulations=0)
    assert_true_curve(geopp.ripley(points, plot, crs="EPSG:4326", **SETTINGS))
    assert geopp.ripley(XY / 100, (0, 0, 1, 1), simulations=0).warnings == []


@pytest.mark.parametrize(
    ("bounds", "settings", "cause"),
    [
        ((0, 0, 60, 60), {}, r"too large for a plane.*\d%"),
        ((0, 0, 100, 100), {}, "not longitude and latitude"),
        ((0, 0, 1, 1), {"unit": "ft"}, "converts nothing"),
        ((0, 0, 1, 1), {"crs": "EPSG:1"}, "not a known CRS"),
    ],
)
def test_mistakes_are_explained(bounds, settings, cause):
    with pytest.raises(geopp.GeoppError, match=cause):
        geopp.ripley(geopandas.GeoSeries(shapely.points(XY / 100), crs=4326), bounds, **settings)


def overlaid(place, crs, size=1, **settings):
    """Return the messages for points in WGS 84 degrees and a plot in another CRS."""
    points, plot = site(*place, XY[:150] * size, shapely.box(0, 0, 100 * size, 100 * size))
    result = geopp.ripley(points.to_crs(4326), plot.to_crs(crs), simulations=0, **settings)
    assert result.summary["n"] == 150
    return " ".join(result.warnings)


@pytest.mark.parametrize(
    ("place", "crs"),
    [
        ((9, 48), 25832),
        ((-79, 36), 26917),
        ((114, 30), 4547),
        ((9, 48), "+proj=utm +zone=32 +ellps=GRS80"),
        ((9, 48), "+proj=sinu +R=6371007.181"),
        ((-3, 40), "+proj=utm +zone=30 +ellps=intl +towgs84=-87,-98,-121"),
    ],
)
def test_datums_that_agree_need_no_word_from_the_user(place, crs):
    assert "accepted" not in overlaid(place, crs, size=0.2)


def test_a_large_shift_is_reported_and_a_rough_one_stops():
    assert "is 294 m, and is accurate to 6 m" in overlaid((37, -2), 21037, size=10)
    with pytest.raises(geopp.GeoppError, match=r"too rough.*--accept datum"):
        overlaid((37, -2), 21037)
    assert "accepted" in overlaid((37, -2), 21037, accept="datum")


def test_a_shift_of_unknown_accuracy_stops_unless_all_layers_share_it():
    old = "+proj=utm +zone=30 +ellps=intl"
    with pytest.raises(geopp.GeoppError, match="unknown accuracy"):
        overlaid((-3, 40), old)
    points, plot = site(-3, 40)
    result = geopp.ripley(points.to_crs("+proj=longlat +ellps=intl"), plot.to_crs(old), **SETTINGS)
    assert_true_curve(result, rtol=0.003)


def test_eastings_take_no_datum_that_their_degrees_contradict():
    points, plot = site(-3.7, 40.4, XY[:150] * 10, shapely.box(0, 0, 1000, 1000))

    def n(of_eastings, of_degrees, error=0):
        grid, degrees = points.to_crs(of_eastings), points.to_crs(of_degrees)
        table = (grid.get_coordinates() + error).assign(lon=degrees.x, lat=degrees.y)
        return geopp.ripley(table, plot.to_crs(23030), x="x", y="y", **SETTINGS).summary["n"]

    assert n(23030, 4326) == n(23030, 4230) == n(25830, 4326) == 150
    with pytest.raises(geopp.GeoppError, match=r"42\d m from its own 'lon'"):
        n(23030, 4326, error=300)


def test_a_layer_without_a_crs_takes_the_one_in_which_it_fits():
    points, plot = site(9, 48)
    bare = site(9, 48, outline=shapely.box(10, 10, 30, 30))[1].to_crs(32632)[0]
    result = geopp.ripley(points.to_crs(4326), plot.to_crs(32632), exclude=bare, simulations=0)
    assert result.summary["area"] == pytest.approx(9600, rel=2e-3)
    with pytest.raises(geopp.GeoppError, match="'exclude' has no CRS, and its coordinates"):
        geopp.ripley(points.to_crs(4326), plot.to_crs(4326), exclude=bare)
    with pytest.raises(geopp.GeoppError, match="could be in"):
        geopp.ripley(points.to_crs(32632), plot.to_crs(23032), exclude=bare.buffer(200))


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_geojson_in_plot_coordinates_has_no_crs(tmp_path):
    paths = [tmp_path / "trees.geojson", tmp_path / "plot.geojson"]
    for layer, path in zip(site(), paths, strict=True):
        layer.set_crs(None, allow_override=True).to_file(path)
    assert_true_curve(geopp.ripley(*paths, **SETTINGS))
