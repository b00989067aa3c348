"""R's files, laid out as R and spatstat save them."""

import numpy as np
import pytest
import shapely
from rdata import conversion, parser, unparser

import geopp
from geopp import GeoppError

#: Within every window below: in the south-west and the north-east.
XY = np.random.default_rng(1).uniform(0, 1.5, (12, 2)) + np.tile([(0, 0), (8.5, 8.5)], (6, 1))
NA = np.ma.masked_array


def r(value, **attributes):
    """Make an R object. A dict is a named list; ``r_class`` and ``row_names`` are as in R."""
    if isinstance(value, parser.RObject):
        return value
    if isinstance(value, dict):
        value, attributes = list(value.values()), {"names": np.array(list(value)), **attributes}
    if isinstance(value, list):
        made = conversion.convert_python_to_r_object([])
        made.value = list(map(r, value))
    else:
        made = conversion.convert_python_to_r_object(np.atleast_1d(value))
    if attributes:
        names = {"r_class": "class", "row_names": "row.names"}
        made.attributes = pairs({names.get(key, key): v for key, v in attributes.items()})
        made.info.attributes, made.info.object = True, "r_class" in attributes
    return made


def pairs(members):
    head = node = conversion.convert_python_to_r_data(
        dict.fromkeys(members), file_type="rda"
    ).object
    for value in members.values():
        node.value = (r(value), node.value[1])
        node = node.value[1]
    return head


def save(path, value):
    kind = "rds" if path.suffix == ".rds" else "rda"
    data = conversion.convert_python_to_r_data(None)
    data.object = value if kind == "rds" else pairs(value)
    unparser.unparse_file(path, data, file_type=kind)
    return path


def frame(columns, **attributes):
    attributes = {"r_class": "data.frame", "row_names": np.array(["a"]), **attributes}
    return r(columns, **attributes)


def factor(codes, *levels):
    return r(codes.astype(np.int32), levels=np.array(levels), r_class="factor")


def window(kind="rectangle", unit="unit", times=1.0, **parts):
    units = r({"singular": unit, "plural": unit, "multiplier": times}, r_class="unitname")
    sides = np.array([0.0, 10])
    parts = {"type": kind, "xrange": sides, "yrange": sides, **parts, "units": units}
    return r(parts, r_class="owin")


def pattern(plot, **marks):
    return r({"window": plot, "n": 12, "x": XY[:, 0], "y": XY[:, 1], **marks}, r_class="ppp")


def square(low, high, turn=1):
    x, y = np.array([(low, low), (high, low), (high, high), (low, high)], float)[::turn].T
    return {"x": x, "y": y}


def test_a_data_frame_with_factors_dates_and_gaps(read, tmp_path):
    gap = [False, True]
    columns = {
        "gx": np.array([1.5, 3]),
        "gy": np.array([2.0, 4]),
        "sp": factor(NA([2, 1], gap), "ash", "chêne"),
        "stems": NA(np.array([3, 1], np.int32), gap),
        "alive": NA([True, True], gap),
        "day": r(np.array([18262.0, np.nan]), r_class="Date"),
        "at": r(np.array([0.0, np.nan]), r_class="POSIXct", tzone="Asia/Tokyo"),
        "tag": r(np.array([2**60 + 1, -(2**63)]).view(float), r_class="integer64"),
    }
    save(tmp_path / "t.rds", frame(columns, r_class=np.array(["tbl_df", "tbl", "data.frame"])))
    layer, _ = read(None, "t.rds")
    assert layer.points.tolist() == [[1.5, 2], [3, 4]]
    first = ["chêne", "3", "True", "2020-01-01", "1970-01-01 09:00:00+09:00", str(2**60 + 1)]
    assert [layer.texts(name).tolist() for name in list(columns)[2:]] == [[v, ""] for v in first]
    assert len(read(None, "t.rds", where="day = 2020 & alive")[0]) == 1


GRID = {"xstep": 5.0, "ystep": 2.0, "xcol": np.array([2.5, 7.5]), "yrow": np.arange(1.0, 10, 2)}


