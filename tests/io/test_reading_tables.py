"""Tables as people, Windows and spreadsheets save them."""

import numpy as np
import openpyxl
import pytest

from geopp import GeoppError

ROWS = [(1.5, 2.25, "chêne", 10.5), (3.125, 4.0, "ash", None), (1205.5, 6.75, "ash", 30.0)]
CLEAN = "x,y,species,dbh\n1.5,2.25,chêne,10.5\n3.125,4,ash,\n1205.5,6.75,ash,30\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_clean(layer):
    assert layer.points.tolist() == [list(row[:2]) for row in ROWS]
    assert layer.texts("species").tolist() == ["chêne", "ash", "ash"]
    np.testing.assert_array_equal(layer.numbers("dbh"), [10.5, np.nan, 30])


VARIANTS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1205", "1.205"),
    "thousands with spaces": EUROPEAN.replace("1205", "1\u00a0205"),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in EUROPEAN.splitlines()
    ),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace("ash,\n", "ash,NA\n").replace(",", "   "),
    "sep line": "sep=;\n" + EUROPEAN,
    "titles": "Plot 7, north slope\nSurveyed,2024\n\n" + CLEAN,
    "wide titles": "Observers,Ann,Bo,Cy\n" + CLEAN,
    "totals": CLEAN.replace("x,y", "tag,x,y").replace("\n1", "\n7,1").replace("\n3", "\n8,3")
    + "Mean,403,4.3,,20\n",
    "semicolons in notes": CLEAN.replace("\n", ",a;b\n"),
    "NumPy's header": "# a test\n# " + CLEAN.replace("ash,\n", "ash,NA\n").replace(",", " "),
    "row names of a subset": (
        "x y species dbh\n3 1.5 2.25 chêne 10.5\n8 3.125 4 ash NA\n9 1205.5 6.75 ash 30\n"
    ),
    "padded title": "Plot 7;;;\n;;;\n" + EUROPEAN,
    "comments": "# made, by, hand, today\n" + CLEAN + "# end\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "repeated header": CLEAN.replace("1205", "x,y,species,dbh\n1205"),
    "spaces and case": CLEAN.replace("x,y,species", " X , Y ,Species ").replace(",ash", ", ash "),
    "units": CLEAN.replace("x,y", "X (m),Y (m)"),
    "row of units": CLEAN.replace("dbh\n", "dbh\nm,m,,(cm)\n"),
    "combining accent": CLEAN.replace("ê", "e\u0302"),
    "easting": CLEAN.replace("x,y", "Easting,Northing"),
    "gx": CLEAN.replace("x,y", "gx,gy"),
    "row names": (
        'x y species dbh\n"1" 1.5 2.25 chêne 10.5\n"2" 3.125 4 ash NA\n"3" 1205.5 6.75 ash 30\n'
    ),
    **{
        f"missing as {word}": CLEAN.replace("ash,\n", f"ash,{word}\n")
        for word in ("NA", "n/a", "#N/A", "NULL", "-", "NaN")
    },
    "WKT": (
        "species,WKT,dbh\nchêne,POINT (1.5 2.25),10.5\nash,POINT (3.125 4),\nash,POINT (1205.5 "
        "6.75),30\n"
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_reads_as_the_clean_file(read, name):
    assert_clean(read(VARIANTS[name])[0])


def test_a_code_page_is_guessed_aloud_and_can_be_given(read):
    content = CLEAN.replace("chêne", "buk leśny").encode("cp1250")
    assert "--encoding" in read(content)[1]
    layer, said = read(content, encoding="cp1250")
    assert (layer.texts("species")[0], said) == ("buk leśny", "")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_its_mark_must_be_named(read, encoding):
    with pytest.raises(GeoppError, match="--encoding utf-16"):
        read(CLEAN.encode(encoding))
    assert_clean(read(None, encoding=encoding)[0])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_read_whatever_the_other_files_are_in(read, encoding):
    assert_clean(read(CLEAN.encode(encoding), encoding="cp1250")[0])


def test_workbooks(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Census",), (), ("X", "Y", "species", "dbh"), *ROWS]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Rain"])
    book.save(tmp_path / "a.xlsx")
    assert_clean(read(None, "a.xlsx")[0])
    book.copy_worksheet(book.active).title = "2025"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(GeoppError, match="several sheets of data: 'Sheet', '2025'"):
        read(None, "a.xlsx")
    assert_clean(read(None, "a.xlsx", layer="2025")[0])


