"""Whatever a table holds and however it is saved, it reads back the same."""

import csv
import io

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from geopp import GeoppError
from geopp.core import runtime
from geopp.io.encodings import decoded
from geopp.io.where.selection import selected
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer

seeded = settings(
    max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
POSITIONS = st.integers(-90_000, 90_000).map(lambda k: k / 100)
LABELS = st.sampled_from(
    ["oak", "chêne vert", "açaí", 'ash "B"', "elm, dead", "a;b", "Ø 5° ±", "2\nstems"]
)
SIZES = st.none() | st.integers(1, 900).map(lambda k: k / 10)
ROWS = st.lists(st.tuples(POSITIONS, POSITIONS, LABELS, SIZES), min_size=3, max_size=12)
WESTERN = st.characters(codec="cp1252", exclude_categories=["C"])


@seeded
@given(
    st.text(st.characters(exclude_categories=["C"])),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_unicode_is_never_taken_for_a_code_page(text, encoding):
    assert decoded(f"x,y,{text}".encode(encoding), "t.csv") == f"x,y,{text}"


@seeded
@given(st.text(WESTERN))
def test_western_text_is_read(text):
    assert decoded(f"espèce;{text}".encode("cp1252"), "t.csv") == f"espèce;{text}"


@seeded
@given(
    rows=ROWS,
    order=st.permutations(range(4)),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from(["", "Plot 7\n\n", "# by hand, 2024\n"]),
)
def test_a_table_reads_back_the_same(read, rows, order, separator, mark, encoding, ending, title):
    stream = io.StringIO()
    for row in [("x", "y", "sp", "dbh"), *rows]:
        cells = [str(c).replace(".", mark) if isinstance(c, float) else c for c in row]
        csv.writer(stream, delimiter=separator, lineterminator=ending).writerow(
            [cells[k] for k in order]
        )
    layer, _ = read((title + stream.getvalue()).encode(encoding))
    x, y, labels, sizes = zip(*rows, strict=True)
    np.testing.assert_array_equal(layer.points.T, [x, y])
    assert tuple(layer.texts("sp")) == labels
    np.testing.assert_array_equal(layer.numbers("dbh"), np.array(sizes, float))


@seeded
@given(
    rows=ROWS,
    separator=st.sampled_from(",\t "),
    quoted=st.booleans(),
    has_names=st.booleans(),
    first=st.booleans(),
)
def test_a_last_separator_never_shifts_the_coordinates(
    read, rows, separator, quoted, has_names, first
):
    """The rows end in one, after R's row names and an empty column, or just by habit."""
    mark = '"' * quoted
    names = ["dbh"] * first + ["x", "y"] + (["note"] if has_names else ["height"])
    lines = [[f"{mark}{name}{mark}" for name in names]]
    for k, (x, y, _, size) in enumerate(rows, 1):
        cells = [size or 1.5] * first + [x, y]
        lines.append([f"{mark}{k}{mark}", *cells, ""] if has_names else [*cells, size or 2.5, ""])
    try:
        layer, _ = read("\n".join(separator.join(map(str, line)) for line in lines))
    except GeoppError:
        assert has_names
        assert separator == " " or (first and not quoted)
    else:
        assert layer.points.tolist() == [list(row[:2]) for row in rows]


@seeded
@given(
    values=st.lists(st.integers(-400, 400).map(lambda k: k / 4), min_size=1, max_size=20),
    term=st.sampled_from(["v % 3", "v % 2.5", "v % -2", "v / 4", "round(v)", "round(v, 1)"]),
    sign=st.sampled_from(["<", ">=", "==", "!="]),
    limit=st.integers(-3, 3),
)
def test_arithmetic_selects_what_pandas_does_or_stops(values, term, sign, limit):
    condition = f"{term} {sign} {limit}"
    meant = eval(condition, {"v": pd.Series(values)})
    try:
        with runtime.running(ToolRun()):
            rows = selected(Layer({"v": np.array(values)}), condition).rows - 1
    except GeoppError as error:
        assert "in R and pandas" in str(error) or not meant.any()
        assert "%" not in term or not meant.any()
    else:
        assert rows.tolist() == np.flatnonzero(meant).tolist()
