"""Plot coordinates, plain tables, typed limits and mismatches, in the toolbox."""

import re

import numpy as np
import pytest
from driving import TEMPORARY, Feedback, column, in_background, loaded, memory_layer, run, to_load
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
)
from surveyed import CORNER, DEGREE, XY, csv_file, delimited, plain_k, table, waypoints

K = {"STATISTIC": "K", "CORRECTION": "none", "RADII": [10], "SIMULATIONS": 0, "CURVE": TEMPORARY}
PLOT = {"COORDINATES": "m", "LIMITS": "0,0,100,50"}


def is_right(results, rel=1e-9):
    found = results["N"], results["AREA"], *column(results["CURVE"], "observed")
    assert found == pytest.approx((80, 5000, plain_k(XY, 5000, 10)), rel=rel)
    return results["UNIT"] == "m"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263", "EPSG:32632"])
def test_plot_coordinates_whatever_the_crs(tmp_path, crs):
    assert is_right(run("ripley", POINTS=delimited(csv_file(tmp_path), crs), **PLOT, **K))


@pytest.mark.parametrize(
    ("crs", "scale"), [("EPSG:4326", 0.05), ("EPSG:4326", 10), ("EPSG:3857", 1), ("EPSG:2154", 1)]
)
def test_a_plot_is_not_taken_for_a_place_on_earth(tmp_path, crs, scale):
    with pytest.raises(QgsProcessingException, match=r"look like a plot's.*“Coordinates”"):
        run("ripley", POINTS=delimited(csv_file(tmp_path, xy=XY * scale), crs), **K)


def test_a_crs_that_is_stated_is_obeyed_at_its_origin(tmp_path):
    layer = delimited(csv_file(tmp_path, xy=XY / 100))
    area = run("ripley", POINTS=layer, CRS="EPSG:4326", LIMITS="0,0,1,0.5", **K)["AREA"]
    assert area == pytest.approx(111_319 * 110_574 / 2, rel=1e-3)


def test_results_lie_over_their_input_and_are_saved_without_its_crs(tmp_path):
    given = {"POINTS": delimited(csv_file(tmp_path)), **PLOT, "SIMULATIONS": 0}
    assert in_background("ripley", {**given, "STUDY_REGION": to_load()}, Feedback())[0]
    region = loaded("study_region")
    assert (region.crs().authid(), region.extent().xMaximum()) == ("EPSG:4326", 100)
    run("ripley", **given, STUDY_REGION=str(tmp_path / "plot.shp"))
    assert (tmp_path / "plot.shp").exists() and not (tmp_path / "plot.prj").exists()


def test_other_layers_share_the_plot_unless_they_lie_on_the_earth(tmp_path):
    given = {"POINTS": delimited(csv_file(tmp_path)), "COORDINATES": "m"}
    outline = [("POLYGON((0 0, 100 0, 100 50, 0 50, 0 0))",)]
    for crs in ("", "?crs=EPSG:4326", "?crs=EPSG:3857"):
        assert is_right(run("ripley", REGION=memory_layer(f"Polygon{crs}", outline), **given, **K))
    # Its degrees happen to fall within the plot.
    stream = memory_layer("LineString?crs=EPSG:4326", [("LINESTRING(8.5 47, 8.501 47)",)], "brook")
    given |= {"DISTANCE_TO": stream, "LIMITS": "0,0,100,50", "SIMULATIONS": 0}
    with pytest.raises(QgsProcessingException, match=r"'brook' is in WGS 84.*'extent'.*ACCEPT"):
        run("covariate", **given)
    assert run("covariate", log := Feedback(), **given, ACCEPT="extent")["N"] == 80
    assert "That was accepted" in log.textLog()


def test_a_plain_table_by_its_usual_or_its_chosen_columns(tmp_path):
    assert is_right(run("ripley", POINTS=str(csv_file(tmp_path, "X (m),Y (m)")), **PLOT, **K))
    odd = table(csv_file(tmp_path, "along,across", name="odd"))
    assert is_right(run("ripley", POINTS=odd, X="along", Y="across", **PLOT, **K))
    with pytest.raises(QgsProcessingException, match=r"“Column of x”.*'along', 'across'"):
        run("ripley", POINTS=odd, **PLOT, **K)


