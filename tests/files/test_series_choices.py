"""Time series in many shapes, and the choices that refusals advise. All figures are invented."""

import json
import re
import shlex
from pathlib import Path

import polars as pl
import pytest

import olgagents as olg
from olgagents.files.shocks import read_shocks
from olgagents.lifecycle.luck import SHOCK_COLUMNS

SAMPLES = Path(__file__).parents[1] / "samples" / "cases"
FORMS = ["commas", "semicolons", "tabs", "xlsx"]
YEARS = range(2001, 2007)
X = [819.9, 834.7, 868.8, 893.4, 893.6, 911.6]
Y = [535.5, 537.7, 547.25, 560.8, 580.5, 592.5]
PERIODS = {"period": list(map(str, YEARS))}


def table(header, row):
    """Return rows under a header, whose own rows are parted by a slash and cells by a bar."""
    lines = [line.split("|") for line in header.split(" / ")]
    return [*lines, *(row(*values) for values in zip(YEARS, X, Y, strict=True))]


def plain(year, x, y):
    return [year, x, y]


def read(path, *columns, **options):
    return olg.read_data(path, *columns, **options).frame.to_dict(as_series=False)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "rows",
    [
        table("row_id|year|x|y", lambda t, x, y: [7 * t, t, x, y]),
        table("rownames|year|x|y", lambda t, x, y: [f"{t - 1990}.0", t, x, y]),
        table("Nr.|Jahr|x|y", lambda t, x, y: [t - 2000, t, x, y]),
        table("|x|y", lambda t, x, y: [f"{t}A", x, y]),
        table("|x|y", lambda t, x, y: [f"Y{t}", x, y]),
        table(
            "X||Y| / lin|Billions|lin|Billions / date|value|date|value",
            lambda t, x, y: [t, x, t, y],
        ),
        table(
            "My series / X||Y| / DATE|VALUE|DATE|VALUE",
            lambda t, x, y: [t, x, 4007 - t, Y[2006 - t]],
        ),
        table("year|x||y|", lambda t, x, y: [t, x, "p" * (t > 2004), y, "e"]),
        *(
            table(f"{title} / Date|x|y|Time", lambda t, x, y: [f"{t}-01-01", x, y, f"{t}-07-01"])
            for title in ("Revised", "Last updated|May", "Base year 2015, as published")
        ),
    ],
)
def test_layouts(saved, rows, form):
    assert read(saved(rows, form)) == {**PERIODS, "x": X, "y": Y}


@pytest.mark.parametrize("form", FORMS)
def test_flags_in_columns_of_their_own(saved, form):
    rows = [
        ["TIME", *(cell for year in YEARS for cell in (year, ""))],
        ["x", *(cell for x in X for cell in (x, "be"))],
        ["y", *(cell for y in Y for cell in (y, ""))],
    ]
    with pytest.warns(olg.ModelWarning, match="without a period is left out, such as 'be'"):
        assert read(saved(rows, form)) == {**PERIODS, "x": X, "y": Y}


@pytest.mark.parametrize(("label", "mark"), [('"{}"', ","), ('"{}-12-31"', ","), ('"{}Y"', ";")])
def test_periods_as_the_row_names_of_r(saved, label, mark):
    lines = table('"x"|"y"', lambda t, x, y: [label.format(t), x, y])
    text = "\n".join(mark.join(map(str, line)) for line in lines)
    assert read(saved(text)) == {**PERIODS, "x": X, "y": Y}


@pytest.mark.parametrize("number", ["819,9", "1,819.9"])
def test_a_number_cut_at_its_comma_is_not_taken_for_a_table_of_r(saved, number):
    with pytest.raises(olg.InputError, match="too many cells"):
        read(saved('"Jahr","x"\n' + "".join(f'"{year}",{number}\n' for year in YEARS)))


def test_a_counter_that_is_asked_for_is_a_series(saved):
    path = saved(table("trend|year|x", lambda t, x, _: [t - 2000, t, x]))
    assert read(path, ["trend"])["trend"] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("form", FORMS[:3])
@pytest.mark.parametrize("header", ["year|Homes| at cost|Net worth", "Title / Debt| all|year|x"])
@pytest.mark.parametrize("end", [[], [""]])
def test_names_that_outnumber_the_cells_are_refused(saved, header, form, end):
    with pytest.raises(olg.InputError, match="has 4 cells, but the lines below it have 3"):
        read(saved([row + end for row in table(header, plain)], form))


def test_descriptions_that_have_slid_find_no_series(saved):
    path = saved(table("About|Homes|Net worth|Cash / date|x|y", plain))
    assert read(path) == {**PERIODS, "x": X, "y": Y}
    with pytest.raises(olg.InputError, match="Unknown series"):
        read(path, ["Net worth"])


