"""Reforms of a saved run or history, dates in years, mean gains, and going on from a history."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import BubbleEconomy, InputError, ModelWarning
from olgagents.studies.futures import Futures
from olgagents.studies.mean_gains import _estimates
from tests.lifecycle.economies import ON_CREDIT, RISKY_CREDIT, SMALL

SAMPLES = Path(__file__).parents[1] / "samples"
LIMIT = {"bubble_on_credit": 0.2}
pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")


def same(ours, theirs):
    assert_frame_equal(ours, theirs, check_exact=True)


def table(first, years):
    returns = np.resize([1.2, 0.7, 1.1], years)
    tfp = np.resize([0.01, -0.01], years)
    return pl.DataFrame(
        {"year": range(first, first + years), "tfp_innovation": tfp, "bubble_return": returns}
    )


def dated(first, years, **options):
    return replace(olg.load_scenario(ON_CREDIT, **options), shocks=table(first, years))


@pytest.fixture(scope="module")
def run():
    return dated(2001, 8).run()


@pytest.mark.parametrize("changes", [LIMIT, {"tfp_volatility": 0.05, "optimism_persistence": 0.7}])
def test_a_reform_of_a_saved_run_is_that_of_its_scenario(changes, tmp_path):
    folder = olg.simulate(ON_CREDIT, 9, seed=4, record_agents=False).save(tmp_path)
    ours = olg.reform(folder, changes, at=5, notice=2)
    theirs = olg.reform(ON_CREDIT, changes, at=5, notice=2, seed=4)
    same(ours.paths, theirs.paths)
    same(ours.gains, theirs.gains)


def test_lives_that_outlast_the_shocks_are_finished_without_any(run):
    ours = olg.reform(run, LIMIT, at=2006, notice=2004)
    assert (ours.announced, ours.at, ours.calm_from) == (3, 5, 8)
    same(ours.unreformed.aggregates[:8], run.aggregates)
    for side in (ours.reformed, ours.unreformed):
        years = side.aggregates
        assert years["bubble_return"][:8].equals(run.aggregates["bubble_return"])
        assert years["bubble_return"][8:].to_list() == years["saver_return"][7:-1].to_list()
        assert set(years["tfp_innovation"][8:]) == {0}
        olg.testing.check_equilibrium(side)
    assert ours.gains["born"].max() >= 7 and not ours.gains["gain"].has_nulls()
    same(olg.reform(dated(2001, 8), LIMIT, at=5, notice=2).gains, ours.gains)


def test_a_table_with_a_whole_life_after_the_reform_sets_the_length_unless_told():
    assert olg.reform(dated(2001, 8), LIMIT, at=2).reformed.periods == 8
    assert olg.reform(dated(2001, 8), LIMIT, at=2, periods=11).calm_from == 8


def test_rational_lives_are_finished_with_drawn_sentiment():
    run = olg.simulate(RISKY_CREDIT, shocks={"tfp_innovation": [0.01] * 3, "optimistic": [1, 0, 1]})
    years = olg.reform(run, {"bailout": 0.2}, at=1).unreformed.aggregates
    same(years[:3], run.aggregates)
    assert set(years["tfp_innovation"][3:]) == {0} and years.height > 8


def test_by_default_the_reform_of_a_run_is_announced_at_its_end(run):
    transition = olg.reform(run, LIMIT, notice=2)
    assert repr(transition) == "Transition(bubble_on_credit = 0.2, announced in 2009, from 2011)"
    assert olg.reform(run, LIMIT, at=2012).at == 11


def test_both_sides_have_what_was_done_to_the_run_later():
    economy = BubbleEconomy(ON_CREDIT)
    economy.simulate(4)
    economy.reform(public_spending=0.07)
    economy.household("productive", 2).capital += 0.001
    run = economy.simulate(3)
    transition = olg.reform(economy, LIMIT, at=2)
    assert_frame_equal(
        transition.unreformed.aggregates[:7].drop("sweeps"), run.aggregates.drop("sweeps")
    )
    assert transition.reformed.aggregates["public_spending"][4] == pytest.approx(0.07)
    assert transition.description == "bubble_on_credit = 0.2"


class Wary(olg.Government):
    def step(self):
        if self.model.past["crash"][-1]:
            self.model.reform(capital_tax=round(0.2 - self.model.past["credit"][-1], 4))


def test_a_users_government_answers_each_side_for_itself():
    run = olg.simulate(ON_CREDIT, shocks=table(2001, 6), government_class=Wary)
    transition = olg.reform(run, LIMIT, at=2003, government_class=Wary)
    assert transition.unreformed.settings["reforms"] == run.settings["reforms"]
    assert transition.reformed.settings["reforms"][-1] != run.settings["reforms"][-1]
    assert transition.description == "bubble_on_credit = 0.2"


@pytest.mark.parametrize("changes", [LIMIT, {"population_growth": 0.04}])
def test_a_class_that_departs_from_the_run_only_after_the_reform_is_refused(changes):
    run = olg.simulate(ON_CREDIT, shocks=table(2001, 6), government_class=Wary)
    idle = type("Wary", (olg.Government,), {})
    with pytest.raises(InputError, match="cannot be simulated again"):
        olg.reform(run, changes, at=0, government_class=idle)


def test_the_seed_of_the_histories_leaves_the_runs_own_alone():
    run = olg.simulate(RISKY_CREDIT, shocks={"tfp_innovation": [0.01] * 2, "optimistic": [1, 0]})
    one, other = (olg.reform(run, {"bailout": 0.2}, at=1, histories=2, seed=n) for n in (1, 2))
    same(one.paths, other.paths)
    assert not one.gains["mean_gain"].equals(other.gains["mean_gain"])


def test_a_run_gets_the_longer_horizon_that_a_reform_needs():
    run = olg.simulate(SMALL, 3, horizon=20)
    transition = olg.reform(run, {"population_growth": 0.0}, at=1)
    assert {side.settings["horizon"] for side in (transition.reformed, transition.unreformed)} == {
        155
    }
    same(transition.reformed.aggregates[:1], transition.unreformed.aggregates[:1])


@pytest.mark.parametrize(
    ("at", "notice", "periods"),
    [
        (2005, 0, (4, 4)),
        (4, 1, (3, 4)),
        (2005, 3, (1, 4)),
        (4, 2002, (1, 4)),
        ("year 2005", "period 2", (2, 4)),
    ],
)
def test_dates_are_periods_or_years(run, at, notice, periods):
    for source in (run, dated(2001, 8)):
        transition = olg.reform(source, LIMIT, at=at, notice=notice)
        assert (transition.announced, transition.at) == periods


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"at": 1990}, "a year from 2001 to 2015, or from 0 to 14"),
        ({"at": 2003, "notice": 2005}, r"cannot be announced in period 4 \(2005\)"),
        ({"at": 2003, "notice": 3}, "cannot be announced 3 years earlier"),
        ({"notice": 2003}, "give the date of the reform too"),
        ({"at": "soon"}, "or a text such as"),
        ({"seed": 1}, "has its own shocks"),
        ({"histories": 1}, "histories must be from 2"),
        ({"workers": 2}, "only to draw histories"),
        ({"at": 5, "periods": 8}, "whole lives"),
        ({"periods": 0}, "periods must be from 1"),
    ],
)
def test_what_cannot_be_asked_of_a_run_is_refused(run, options, words):
    with pytest.raises(InputError, match=words):
        olg.reform(run, LIMIT, **options)


def test_a_year_is_not_taken_for_a_period_far_beyond_the_shocks():
    undated = replace(dated(2001, 8), shocks=table(2001, 8).drop("year"))
    for source in (undated, olg.simulate(ON_CREDIT, 8)):
        with pytest.raises(InputError, match="a year only in a run with dates"):
            olg.reform(source, LIMIT, at=2003)


def test_a_number_that_could_be_either_is_refused_unless_it_always_was_a_period():
    early = dated(3, 12)
    for source, at in ((early.run(), 5), (early, 7)):
        with pytest.raises(InputError, match=f"could be period {at} or the year {at}"):
            olg.reform(source, LIMIT, at=at)
    with pytest.raises(InputError, match="notice = 4 could be so many years or the year 4"):
        olg.reform(early.run(), LIMIT, at="period 6", notice=4)
    assert [olg.reform(early, LIMIT, at=f"{unit} 7").at for unit in ("period", "year")] == [7, 4]
    with pytest.warns(ModelWarning, match="is read as the former"):
        assert olg.reform(early, LIMIT, at=5).at == 5


def test_a_scenarios_reforms_take_years_wherever_the_dates_come_from(cli):
    by_year, by_period = (dated(2001, 8, reforms=[{"at": at, **LIMIT}]) for at in (2004, 3))
    same(by_year.run().aggregates, by_period.run().aggregates)
    same(olg.reform(by_year).gains, olg.reform(by_period).gains)
    same(*(olg.sweep(s, {"bailout": [0, 0.1]}, workers=2).runs for s in (by_year, by_period)))
    assert not olg.welfare(dated(2001, 8), by_year).warnings

    Path("later.toml").write_text('model = "us"\n[[reforms]]\nat = 1962\nbubble_tax = 0.1\n')
    history = olg.infer_history(scenario="later.toml", end=1965)
    assert history.settings["reforms"] == [
        {"announced": 0, "period": 3, "changes": {"bubble_tax": 0.1}}
    ]
    history.tables["shocks"].write_csv("shocks.csv")
    assert (
        cli(
            *["run", "later.toml", "--shocks", "shocks.csv", "--out", "again", "--no-figures"]
        ).exit_code
        == 0
    )
    same(olg.load_run("again").aggregates, history.aggregates)
    done = cli("run", "later.toml")
    assert done.exit_code == 2 and "can be a year only in a run with dates" in done.stderr


def test_mean_gains_are_those_of_branches_at_the_announcement(run):
    transition, gains = olg.reform(run, LIMIT, at=2004, histories=12, seed=7), []
    start, first = BubbleEconomy.from_run(run, end=2003), Futures([], 1, 1, 7, 0).first_seed
    for seed in range(first, first + 12):
        kept, changed = start.branch(seed=seed), start.branch(seed=seed)
        changed.reform(**LIMIT)
        gains.append(olg.cohort_gains(kept.simulate(12), changed.simulate(12), since=3)["gain"])
    ours = transition.gains.drop_nulls("mean_gain")
    assert transition.histories == 12
    assert ours["mean_gain"].to_numpy() == pytest.approx(np.mean(gains, axis=0), abs=1e-12)
    error = np.std(gains, axis=0, ddof=1) / 12**0.5
    assert (
        ours["standard_error"].to_numpy() == pytest.approx(error, abs=1e-12) and error.max() > 1e-5
    )
    assert "Mean gain over 12 futures" in olg.plots.reform(transition).axes[-1].get_title(
        "left"
    ).replace("\n", " ")


def test_the_gain_in_expected_utility_and_its_error_agree_with_the_jackknife():
    luck = np.random.default_rng(0).normal(0, 0.1, (400, 1))
    logs = (luck * [1, 0.5])[:, :, None, None]  # the reform halves the risk

    def gain(sample):
        before, after = np.mean(np.exp(-3 * sample[:, :, 0, 0]), axis=0)
        return (after / before) ** (-1 / 3) - 1

    mean, _, ex_ante, error = _estimates(logs, 4).ravel()
    left_out = [gain(np.delete(logs, i, axis=0)) for i in range(400)]
    assert ex_ante == pytest.approx(gain(logs)) and ex_ante > mean + 0.005
    assert error == pytest.approx(np.sqrt(399 * np.var(left_out)), rel=0.02)


def test_without_risk_every_measure_of_a_gain_is_the_same():
    p = SMALL.replace(bubble_creation=0, tfp_volatility=0)
    gains = olg.reform(p, {"pension_tax": 0.02}, histories=2).gains
    for name in ("mean_gain", "ex_ante_gain"):
        assert gains[name].to_list() == pytest.approx(gains["gain"].to_list(), abs=1e-12)
    assert gains["standard_error"].max() < 1e-12 < gains["gain"].abs().max()


class Erring(olg.Household):
    def choose_consumption(self, advice):
        return -1 if self.model.period == 3 and not self.model.prices.optimistic else advice


def test_histories_without_an_equilibrium_are_counted():
    calm = olg.simulate(ON_CREDIT, shocks={"optimistic": [1] * 4}, household_class=Erring)
    with pytest.warns(ModelWarning, match=r"\d of 12 futures have no equilibrium.*worst shocks"):
        transition = olg.reform(calm, LIMIT, at=2, histories=12, household_class=Erring)
    assert 0 < transition.histories < 12


def test_the_command_asks_what_if_of_a_folder(cli, run):
    run.save("us")
    done = cli(
        *[
            "reform",
            "./us",
            "--change",
            "bubble_on_credit=0.2",
            "--at",
            "2006",
            "--histories",
            "3",
            "--out",
            "r",
        ]
    )
    assert "From period 8 (2009) on, lives are finished" in done.stdout
    assert "held as they were" in done.stdout and "Over 3 futures" in done.stdout
    due = olg.reform(run, LIMIT, at=5, histories=3).gains
    assert_frame_equal(pl.read_csv("r/gains.csv"), due, check_dtypes=False)
    assert json.loads(Path("r/results.json").read_text())["run"] == "us"
    assert cli(*["export", "r", "--to", "csv", "--figure-format", "svg"]).exit_code == 0
    assert (
        "takes no --set"
        in cli(*["reform", "./us", "--set", "bailout=0", "--change", "bailout=0.1"]).stderr
    )
    assert "taken as the preset" in cli("reform", "us").stderr


def test_a_history_goes_on_with_drawn_shocks(cli):
    history = olg.load_run(SAMPLES / "run-v2-history")
    longer, end = olg.resume(history, 5), history.aggregates["year"][-1]
    due = BubbleEconomy.from_run(history).branch(seed=0).simulate(5)
    same(longer.aggregates, due.aggregates)
    assert longer.settings["luck"] == f"shocks inferred from data, then seed 0 from {end + 1}"
    history.save("h")
    for periods in (2, 3):
        assert longer.settings["luck"] in cli("resume", "h", "--periods", periods).stdout
    same(olg.load_run("h").agents, longer.agents)
    same(olg.load_run("h").tables["history"], history.tables["history"])
    again = olg.reform(longer, {"bubble_tax": 0.01}, at=1).unreformed.aggregates
    same(again[: longer.periods, ["year", "tfp"]], longer.aggregates["year", "tfp"])


def test_another_table_goes_on_only_with_a_seed(run):
    with pytest.raises(InputError, match="--shocks or --seed"):
        olg.resume(run, 2)
    due = BubbleEconomy.from_run(run).branch(seed=3).simulate(2)
    same(olg.resume(run, 2, seed=3).aggregates, due.aggregates)
    with pytest.raises(InputError, match="only from its own seed"):
        olg.resume(olg.simulate("long-plosser", 5), 2, seed=1)