def test_two_pairs_of_columns_are_not_guessed_between(tmp_path):
    (path := tmp_path / "t.csv").write_text("x,y,gx,gy\n1,1,21,1\n2,2,42,2\n")
    with pytest.raises(QgsProcessingException, match="“Column of x”"):
        run("ripley", POINTS=str(path), **PLOT, **K)


def test_decimal_commas_in_coordinates_and_marks(tmp_path):
    clean, european = csv_file(tmp_path), tmp_path / "european.csv"
    european.write_text(clean.read_text().replace(",", ";").replace(".", ","))
    given = {"MARKS": "dbh", "SIMULATIONS": 0, "CURVE": TEMPORARY, **PLOT}
    curves = [run("marks", POINTS=str(path), **given)["CURVE"] for path in (clean, european)]
    assert column(curves[0], "observed") == column(curves[1], "observed")
    european.write_text("x;y\n1,200;3,400\n800;2,100\n")
    with pytest.raises(QgsProcessingException, match="decimals or thousands"):
        run("ripley", POINTS=str(european), **K)


def test_a_second_table_and_a_table_of_corners_are_read_alike(tmp_path):
    corners = [(0, 0), (100, 0), (100, 50), (0, 50)]
    given = {
        name: str(csv_file(tmp_path, "along,across", xy, name))
        for name, xy in [("POINTS", XY[:30]), ("SECOND_POINTS", XY[30:]), ("REGION", corners)]
    }
    results = run("cross", **given, X="along", Y="across", COORDINATES="m", SIMULATIONS=0)
    assert (results["N"], results["AREA"]) == (80, 5000)


def test_a_table_of_degrees_and_a_rectangle_in_them(tmp_path):
    limits = [*CORNER, *(CORNER + (100, 50) / DEGREE)]
    named = str(csv_file(tmp_path, "Longitude,Latitude", CORNER + XY / DEGREE))
    assert is_right(run("ripley", POINTS=named, LIMITS=limits, **K), rel=1e-4)
    odd = str(csv_file(tmp_path, "e,n", CORNER + XY / DEGREE, "odd"))
    assert is_right(
        run("ripley", POINTS=odd, X="e", Y="n", CRS="EPSG:4326", LIMITS=limits, **K), 1e-4
    )
    with pytest.raises(QgsProcessingException, match="x is the longitude"):
        run("ripley", POINTS=named, X="Latitude", Y="Longitude", **K)


def test_a_circle_has_its_radius_on_the_ground(tmp_path):
    inside = np.sum(np.hypot(*(XY - (50, 25)).T) <= 24)
    x, y = CORNER + (50, 25) / DEGREE
    for points, centre in [(waypoints(), f"{x}, {y}"), (str(csv_file(tmp_path)), "50, 25")]:
        results = run("ripley", POINTS=points, LIMITS=f"circle: {centre}, 24", **K)
        assert (results["N"], results["AREA"]) == (inside, pytest.approx(np.pi * 24**2))


