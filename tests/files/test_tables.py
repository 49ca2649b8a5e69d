"""A table as people save it gives the same numbers as a clean one, or a message."""

import calendar
import csv
import io
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olgagents import InputError, ModelWarning, read_data

SAMPLES = Path(__file__).parents[1] / "samples" / "tables"
QUARTERS = [(year, quarter) for year in (2001, 2002) for quarter in (1, 2, 3, 4)]
CLEAN = {
    "period": [f"{year}Q{quarter}" for year, quarter in QUARTERS],
    "output": [980.5, 1012.25, 1003.75, 1050.5, 1071.25, 1066.5, 1102.75, 1131.5],
    "hours": [61.5, 62.25, 61.75, 63.5, 64.25, 63.75, 64.5, 65.25],
}
SPELLINGS = [
    lambda y, q: f"{y}Q{q}",
    lambda y, q: f"{y} q{q}",
    lambda y, q: f"Q{q} {y}",
    lambda y, q: f"{y}:{q}",
    lambda y, q: f"{y}-{['I', 'II', 'III', 'IV'][q - 1]}",
    lambda y, q: f"{y}-{3 * q - 2:02}-01",
    lambda y, q: f"{y}-{3 * q:02}-{calendar.monthrange(y, 3 * q)[1]}T00:00:00",
    lambda y, q: f"{3 * q - 2}/1/{y}",
    lambda y, q: f"01.{3 * q - 2:02}.{y}",
    lambda y, q: f"{y}{3 * q:02}15",
    lambda y, q: f"{calendar.month_name[3 * q]} 1, {y}",
    lambda y, q: f"1-{calendar.month_abbr[3 * q]}-{y}",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(path, **options)

    return read


def values(data):
    return data.frame.to_dict(as_series=False)


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name", ["clean.csv", "german-excel.csv", "unicode-text.txt", "across.csv"]
)
def test_the_samples_all_hold_the_same_table(name):
    data = read_data(SAMPLES / name)
    assert (values(data), data.frequency, data.smoothing) == (CLEAN, "quarterly", 1600)


@settings(max_examples=200)
@given(
    spell=st.sampled_from(SPELLINGS),
    delimiter=st.sampled_from([",", ";", "\t", "|", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    habits=st.sets(st.sampled_from(["comma", "grouped", "across", "newest", "titles", "empty"])),
)
def test_habits_of_saving_combine(read, spell, delimiter, encoding, end, habits):
    def number(value):
        text = f"{value:,}" if "grouped" in habits else str(value)
        return text.translate(str.maketrans(",.", ".,")) if "comma" in habits else text

    rows = [
        [spell(*quarter), number(output), number(hours)]
        for quarter, output, hours in zip(QUARTERS, CLEAN["output"], CLEAN["hours"], strict=True)
    ]
    rows = [["", " OUTPUT ", "Hours"], *(rows[::-1] if "newest" in habits else rows)]
    if "across" in habits:
        rows = [list(row) for row in zip(*rows, strict=True)]
    if "titles" in habits:
        rows = [["Données, en euros; 2001"], ["2024-05-17", "", ""], *rows, ["Source: none"]]
    if "empty" in habits:
        rows = [spaced for row in rows for spaced in ([], ["", row[0], "", *row[1:], ""])]
    if delimiter == "xlsx":
        content = workbook(data=rows)
    else:
        csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end).writerows(rows)
        content = text.getvalue().encode(encoding)
    assert values(read(content)) == CLEAN


@settings(max_examples=200)
@given(
    name=st.sampled_from(["clean.csv", "german-excel.csv", "across.csv"]),
    edits=st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 60), st.text('019,;."\n Q-%', max_size=4)),
        max_size=3,
    ),
)
def test_a_damaged_file_never_gives_a_traceback(read, name, edits):
    content = (SAMPLES / name).read_bytes()
    for place, cut, insert in edits:
        content = content[:place] + insert.encode() + content[place + cut :]
    with suppress(InputError):
        data = read(content)
        assert data.moments()["variable"].to_list() == data.frame.columns[1:]


