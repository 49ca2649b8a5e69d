"""Every number is used on its own date or named in a message, however the table is laid out."""

import csv
import io
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olgagents import InputError, ModelWarning, read_data
from olgagents.files.shocks import read_shocks
from olgagents.lifecycle.luck import SHOCK_COLUMNS

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# For each number of periods a year: ways to write a period, as its columns' headings and cells.
SPELLINGS = {
    1: [
        lambda y, _: {"year": y},
        lambda y, _: {"Jahr": y},
        lambda y, _: {"date": f"{y}-12-31"},
        lambda y, _: {"time": f"{y} [YR{y}]"},
        lambda y, _: {"period": f"{y}/{(y + 1) % 100:02}"},
        lambda y, _: {"period": f"FY{y}-{y + 1}"},
    ],
    4: [
        lambda y, q: {"quarter": f"{y}Q{q}"},
        lambda y, q: {"date": f"{y}-{3 * q - 2:02}-01"},
        lambda y, q: {"time": f"{y + (q - 1) / 4:g}"},
        lambda y, q: {"obs": f"{y}.{q}"},
        lambda y, q: {"date": f"{y}{q}"},
        lambda y, q: {"date": f"{y}{q:02}"},
        lambda y, q: {"year": y, "quarter": q},
        lambda y, q: {"q": q, "year": y},
    ],
    12: [
        lambda y, m: {"month": f"{y} {MONTHS[m - 1]}"},
        lambda y, m: {"date": f"{y + m / 100:.2f}".rstrip("0")},
        lambda y, m: {"date": f"{y}.{m}"},
        lambda y, m: {"time": f"{y + (m - 1) / 12:.3f}"},
        lambda y, m: {"date": f"{y}{m:02}"},
        lambda y, m: {"year": y, "period": f"M{m:02}"},
    ],
}
NAMES = {1: "annual", 4: "quarterly", 12: "monthly"}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "table.csv"

    def read(content, **options):
        if not isinstance(content, str):
            csv.writer(text := io.StringIO()).writerows(content)
            content = text.getvalue()
        path.write_bytes(content.encode())
        return read_data(path, **options)

    return read


def observed(data):
    """Return each series' values by period."""
    frame = data.frame
    return {
        name: dict(frame.select("period", name).drop_nulls().rows()) for name in frame.columns[1:]
    }


