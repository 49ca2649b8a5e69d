"""What must hold in every economy, checked from the recorded frames alone."""

import numpy as np
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from olgagents import (
    BubbleEconomy,
    EquilibriumError,
    Household,
    MarketClearingError,
    expected_path,
    inspect_household,
)
from olgagents.lifecycle.prices import INCOME
from tests.lifecycle.economies import RARE_RUNS, parameters, runs

many = settings(max_examples=80)


def close(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)


def total(run, amount):
    weighted = (amount * pl.col("weight")).sum().alias("total")
    return run.agents.group_by("period").agg(weighted).sort("period")["total"].to_numpy()


def check_budgets(run):
    p, panel = run.parameters, run.agents
    spent = panel["consumption"] + (1 + p.technology_growth) * panel["wealth"]
    close(spent, panel.select(INCOME).sum_horizontal(), 1e-12)


@many
@given(runs())
def test_budgets_balance_and_lives_begin_and_end_empty_handed(run):
    check_budgets(run)
    panel, held = run.agents, ("capital_in", "bubble_in")
    assert not panel.filter(age=1).select(held).to_numpy().any()
    assert not panel.filter(age=run.parameters.ages).select("capital", "bubble").to_numpy().any()
    pairs = panel.join(panel.with_columns(pl.col("period") + 1), on=["agent_id", "period"])
    assert (pairs["age"] == pairs["age_right"] + 1).all()
    assert pairs["capital_in"].equals(pairs["capital_right"])
    assert pairs["bubble_in"].equals(pairs["bubble_right"])


@many
@given(runs())
def test_markets_clear_and_walras_law_holds(run):
    p, a = run.parameters, {name: x.to_numpy() for name, x in run.aggregates.to_dict().items()}
    hours, growth = total(run, pl.col("hours")), p.growth
    output = a["tfp"] * a["capital"] ** p.capital_share * hours ** (1 - p.capital_share)
    close(a["output"], output)
    close(a["wage"], (1 - p.capital_share) * output / hours, 1e-9)
    close(a["interest_rate"], 1 + p.capital_share * output / a["capital"] - p.depreciation, 1e-9)

    carried = 1 / (1 + p.population_growth)
    productive = pl.col("kind") == "productive"
    bubble = carried * total(run, pl.col("bubble"))
    close(growth * bubble, total(run, pl.col("bubble_income") + pl.col("bubble_sales")))
    close(a["bubble"], bubble)
    invested = carried * total(run, pl.col("capital") * ~productive)
    wasted = (1 - p.investment_efficiency) * np.maximum(invested, 0)
    capital = carried * total(run, pl.col("capital")) - wasted + p.foreign_capital
    close(a["capital"][1:], capital[:-1])

    investment = growth * capital - (1 - p.depreciation) * a["capital"]
    exports = (a["interest_rate"] - growth) * p.foreign_capital
    close(output, total(run, pl.col("consumption")) + investment + growth * wasted + exports)
    close(total(run, pl.col("pension") + pl.col("pension_contribution")), 0)
    close(total(run, pl.col("transfer") + pl.col("bubble_tax")), 0)


@many
@given(runs())
def test_regimes_are_complementary(run):
    sigma = run.parameters.investment_efficiency
    for period, regime in enumerate(run.aggregates["regime"]):
        path, year = expected_path(run, period), run.aggregates.row(period, named=True)
        share = year["saver_return"] / path["interest_rate"][1]
        households = run.agents.filter(period=period, kind="unproductive")
        wealth = households["wealth"].dot(households["weight"])
        spare = wealth / (1 + run.parameters.population_growth) - year["bubble"]
        if regime == 1:
            assert share == pytest.approx(sigma, abs=1e-8)
            assert spare >= -1e-10
        elif regime == 2:
            assert sigma - 1e-8 < share < 1 + 1e-8
            assert spare == pytest.approx(0, abs=1e-10)
        else:
            assert share == pytest.approx(1, abs=1e-8)
            assert spare <= 1e-10


@many
@given(runs(), st.data())
def test_plans_are_optimal_along_the_expected_path(run, data):
    p, path = run.parameters, expected_path(run)
    kind = data.draw(st.sampled_from(["productive", "unproductive"]))
    life = inspect_household(run, kind, data.draw(st.integers(1, p.ages - 1)))
    plan = life.plan()
    consumption, hours, wealth = (plan[n].to_numpy() for n in ("consumption", "hours", "wealth"))
    assume(consumption.min() > 1e-9)
    now = life.history().row(-1, named=True)
    close([consumption[0], hours[0], wealth[0]], [now[n] for n in plan.columns[2:]], 1e-9)

    leisure = (1 - hours) ** (p.leisure_weight * (1 - p.risk_aversion)) if p.leisure_weight else 1
    marginal = consumption**-p.risk_aversion * leisure
    returns = path["interest_rate"][1:] if kind == "productive" else path["saver_return"]
    gain = p.discount_factor * returns[: plan.height - 1].to_numpy() * marginal[1:]
    ratio = gain / ((1 + p.technology_growth) ** p.risk_aversion * marginal[:-1])
    at_limit = (wealth[:-1] == 0) & (not p.allow_borrowing)
    close(ratio[~at_limit], 1)
    assert (ratio[at_limit] <= 1 + 1e-10).all()
    assert p.allow_borrowing or wealth.min() >= 0

    working = plan["age"].to_numpy() <= p.working_years
    assert not hours[~working].any()
    if p.leisure_weight:
        net_wage = (1 - p.pension_tax) * path["wage"][: plan.height].to_numpy()
        wanted = 1 - p.leisure_weight * consumption / net_wage
        close(hours[working], (wanted if p.allow_negative_hours else wanted.clip(0))[working])
    else:
        assert (hours[working] == 1).all()


@pytest.mark.parametrize("build", RARE_RUNS)
def test_the_third_regime_has_the_same_properties(build):
    run = build()
    assert 3 in run.aggregates["regime"]
    test_budgets_balance_and_lives_begin_and_end_empty_handed.hypothesis.inner_test(run)
    test_markets_clear_and_walras_law_holds.hypothesis.inner_test(run)
    test_regimes_are_complementary.hypothesis.inner_test(run)


@given(parameters, st.integers(0, 2**32))
def test_a_seed_gives_the_same_run_to_the_bit(p, seed):
    try:
        first, second = (BubbleEconomy(p, seed=seed, horizon=40).simulate(n) for n in (4, 6))
    except EquilibriumError:
        assume(False)
    assert first.aggregates.equals(second.aggregates.head(4))
    assert first.agents.equals(second.agents.filter(pl.col("period") < 4))


def test_a_wrong_budget_stops_the_run(monkeypatch):
    economy, settle = BubbleEconomy(), Household.settle_budget

    def with_a_gift(household, *arguments):
        household._resources += 1e-6 * (household.age == 30)
        return settle(household, *arguments)

    economy.simulate(2)
    monkeypatch.setattr(Household, "settle_budget", with_a_gift)
    with pytest.raises(MarketClearingError, match="goods market does not clear in period 2"):
        economy.step()
    # With the product's own check out of the way, the test of budgets above catches it too.
    monkeypatch.setattr("olgagents.lifecycle.economy.check_markets", lambda row: None)
    with pytest.raises(AssertionError):
        check_budgets(economy.simulate(1))
