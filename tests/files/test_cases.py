"""Invented files in the shapes of real downloads, each with its right reading."""

import json
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import olgagents as olg

CASES = Path(__file__).parents[1] / "samples" / "cases"
ANNUAL = ("annual", 12, ("2001", 819.9), ("2012", 1027.5))
QUARTERLY = ("quarterly", 16, ("2001Q1", 525.3), ("2004Q4", 586.6))
MONTHLY = ("monthly", 24, ("2001-01", 78.4), ("2002-12", 97.8))
TWENTY_YEARS = ("annual", 20, ("1980", 100), ("1999", 120))
BY_QUARTER = {"frequency": "quarterly"}
INNOVATIONS = [0.004, -0.011, 0.007, 0, 0.013, -0.002]


@pytest.mark.parametrize(
    ("name", "options", "series", "expected"),
    [
        ("paired-dates.csv", {}, "gdp consumption", QUARTERLY),
        ("side-by-side.csv", BY_QUARTER, "gdp", QUARTERLY),
        ("stacked-frequencies.csv", BY_QUARTER, "zzqa", QUARTERLY),
        ("decimal-year.csv", {}, "gdp", QUARTERLY),
        ("compact-period.csv", {}, "gdp", QUARTERLY),
        ("packed.csv.gz", {}, "gdp c", QUARTERLY),
        ("metadata-as-name.csv", {}, "invented_price_index", MONTHLY),
        ("metadata-as-name.csv", {"columns": {"output": "XYZ1.M.AA.PRC.01"}}, "output", MONTHLY),
        ("year-dot-month.csv", {}, "p d", MONTHLY),
        ("mixed-unnamed.csv", {"frequency": "monthly"}, "index", MONTHLY),
        ("row-numbers.csv", {}, "gdp", ANNUAL),
        ("databank-years.csv", {}, "gdp spending", ANNUAL),
        ("long-panel.csv", {"where": {"country": "Aland"}}, "gdp consumption", ANNUAL),
        ("flags.tsv", {"where": {"na_item": "B1GQ"}}, "a_clv_m_b1gq_xa", ANNUAL),
        ("side-gap.csv", {}, "gdp survey", ANNUAL),
        ("other-header.csv", {"columns": {"output": "ZZ.OUT"}}, "output", ANNUAL),
        ("r-table.txt", {}, "gdp consumption", ANNUAL),
        ("binary.dta", {}, "gdp", ANNUAL),
        ("formatted-empty-cells.xlsx", {}, "output", TWENTY_YEARS),
        ("far-cells-in-other-sheets.xlsx", {}, "output", TWENTY_YEARS),
        ("row-one-billion.xlsx", {}, "output", TWENTY_YEARS),
        ("fiscal-year.csv", {}, "gdp", ("annual", 10, ("2001", 819.9), ("2010", 966))),
        (
            "year-by-month.csv",
            {},
            "hours_index",
            ("monthly", 72, ("2001-01", 143.3), ("2006-12", 154.9)),
        ),
        (
            "flagged-row-dropped.tsv",
            {"columns": {"output": "XB"}},
            "output",
            ("annual", 12, ("2001", 535.5), ("2012", 668.7)),
        ),
        (
            "mixed-unnamed.csv",
            BY_QUARTER,
            "gdp",
            ("quarterly", 8, ("2001Q1", 525.3), ("2002Q4", 556.1)),
        ),
        (
            "no-dates.csv",
            BY_QUARTER,
            "gdp consumption",
            ("quarterly", 16, ("0001Q1", 525.3), ("0004Q4", 586.6)),
        ),
    ],
)
def test_the_series_are_on_their_dates(name, options, series, expected):
    data = olg.read_data(CASES / name, **options)
    frame = data.frame
    assert frame.columns[1:] == series.split()
    assert (data.frequency, frame.height, frame.row(0)[:2], frame.row(-1)[:2]) == expected


@settings(max_examples=300)
@given(
    path=st.sampled_from(sorted(CASES.glob("*.[ct]sv"))),
    edits=st.lists(
        st.tuples(st.integers(0, 300), st.integers(0, 40), st.text('012,."\n Q-', max_size=4)),
        max_size=3,
    ),
    options=st.sampled_from([{}, BY_QUARTER, {"where": {"country": "Aland"}}, {"columns": "gdp"}]),
)
def test_a_damaged_case_never_gives_a_traceback(tmp_path_factory, path, edits, options):
    content, damaged = path.read_bytes(), tmp_path_factory.getbasetemp() / "damaged.csv"
    for place, cut, insert in edits:
        content = content[:place] + insert.encode() + content[place + cut :]
    damaged.write_bytes(content)
    with suppress(olg.InputError):
        data = olg.read_data(damaged, **options)
        assert data.moments()["variable"].to_list() == data.frame.columns[1:]


