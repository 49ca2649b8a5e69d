import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents.lifecycle.presets import PRESETS
from tests.lifecycle.economies import sentiments

HISTORY = [1, 1, 1, 0, 0, 1, 1, 0, 1, 1]


@pytest.fixture(scope="module", params=PRESETS)
def run(request):
    return olg.simulate(request.param, shocks=sentiments(HISTORY))


def test_a_budget_balances(run):
    for kind, age in (("productive", 10), ("unproductive", 45), ("unproductive", 60)):
        budget = olg.inspect_household(run, kind, min(age, run.parameters.ages)).budget()
        sides = budget.group_by("side").agg(pl.col("amount").sum())["amount"]
        assert sides[0] == pytest.approx(sides[1], abs=1e-12)


def test_the_ledger_balances(run):
    ledger = olg.bubble_ledger(run, by=("kind", "age"))
    np.testing.assert_allclose(
        ledger["held"] + ledger["gain"] - ledger["lost"], ledger["sold"], atol=1e-14
    )
    market, growth = olg.bubble_ledger(run, by=()), run.parameters.growth
    np.testing.assert_allclose(market["created"] + market["sold"], market["bought"], atol=1e-10)
    np.testing.assert_allclose(market["bought"], growth * run.aggregates["bubble"], atol=1e-14)
    np.testing.assert_allclose(market["held"][1:], run.aggregates["bubble"][:-1], atol=1e-14)
    losses = olg.burst_losses(run)
    crashes = {3, 4, 7} if run.parameters.crash_size < 1 else {3, 7}
    never_back = {3} if run.parameters.given_bubble else set()
    assert set(losses["period"]) == (crashes if run.parameters.bubble_creation else never_back)
    assert (losses["lost"] * losses["weight"]).sum() == pytest.approx(market["lost"].sum())


def test_a_past_expected_path_is_the_one_that_was_expected_then(run):
    scenario = olg.load_scenario(run.parameters)
    then = olg.BubbleEconomy(
        scenario.parameters, shocks=sentiments(HISTORY[:4]), horizon=run.settings["horizon"]
    )
    then.simulate()
    path = olg.expected_path(run, 3)
    np.testing.assert_allclose(path.to_numpy(), then.expected_path().to_numpy(), atol=1e-8)
    recorded = run.aggregates.select(path.columns).row(3)
    assert path.row(0) == pytest.approx(recorded, abs=1e-9)


def test_every_figure_is_drawn(run):
    life = olg.inspect_household(run, "productive", born=2)
    figures = [
        *olg.plots.figures(run).values(),
        olg.plots.life(life),
        *(draw(run) for draw in (olg.plots.ledger, olg.plots.distributions, olg.plots.episodes)),
        olg.plots.expectations(run, 3),
    ]
    for figure in figures:
        assert figure.get_suptitle()
        assert figure.axes[0].get_title("left")


def test_episodes():
    run = olg.simulate(shocks=sentiments(HISTORY))
    episodes, output = olg.bubble_episodes(run, within=2), run.aggregates["output"]
    assert episodes.select("start", "length", "burst").rows() == [
        (0, 3, 3),
        (5, 2, 7),
        (8, 2, None),
    ]
    assert episodes["peak"][1] == run.aggregates["bubble"][5:7].max()
    assert episodes["output_fall"][0] == pytest.approx(1 - output[3:5].min() / output[2])
    assert episodes["output_fall"][2] is None


def test_gini_is_half_the_relative_mean_difference(run):
    households = run.agents.filter(period=4)
    weights = households["weight"].to_numpy()
    for name in ("wealth", "consumption"):
        values = households[name].to_numpy()
        difference = weights @ np.abs(values[:, None] - values) @ weights
        assert olg.gini(run)[name][4] == pytest.approx(difference / (2 * weights @ values))
        curve = olg.lorenz_curve(run, name, 4)
        assert curve.row(0) == (0, 0)
        assert curve.row(-1) == pytest.approx((1, 1))
    age = min(30, run.parameters.working_years)
    one_age = households.filter(age=age)
    mean = np.average(one_age["wealth"], weights=one_age["weight"])
    assert olg.by_age(run).filter(period=4, age=age)["wealth"].item() == pytest.approx(mean)


def test_without_news_life_goes_as_planned_and_a_burst_is_a_surprise():
    economy = olg.BubbleEconomy(olg.Parameters(optimism_persistence=1, tfp_volatility=0))
    economy.force(tfp_innovation=0.02)
    economy.simulate(8)
    household = economy.household("unproductive", 50)
    assert household.surprises()["consumption_surprise"].abs().max() < 1e-9
    assert household.history()["age"].to_list() == list(range(43, 51))
    assert household.plan()["age"].to_list() == list(range(50, 61))
    economy.force(optimistic=False)
    economy.step()
    assert household.surprises(since=7)["consumption_surprise"][-1] < -1e-6


def test_the_present_can_be_inspected_without_a_panel_and_before_any_step():
    economy = olg.BubbleEconomy(record_agents=False)
    steady = olg.steady_state().profiles.filter(kind="productive")
    plan = economy.household("productive", 1).plan()
    np.testing.assert_allclose(plan["wealth"], steady["wealth"], atol=1e-9)
    economy.simulate(3)
    household = economy.household("productive", 20)
    spent = household.budget().filter(pl.col("item") == "consumption")["amount"].item()
    assert spent == household.consumption == pytest.approx(household.plan()["consumption"][0])
    with pytest.raises(olg.InputError, match="did not record"):
        household.history()
