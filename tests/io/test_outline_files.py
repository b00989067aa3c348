"""Outlines and rasters in the files that people have them in."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

import geopp
from tests.support import messages, run

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

XY = np.random.default_rng(1).uniform(0, 1, (40, 2))
LONLAT = XY / 100 + (8, 50)
RING = [(8, 50), (8.01, 50), (8.01, 50.01), (8, 50.01), (8, 50)]


def ripley(points, region=None, **settings):
    return run("ripley", points, region, simulations=0, **settings)


@pytest.fixture(scope="module")
def area():
    points = geopandas.GeoSeries(shapely.points(LONLAT), crs=4326)
    return ripley(points, shapely.Polygon(RING)).summary["area"]


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n0,0\n2,0\n2,1\n0,1\n",
        "0 0\n2 0\n2 1\n0 1\n0 0\n",
        "corner;Easting;Northing\nSW;0;0\nSE;2;0\nNW;0;1\nNE;2;1\n",
        "Xmin,Xmax,Ymin,Ymax\n0,2,0,1\n",
        "west,east,south,north\n0,2,0,1\n",
        "xrange,yrange\n0,0\n2,1\n",
        "0 2 0 1 2\n0.5 0.5 1 0\n0.7 0.1 0 1\n",
    ],
)
def test_a_table_as_the_region(tmp_path, content):
    (tmp_path / "plot.txt").write_text(content)
    assert ripley(XY * (2, 1), tmp_path / "plot.txt").summary["area"] == 2


def test_a_polygon_among_placemarks(tmp_path, area):
    pins = [f"<Point><coordinates>{x},{y}</coordinates></Point>" for x, y in LONLAT]
    ring = f"<coordinates>{' '.join(f'{x},{y}' for x, y in RING)}</coordinates>"
    plot = f"<Polygon><outerBoundaryIs><LinearRing>{ring}</LinearRing></outerBoundaryIs></Polygon>"
    marks = "".join(f"<Placemark>{shape}</Placemark>" for shape in [*pins, plot])
    path = tmp_path / "site.kml"
    path.write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    )
    summary = ripley(path).summary
    assert (summary["n"], summary["area"]) == (40, pytest.approx(area))


def test_waypoints_and_a_track_in_one_gpx(tmp_path, area):
    points = "".join(f'<wpt lat="{y}" lon="{x}"/>' for x, y in LONLAT)
    walk = "".join(f'<trkpt lat="{y}" lon="{x}"/>' for x, y in [*RING[:-1], (8, 50.0005)])
    path = tmp_path / "site.gpx"
    path.write_text(f'<gpx version="1.1">{points}<trk><trkseg>{walk}</trkseg></trk></gpx>')
    assert "convex hull" in messages(ripley(path))  # a walk need not be the outline
    outcome = ripley(path, path)
    assert (outcome.summary["n"], outcome.summary["area"]) == (40, pytest.approx(area))
    assert "closed the gap" in messages(outcome)


def test_a_code_among_degrees_is_named_in_the_refusal():
    points = geopandas.GeoSeries(shapely.points([*LONLAT, (-9999, -9999)]), crs=4326)
    with pytest.raises(geopp.GeoppError, match="row 41 at -9999, -9999"):
        ripley(points, shapely.Polygon(RING))
    assert ripley(points).summary["n"] == 40


def test_a_job_reads_as_the_command_does(tmp_path, command):
    rows = "".join(f"{5 * d},{360 * a}\n" for d, a in XY)
    (tmp_path / "stems.csv").write_text(f"distance,azimuth\n{rows}")
    (tmp_path / "plot.csv").write_text("x,y\n0,0\n10,0\n10,10\n0,10\n")
    (tmp_path / "jobs.toml").write_text(
        'version = 1\n[[job]]\ntool = "ripley"\npoints = "stems.csv"\nregion = "plot.csv"\n'
        'origin = "5,5"\nwhere = "1 < distance < 4"\nduplicates = "merge"\nsimulations = 0\n'
    )
    done = command("batch", str(tmp_path / "jobs.toml"))
    assert done.exit_code == 0, done.stderr
    summary = geopp.read_result(next(tmp_path.rglob("*.gpkg"))).summary
    assert (summary["n"], summary["area"]) == (np.sum((XY[:, 0] > 0.2) & (XY[:, 0] < 0.8)), 100)


def test_empty_layers_do_not_count(tmp_path):
    path = tmp_path / "site.gpkg"
    for name, shapes in [("trees", shapely.points(XY)), ("plot", [shapely.box(0, 0, 1, 1)])]:
        frame = geopandas.GeoDataFrame(geometry=list(shapes))
        frame.to_file(path, layer=name)
        frame[:0].to_file(path, layer=f"new_{name}", geometry_type=shapes[0].geom_type)
    assert ripley(path).summary["area"] == 1


def test_a_programita_file_brings_its_window_and_patterns(tmp_path):
    lines = [f"{x} {y} {k % 4 > 0:d} {k % 4 == 0:d}" for k, (x, y) in enumerate(XY * (3, 2))]
    (tmp_path / "a.dat").write_text("\n".join(["0 3 0 2 40", *lines]))
    summary = run("cross", tmp_path / "a.dat", simulations=0).summary
    assert (summary["area"], summary["n_first"], summary["n_second"]) == (6, 30, 10)
    (tmp_path / "a.dat").write_text("\n".join(["0 3 0 2 41", *lines]))
    with pytest.raises(geopp.GeoppError, match="counts 41 points, but 40 follow"):
        ripley(tmp_path / "a.dat")


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("m.tif", "GTiff"),
        ("m.gpkg", "GPKG"),
        ("m.bil", "EHdr"),
        ("m.dat", "ENVI"),
        ("m.txt", "AAIGrid"),
        ("m.sdat", "SAGA"),
        ("m.ers", "ERS"),
    ],
)
def test_a_raster_of_any_format_as_a_mask_or_an_intensity(tmp_path, name, driver):
    cells = np.array([[1, 1, 0], [1, 1, 1]], dtype="float32")
    placing = {"transform": rasterio.Affine(5, 0, 0, 0, -5, 10), "width": 3, "height": 2}
    with rasterio.open(tmp_path / name, "w", driver, count=1, dtype="float32", **placing) as file:
        file.write(cells, 1)
    assert ripley(XY * 10, tmp_path / name).summary["area"] == 125
    model = {"null": "heterogeneous", "intensity": tmp_path / name, "n": 200, "seed": 1}
    made = geopp.simulate((0, 0, 15, 10), **model)["points"].geometry
    assert (made.x > 10).any()
    assert not ((made.x > 10) & (made.y > 5)).any()


def test_bearings_where_the_axes_point_south_and_west():
    rows = [(500_000 + 3 * k, 5_540_000 + 3 * k + 40 * row) for k in range(10) for row in range(5)]
    points = geopandas.GeoSeries(shapely.points(rows), crs=32633)
    for crs in (32633, 5513, 2065):
        summary = geopp.directional(points.to_crs(crs), simulations=0).summary
        assert summary["mean_azimuth"] == pytest.approx(45, abs=0.1)


def test_heights_in_a_compound_crs_keep_their_unit():
    xyz = np.random.default_rng(2).uniform(0, 30, (60, 3)) + np.array([500_000, 4_000_000, 0])
    plot, feet = (500_000, 4_000_000, 500_030, 4_000_030), 3937 / 1200
    curves = [
        geopp.volume(
            geopandas.GeoSeries(shapely.points(xyz * (1, 1, scale)), crs=crs),
            plot,
            z_min=0,
            z_max=30 * scale,
            radii=[4, 8],
            simulations=0,
        )["curve"]["observed"]
        for crs, scale in [("EPSG:26910", 1), ("EPSG:26910+6360", feet)]
    ]
    np.testing.assert_allclose(*curves, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "content", "area"),
    [
        ("two.csv", "x,y\n0,0\n4,0\n4,9\n0,9\n\n6,0\n9,0\n9,9\n6,9\n", 63),
        ("window.dat", "0 10 0 20 60\n", 200),
        ("stakes.csv", "post,x,y\nSW,0,0\nSE,10,0\nNE,10,10\nNW,0,10\nCentre,5,5\n", 100),
        (
            "zeros.asc",
            "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\nnodata_value 9\n0 9\n0 0\n",
            75,
        ),
    ],
)
def test_more_outlines(tmp_path, name, content, area):
    (tmp_path / name).write_text(content)
    assert run("simulate", tmp_path / name, n=3).summary["area"] == area


def test_an_unlabelled_centre_is_questioned():
    with pytest.raises(geopp.GeoppError, match="notch"):
        run("simulate", [(0, 0), (10, 0), (10, 10), (0, 10), (5, 5)], n=3)


def test_a_track_with_a_segment_of_one_fix(tmp_path):
    ring = [(0, 0), (0.001, 0), (0.001, 0.001), (0, 0.001), (0, 0)]
    fixes = ("".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in part) for part in (ring[:1], ring))
    segments = "".join(f"<trkseg>{part}</trkseg>" for part in fixes)
    (tmp_path / "walk.gpx").write_text(f'<gpx version="1.1"><trk>{segments}</trk></gpx>')
    area = run("simulate", tmp_path / "walk.gpx", n=3).summary["area"]
    assert area == pytest.approx(111.32 * 110.574, rel=1e-4)
