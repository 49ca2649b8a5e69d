"""Rational households live through surprise reforms, each with rules of its own."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.random import default_rng

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle.expectations.rational import cache, forecast
from tests.lifecycle.economies import RISKY, RISKY_CREDIT, sentiments

SAMPLE = Path(__file__).parents[3] / "samples" / "run-v2-rational-reform"


@pytest.fixture
def searches(monkeypatch):
    """The problems for which rules are asked, whether or not they are then in a cache."""
    asked, ask = [], cache.outcome_of_search
    monkeypatch.setattr(cache, "outcome_of_search", lambda *key: asked.append(key[0]) or ask(*key))
    return asked


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize(
    "changes",
    [
        {"capital_tax": 0.3, "capital_productivity": 0.6, "investment_efficiency": 0.85},
        {"bailout": 0.8, "public_debt": 0.04, "foreign_capital": 0.01, "depreciation": 0.28},
        {"bubble_on_credit": 0, "crash_size": 1, "optimism_persistence": 0.95},
        {"chosen_credit": True, "foreign_lending": 0.5, "tfp_volatility": 0.02},
        {"bubble_creation": 0, "balanced_by": "public_transfers", "labour_tax": 0.1},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_run_through_a_reform_is_an_equilibrium(changes, crash):
    economy = olg.BubbleEconomy(RISKY_CREDIT, shocks=sentiments([1, 1, not crash, 1, 0, 1, 1]))
    economy.simulate(2)
    economy.reform(**changes)
    run = economy.simulate()
    report = testing.equilibrium_report(run)
    assert set(report["status"]) == {"holds"}, report.filter(pl.col("status") != "holds").rows()
    (rules,) = run.settings["rules_after_reforms"]
    assert rules["period"] == 2
    assert 0 < rules["euler_errors_after_reform"]["capital"]["mean"] < 5e-4


def test_it_ends_in_the_economy_that_always_had_the_new_parameters():
    economy = olg.BubbleEconomy(RISKY_CREDIT.replace(bubble_creation=0), seed=1)
    before = economy.simulate(5).aggregates
    economy.reform(capital_tax=0.35)
    ours, theirs = economy.simulate(195), olg.simulate(economy.parameters, 200, seed=1)
    assert ours.aggregates.head(5).equals(before)
    assert abs(before["capital"][-1] / theirs.aggregates["capital"][4] - 1) > 0.005
    for name in ("capital", "consumption", "debt"):
        np.testing.assert_allclose(ours.aggregates[name][150:], theirs.aggregates[name][150:], 5e-4)


def test_a_government_that_returns_to_its_parameters_needs_no_new_rules(searches):
    class Fickle(olg.Government):
        def step(self):
            self.model.reform(capital_tax=0.3 if self.model.period % 2 else 0.2)

    run = olg.simulate(RISKY_CREDIT, 9, government_class=Fickle)
    assert [problem.p.capital_tax for problem in searches] == [0.2, 0.3]
    assert len(run.settings["reforms"]) == 9
    testing.check_equilibrium(run)


def test_the_old_rules_do_not_serve_for_a_debt_that_they_never_knew(searches):
    economy = olg.BubbleEconomy(RISKY)
    for debt in (0.005, 0, 0.005, 0):
        economy.simulate(3)
        economy.reform(public_debt=debt)
    assert [problem.has_debt for problem in searches] == [False, True, True]
    testing.check_equilibrium(economy.simulate(3))


def test_a_reformed_run_resumes_to_the_bit_and_keeps_each_years_rules(tmp_path, searches):
    economy = olg.BubbleEconomy(RISKY_CREDIT)
    first = olg.expected_path(economy.simulate(3))
    economy.reform(capital_tax=0.3)
    economy.simulate(3).save(tmp_path / "run")
    searches.clear()
    resumed = olg.BubbleEconomy.from_run(olg.load_run(tmp_path / "run"))
    for one in (economy, resumed):
        one.reform(capital_tax=0.2)
    whole, again = economy.simulate(3), resumed.simulate(3)
    assert again.agents.equals(whole.agents) and again.settings == whole.settings
    assert olg.expected_path(again, 2).equals(first) and not searches


def test_the_stored_sample_opens_verifies_and_resumes(searches):
    run = olg.load_run(SAMPLE)
    testing.check_equilibrium(olg.resume(run, 5))
    assert not searches
    lacking = {name: values for name, values in run.arrays.items() if name != "1/grid"}
    for damage in ({"arrays": lacking}, {"settings": run.settings | {"rules_after_reforms": []}}):
        with pytest.raises(olg.InputError, match="damaged"):
            olg.resume(replace(run, **damage), 1)


def test_the_expected_gain_is_that_of_mean_utility_over_lived_histories():
    result = olg.reform(RISKY_CREDIT, {"capital_tax": 0.4}, at=2, periods=8)
    expected = result.gains.filter(age=1).sort("kind")["expected_gain"].to_numpy()
    alive = np.cumprod([1, *RISKY_CREDIT.survival]) * (1.5 / 1.08) ** np.arange(6)
    lives = []
    for reformed in (False, True):
        economy = olg.BubbleEconomy(RISKY_CREDIT)
        economy.simulate(2)
        if reformed:
            economy.reform(capital_tax=0.4)
        economy.step()
        runs = (economy.branch(seed=seed).simulate(5).agents for seed in range(150))
        lives.append([x.filter(born=2).sort("kind", "age")["consumption"] for x in runs])
    # With a risk aversion of 2, utility is −1/c, and technology grows by 8%.
    old, new = (1 / np.reshape(lives, (2, -1, 2, 6))) @ alive
    error = (old - new).std(axis=0) / 150**0.5 / new.mean(axis=0)
    assert (np.abs(old.mean(axis=0) / new.mean(axis=0) - 1 - expected) < 4 * error).all()
    assert (np.abs(expected) > 8 * error).any()


def test_the_expected_gain_counts_risk():
    # Plans of mean consumption would hardly see this reform.
    calm = RISKY.replace(risk_aversion=5, bubble_creation=0, tfp_volatility=0.01)
    gains = olg.reform(calm, {"tfp_volatility": 0.1}, periods=6).gains
    assert (gains.filter(age=1)["expected_gain"] < -0.005).all()


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"capital_tax": 0.35}, {"bailout": 0.5}])
def test_the_errors_after_a_reform_of_us_credit(changes):
    economy = olg.BubbleEconomy(olg.load_scenario("us-credit", expectations="rational"))
    economy.reform(**changes)
    report = testing.equilibrium_report(economy.simulate(30))
    assert report.filter(condition="true Euler errors")["error"].item() < 2e-4


def test_the_expected_gain_hardly_depends_on_which_futures_are_drawn(monkeypatch):
    def spread():
        gains = []
        for seed in range(6):
            monkeypatch.setattr(forecast, "random_stream", lambda *_, s=seed: default_rng(s))
            result = olg.reform(RISKY_CREDIT, {"bailout": 1.0}, periods=6)
            gains.append(result.gains["expected_gain"].drop_nulls())
        return np.std(gains, axis=0).max()

    weighted = spread()
    monkeypatch.setattr(forecast, "DEGREES", ())
    assert weighted < spread() / 2
