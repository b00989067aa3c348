"""A condition selects what its writer meant, or is refused."""

import operator
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pytest

from geopp import GeoppError
from geopp.core import runtime
from geopp.io.where.selection import selected
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from tests.support import messages

STEMS = {
    "dbh": [5.0, 12.0, 25.0, 40.0, np.nan],
    "height (m)": [3, 8, 21, 30, 1],
    "crown.area": [1, 2, 3, 4, 5],
    "sp": ["oak", "ash", "oak", "elm", None],
    "genus": ["Quercus", "Fraxinus", "Quercus", "Ulmus", "Acer"],
    "code": ["A", "a", "B", "B", "b"],
    "tag": ["007", "7", "12", "13", "14"],
    "size": ["9.0", "dead", "100", "23.0", None],
    "alive": ["TRUE", "FALSE", "TRUE", "FALSE", None],
    "tagged": [True, True, False, False, False],
    "bits": [1, 2, 3, 4, 6],
    "date": ["1/15/2008", "12/1/2008", "1/1/2009 14:30", "6/30/2009 08:00", "2/3/2010"],
    "later": ["2009-01-01"] * 5,
    "day": [20080115, 20081201, 20090101, 20090630, 20100203],
    "hour": ["9:30", "10:15", "14:00", "8:05", "23:59"],
}


def table(columns):
    arrays = {
        name: np.array(values, dtype=object if {str, type(None)} & set(map(type, values)) else None)
        for name, values in columns.items()
    }
    return Layer(arrays)