def days(step, count=30):
    return [date(2001, 1, 1) + timedelta(step * n) for n in range(count)]


@pytest.mark.parametrize(
    ("labels", "frequency", "smoothing", "first"),
    [
        (range(1954, 1960), "annual", 6.25, "1954"),
        ([f"01/07/{year}" for year in range(1954, 1960)], "annual", 6.25, "1954"),
        (["1954H2", "1955H1", "1955H2"], "semiannual", 100, "1954H2"),
        (["1954M11", "1954M12", "1955M01"], "monthly", 129_600, "1954-11"),
        (["1954-01", "1954-02", "1954-03", "1954-04"], "monthly", 129_600, "1954-01"),
        ([f"1/{m}/{y}" for y in (2001, 2002) for m in range(1, 13)], "monthly", 129_600, "2001-01"),
        (days(7), "weekly", 6.25 * 52**4, "2001-01-01"),
        (days(1), "daily", 6.25 * 365**4, "2001-01-01"),
        ([day for day in days(1) if day.weekday() < 5], "daily", 6.25 * 260**4, "2001-01-01"),
    ],
)
def test_the_frequency_is_inferred(read, labels, frequency, smoothing, first):
    data = read("when,x\n" + "".join(f"{label},1.5\n" for label in labels))
    assert (data.frequency, data.smoothing) == (frequency, smoothing)
    assert (data.frame["period"][0], data.frame.height) == (first, len(labels))


@pytest.mark.parametrize(
    "content",
    [
        "year,quarter,x\n1959.0,4.0,1.5\n1960.0,1.0,2.5\n1960.0,2.0,3.5\n",
        "Line,,,1959,1960,\nLine,,,Q4,Q1,Q2\n1,X,A191RC,1.5,2.5,3.5\n",
        ",year,date,x\n0,1959,1959-10-01,1.5\n1,1960,1960-01-01,2.5\n2,1960,1960-04-01,3.5\n",
        "x,obs\n(billions),\n1.5,1959Q4\n2.5,1960Q1\n3.5,1960Q2\n",
        "sep=;\n# a remark\nquarter;x\n1959Q4;1,5\n1960Q1;2,5\n1960Q2;3,5\n",
        "Title: Some series\n\nDATE     X\n1959-10-01  1.5\n1960-01-01  2.5\n1960-04-01  3.5\n",
    ],
)
def test_other_layouts(read, content):
    assert values(read(content)) == {"period": ["1959Q4", "1960Q1", "1960Q2"], "x": [1.5, 2.5, 3.5]}


def test_values_that_look_like_years_are_not_the_periods(read):
    data = read("x,year\n2001,1954\n2002,1955\n2003,1956\n")
    assert values(data) == {"period": ["1954", "1955", "1956"], "x": [2001, 2002, 2003]}


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("−1.5", -1.5), ("(1.5)", -1.5), ("1.5E-3", 0.0015), ("1.1%", 0.011), (".5", 0.5)],
        *[("$1,234.5", 1234.5), ("1\xa0234.5", 1234.5), ("1'234", 1234), ("1,234", 1234)],
        *[(missing, None) for missing in (".", "", "NA", "#N/A", "..", "---")],
    ],
)
def test_spellings_of_a_number(read, text, number):
    assert read(f'year,x\n1954,0.5\n1955,"{text}"\n1956,2\n').frame["x"][1] == number


