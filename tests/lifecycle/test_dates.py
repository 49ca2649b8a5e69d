"""Runs from shock tables with dates."""

import json

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import BubbleEconomy, InputError, ModelWarning, plots, testing
from tests.lifecycle.economies import SMALL, sentiments

LUCK = sentiments([1, 1, 0, 1, 1, 1, 0, 1])


def from_year(year, shocks=LUCK):
    return {"year": range(year, year + len(shocks["optimistic"])), **shocks}


@pytest.fixture(scope="module")
def run():
    return olg.simulate(SMALL, shocks=from_year(2003))


def test_dates_are_added_and_nothing_else_changes(run):
    plain = olg.simulate(SMALL, shocks=LUCK)
    assert run.aggregates.columns[:2] == ["period", "year"]
    assert_frame_equal(run.aggregates.drop("year"), plain.aggregates)
    assert_frame_equal(run.agents.drop("year", "birth_year"), plain.agents)
    assert (run.agents["year"] - run.agents["birth_year"] == run.agents["age"] + 20).all()


def test_every_frame_has_the_year(run):
    life = olg.inspect_household(run, "unproductive", 3)
    readers = olg.by_age, olg.gini, olg.bubble_ledger, olg.burst_losses, olg.expected_path
    frames = [read(run) for read in (*readers, testing.equilibrium_report)]
    for frame in (*frames, life.history(), life.plan(), life.surprises()):
        assert set((frame["year"] - frame["period"]).drop_nulls()) == {2003}
    episodes = olg.bubble_episodes(run)["start_year", "burst_year"].rows()
    assert episodes == [(2003, 2005), (2006, 2009), (2010, None)]
    assert olg.cohort_gains(run, run, since=2005)["birth_year"][0] == 2005 - 5 - 21


def test_a_household_is_found_by_years_or_by_periods(run):
    ways = [
        {"age": 3, "period": 5},
        {"age": 3, "period": 2008},
        {"born": 3, "year": 2008},
        {"born": 1985, "period": 5},
        {"birth_year": 1985, "year": 2008},
    ]
    lives = {repr(olg.inspect_household(run, "productive", **way)) for way in ways}
    assert lives == {"Life(productive, born in 1985, at age 3 (23 years old) in 2008)"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"age": 1, "period": 2011}, "from 0 to 7, not 2011. It may also be a year, from 2003 to"),
        ({"age": 1, "year": 5}, "year must be from 2003 to 2010, not 5"),
        ({"age": 1, "year": 2005, "period": 2}, "not both"),
        ({"birth_year": 1990}, "birth_year must be from 1977 to 1989"),
        ({"birth_year": 1985, "born": 3}, "give one"),
    ],
)
def test_years_outside_the_run_are_refused(run, options, message):
    with pytest.raises(InputError, match=message):
        olg.inspect_household(run, "productive", **options)


def test_a_run_without_dates_has_no_years():
    with pytest.raises(InputError, match="needs a run with dates"):
        olg.inspect_household(olg.simulate(SMALL, 3), "productive", 1, year=2)


def test_a_period_keeps_its_meaning_where_it_is_also_a_year():
    early = olg.simulate(SMALL, shocks=from_year(2))
    assert olg.inspect_household(early, "productive", 1, period=5).period == 5
    assert olg.inspect_household(early, "productive", 1, year=5).period == 3


def test_dates_go_on_after_a_save(run, tmp_path):
    saved = run.save(tmp_path / "run")
    for more in (LUCK, from_year(2011)):
        longer = olg.resume(saved, shocks=more)
        assert longer.agents["year"][-1] == longer.aggregates["year"][-1] == 2018
        assert longer.warnings == run.warnings
    with pytest.warns(ModelWarning, match="begins in 2003, but the run goes on in 2011"):
        assert olg.resume(saved, shocks=from_year(2003)).aggregates["year"][-1] == 2018


def test_a_table_after_a_burn_in_dates_the_years_before_it():
    longer = olg.resume(olg.simulate(SMALL, 3), shocks=from_year(2003))
    assert longer.aggregates["year"][0] == longer.agents["year"][0] == 2000


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ({"year": [2000, 2002]}, "without a gap, but row 1 .* has 2002 where 2001 belongs"),
        ({"year": [2000.5, 2001.5]}, "whole number"),
        ({"year": [None, 2001]}, "whole number"),
        ({"year": [2000, 2000], "quarter": [1, 2]}, "is a year, so it is dated by year"),
    ],
)
def test_bad_dates_are_refused(dates, message):
    with pytest.raises(InputError, match=message):
        BubbleEconomy(SMALL, shocks={**dates, "optimistic": [1, 1]})