@st.composite
def series(draw):
    """Return a frequency, the dates' columns, and the periods' labels."""
    count = draw(st.sampled_from(list(SPELLINGS)))
    first = count * draw(st.integers(1995, 1999)) + draw(st.integers(0, count - 1))
    periods = [(n // count, n % count + 1) for n in range(first, first + draw(st.integers(14, 30)))]
    if draw(st.booleans()):
        periods.reverse()
    spell = draw(st.sampled_from(SPELLINGS[count]))
    dates = [spell(*period) for period in periods]
    ending = {1: "", 4: "Q{}", 12: "-{:02}"}[count]
    labels = [f"{year}{ending.format(part)}" for year, part in periods]
    return NAMES[count], [[name, *(date[name] for date in dates)] for name in dates[0]], labels


@pytest.mark.slow
@settings(max_examples=300)
@given(tables=st.lists(series(), min_size=1, max_size=3), across=st.booleans(), first=st.booleans())
def test_series_side_by_side_each_keep_their_own_dates(read, tables, across, first):
    columns, expected = [], {}
    for number, (frequency, dates, labels) in enumerate(tables):
        values = [100 * number + 10.5 + row for row in range(len(labels))]
        own = [f"series {'abc'[number]}", *values]
        columns += [*dates, own] if first else [own, *dates]
        expected.setdefault(frequency, {})[f"series_{'abc'[number]}"] = dict(
            zip(labels, values, strict=True)
        )
    padded = [column + [""] * (31 - len(column)) for column in columns]
    rows = padded if across else list(zip(*padded, strict=True))
    for frequency in expected:
        assert observed(read(rows, frequency=frequency)) == expected[frequency]
    if len(expected) > 1:
        with pytest.raises(InputError, match="--frequency"):
            read(rows)


X = {"2001": 1.5, "2002": 2.5, "2003": 3.5}
Y = {"2001": 7.5, "2002": 8.5, "2003": 9.5}


@pytest.mark.parametrize(
    ("heading", "other"),
    [("release_date", "{}-03-01"), ("fiscal_year", "FY{}"), ("Last updated", "03/15/{}")],
)
def test_dates_about_an_observation_do_not_date_it(read, heading, other):
    rows = [[year, X[year], other.format(int(year) + 1), Y[year]] for year in X]
    with pytest.warns(ModelWarning, match=f"{heading}.*left out"):
        assert observed(read([["year", "x", heading, "y"], *rows])) == {"x": X, "y": Y}


def test_of_two_dates_beside_each_other_the_named_one_counts(read):
    rows = [[f"{int(year) + 1}-06-30", year, X[year]] for year in X]
    with pytest.warns(ModelWarning, match="'until'.*left out"):
        assert observed(read([["until", "year", "x"], *rows])) == {"x": X}


def test_paired_dates_between_blanks_are_refused_where_a_series_has_ended(read):
    text = "year x year y\n2001 1.5 2002 7.5\n2002 2.5 2003 8.5\n2004 9.5\n"
    with pytest.raises(InputError, match=r"line 4.*commas or tabs"):
        read(text)


def test_years_by_quarters_are_one_series_but_money_is_not(read):
    text = "Year,Q1,Q2,Q3,Q4,Annual\n2001,,2.5,3.5,4.5,9\n2002,5.5,6.5,,,9\n"
    data = read(text)
    assert data.frame.rows() == [
        *(("2001Q2", 2.5), ("2001Q3", 3.5), ("2001Q4", 4.5), ("2002Q1", 5.5), ("2002Q2", 6.5))
    ]
    assert "left out: annual" in data.notes[-1]
    assert read(text, frequency="annual").frame.width == 6
    assert read(text, columns=["Q2"]).frame.rows() == [("2001", 2.5), ("2002", 6.5)]
    assert read(text.replace("Annual", "Q5")).frequency == "annual"
    assert read("year,M1,M2,M3\n2001,1,2,3\n2002,4,5,6\n").frame.columns[1:] == ["m1", "m2", "m3"]


def test_years_by_months_that_lack_december(read):
    data = read([["Year", *MONTHS[:11]], [2001, *range(11)], [2002, *range(11)]])
    assert (data.frequency, data.frame.row(11)) == ("monthly", ("2001-12", None))


def test_titles_above_the_dates_do_not_give_way_to_a_fraction_of_the_year(read):
    rows = [[f"2001.{m:02}", m + 0.5, f"{2001 + (m - 0.5) / 12:.2f}"] for m in range(1, 10)]
    data = read([["Invented prices"], ["", "", "Date"], ["Date", "P", "Fraction"], *rows])
    assert (data.frame.columns, data.frame.row(0)) == (["period", "p"], ("2001-01", 1.5))


def test_the_averages_among_a_list_of_months_are_not_a_month(read):
    rows = [[year, f"M{m:02}", year + m / 100] for year in (2001, 2002) for m in range(1, 14)]
    data = read([["Year", "Period", "Value"], *rows], frequency="monthly")
    assert data.frame["value"].to_list() == [row[2] for row in rows if row[1] != "M13"]


def test_a_long_list_becomes_one_series_for_each_chosen_value(read):
    rows = [["code", "subject", "TIME", "Value"]]
    for code, shift in ((111, 0), (134, 10)):
        rows += [[code, name, y, s[y] + shift] for name, s in (("X", X), ("Y", Y)) for y in X]
    with pytest.raises(InputError, match="--where code=111 --where subject=X"):
        read(rows)
    assert observed(read(rows, where={"code": 111, "subject": ["x", "y"]})) == {"x": X, "y": Y}


def test_a_value_in_a_suggested_command_stays_text(read):
    rows = [[land, year, X[year]] for land in ("US $(total)", "B") for year in X]
    with pytest.raises(InputError, match=r"--where 'land=US \$\(total\)'"):
        read([["land", "year", "x"], *rows])


def test_a_panel_with_more_countries_than_the_search_looks_at(read):
    rows = [[f"land {n}", year, X[year] + n] for year in X for n in range(400)]
    assert observed(read([["land", "yr", "x"], *rows], where={"land": "Land 0"})) == {"x": X}


def test_a_wide_panel_is_narrowed_by_its_labels(read):
    rows = [["Country", "Series", *X], ["A", "x", *Y.values()], ["A", "y", *X.values()]]
    rows += [["B", "x", *X.values()], ["B", "y", *Y.values()]]
    assert observed(read(rows, where={"country": "B"})) == {"x": X, "y": Y}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (",2001,2002,2003\nx,1.5,2.5,3.5\ny,1 m,2 m,3 m\n", "'y' in line 3"),
        ("year,x,remark\n2001,1.5,strike\n2002,2.5,2\n2003,3.5,\n", "'remark' in column 3"),
        ("Base,2015\nyear,x\n2001,1.5\n2002,2.5\n2003,3.5\n", "outside the table, in line 1"),
        ("year,x,note\n2001,1.5,\n2002,2.5,\n2003,3.5,\n,,12\n", "outside the table, in line 5"),
        ("year,x,time\n2001,1.5,8\n2002,2.5,9\n2003,3.5,7\n", "'time' in column 3"),
        ("index,year,x\n0,2001,1.5\n1,2002,2.5\n2,2003,3.5\n", "row numbers in column 1"),
        ("   year    x\n0  2001  1.5\n1  2002  2.5\n2  2003  3.5\n", "row numbers in column 1"),
        ("year,x\n2001,1.5(P)\n2002,2.5 bp\n2003,3.5\n", "Flags were dropped from 2"),
    ],
)
def test_numbers_that_are_not_used_are_named(read, text, said):
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = read(text)
    assert observed(data) == {"x": X}
    assert said in " ".join([*data.notes, *(str(warning.message) for warning in caught)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,x\n2001,1.5\n2002,2.5 bn\n2003,3.5\n", "line 3.*'2.5 bn'"),
        (
            "date,x\n2001.25,1\n2001.5,2\n2001.75,3\n2002,4\n2002.3,5\n",
            "Expected a period|no periods",
        ),
        ("date,x,date,y\n2001,1,37257,5\n2002,2,37622,6\n", "after column 3.*dates of their own"),
        ("year,x\n1950,1\n1960,2\n1970,3\n1980,4\n", "no two values in a row"),
    ],
)
def test_near_misses_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).moments()


def test_whole_numbers_near_2000_do_not_date_an_undated_table(read):
    values = [1510, 1523, 1524, 1560, 1571, 1590, 1602, 1633, 1640, 1662]
    data = read([["gdp"], *([value] for value in values)], frequency="quarterly")
    assert data.frame["gdp"].to_list() == values


def test_shocks_with_the_dates_of_a_pandas_index_have_their_frequency_checked(tmp_path):
    (tmp_path / "s.csv").write_text(",tfp_innovation\n2001-01-01,0\n2001-04-01,0.01\n")
    assert read_shocks(tmp_path / "s.csv", SHOCK_COLUMNS, "quarter").columns == [
        "year",
        "quarter",
        "tfp_innovation",
    ]
    with pytest.raises(InputError, match="is quarterly, but the model is annual"):
        read_shocks(tmp_path / "s.csv", SHOCK_COLUMNS, "year")