def chosen(condition, columns=STEMS, **options):
    with runtime.running(ToolRun()) as watch:
        rows = selected(table(columns), condition, **options).rows - 1
    return rows.tolist(), messages(watch)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("dbh > 10 & dbh < 30", [1, 2]),
        ('(dbh > 10) && (sp == "oak")', [2]),
        ("dbh < 10 | dbh > 30", [0, 3]),
        ("sp == 'elm' || sp == 'ash'", [1, 3]),
        ("10 < dbh <= 25", [1, 2]),
        ("30 > dbh > 10 | sp = 'elm'", [1, 2, 3]),
        ("!(dbh > 10)", [0]),
        ("~tagged & alive", [2]),
        ("sp %in% c('oak', 'elm')", [0, 2, 3]),
        ("sp not in ['oak', 'elm']", [1]),
        ("'height (m)' > 20", [2, 3]),
        ("height (m) > 20 AND crown.area < 4", [2]),
        ("'sp' = 'oak'", [0, 2]),
        ("dbh < 'height (m)' * 1.4", [2, 3]),
        ("sp = ‘oak’", [0, 2]),
        ("alive", [0, 2]),
        ("alive = TRUE", [0, 2]),
        ("alive == F", [1, 3]),
        ("alive = 1", [0, 2]),
        ("alive IS NOT TRUE", [1, 3, 4]),
        ("tagged = 'True'", [0, 1]),
        ("tagged != 'false'", [0, 1]),
        ("is.na(dbh)", [4]),
        ("sp = NULL", [4]),
        ("dbh != NA", [0, 1, 2, 3]),
        ("sp = ''", [4]),
        ("sp != 'oak' OR sp IS NULL", [1, 3, 4]),
        ("genus != 'quercus'", [1, 3, 4]),
        ("code IN ('A', 'a')", [0, 1]),
        ("code != 'A' & code != 'a'", [2, 3, 4]),
        ("dbh / 2.0 % 2 = 0.5", [0, 2]),
        ("(0 - bits) %% 3 == 1", [1]),
        ("sp is None", [4]),
        ('sp like "o%"', [0, 2]),
        ("CASE sp WHEN 'oak' THEN 1 WHEN 'elm' THEN 2 END = 2", [3]),
        ("dbh = (SELECT max(dbh) FROM features AS f WHERE f.sp = features.sp)", [1, 2, 3]),
        ("ln(dbh) > 3", [2, 3]),
        ("log(dbh) > 0", [0, 1, 2, 3]),
        ("round(dbh / 7.0) = 2 OR round(dbh / 3.0, 1) = 1.7", [0, 1]),
        ("CASE WHEN date > '1/1/2009' THEN 1 ELSE 0 END = 1", [3, 4]),
        ("dbh >= (SELECT max(dbh) FROM features WHERE alive)", [2, 3]),
        ("tag = 007", [0]),
        ("tag = 7", [1]),
        ("size = 23", [3]),
        ("size != 'dead' AND size > 10", [2, 3]),
        ("size != 'dead' AND size > '10'", [2, 3]),
        ("size != 'dead' AND size > dbh", [0, 2]),
        ("dbh / 10 > 2.2", [2, 3]),
        ("date >= '2009-01-01'", [2, 3, 4]),
        ("date >= 2009-01-01", [2, 3, 4]),
        ("date = '2009-01-01'", [2]),
        ("date <= '30 June 2009'", [0, 1, 2, 3]),
        ("date > '1/1/2009'", [3, 4]),
        ("date > '2009-01-01T14:00'", [2, 3, 4]),
        ("date BETWEEN '2008-12-01' AND '2009-06-30'", [1, 2, 3]),
        ("date = 2009", [2, 3]),
        ("date <= '2009-01'", [0, 1, 2]),
        ("date < later", [0, 1]),
        ("date <= as.Date('2009-01-01')", [0, 1, 2]),
        ("later <= date('2008-12-31', '+1 day') AND bits = 1", [0]),
        ("alive = tagged", [0, 3]),
        ("strftime('%Y', date) = '2009'", [2, 3]),
        ("day >= '2009-01-01'", [2, 3, 4]),
        ("hour > '9:45'", [1, 2, 4]),
        ("strftime('%m', date) > 5", [1, 3]),
        ("strftime('%Y', date) IN (2008, 2010)", [0, 1, 4]),
        ("coalesce(size, 0) > 10", [2, 3]),
        # These are plain SQL.
        ("rowid <= 2", [0, 1]),
        ("substr(tag, 1, 2) >= '13'", [1, 3, 4]),
        ("substr(tag, 1, 2) BETWEEN '00' AND '12'", [0, 2]),
        ("bits & 2 = 2", [1, 2, 4]),
        ("bits & 4 AND dbh > 0", [3]),
        ("(bits | 1) = 3", [1, 2]),
        ("bits % 2", [0, 2]),
        ("sp || code = 'oakB'", [2]),
        ("'oak-B' = sp || '-' || code", [2]),
        ("dbh NOT BETWEEN -1 AND 20 AND sp LIKE 'O%'", [2]),
        ("date LIKE '%2008'", [0, 1]),
        ("lower(code) IN ('a')", [0, 1]),
        ("coalesce(dbh, 0) < 10", [0, 4]),
        ("CASE WHEN sp = 'oak' AND dbh > 9 THEN 1 ELSE 0 END = 1", [2]),
        ("CAST(tag AS INTEGER) = 7", [0, 1]),
        ("dbh > (SELECT avg(dbh) FROM features WHERE sp = 'oak' OR sp = 'ash')", [2, 3]),
        ("sp = 'OAK' COLLATE NOCASE -- any case", [0, 2]),
        ("[height (m)] >= 30 OR `DBH` = 5", [0, 3]),
        ("sp > 'b' AND sp NOT NULL", [0, 2, 3]),
        ("(dbh > 10) = 0", [0]),
        ("1 = 1", [0, 1, 2, 3, 4]),
    ],
)
def test_a_condition_selects_what_was_meant(condition, rows):
    assert chosen(condition)[0] == rows


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("sp = 'oak' OR 'ash'", r"IN \('oak', 'ash'\)"),
        ("code = 'A'", "'A', 'a'.*--accept spelling"),
        ("log(dbh) > 1.5", "ln or log10"),
        ("log(dbh, 2) > 3", "ln or log10"),
        ("round(dbh / 2.0) = 12", "halves"),
        ("bits / 2 = 1", "remainder"),
        ("sp NOT LIKE 'o*'", "wildcards"),
        (
            "bits IN (WITH RECURSIVE n(k) AS (SELECT 1 UNION SELECT k + 1 FROM n) SELECT k FROM n)",
            "never end",
        ),
        ("dbh > 10,5", "decimals with a point"),
        ("bits %in% 1:3", "BETWEEN"),
        ("bits = 1 OR 2", "no test by itself"),
        ("bits == 1 | 2", "no test by itself"),
        ("sp == 'oak' || 'ash'", "no test by itself"),
        ("sp = ('oak' OR 'ash')", "no test by itself"),
        ("bits IN (1 | 2)", "joins values"),
        ("sp = 'oak' OR dbh", "does not hold true and false"),
        ("dbh > 10 = 1", "in a row"),
        ("'heigth' > 20", "no such column: heigth"),
        ('dbh > "heigth"', "no such column: heigth"),
        ("sp = oak", "single quotes"),
        ("dbh > '10 cm'", "no number"),
        ("sp = TRUE", "not only true and false"),
        ("size > 10", "holds 'dead' in row 2"),
        ("coalesce(date, later) > '2009-01-01'", "compared as text"),
        ("date(date) > '1/31/2009'", "compared as text"),
        ("date > 15", "holds dates"),
        ("date - later > 100", "julianday"),
        ("later > '01/02/2008'", "could be 1 February 2008"),
        ("dbh > max(dbh)", "sums up all rows"),
        ("(dbh > 1", "never closed"),
        ("sp = 'oak", "not closed"),
        ("dbh > 10 AND", "missing"),
    ],
)
def test_what_would_mean_something_else_is_refused(condition, cause):
    with pytest.raises(GeoppError, match=cause):
        chosen(condition)