def test_paired_dates_keep_the_correlation():
    data = olg.read_data(CASES / "paired-dates.csv")
    assert data.frame.drop_nulls().row(0) == ("2002Q1", 543, 352.9)
    assert data.moments()["corr_with_output"][1] > 0.9


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("side-by-side.csv", 2, ["annual (annual_output)", "quarterly (gdp)", "--frequency"]),
        ("stacked-frequencies.csv", 2, ["--frequency annual or quarterly"]),
        ("stacked-frequencies.csv --frequency monthly", 2, ["none that are monthly"]),
        ("stacked-frequencies.csv --frequency Quarterly", 0, ["annual (zzqa) data are left out"]),
        ("stacked-frequencies.csv --frequency quaterly", 2, ["Did you mean 'quarterly'"]),
        ("no-dates.csv", 2, ["--frequency quarterly"]),
        ("no-dates.csv --frequency daily", 2, ["need a column of dates"]),
        ("long-panel.csv", 2, ["country: Aland, Borduria", "--where country=Aland"]),
        ("long-panel.csv --where country=Aland", 0, ["2001 to 2012"]),
        ("long-panel.csv --where country=Narnia", 2, ["It has Aland, Borduria"]),
        ("long-panel.csv --where contry=Aland", 2, ["Did you mean 'country'"]),
        ("long-panel.csv --where iso=ALA --where iso=BOR", 0, ["ala_gdp", "bor_consumption"]),
        ("mixed-unnamed.csv", 2, ["gdp is quarterly in a monthly table"]),
        ("mixed-unnamed.csv --column gdp", 0, ["Quarterly data"]),
        ("mixed-unnamed.csv --column gdp --frequency monthly", 2, ["quarterly, not monthly"]),
        ("flags.tsv", 0, ["Flags were dropped from 4 cells"]),
        ("side-gap.csv", 0, ["survey has a gap", "left empty"]),
        ("row-numbers.csv", 0, ["row numbers in column 2"]),
        ("other-header.csv --column output=ALA", 2, ["output_constant, spending_constant"]),
        ("logged.csv", 0, ["look like logarithms", "--in-logs"]),
        ("packed.csv.gz --in-logs", 0, ["too large for natural logarithms"]),
    ],
)
def test_what_the_command_says(cli, words, code, said):
    name, *options = words.split()
    result = cli("moments", CASES / name, *options)
    assert result.exit_code == code
    for text in said:
        assert text in result.stdout + result.stderr


def test_logs_are_not_logged_again(cli):
    result = cli("moments", CASES / "logged.csv", "--in-logs", "--json")
    output, consumption = json.loads(result.stdout)
    assert output["sd"] == pytest.approx(0.00591, abs=5e-6)
    assert consumption["corr_with_output"] is not None
    assert "Warning" not in result.stderr


def test_logs_are_noticed_by_their_values_alone():
    levels = olg.read_data(CASES / "packed.csv.gz").frame
    with pytest.warns(olg.ModelWarning, match="gdp, c look like logarithms"):
        olg.read_data(levels.with_columns(levels["gdp"].log(), levels["c"].log()))
    with warnings.catch_warnings(action="error"):  # as small, but not as calm
        olg.read_data(levels.with_columns(levels["gdp"] / 100, levels["c"] / 100))


def test_estimate_ignores_an_unused_column_and_takes_the_readers_options(cli):
    def estimate(path, *options):
        quickly = ["--only", "habit", "--draws", "0", "--no-figures", "--json"]
        result = cli("estimate", path, *options, *quickly)
        assert (result.exit_code, "remark" in result.stderr) == (0, False)
        return json.loads(result.stdout)["log_likelihood"]

    levels = olg.read_data(CASES / "estimate-unused-column.csv").frame.drop("period")
    logs = levels.with_columns(column.log() for column in levels.drop("nfci"))
    logs.with_columns(land=pl.lit("A")).vstack(levels.with_columns(land=pl.lit("B"))).write_csv(
        "logs.csv"
    )
    other = estimate("logs.csv", "--frequency", "quarterly", "--where", "land=A", "--in-logs")
    assert other == pytest.approx(estimate(CASES / "estimate-unused-column.csv"))


def test_calibrate_takes_the_readers_options(cli):
    def target(*words):
        common = "--free tfp_volatility=0.001:0.1 --moment output.sd --replications 2 --workers 1"
        result = cli("calibrate", "stochastic-growth", *common.split(), "--json", "--data", *words)
        return json.loads(result.stdout)["targets"][0]["wanted"]

    sd = pytest.approx(0.00591, abs=5e-6)
    assert target(CASES / "logged.csv", "--in-logs") == sd
    assert target(CASES / "no-dates.csv", "--frequency", "quarterly") == sd
    assert "--where can only apply to a file" in cli("calibrate", "--where", "a=b").stderr


@pytest.mark.parametrize("name", ["numpy-header.txt", "shocks-from-one.csv", "shocks-units.csv"])
def test_shock_files_that_run(cli, name):
    result = cli("run", "--shocks", CASES / name, "--out", "r", "--no-figures")
    assert ("taken as the units" in result.stderr) == ("units" in name)
    assert "fractions" not in result.stderr
    np.testing.assert_allclose(olg.load_run("r").aggregates["tfp_innovation"], INNOVATIONS)


@pytest.mark.parametrize("name", ["shocks-frequency.csv", "shocks-two-periods.csv"])
def test_quarterly_shocks_do_not_run_as_years(cli, name):
    Path("mine.toml").write_text(f"model = 'baseline'\nshocks = '{CASES / name}'")
    for result in (cli("run", "--shocks", CASES / name), cli("run", "mine.toml")):
        assert result.exit_code == 2
        assert "is quarterly, but the model is annual" in result.stderr


def test_shocks_in_percent_are_warned_of(cli):
    result = cli("run", "--shocks", CASES / "shocks-percent.csv", "--no-figures")
    assert "Shocks are fractions" in result.stderr
    assert "92 standard deviations" in result.stderr


def test_a_scenario_pasted_from_a_page():
    scenario = olg.load_scenario(CASES / "nbsp.toml")
    assert (scenario.parameters, scenario.periods) == (olg.load_scenario("us").parameters, 10)
