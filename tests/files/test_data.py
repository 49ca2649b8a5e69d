from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from olgagents import InputError, ModelWarning, compare_moments, read_data, simulate

YEARS = list(range(1950, 2010))
OUTPUT, OTHER = np.exp(np.random.default_rng(0).normal(0.02, 0.02, (2, 60)).cumsum(axis=1)).tolist()


@pytest.fixture
def table(tmp_path):
    def write(periods=YEARS, **series):
        pl.DataFrame({"date": periods, **series}).write_csv(tmp_path / "data.csv")
        return tmp_path / "data.csv"

    return write


def expected(series, output, smoothing=6.25):
    own, reference = (hpfilter(np.log(values), smoothing)[0] for values in (series, output))
    lagged = np.corrcoef(own[1:], own[:-1])[0, 1]
    return pytest.approx(
        (own.std(ddof=1), own.std() / reference.std(), lagged, np.corrcoef(own, reference)[0, 1])
    )


def changed(series, index, value):
    return [*series[:index], value, *series[index + 1 :]]


def test_moments_agree_with_statsmodels(table):
    data = read_data(table(output=OUTPUT, hours=OTHER))
    assert data.moments().row(1)[1:] == expected(OTHER, OUTPUT)
    assert data.moments(100).row(1)[1:] == expected(OTHER, OUTPUT, 100)
    assert "annual (λ = 6.25)" in repr(data)


def test_columns_and_years_are_chosen(table):
    path = table(**{"Real Stuff": OUTPUT, "B": OTHER, "unread": ["1"] + ["?"] * 59})
    data = read_data(path, {"hours": "b", "output": " real  stuff"}, 1954, 2000)
    assert data.frame.columns == ["period", "hours", "output"]
    assert data.moments().row(0)[1:] == expected(OTHER[4:51], OUTPUT[4:51])
    with pytest.raises(InputError, match="Did you mean 'real_stuff'"):
        read_data(path, ["real stuf"])
    with pytest.raises(InputError, match="covers 1950 to 2009"):
        read_data(path, ["b"], 2010, 2020)
    with pytest.warns(ModelWarning, match="not all of 1940 to 2009"):
        read_data(path, ["b"], 1940)


def test_output_is_a_lone_gdp_series_or_nothing(table):
    assert read_data(table(x=OTHER, GDPCA=OUTPUT)).moments().row(0)[1:] == expected(OTHER, OUTPUT)
    moments = read_data(table(GDPA=OTHER, GDPCA=OUTPUT)).moments()
    assert moments.null_count().row(0) == (0, 0, 2, 0, 2)


def test_a_late_series_is_compared_with_output_over_its_own_years(table):
    with pytest.warns(ModelWarning, match="hours cover 1960 to 2009"):
        moments = read_data(table(output=OUTPUT, hours=[None] * 10 + OTHER[10:])).moments()
    assert moments.row(0)[1:] == expected(OUTPUT, OUTPUT)
    assert moments.row(1)[1:] == expected(OTHER[10:], OUTPUT[10:])


def test_a_gap_names_its_period_and_a_way_round_that_works(table):
    blank = read_data(table(output=changed(OUTPUT, 20, None)))
    path = table(YEARS[:20] + YEARS[21:], output=OUTPUT[:20] + OUTPUT[21:])
    assert read_data(path).frame.equals(blank.frame)
    with pytest.raises(InputError, match=r"output has a gap: no value in 1970.*--from 1971 \("):
        blank.moments()
    assert read_data(path, start=1971).moments().row(0)[1:] == expected(OUTPUT[21:], OUTPUT[21:])


def test_a_gap_near_the_end_shortens_the_series_and_says_so(table):
    with pytest.warns(ModelWarning, match="no value in 2008.*--to 2007"):
        moments = read_data(table(output=changed(OUTPUT, 58, None))).moments()
    assert moments.row(0)[1:] == expected(OUTPUT[:58], OUTPUT[:58])


def test_a_value_without_a_logarithm(table):
    negative = changed(OTHER, 5, -999.0)
    with pytest.warns(ModelWarning, match="net_exports has no logarithm: it is -999 in 1955"):
        moments = read_data(table(output=OUTPUT, net_exports=negative)).moments()
    assert moments.row(1) == ("net_exports", None, None, None, None)
    for series in ({"output": OUTPUT, "hours": negative}, {"net_exports": negative}):
        with pytest.raises(InputError, match="has no logarithm: it is -999 in 1955"):
            read_data(table(**series)).moments()


def test_holidays_are_skipped_but_a_week_off_is_a_gap(table):
    days = [day for n in range(84) if (day := date(2024, 1, 1) + timedelta(n)).weekday() < 5]
    with pytest.warns(ModelWarning, match="holidays and skipped: 2"):
        data = read_data(table(days[:9] + days[10:], x=changed(OUTPUT[:59], 30, None)))
    assert data.frame["x"].to_list() == OUTPUT[:30] + OUTPUT[31:59]
    with pytest.raises(InputError, match="no value in 2024-01-29"):
        read_data(table(days[:20] + days[25:], x=OUTPUT[:55])).moments()


def test_a_run_compared_with_its_own_series_agrees_in_every_cell(table):
    run = simulate("stochastic-growth", 60)
    quarters = [f"{1990 + n // 4}Q{n % 4 + 1}" for n in range(60)]
    output, capital = run.aggregates["output"], run.aggregates["capital"]
    path = table(quarters, capital=capital, GDP=output, other=changed(OTHER, 30, None))
    # A share is filtered as it is, in the data as in the model.
    for rule in (run.moment_rule, replace(run.moment_rule, unlogged=("capital",))):
        both = compare_moments(replace(run, moment_rule=rule), path, 400)
        assert both["variable"].to_list() == ["output"] * 4 + ["capital"] * 4
        assert both["data"].to_list() == pytest.approx(both["model"].to_list())
    with pytest.raises(InputError, match="none of the model's variables"):
        compare_moments(run, table(quarters, other=OTHER))
    with pytest.raises(InputError, match=r"is a quarter, but .* is annual"):
        compare_moments(run, table(output=OUTPUT))


@pytest.mark.parametrize(
    ("name", "frequency", "shape", "first"),
    [
        ("bea_nipa_table_1_1_5_2007.csv", "quarterly", (243, 25), ("1947Q1", 237.2)),
        ("fred_DATE_daily_dots_DGS10.csv", "daily", (500, 2), ("2021-01-04", 0.93)),
        ("fred_DATE_quarterly_HOANBS.csv", "quarterly", (304, 2), ("1947Q1", 45.842)),
        ("fred_datalist_tabs_2012.txt", "quarterly", (261, 4), ("1947Q1", 1770.691)),
        ("fred_observation_date_monthly_CNP16OV.csv", "monthly", (938, 2), ("1948-01", 102603)),
    ],
)
def test_real_downloads_open(us_data, name, frequency, shape, first):
    data = read_data(us_data / "downloads" / name)
    assert (data.frequency, data.frame.shape, data.frame.row(0)[:2]) == (frequency, shape, first)
    assert data.moments()["sd"][0] > 0


def test_us_output_has_the_published_moments(us_data):
    moments = read_data(us_data / "us_annual.csv", start=1954, end=2011).moments()
    # Larin (2016), Table 3, from an earlier vintage of the data.
    assert moments.row(0)[1:] == pytest.approx((0.014, 1, 0.221, 1), rel=0.01)
