"""How data become yearly deviations."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from statsmodels.tsa.filters.hp_filter import hpfilter

from olgagents import InputError, ModelWarning, read_data
from olgagents.studies.history.observations import US_DATA, observe

YEARLY = pl.read_csv(US_DATA).head(8)
YEARS = YEARLY["year"].to_numpy()


def read(data, smoothing=100, start=None, end=None, columns=None, **reading):
    return observe(data, smoothing, start, end, columns, reading)


def in_parts(parts):
    """Data whose mean output and last wealth are the year's, while all other values differ."""
    swing = np.tile(np.linspace(-0.01, 0.01, parts), len(YEARS)) * np.repeat(YEARS % 3, parts)
    early = np.tile(np.arange(parts) < parts - 1, len(YEARS))
    months = range(1, 13, 12 // parts)
    return pl.DataFrame(
        {
            "observation_date": [f"{year}-{month:02}-01" for year in YEARS for month in months],
            "output": np.repeat(YEARLY["output"], parts) * (1 + swing),
            "wealth": np.repeat(YEARLY["wealth"], parts) * (1 + 9 * swing * early),
        }
    )


def assert_as_yearly(observed, **options):
    assert_frame_equal(observed.frame, read(YEARLY, **options).frame)


def test_the_trend_is_fitted_to_the_years_that_are_kept():
    cycle, _ = hpfilter(np.log(YEARLY["wealth"][1:7].to_numpy()), 50)
    assert read(None, 50, 1960, 1965).frame["wealth"].to_numpy() == pytest.approx(cycle)


@pytest.mark.parametrize(("parts", "name"), [(2, "half-year"), (4, "quarter"), (12, "month")])
@pytest.mark.parametrize("in_logs", [False, True])
def test_a_year_has_the_mean_of_output_and_the_last_wealth(parts, name, in_logs):
    data = in_parts(parts)
    data = data.with_columns(pl.col("output", "wealth").log()) if in_logs else data
    observed = read(data, in_logs=in_logs)
    assert_as_yearly(observed)
    assert f"A year's output is the mean over its {name}s." in observed.notes
    assert f"A year's wealth is taken from its last {name}." in observed.notes


def test_unfinished_years_are_left_out_with_a_warning():
    with pytest.warns(ModelWarning, match="Only 1960 to 1965 can be used, of 1959 to 1966"):
        assert_as_yearly(read(in_parts(4)[1:-1]), start=1960, end=1965)


def test_freds_names_are_known_and_its_wealth_is_deflated(tmp_path):
    prices = pl.Series(20 * np.exp(np.linspace(0, 0.3, 32) + np.arange(32) % 5 / 100))
    fred = in_parts(4).select(
        "observation_date", GDPC1="output", TNWBSHNO=pl.col("wealth") * prices, GDPCTPI=prices
    )
    fred.write_csv(tmp_path / "fred.csv")
    for source in (tmp_path / "fred.csv", read_data(tmp_path / "fred.csv")):
        assert_as_yearly(observed := read(source))
        assert "Wealth is divided by gdpctpi." in observed.notes
    with pytest.raises(InputError, match="wealth is in current prices"):
        read(fred.drop("GDPCTPI"))


@pytest.mark.parametrize(
    ("code", "named"),
    [("FL152090005.Q", False), ("Z1/Z1/FL192090005.A", True), ("BOGZ1LM153064105Q", True)],
)
def test_the_financial_accounts_are_in_current_prices_under_any_code(code, named):
    prices = pl.Series(1 + YEARS % 3 / 10)
    data = YEARLY.select("year", "output", GDPDEF=prices, **{code: pl.col("wealth") * prices})
    assert_as_yearly(read(data, columns={"wealth": code} if named else None))


def test_a_note_always_says_whether_wealth_was_deflated():
    assert any("is not deflated" in note for note in read(YEARLY).notes)
    assert any("is deflated already" in note for note in read(None).notes)
    notes = read(YEARLY.with_columns(cpi=2), columns={"prices": "cpi"}).notes
    assert notes == ["Wealth is divided by cpi."]
    with pytest.warns(ModelWarning, match="named as if it were not real"):
        read(YEARLY.rename({"wealth": "Nominal wealth"}), columns={"wealth": "Nominal wealth"})


def test_each_series_may_have_its_own_frequency():
    first = pl.col("observation_date").str.contains("-01-")
    yearly_output = pl.when(first).then(pl.Series(np.repeat(YEARLY["output"], 4)))
    assert_as_yearly(read(in_parts(4).with_columns(output=yearly_output)))


def test_columns_are_named_and_others_do_not_matter():
    data = YEARLY.select("year", Y="output", W="wealth", output=pl.lit("unknown"))
    assert_as_yearly(read(data, columns={"output": "Y", "wealth": "W"}))


def test_gdp_that_may_be_nominal_is_warned_of():
    with pytest.warns(ModelWarning, match="must be real"):
        read(YEARLY.rename({"output": "GDP"}))


def changed(name, value):
    return YEARLY.with_columns(YEARLY[name].clone().scatter(3, value))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (changed("wealth", None), {}, "wealth is missing, in whole or in part, in 1962"),
        (YEARLY.filter(pl.col("year") != 1962), {}, "output is missing.* in 1962"),
        (in_parts(4).with_row_index().filter(pl.col("index") != 13), {}, "output is missing"),
        (changed("output", 0), {}, "output is not positive in 1962"),
        (changed("wealth", -1), {}, "wealth is not positive in 1962"),
        (YEARLY.drop("wealth"), {}, "no series of wealth. It has: output.*--column wealth=NAME"),
        (YEARLY, {"columns": {"wealth": "worth"}}, "no series worth"),
        (YEARLY, {"columns": {"welth": "wealth"}}, "Did you mean 'wealth'"),
        (YEARLY, {"end": 1961}, "needs 4 years of data, not 3"),
        (YEARLY, {"start": 1990}, "from 1959 to 1966"),
        (YEARLY, {"smoothing": None}, "log deviations"),
        (None, {"smoothing": None}, "have their trend"),
        (None, {"sheet": "a"}, "sheet can only apply to data of your own"),
    ],
)
def test_data_that_cannot_be_used_are_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        read(data, **options)


def test_ratios_and_percentages_are_not_taken_for_deviations_in_silence():
    cycle = read(YEARLY).frame
    with pytest.raises(InputError, match="logarithm of ratios"):
        read(cycle.with_columns(pl.col("wealth").exp()), None)
    with pytest.warns(ModelWarning, match="Divide percentages by 100"):
        read(cycle.with_columns(pl.col("output") * 100), None)


def test_a_fault_outside_the_chosen_years_does_not_matter():
    assert_as_yearly(read(changed("wealth", -1), start=1963), start=1963)