def panel(heading, *values):
    pairs = zip(values, (X, Y), strict=True)
    return [[heading, "year", "x"], *([v, t, s[t - 2001]] for v, s in pairs for t in YEARS)]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        (("50.00000", "5.00000"), 50),
        (("01", "1"), "01"),
        (("1.10", "1.1"), "1.10"),
        ((7, 8), "07"),
        (("<5", ">5"), "<5"),
    ],
)
def test_a_key_matches_its_nearest_spelling(saved, values, wanted, form):
    wanted = wanted.replace(".", ",") if form == "semicolons" and wanted == "1.10" else wanted
    assert read(saved(panel("key", *values), form), where={"key": wanted})["x"] == X


BOTH_WAYS = [
    ["", 1991, 1992, 1993, 1994],
    *([t, x, x, x, x] for t, x in zip(YEARS, X, strict=True)),
]


@pytest.mark.parametrize("form", ["commas", "xlsx"])
@pytest.mark.parametrize(
    ("rows", "needed"),
    [
        (
            table("start|end|x", lambda t, x, _: [f"{t}-07-01", f"{t + 1}-06-30", x]),
            "--period-column",
        ),
        (table("date|x|date|y", lambda t, x, y: [t, x, 35000 + t, y]), "--period-column"),
        (
            table("date|x|stamp", lambda t, x, _: [f"1/1/{t % 100:02}", x, f"{t}-01-01"]),
            "--period-column",
        ),
        (BOTH_WAYS, "--period-column"),
        (table("year|x|y / |1|2", plain), "--header-rows"),
        (table("year|111|134", plain), "--header-rows"),
        (table("||y / year|x|", plain), "--header-rows"),
        (panel("key", "50.00000", "90.00000"), "--where"),
        (panel("key", 0.25, 0.75), "--where"),
        (panel("key", "A+", "A-"), "--where"),
    ],
)
def test_the_advice_of_a_refusal_opens_the_file(cli, saved, rows, needed, form):
    refusal = cli("moments", path := saved(rows, form))
    assert refusal.exit_code == 2
    options = shlex.split(re.search(r"(--.*?) \(\w+=", " ".join(refusal.stderr.split()))[1])
    assert options[0] == needed
    found = json.loads(cli("moments", path, *options, "--json").stdout)
    expected = olg.read_data(pl.DataFrame({"year": YEARS, "x": X})).moments()
    assert found[0]["sd"] == pytest.approx(expected["sd"][0])


def test_years_far_apart_are_periods_if_the_user_says_so(saved):
    rows = table("census|x", lambda t, x, _: [10 * t - 18100, x])
    with pytest.raises(olg.InputError, match=r"Found no periods.*--period-column 1 "):
        read(path := saved(rows))
    assert olg.read_data(path, period_column=1).frame.drop_nulls().row(-1) == ("1960", X[-1])


@pytest.mark.parametrize(
    ("header", "mark"),
    [
        ("date|Homes| at cost|Cash / Code|x|y", ","),
        ("# Jahr|x (|y)", ","),
        ("Jahr|x|y / in bn of $", " "),
    ],
)
def test_a_header_that_fits_is_advised(saved, header, mark):
    lines = table(header, lambda t, x, y: [f"{t}-01-01", x, y])
    path = saved("\n".join(mark.join(map(str, line)) for line in lines))
    with pytest.raises(olg.InputError) as refusal:
        read(path)
    (rows,) = re.findall(r"--header-rows (\S+)", str(refusal.value))
    assert read(path, header_rows=rows) == {**PERIODS, "x": X, "y": Y}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("header", "rows", "names"),
    [
        ("year|a|b / |x|y", 2, "x y"),
        ("year|x|y / date|a|b", 1, "x y"),
        ("Title / |Real| / Year|GDP|Hours", "2-3", "real_gdp hours"),
        ("Land|A|B / Year|GDP|GDP", [1, 2], "a_gdp b_gdp"),
        ("# year|x|y / # a remark", 1, "x y"),
    ],
)
def test_the_chosen_rows_name_the_series(saved, header, rows, names, form):
    found = read(saved(table(header, plain), form), header_rows=rows)
    assert found == {**PERIODS, **dict(zip(names.split(), (X, Y), strict=True))}


def test_a_chosen_header_spans_its_columns_where_names_repeat(saved):
    rows = table("|A||B| / year|x|y|x|y", lambda t, x, y: [t, y, x, x, y])
    assert read(saved(rows), header_rows="1-2") == {
        **PERIODS,
        "a_x": Y,
        "a_y": X,
        "b_x": X,
        "b_y": Y,
    }


def test_a_chosen_header_skips_whatever_is_above_it(saved):
    lines = ['"A title; whose; quote; never ends', "1;2;3;4;5", "x,y", *map("{},{}".format, X, Y)]
    found = read(saved("\n".join(lines)), header_rows=3, frequency="annual")
    assert (found["x"], found["y"]) == (X, Y)