def test_a_failure_names_its_year():
    with pytest.raises(olg.EquilibriumError, match=r"in period 1 \(2004\),") as caught:
        olg.simulate(SMALL, shocks={"year": [2003, 2004], "tfp_innovation": [0, 99]})
    assert "period 1 (2004)," in caught.value.run.message
    assert caught.value.run.aggregates["year"].to_list() == [2003]


def test_figures_are_drawn_against_years(run):
    life = olg.inspect_household(run, "unproductive", 4)
    assert plots.life(life).get_suptitle().endswith(f"24 years old in {run.aggregates['year'][-1]}")
    drawn = plots.aggregates(run), plots.ledger(run), plots.expectations(run)
    for figure in (*drawn, plots.distributions(run)):
        panel = figure.axes[2]
        assert all(tick == round(tick) and 1980 < tick < 2070 for tick in panel.get_xticks())
    assert plots.burst(run, 2009).get_suptitle().endswith("burst of 2009")
    assert list(plots.aggregates(run, 2005, 2008).axes[0].lines[0].get_xdata()) == [
        2005,
        2006,
        2007,
    ]


def test_a_reform_and_a_sweep_take_a_dated_table(tmp_path):
    pl.DataFrame(from_year(2003)).write_csv(tmp_path / "luck.csv")
    (tmp_path / "s.toml").write_text('model = "baseline"\nshocks = "luck.csv"')
    scenario = olg.load_scenario(tmp_path / "s.toml", **SMALL.model_dump())
    transition = olg.reform(scenario, {"bubble_tax": 0.3}, at=1)
    assert plots.reform(transition).get_suptitle().startswith("Reform from 2004")
    assert transition.gains["birth_year"][0] == 2004 - 5 - 21
    assert "year.mean" not in olg.sweep(scenario, replications=1, workers=1).runs.columns


def test_the_commands_take_years(cli, run, tmp_path):
    saved = run.save(tmp_path / "run")
    assert "The bubble market in 2008" in cli("inspect", saved, "--period", 2008).stdout
    chosen = cli("inspect", saved, "--year", 2008, "--birth-year", 1985, "--json")
    assert json.loads(chosen.stdout)["plan"][0]["age"] == 3
    assert (
        "periods 2 to 6 (2005 to 2009)"
        in cli("moments", saved, "--from", 2005, "--to", 2009).stdout
    )
    assert json.loads(cli("verify", saved, "--json").stdout)[0]["year"] in range(2003, 2011)


def test_beside_data_a_dated_run_is_cut_to_the_same_years(cli, run, tmp_path):
    rows = [f"{year},{100 + year % 3}" for year in range(2000, 2012)]
    (tmp_path / "data.csv").write_text("\n".join(["year,output", *rows]))
    printed = cli(
        "moments", run.save(tmp_path / "run"), "--data", "data.csv", "--from", 2006
    ).stdout
    assert "(2006 to 2010)" in printed


@pytest.mark.parametrize("model", ["stochastic-growth", "long-plosser"])
def test_quarterly_models_keep_their_quarters(cli, tmp_path, model):
    shock = olg.load_scenario(model).model.shock_columns[0].name
    rows = [f"{1999 + n // 4}Q{n % 4 + 1},0" for n in range(2, 12)]
    (tmp_path / "luck.csv").write_text("\n".join([f"date,{shock}", *rows]))
    assert "(1999Q3 to 2001Q4)" in cli("run", model, "--shocks", "luck.csv", "--out", "r").stdout
    run = olg.load_run(tmp_path / "r")
    assert run.aggregates["period", "year", "quarter"].row(2) == (2, 2000, 1)
    assert plots.figures(run)["aggregates"].axes[0].lines[-1].get_xdata()[0] == 1999.5
    assert "2 to 5 (2000Q1 to 2000Q4)" in cli("moments", "r", "--from", 2000, "--to", 2000).stdout