def test_the_rows_kept_and_the_blanks_are_counted():
    assert "kept 4 of 5 rows." in chosen("bits > 1")[1]
    said = chosen("sp != 'oak'")[1]
    assert "kept 2 of 5 rows. It left out 1 row in which 'sp' is blank" in said
    assert 'OR "sp" IS NULL' in said
    assert "Did you mean 'oak'" in chosen("sp != 'oka'")[1]


def test_ambiguous_dates_need_their_order():
    columns = {"date": ["01/02/2024", "02/01/2024"]}
    with pytest.raises(GeoppError, match="--date-order"):
        chosen("date >= '2024-02-01'", columns)
    assert chosen("date >= '2024-02-01'", columns, date_order="day_first")[0] == [0]
    assert chosen("date = '02/01/2024'", columns)[0] == [1]


def test_typed_dates_keep_their_clock_unless_a_zone_is_given():
    east = timezone(timedelta(hours=10))
    moments = [datetime(2024, 3, 1, 5, tzinfo=east), datetime(2024, 3, 1, 5, tzinfo=UTC)]
    assert chosen("at = '2024-03-01'", {"at": moments})[0] == [0, 1]
    assert chosen("at >= '2024-03-01 00:00Z'", {"at": moments})[0] == [1]


def test_a_long_list_of_tags():
    columns = {"tag": [f"T{k}" for k in range(3000)]}
    assert len(chosen(f"tag IN {tuple(columns['tag'][::2])}", columns)[0]) == 1500


SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
SIGNS |= {"=": operator.eq, "==": operator.eq, "!=": operator.ne, "<>": operator.ne}