@pytest.mark.parametrize(
    ("form", "place"),
    [
        ("commas", "Stichtag"),
        ("xlsx", 3),
        ("tabs", "3"),
        ("across", "stichtag"),
        ("xlsx across", "row 3"),
    ],
)
def test_the_chosen_periods_date_every_series(saved, form, place):
    rows = table("year|x|Stichtag|y", lambda t, x, y: [t - 9, x, f"31.12.{t}", y])
    assert read(saved(rows, form), period_column=place) == {**PERIODS, "x": X, "y": Y}


def test_the_choices_apply_to_frames():
    frame = pl.DataFrame({"year": range(1, 7), "when": YEARS, "x": X})
    assert read(frame, period_column="when") == {**PERIODS, "x": X}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"period_column": "x"}, "no periods at 'x'"),
        ({"period_column": "x", "frequency": "annual"}, "no periods at 'x'"),
        ({"period_column": "date"}, "several sets of periods.*1 or 3"),
        ({"header_rows": 0}, "count from 1"),
        ({"header_rows": "3-1"}, "count from 1"),
        ({"header_rows": True}, "count from 1"),
        ({"header_rows": 50}, "no header on line 50"),
    ],
)
def test_a_wrong_choice_is_refused(saved, options, cause):
    with pytest.raises(olg.InputError, match=cause):
        read(saved(table("date|x|date|y", lambda t, x, y: [t, x, t + 1, y])), **options)


def disguised(frame, saved):
    """Save a frame so that it is read rightly only with both choices."""
    rows = ([3000 - n, *row] for n, row in enumerate(frame.rows()))
    decoys = ["year", "", *(f"code {name}" for name in frame.columns[1:])]
    path = saved([decoys, ["", "when", *frame.columns[1:]], *rows])
    return [path, "--period-column", "when", "--header-rows", 2]


def test_history_takes_the_choices(cli, saved):
    frame = pl.DataFrame({"year": YEARS, "output": X, "wealth": Y})
    result = cli("history", *disguised(frame, saved), "--no-figures", "--json")
    expected = olg.infer_history(frame).tables["history"].to_dicts()
    assert json.loads(result.stdout)["history"] == expected
    assert "is not deflated" in result.stderr


def test_calibrate_and_estimate_take_the_choices(cli, saved):
    data = olg.read_data(SAMPLES / "estimate-unused-column.csv")
    words = disguised(data.frame, saved)
    quickly = ["--only", "habit", "--draws", "0", "--no-figures", "--json"]
    found = json.loads(cli("estimate", *words, *quickly).stdout)["log_likelihood"]
    assert found == pytest.approx(olg.estimate(data, only=["habit"], draws=0).log_likelihood)

    free = "--free tfp_volatility=0.001:0.1 --moment output.sd --replications 2 --workers 1 --json"
    column = ["--column", "output=consumption"]
    result = cli("calibrate", "stochastic-growth", *free.split(), *column, "--data", *words)
    sd = data.moments().filter(variable="consumption")["sd"][0]
    assert json.loads(result.stdout)["targets"][0]["wanted"] == pytest.approx(sd)


SHOCKS = {"year": list(YEARS), "tfp_innovation": [x / 100_000 for x in X]}


@pytest.mark.parametrize(
    "rows",
    [
        table("Jahr|tfp_innovation", lambda t, x, _: [t, x / 100_000]),
        table("year|date|tfp_innovation", lambda t, x, _: [t, f"{t}-01-01", x / 100_000]),
        [[1, 2], *table("year|tfp_innovation", lambda t, x, _: [t, x / 100_000])],
    ],
)
def test_the_advice_of_a_refusal_opens_a_table_of_shocks(cli, saved, rows):
    path = saved(rows)
    with pytest.raises(olg.InputError) as refusal:
        read_shocks(path, SHOCK_COLUMNS, "year")
    advice = re.search(r"\{table = .*?\}", str(refusal.value))[0].replace("…", path.name)
    (scenario := path.with_name("mine.toml")).write_text(f'model = "baseline"\nshocks = {advice}')
    assert olg.load_scenario(scenario).shocks.to_dict(as_series=False) == SHOCKS
    cli("run", "--shocks", advice, "--no-figures", "--out", "run")
    assert olg.load_run("run").aggregates.select(*SHOCKS).to_dict(as_series=False) == SHOCKS


def test_an_empty_last_column_does_not_shift_the_names_of_rs_table(tmp_path):
    rows = (f'"{n}",{2000 + n},{800 + 7.5 * n},' for n in range(1, 9))
    (tmp_path / "r.csv").write_text("\n".join(['"year","gdp","empty"', *rows]))
    assert olg.read_data(tmp_path / "r.csv").frame.row(0, named=True) == {
        "period": "2001",
        "gdp": 807.5,
    }
