"""Bubbles of any size, and the start without one."""

import warnings

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import BubbleEconomy, InputError, ModelWarning, plots, testing
from tests.lifecycle.economies import MORTAL, RISKY, SMALL, sentiments

RETURNS = [1.2, 0.4, 0.0, 3.0, 0.9]


def given(p=SMALL, returns=RETURNS, **options):
    table = {"tfp_innovation": [0.01] * len(returns), "bubble_return": returns}
    return BubbleEconomy(p, shocks=table, **options).simulate()


@pytest.mark.parametrize("p", [SMALL, MORTAL])
def test_old_and_new_bubbles_pay_the_given_return(p):
    run = given(p)
    years, steady = run.aggregates, olg.steady_state(p)
    assert years["bubble_return"].to_list() == RETURNS
    assert years["optimistic"].to_list() == [True, True, False, True, True]
    bubble = steady.bubble
    new = bubble * (p.growth / steady.saver_return - 1)  # θηL, from the steady state's own law
    for paid, found in zip(RETURNS, years["bubble"], strict=True):
        bubble = paid * (bubble + new) / p.growth
        assert found == pytest.approx(bubble, rel=1e-10)
    report = testing.equilibrium_report(run)
    assert report.filter(pl.col("status") != "holds")["condition"].to_list() == ["given returns"]


def test_the_returns_of_a_seeded_run_replay_it():
    run = olg.simulate(SMALL, 30, seed=3)
    again = olg.simulate(SMALL, shocks=run.aggregates["period", "tfp_innovation", "bubble_return"])
    assert_frame_equal(again.agents, run.agents, check_exact=True)
    assert again.seed is None


def test_a_forced_return_lasts_a_year_and_survives_a_save(tmp_path):
    economy = BubbleEconomy(SMALL, shocks=sentiments([1, 0, 1]))
    economy.step()
    economy.force(bubble_return=0.6)
    run = olg.resume(economy.to_run().save(tmp_path / "run"), 2)
    years = run.aggregates
    assert years["bubble_return"][1] == 0.6
    assert years["bubble_return"][2] == pytest.approx(years["saver_return"][1] / 0.95)
    assert olg.bubble_ledger(run, by=())["gain"][1] < 0
    testing.check_equilibrium(olg.load_run(run.save(tmp_path / "longer")))


def test_a_forced_sentiment_overrides_the_tables_return():
    economy = BubbleEconomy(SMALL, shocks={"bubble_return": [0.7, 0.7]})
    for optimistic in (True, False):
        economy.force(optimistic=optimistic)
        economy.step()
    assert economy.past["bubble_return"].to_list() == [0.7, 0]
    assert "tfp_innovation drawn from seed 0" in economy.to_run().settings["luck"]


def test_verify_holds_a_run_to_the_returns_that_were_given():
    run = given()
    run.state["given_returns"][1][1] = 0.5
    with pytest.raises(AssertionError, match=r"returns: fails in period 1.*that was given"):
        testing.check_equilibrium(run)
    del run.state["given_returns"]
    with pytest.raises(AssertionError, match="risk of a burst"):
        testing.check_equilibrium(run)


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ({"optimistic": False, "bubble_return": 0.5}, "contradicts"),
        ({"optimistic": True, "bubble_return": 0}, "contradicts"),
        ({"bubble_return": -0.2}, "gross, so it cannot be negative"),
        ({"bubble_return": np.nan}, "finite number"),
    ],
)
def test_impossible_returns_are_refused(shocks, message):
    with pytest.raises(InputError, match=message):
        BubbleEconomy(SMALL).force(**shocks)
    with pytest.raises(InputError, match=message):
        BubbleEconomy(SMALL, shocks={name: [value] for name, value in shocks.items()})


def test_two_calls_to_force_must_agree():
    economy = BubbleEconomy(SMALL)
    economy.force(bubble_return=0)
    economy.force(bubble_return=0.5)
    with pytest.raises(InputError, match="contradicts"):
        economy.force(optimistic=False)
    assert economy.simulate(1).aggregates["bubble_return"][0] == 0.5


def test_rational_households_take_no_given_return():
    for attempt in (lambda: given(RISKY), lambda: BubbleEconomy(RISKY).force(bubble_return=1)):
        with pytest.raises(InputError, match="cannot be given under rational expectations"):
            attempt()


def test_net_returns_are_warned_of():
    with pytest.warns(ModelWarning, match="is gross"):
        given(returns=[0.05, 0.02, 0.1])


def test_a_table_that_bursts_the_steady_bubble_says_so():
    with pytest.warns(ModelWarning, match="bursts in period 0.*initial_bubble = false"):
        run = olg.simulate(SMALL, shocks=sentiments([0, 1, 0]))
    assert plots.burst(run).get_suptitle().endswith("year 2")
    assert "started with" in plots.burst(run, 0).get_suptitle()


def test_the_summary_of_a_seeded_run_says_so_too(cli):
    assert not olg.simulate(periods=1).aggregates["optimistic"][0]
    words = "run", "--periods", 1, "--no-figures"
    assert "initial_bubble = false" in cli(*words).stdout
    assert "initial_bubble = false" not in cli(*words, "--set", "initial_bubble=false").stdout


@pytest.mark.parametrize("p", [SMALL, RISKY])
@pytest.mark.parametrize("first", [0, 1])
def test_a_start_without_a_bubble_is_the_other_steady_state(p, first):
    with warnings.catch_warnings(record=True, action="always") as caught:
        run = olg.simulate(p.replace(initial_bubble=False), shocks=sentiments([first, 1, 1, 0]))
    assert not [warning for warning in caught if "bursts" in str(warning.message)]
    plain = olg.steady_state(p.replace(bubble_creation=0))
    assert run.aggregates["capital"][0] == pytest.approx(plain.capital, rel=1e-10)
    assert plain.capital != pytest.approx(olg.steady_state(p).capital, rel=1e-4)
    assert olg.burst_losses(run)["period"].unique().to_list() == [3]
    assert "fails" not in testing.equilibrium_report(run)["status"]


def test_before_its_first_step_such_an_economy_has_no_bubble():
    economy = BubbleEconomy(SMALL.replace(initial_bubble=False))
    assert {household.bubble for household in economy.agents} == {0}
    assert economy.expected_path()["bubble"].max() == 0


def test_a_branch_shares_nothing_that_a_household_can_change():
    class Diarist(olg.Household):
        __slots__ = ("_diary",)

        def __init__(self, *arguments):
            super().__init__(*arguments)
            self._diary, self._friends = [], []

    economy = BubbleEconomy(SMALL, household_class=Diarist)
    ours, theirs = (one.household("productive", 2) for one in (economy, economy.branch()))
    theirs._diary.append(1)
    theirs._friends.append(1)
    assert (ours._diary, ours._friends) == ([], [])
    assert theirs.model is not economy