@pytest.mark.parametrize(
    ("plot", "area", "unit"),
    [
        (window(unit="metre", times=0.1), 100, "dm"),
        (
            window("polygonal", "foot", bdry=[square(5, 6), square(4, 8, -1), square(0, 10)]),
            85,
            "ft",
        ),
        (
            window("mask", **GRID, m=np.array([[True, False]] * 2 + [[False, True]] * 3)),
            50,
            "units",
        ),
    ],
    ids=["rectangle", "island in a hole", "mask"],
)
def test_a_pattern_brings_its_window_and_unit(tmp_path, plot, area, unit):
    summary = geopp.ripley(save(tmp_path / "p.rds", pattern(plot)), simulations=0).summary
    assert (summary["n"], summary["area"], summary["unit"]) == (12, area, unit)


def test_a_pattern_brings_its_marks(tmp_path):
    kinds, sizes = factor(np.repeat([1, 2], [5, 7]), "off", "on"), np.arange(1.0, 13)
    path = save(tmp_path / "a.rds", pattern(window(), marks=kinds))
    assert geopp.cross(path, simulations=0).summary["n_second"] == 7
    path = save(tmp_path / "b.rds", pattern(window(), marks=sizes))
    assert geopp.marks(path, simulations=0).summary["mean_mark"] == 6.5
    path = save(tmp_path / "c.rds", pattern(window(), marks=frame({"kind": kinds, "h": sizes})))
    assert (
        geopp.marks(path, marks="h", where="kind = 'on'", simulations=0).summary["mean_mark"] == 9
    )


def test_objects_are_chosen_like_layers(tmp_path):
    stems = frame({"x": XY[:, 0], "y": XY[:, 1]})
    image = r({"v": np.array([[1.0, 2]] * 2 + [[2.0, 5]] * 3), **GRID}, r_class="im")
    path = save(
        tmp_path / "a.RData", {"n": 3, "stems": stems, "w": window(), "soil": {"ph": image}}
    )
    summary = geopp.covariate(path, covariate=path, simulations=0).summary
    assert (summary["area"], summary["mean_at_events"], summary["mean_in_region"]) == (
        100,
        3,
        pytest.approx(2.7),
    )
    path = save(tmp_path / "b.rda", {"stems": stems, "years": [pattern(window())]})
    with pytest.raises(GeoppError, match=r"'stems', 'years\$1'.*--layer"):
        geopp.ripley(path)
    with pytest.raises(GeoppError, match="Did you mean 'stems'"):
        geopp.ripley(path, layer="stem")
    assert geopp.ripley(path, layer="years$1", simulations=0).summary["area"] == 100


def test_an_image_of_a_factor_has_named_classes(tmp_path):
    codes = np.array([[1, 1]] * 2 + [[2, 2]] * 3, np.int32)
    cells = r(
        codes.ravel("F"),
        dim=np.array([5, 2], np.int32),
        levels=np.array(["fen", "heath"]),
        r_class="factor",
    )
    objects = {"p": pattern(window()), "cover": r({"v": cells, **GRID}, r_class="im")}
    path = save(tmp_path / "a.rda", objects)
    table = geopp.habitat(path, habitats=path, simulations=0)["associations"]
    assert table[["habitat", "n", "area"]].to_numpy().tolist() == [["fen", 6, 40], ["heath", 6, 60]]


def test_sf_layers_keep_their_crs(tmp_path):
    def layer(shapes, kind):
        each = [r(shape, r_class=np.array(["XY", kind, "sfg"])) for shape in shapes]
        crs = r({"input": "EPSG:32632", "wkt": "EPSG:32632"}, r_class="crs")
        column = r(each, r_class=np.array([f"sfc_{kind}", "sfc"]), crs=crs)
        return frame({"geom": column}, r_class=np.array(["sf", "data.frame"]), sf_column="geom")

    origin = np.array([500_000, 5_300_000])
    ring = shapely.get_coordinates(shapely.box(0, 0, 10, 12)) + origin
    objects = {"trees": layer(XY + origin, "POINT"), "plot": layer([[ring]], "POLYGON")}
    summary = geopp.ripley(save(tmp_path / "a.rda", objects), simulations=0).summary
    assert (summary["n"], summary["area"], summary["unit"]) == (12, 120, "m")


def test_a_damaged_file_is_named(read):
    with pytest.raises(GeoppError, match="cannot be read as an R file"):
        read("x,y\n1,2\n", "t.rds")
