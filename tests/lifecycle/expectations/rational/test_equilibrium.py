"""Rational households are in an equilibrium, by routes that do not share the solver's."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import olgagents as olg
from olgagents import testing
from tests.lifecycle.economies import (
    CLOSED_FORM,
    RISKY,
    RISKY_CROWDED,
    RISKY_LOANS,
    RISKY_MORTAL,
    RISKY_POLICIES,
    sentiments,
)

REFERENCE = json.loads(Path(__file__).with_name("reference_paths.json").read_text())["runs"]
HISTORY = {"tfp_innovation": [0.02, -0.01, 0, 0.01, -0.02, 0], "optimistic": [1, 0, 0, 1, 1, 0]}


class Thrifty(olg.Household):
    def choose_consumption(self, advice):
        return 0.97 * advice if self.age % 2 else advice


class Spender(olg.Household):
    def choose_consumption(self, advice):
        return self.resources if self.age == 1 else advice


def statuses(run):
    return dict(testing.equilibrium_report(run).select("condition", "status").iter_rows())


def test_the_closed_form():
    p, run = CLOSED_FORM, olg.simulate(CLOSED_FORM, 200)
    left = 7 - pl.col("age")
    spent = (1 - 0.9) / (1 - 0.9**left) * (pl.col("consumption") + 1.1 * pl.col("wealth"))
    assert run.agents.select((spent / pl.col("consumption") - 1).abs().max()).item() < 1e-8
    savers = run.agents.filter(pl.col("age") < 6, kind="unproductive")
    shares = (savers["bubble"] / savers["wealth"]).to_numpy().reshape(200, 5)
    assert np.ptp(shares, axis=1).max() < 1e-8
    assert shares.max() > 0.15
    years, share = run.aggregates, shares[:-1, 0]
    hope = np.where(years["optimistic"], 0.9, 0.4)[:-1]
    due = p.investment_efficiency * years["interest_rate"][1:] * (1 - share) / (hope - share)
    paid = years["optimistic"][1:]
    np.testing.assert_allclose(years["bubble_return"][1:].filter(paid), due.filter(paid), 1e-8)


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    case = REFERENCE[name]
    shocks = {column: case[column] for column in ("tfp_innovation", "optimistic")}
    run = olg.simulate(olg.Parameters(**case["parameters"], expectations="rational"), shocks=shocks)
    years, expected = run.aggregates[case["periods"]], case["expected"]
    for column in ("capital", "consumption"):
        np.testing.assert_allclose(years[column], expected[column], rtol=1e-3)
    peak = max(expected["bubble"])
    np.testing.assert_allclose(years["bubble"], expected["bubble"], rtol=0, atol=0.01 * peak)
    errors = run.settings["euler_errors"]
    assert errors["capital"]["mean"] < 1e-4 and errors["bubble_holders"]["mean"] < 2e-4
    assert max(size["largest"] for size in errors.values()) < 2e-3
    # Without borrowing the premium is high enough for a boom of centuries to end badly.
    assert ["Strictly" in text for text in run.warnings] == [True] * (name == "us_no_borrowing")


@pytest.mark.parametrize("p", [RISKY_MORTAL, RISKY_LOANS], ids=["capital", "loans"])
def test_without_risk_it_stays_in_the_steady_state(p):
    p = p.replace(bubble_creation=0, tfp_volatility=0)
    years, steady = olg.simulate(p, 50).aggregates, olg.steady_state(p).to_dict()
    for name in ("capital", "consumption", "saver_return", "regime"):
        np.testing.assert_allclose(years[name], steady[name], rtol=1e-5)


def test_it_starts_where_the_extended_path_does_and_has_the_same_luck():
    ours = olg.simulate(RISKY_POLICIES, 40, seed=3)
    theirs = olg.simulate(RISKY_POLICIES.replace(expectations="extended-path"), 40, seed=3)
    assert ours.aggregates["tfp", "optimistic"].equals(theirs.aggregates["tfp", "optimistic"])
    for name in ("capital_in", "bubble_in", "capital_income", "bubble_income", "transfer"):
        np.testing.assert_allclose(ours.agents[name][:12], theirs.agents[name][:12], atol=1e-12)
    assert (theirs.aggregates["crash_premium"] == 0).all()
    assert (ours.aggregates["crash_premium"] != 0).all()


def test_every_run_is_an_equilibrium():
    # Defined in here, since the strategy compiles its kernels, which every worker would wait for.
    @settings(max_examples=settings().max_examples // 4)
    @given(testing.runs(expectations="rational", household_class=st.sampled_from([None, Thrifty])))
    def holds(run):
        found = statuses(run)
        found.pop("departures from advice", None)
        assert found.pop("true Euler errors") in ("holds", "warning")
        assert set(found.values()) == {"holds"}

    holds()


@pytest.mark.parametrize("own", [None, Thrifty, Spender])
@pytest.mark.parametrize(("p", "regime"), [(RISKY_MORTAL, 1), (RISKY_LOANS, 2), (RISKY_CROWDED, 3)])
def test_each_regime_is_an_equilibrium(p, regime, own):
    run = olg.simulate(p, shocks=HISTORY, household_class=own)
    assert regime in run.aggregates["regime"]
    found = statuses(run)
    assert found["Euler equations"] == "holds"
    assert {found[name] for name in found if "true" not in name} <= {"holds", "recorded"}
    assert found.get("departures from advice") == ("recorded" if own else None)
    if own:
        assert (run.agents["consumption"] != run.agents["advice"]).any()


@pytest.mark.parametrize("p", [RISKY_POLICIES, RISKY_LOANS, RISKY_CROWDED])
def test_stepping_the_agents_through_every_outcome_gives_the_errors_that_were_measured(p):
    measured = olg.simulate(p, 1).settings["euler_errors"]["capital"]
    result = olg.accuracy(p, periods=60, samples=10)
    assert measured["mean"] / 5 < result.errors["capital_error"].abs().mean() < 5 * measured["mean"]
    assert result.summary()["mean"].max() < 1e-3
    assert result.horizon["output"].is_null().all()


def test_the_corners_bind():
    held = olg.simulate(RISKY_CROWDED, shocks=HISTORY).agents.filter(pl.col("age") < 6)
    assert held["capital"].min() == held["bubble"].min() == 0
    on_credit = olg.simulate(olg.load_scenario("us", expectations="rational"), 5).agents
    assert on_credit.filter(pl.col("bubble") > 0)["capital"].min() < 0


def test_verify_catches_a_portfolio_that_is_not_the_best():
    run = olg.simulate(RISKY, shocks=sentiments([1, 1]))
    shift = pl.Series([0.0] * 21 + [-1e-5, 1.1e-5, 0.0])  # a swap, which leaves all sums alone
    agents = run.agents.with_columns(pl.col("bubble") + shift, pl.col("capital") - shift)
    report = testing.equilibrium_report(replace(run, agents=agents))
    found = report.filter(status="fails").select("condition", "period", "kind", "age")
    assert found.row(0) == ("Euler equations", 1, "unproductive", 5)


@pytest.mark.parametrize("p", [RISKY_POLICIES, RISKY_LOANS], ids=["capital", "loans"])
def test_verify_catches_a_wrong_aggregate(p):
    run = olg.simulate(p, shocks=sentiments([1, 1, 1]))
    for column in run.aggregates.select(pl.selectors.float() - pl.selectors.ends_with("_residual")):
        wrong = run.aggregates.with_columns(column + pl.Series([0.0, 1e-6, 0.0]))
        assert "fails" in statuses(replace(run, aggregates=wrong)).values(), column.name


@pytest.mark.parametrize("p", [RISKY, RISKY_LOANS], ids=["capital", "loans"])
def test_a_gift_keeps_the_markets_clear(p):
    economy = olg.BubbleEconomy(p)
    economy.step()
    household = economy.household("unproductive", 2)
    household.capital += 0.05 * household.consumption
    assert "fails" not in statuses(economy.simulate(2)).values()


def test_plans_and_expected_paths_are_the_means_of_runs():
    economy = olg.BubbleEconomy(RISKY_POLICIES, shocks=sentiments([1, 1]))
    run = economy.simulate()
    path, plan = olg.expected_path(run), economy.household("unproductive", 2).plan()
    assert path.head(1).equals(run.aggregates.select(path.columns).tail(1))
    futures = [economy.branch(seed=seed).simulate(3) for seed in range(300)]
    for name in ("output", "consumption", "investment", "capital", "bubble", "saver_return"):
        ends = np.array([future.aggregates[name][-1] for future in futures])
        assert abs(path[name][3] - ends.mean()) < 4 * ends.std() / 300**0.5, name
    for name in ("consumption", "wealth"):
        ends = np.array([future.agents[name][-2] for future in futures])
        assert abs(plan[name][3] - ends.mean()) < 4 * ends.std() / 300**0.5, name


def test_a_response_on_impact_is_the_difference_between_forced_runs():
    scenario = olg.load_scenario(RISKY.replace(tfp_volatility=0))
    boom, burst = (
        scenario.run(shocks=sentiments([z])).aggregates["consumption"][0] for z in (1, 0)
    )
    usual = 0.8 * boom + 0.2 * burst
    for shock, level in (("sentiment", boom), ("burst", burst)):
        response = scenario.impulse_response(shock, 3)["consumption"][0]
        assert response == pytest.approx(100 * (level / usual - 1), rel=1e-5)
    output = olg.load_scenario(RISKY).impulse_response("tfp", 3)["output"]
    assert output[0] == pytest.approx(100 * np.expm1(0.02))