def test_three_decimals_follow_the_delimiters_custom_or_are_reported(read):
    assert values(read("year;x\n1954;45,842\n1955;46,001\n"))["x"] == [45.842, 46.001]
    assert values(read("year,x\n1954,45.842\n1955,46\n"))["x"] == [45.842, 46]
    with pytest.warns(ModelWarning, match="'45,842' on line 2.*read as 45842"):
        assert values(read('year,x\n1954,"45,842"\n1955,"46,001"\n'))["x"] == [45842, 46001]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("year,x\n", "no periods"),
        ("<!DOCTYPE html><p>Not found", "HTML"),
        ("1954,1\n1955,2\n", "no names"),
        ("year;x\n1954;987\n1955;1.012\n", "ambiguous: line 3"),
        ("year;x\n1954;1,5\n1955;1.5\n", "mixed: line 3.*line 2"),
        ("year,x\n1954,1,5\n1955,2,5\n", "line 2.*too many cells"),
        ("year,x\n1954,1\n1955,about 2\n", "x must be a number, but line 3.*'about 2'"),
        ("year,x\n1954,1\n1955,1e999\n", "x must be a number, but line 3"),
        ("year,x\n1954,1\n1955,2¹\n", "x must be a number, but line 3"),
        ('year,x\n1954,1\n1955,"2\n1956,3\n', "line 3.*never ends"),
        ("year,x\n195O,1\n1951,2\n1952,3\n", "line 2.*'195O'"),
        ("year,x\n1950,1\n1951,2\n,3\n1953,4\n", "line 4.*nothing"),
        ("year,x\n1950,1\n1951,2\n1952p,3\n", "line 4.*'1952p'"),
        ("year,x\n1950,1\n1951,2\n1951,3\n", "line 4.*repeats.*line 3"),
        ("year,x\n1950,1\n1951Q1,2\n1951Q2,3\n", "two kinds"),
        ("date,x\n2001-01-31,1\n2001-02-30,2\n", "line 3.*not a date"),
        ("date,x\n01/01/2001,1\n01/02/2001,2\n01/03/2001,3\n", "ambiguous.*line 3"),
        ("date,x\n1/1/47,1\n4/1/47,2\n", "century"),
        ("date,x\n2001-01-01,1\n2001-01-15,2\n2001-01-29,3\n", "14 days apart"),
        ("year real gdp\n1954 1.5\n1955 2.5\n", "line 2.*one for one"),
        (b"\xd0\xcf\x11\xe0 and so on", "damaged, or not a workbook without a password"),
        (b"PK\x03\x04 and so on", "damaged"),
    ],
)
def test_a_malformed_or_ambiguous_file_gets_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "names"),
    [
        ("year,x,y\n1954,1\n1955,2,3\n", "too few cells on line 2", ["x", "y"]),
        ("year,x\n1954,1\n1955,2\nTotal,3\n", "'Total' on line 4", ["x"]),
        ("year,land,x\n1954,US,1\n1955,US,2\n", "'land'.*no numbers", ["x"]),
        ("year,x,X\n1954,1,2\n1955,2,3\n", "several series", ["x_column_2", "x_column_3"]),
    ],
)
def test_whatever_is_left_out_or_renamed_is_reported(read, content, message, names):
    with pytest.warns(ModelWarning, match=message):
        data = read(content)
    assert (data.frame.columns[1:], data.frame.height) == (names, 2)


def test_repeated_row_labels_take_their_parents_name(read):
    data = read(',1954,1955\nExports,3,4\n"  Goods",1,2\nImports,7,8\n"  Goods",5,6\n')
    assert data.frame.columns[1:] == ["exports", "exports_goods", "imports", "imports_goods"]
    assert values(data)["imports_goods"] == [5, 6]


def test_workbooks(read):
    rows = [["DATE", "x"], [datetime(1954, 1, 1), 987], [datetime(1955, 1, 1), 1.012]]
    expected = {"period": ["1954", "1955"], "x": [987, 1.012]}
    assert values(read(workbook(readme=[["About these data"]], annual=rows))) == expected
    twice = workbook(old=[["year", "x"], [1900, 1], [1901, 2]], new=rows)
    assert values(read(twice, sheet="NEW")) == expected
    with pytest.raises(InputError, match="several sheets: old, new"):
        read(twice)
    with pytest.raises(InputError, match=r"formula in B4.*no stored result"):
        read(workbook(annual=[*rows, [datetime(1956, 1, 1), "=B3*2"]]))