def test_longitude_and_latitude_are_degrees_in_either_order(read):
    layer, _ = read("Lat,Lon\n48.1,11.5\n48.2,11.6\n")
    assert (layer.points[0].tolist(), layer.crs.name) == ([11.5, 48.1], "WGS 84")


def test_plot_coordinates_win_over_quadrat_coordinates(read):
    layer, said = read("x,y,gx,gy\n1,2,101,202\n")
    assert layer.points.tolist() == [[101, 202]]
    assert "several pairs" in said
    assert read("x,y,gx,gy\n1,2,101,202\n", x="X", y="y")[0].points.tolist() == [[1, 2]]


def test_codes_keep_their_zeros(read):
    assert read("x,y,tag\n1,2,007\n3,4,7\n")[0].texts("tag").tolist() == ["007", "7"]


def test_labels_and_thousands_are_not_taken_for_decimals(read):
    layer, _ = read("x,y,subplot\n1,2,1.1\n3,4,1.10\n")
    assert layer.texts("subplot").tolist() == ["1.1", "1.10"]
    assert layer.numbers("subplot").tolist() == [1.1, 1.1]
    assert read("x;y;dbh\n12.345;2;1,5\n987;3;2\n")[0].points[:, 0].tolist() == [12345, 987]
    serials = ["123456789012345671", "123456789012345672", ""]
    assert (
        read("x,y,id\n" + "\n".join(f"1,2,{s}" for s in serials))[0].texts("id").tolist() == serials
    )


@pytest.mark.parametrize("where", ["dbh > 10", '10<="DBH"', "dbh BETWEEN 10 AND 200"])
def test_numbers_stored_as_text_are_ranked_as_numbers(read, where):
    assert read("x,y,dbh\n1,1,9\n2,2,012\n3,3,100\n", where=where)[0].points[:, 0].tolist() == [
        2,
        3,
    ]
    with pytest.raises(GeoppError, match="holds 'dead'"):
        read("x,y,dbh\n1,1,9\n2,2,dead\n", where=where)


def test_an_ambiguous_mark_can_be_settled(read):
    content = "x;y\n1,234;5,678\n"
    assert read(content, decimal="comma")[0].points.tolist() == [[1.234, 5.678]]
    assert read(content, decimal="point")[0].points.tolist() == [[1234, 5678]]


def test_filters(read):
    assert len(read(CLEAN, where="species = 'ash' AND \"dbh\" > 20")[0]) == 1
    assert len(read(CLEAN, where="dbh IS NULL OR species LIKE 'ch%'")[0]) == 2


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "is empty"),
        ("X (cm),Y (m)\n1,2\n", {}, "different units"),
        ("x,y\n", {}, "no rows"),
        ("oak,2\nash,4\n", {}, "Give the table a header"),
        ("a,b\n1,2\n", {}, "columns are 'a', 'b'"),
        ("x,y\n1,2\n3,4o\n", {}, "'4o' in column 'y' on line 3"),
        ("x,y\n1,5,2,5\n3,4\n", {}, "Line 2 .* 4 values"),
        ("x y dbh\n1 2 3\n  4 5\n", {}, "Line 3 .* which is missing"),
        ("x;y\n1,5;2\n3.5;4\n", {}, "decimal comma, but .* decimal point"),
        ("x;y\n1,234;5,678\n", {}, "--decimal"),
        ("x;y\n1.234;5.678\n", {}, "--decimal"),
        ("x;y;dbh\n12.345;2;1,5\n", {}, "--decimal"),
        ("x;y;dbh\n1;2;1.234\n3;4;987\n", {}, "--decimal"),
        ("x,y,X\n1,2,3\n", {}, "could be the coordinates"),
        (b"PK\x03\x04\x00\x00\x01\x02\x03\x04\x05", {}, "not a text file"),
        (CLEAN, {"x": "x"}, "both coordinate columns"),
        (CLEAN, {"where": "\"specie\" != 'ash'"}, "no such column"),
        (CLEAN, {"where": "species = 'elm'"}, "holds 'ash', 'chêne'"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, content, options, cause):
    with pytest.raises(GeoppError, match=cause):
        read(content, **options)