def random_condition(rng, depth):
    """Return a condition in a mix of dialects, and a predicate that gives None when undecided."""

    def pick(items):
        return list(items)[rng.integers(len(items))]

    def known(name, test):
        return lambda row: None if row[name] is None else test(row[name])

    kind = rng.integers(5, 8) if depth and rng.random() < 0.8 else rng.integers(5)
    sign, size = pick(SIGNS), int(rng.integers(10))
    if kind == 0:
        spelt = pick(["dbh", "DBH", '"dbh"', "'dbh'"])
        return f"{spelt} {sign} {size}", known("dbh", lambda dbh: SIGNS[sign](dbh, size))
    if kind == 1:
        return f"2 < dbh <= {size}", known("dbh", lambda dbh: 2 < dbh <= size)
    if kind == 2:
        form = pick(["sp IN ('oak', 'elm')", 'sp %in% c("oak", "elm")', "sp in ['OAK', 'Elm']"])
        return form, known("sp", lambda sp: sp in ("oak", "elm"))
    if kind == 3:
        return pick(["alive", "alive = TRUE", "alive != F", "alive == 1"]), known("alive", bool)
    if kind == 4:
        day = date(2009, 1, 13) + timedelta(size)
        spelt = day.strftime(pick(["%Y-%m-%d", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d"]))
        return f"seen {sign} '{spelt}'", known("seen", lambda seen: SIGNS[sign](seen.date(), day))
    (one, first), (two, second) = (random_condition(rng, depth - 1) for _ in range(2))
    if kind == 5:
        negation = pick(["NOT ", "not ", "!", "~"])
        return f"{negation}({one})", lambda row: None if first(row) is None else not first(row)
    decisive = bool(kind == 6)

    def joined(row):
        both = first(row), second(row)
        return decisive if decisive in both else None if None in both else not decisive

    word = pick(["OR", "or", "|", "||"] if decisive else ["AND", "and", "&", "&&"])
    return f"({one} {word} {two})", joined


@pytest.mark.parametrize("seed", range(10))
def test_a_condition_selects_the_rows_that_a_python_predicate_does(seed):
    rng = np.random.default_rng(seed)
    rows = [
        {
            "dbh": int(rng.integers(10)),
            "sp": str(rng.choice(["oak", "ash", "elm"])),
            "alive": bool(rng.random() < 0.5),
            "seen": datetime(2009, 1, 13) + timedelta(hours=int(rng.integers(240))),
        }
        for _ in range(50)
    ]
    rows = [{k: None if rng.random() < 0.1 else v for k, v in row.items()} for row in rows]
    stamp = ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%dT%H:%M:%S"][seed % 3]
    spell = {"seen": lambda seen: seen.strftime(stamp)}
    if seed % 2:
        spell |= {"dbh": str, "alive": lambda alive: str(alive).upper()}
    columns = {
        name: [
            None if row[name] is None else spell.get(name, lambda v: v)(row[name]) for row in rows
        ]
        for name in rows[0]
    }
    for _ in range(25):
        condition, predicate = random_condition(rng, 3)
        if meant := [k for k, row in enumerate(rows) if predicate(row)]:
            kept, said = chosen(condition, columns)
            assert kept == meant, condition
            blanks = sum(predicate(row) is None for row in rows)
            assert (f"left out {blanks} row" in said) == (blanks > 0), condition
        else:
            with pytest.raises(GeoppError, match="No row"):
                chosen(condition, columns)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("season = '2008-09'", [0]),
        ("season >= '2009-10'", [1, 2]),
        ("seen = '2009-06-30'", [0]),
        ("seen != '2009-06-30'", [1, 2]),
        ("CASE WHEN end > 1 THEN end ELSE 0 END = 3", [2]),
        ("CAST(end AS real) / 2 = real", [0]),
    ],
)
def test_labels_that_look_like_dates_and_names_that_look_like_keywords(condition, rows):
    columns = {
        "season": ["2008-09", "2009-10", "2012-13"],
        "seen": ["2009-06-30", "2009-07-01", "unknown"],
        "end": [1, 2, 3],
        "real": [0.5, 0.5, 0.5],
    }
    assert chosen(condition, columns)[0] == rows