def test_limits_alone_are_enough_to_simulate():
    results = run("simulate", N=20, POINTS=TEMPORARY, **PLOT)
    assert (results["AREA"], results["UNIT"], results["POINTS"].featureCount()) == (5000, "m", 20)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"LIMITS": "0,100,0,50"}, "order xmin, ymin, xmax, ymax"),
        ({"LIMITS": "0,0,100,50,5"}, "Decimals take a point"),
        ({"LIMITS": "circle:1,2,-3"}, "radius above 0"),
        ({"LIMITS": "POLYGON((0 0, 9 9, 9 0, 0 9, 0 0))"}, "crosses itself"),
        ({"LIMITS": "POLYGON((0 0"}, "cannot be read"),
        ({"X": "x"}, "Give both"),
        ({"X": "x", "Y": "x"}, "both x and y"),
        ({"CRS": "EPSG:32632"}, "have no CRS"),
        ({"COORDINATES": None, "CRS": "none"}, "is no CRS"),
        ({"UNIT": "ft"}, "Clear one"),
        ({"REGION": "trees"}, "Clear one"),
    ],
)
def test_a_mistake_names_its_cure(tmp_path, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("ripley", POINTS=table(csv_file(tmp_path)), **{**PLOT, **K, **settings})


def test_a_result_in_plot_coordinates_stays_in_them(tmp_path):
    # Far from the origin, and small, these could well be degrees.
    given = {"COORDINATES": "m", "OBSERVED": delimited(csv_file(tmp_path, xy=XY / 50 + 20))}
    given |= {"LIMITS": "20,20,22,21", "POINTS": to_load()}
    assert in_background("simulate", given, Feedback())[0]
    simulated = loaded("points")
    assert simulated.crs().authid() == "EPSG:4326"
    assert run("ripley", POINTS=simulated, LIMITS="20,20,22,21", **K)["AREA"] == 2
    with pytest.raises(QgsProcessingException, match="holds plot coordinates"):
        run("cross", POINTS=waypoints(), SECOND_POINTS=simulated, SIMULATIONS=0)


def across_datums(crs, corner, metres, feedback=None, **settings):
    """Analyse points in a CRS within a wide outline in WGS 84."""
    side = metres / 111_000
    points = memory_layer(
        f"Point?crs={crs}", [(f"POINT({x} {y})",) for x, y in corner + XY / (100, 50) * side]
    )
    outline = QgsGeometry.fromRect(points.extent().buffered(side / 20))
    way = QgsCoordinateTransform(
        points.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), QgsProject.instance()
    )
    outline.transform(way)
    region = memory_layer("Polygon?crs=EPSG:4326", [(outline.asWkt(),)])
    return run("ripley", feedback, POINTS=points, REGION=region, SIMULATIONS=0, **settings)["N"]


def test_a_shift_of_datum_that_is_unknown_at_the_site_stops_the_run():
    # No transformation of the Tokyo datum is valid in Kenya.
    with pytest.raises(QgsProcessingException, match=r"unknown accuracy.*Transformations.*'datum'"):
        across_datums("EPSG:4301", (37, -1), 500)
    assert across_datums("EPSG:4301", (37, -1), 500, ACCEPT="datum") == 80


def test_a_shift_of_datum_is_held_against_the_size_of_the_site():
    with pytest.raises(QgsProcessingException, match="too rough for so small a site"):
        across_datums("EPSG:4277", (-1, 52), 20)
    assert across_datums("EPSG:4277", (-1, 52), 1000, log := Feedback()) == 80
    assert re.search(r"is 1[0-3]\d m, and is accurate to [12] m", log.textLog())
    assert across_datums("EPSG:4258", (8, 47), 20) == 80  # ETRS89 is within a metre of WGS 84


def test_the_accuracy_of_a_shift_is_that_at_the_site_and_follows_the_project():
    from geopp.crs import QgisCrs

    old, new = map(QgsCoordinateReferenceSystem, ["EPSG:4267", "EPSG:4326"])

    def accuracy_in_florida(name):
        (way,) = (w for w in QgsDatumTransform.operations(old, new) if name in w.name)
        (context := QgsCoordinateTransformContext()).addCoordinateOperation(old, new, way.proj)
        return QgisCrs(old, context).accuracy_to(QgisCrs(new, context), np.array([-81.5, 28]))

    assert accuracy_in_florida("WGS 84 (4)") <= 10  # as the EPSG states for the United States
    assert accuracy_in_florida("WGS 84 (3)") > accuracy_in_florida("WGS 84 (4)")  # Canada's
    assert accuracy_in_florida("Ballpark") > 30


@pytest.mark.parametrize("radius", [0.5, 20, 300])
def test_a_circle_alone_among_degrees_is_in_metres(radius):
    results = run("simulate", N=20, CRS="EPSG:4326", LIMITS=f"circle:8.5,47,{radius}")
    assert (results["AREA"], results["UNIT"]) == (pytest.approx(np.pi * radius**2), "m")
