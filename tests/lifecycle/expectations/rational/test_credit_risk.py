"""Rational households with a government and credit, checked by routes that are not the solver's."""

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
from olgagents.lifecycle.expectations.rational import errors, years
from olgagents.lifecycle.expectations.rational.start import steady_start
from tests.lifecycle.economies import RISKY, RISKY_CHOSEN, RISKY_CREDIT, sentiments

HERE = Path(__file__).parent
REFERENCE = json.loads((HERE / "reference_credit_paths.json").read_text())["runs"]
HISTORY = {"tfp_innovation": [0.02, -0.01, 0, 0.01, -0.02, 0], "optimistic": [1, 0, 0, 1, 1, 0]}
BOTH = pytest.mark.parametrize("p", [RISKY_CREDIT, RISKY_CHOSEN], ids=["required", "chosen"])
# The debt takes all that the unproductive own, so they ask a premium.
INDEBTED = RISKY_CREDIT.replace(
    public_debt=0.4,
    capital_productivity=0.2,
    bubble_ceiling=None,
    risk_aversion=1,
    discount_factor=1.2,
)


class Thrifty(olg.Household):
    def choose_consumption(self, advice):
        return 0.97 * advice if self.age % 2 else advice


class Rescue(olg.Government):
    def transfer(self, household):
        return 0.5 * max(household.bubble_loss, 0)


def failing(run):
    return testing.equilibrium_report(run).filter(status="fails").select("condition", "note").rows()


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    case = REFERENCE[name]
    shocks = {column: case[column] for column in ("tfp_innovation", "optimistic")}
    run = olg.simulate(olg.Parameters(**case["parameters"]), shocks=shocks)
    for column, expected in case["expected"].items():
        share = 0.05 if (name, column) == ("chosen", "credit") else 2e-3
        found = run.aggregates[case["periods"]][column]
        np.testing.assert_allclose(found, expected, rtol=0, atol=share * max(expected))
    for size in run.settings["euler_errors"].values():
        assert size["mean"] < 5e-5 and size["largest"] < 1e-3
    assert not failing(run)


def test_every_run_is_an_equilibrium():
    # Defined in here, since the strategy compiles its kernels, which every worker would wait for.
    @settings(max_examples=settings().max_examples // 4)
    @given(
        testing.runs(
            expectations="rational",
            government=st.booleans(),
            credit=True,
            household_class=st.sampled_from([None, Thrifty]),
            government_class=st.sampled_from([None, Rescue]),
        )
    )
    def holds(run):
        assert not failing(run)

    holds()


@BOTH
@pytest.mark.parametrize("own", [{}, {"household_class": Thrifty}, {"government_class": Rescue}])
def test_a_history_with_crashes_is_an_equilibrium(p, own):
    run = olg.simulate(p, shocks=HISTORY, **own)
    assert not failing(run)
    calls, payments = run.aggregates["margin_call", "extraordinary_payments"]
    assert calls.min() < 0 < calls.max()
    assert (payments > 0).to_list() == [not z for z in HISTORY["optimistic"]]


@pytest.mark.parametrize("way", ["public_transfers", "labour_tax", "public_spending"])
def test_each_instrument_balances_the_budget(way):
    changes = {"labour_tax": 0.1, "public_spending": 0.08, "public_transfers": 0.01, way: 0}
    run = olg.simulate(RISKY_CREDIT.replace(**changes, balanced_by=way), shocks=HISTORY)
    assert not failing(run)
    assert [name for name in changes if run.aggregates[name].std() > 1e-9] == [way]


@pytest.mark.parametrize("changes", [{}, {"allow_borrowing": False, "bubble_on_credit": 0}])
def test_debt_can_take_all_the_savers_capital(changes):
    run = olg.simulate(INDEBTED.replace(**changes), shocks=HISTORY)
    assert 2 in run.aggregates["regime"] and not failing(run)


@BOTH
def test_stepping_the_agents_through_every_outcome_confirms_both_conditions(p):
    result = olg.accuracy(p, periods=40, samples=8)
    assert result.summary()["largest"].max() < 1e-3
    ignorant = p.replace(expectations="extended-path", chosen_credit=False)
    assert olg.accuracy(ignorant, periods=40, samples=8).summary()["largest"].max() > 2e-3


def test_a_worker_may_save_exactly_nothing_under_required_credit():
    changes = {"bubble_on_credit": 0.9, "bubble_ceiling": 0.1, "bailout": 0, "crash_size": 0.8}
    p = RISKY_CREDIT.replace(earnings=[0.36, 1.1, 1.3, 0.9, 0.8], **changes)
    run = olg.simulate(p, 1000)
    youngest = run.agents.filter(kind="productive", age=1)
    assert set(youngest["wealth"].sign()) == {-1, 0, 1}
    assert ((youngest["loan"] > 0) == (youngest["wealth"] > 0)).all()
    assert not failing(run)
    result = olg.accuracy(p, periods=youngest.filter(wealth=0)["period"][0] + 1, samples=1)
    assert abs(result.errors.filter(kind="productive", age=1)["capital_error"].item()) < 1e-12


def test_an_expected_bailout_lowers_the_return_that_the_bubble_must_pay():
    first = {
        (kind, bailout): olg.simulate(
            RISKY_CREDIT.replace(expectations=kind, bailout=bailout), shocks=sentiments([1])
        ).aggregates["expected_bubble_return"][0]
        for kind in ("rational", "extended-path")
        for bailout in (0, 0.3)
    }
    assert first["extended-path", 0.3] == pytest.approx(first["extended-path", 0])
    # Holders expect 0.3 of a fall of a half, one year in five, on top of what it pays.
    assert first["rational", 0] / first["rational", 0.3] == pytest.approx(1.03, abs=0.005)


@BOTH
def test_verify_catches_a_wrong_aggregate(p):
    run = olg.simulate(p, shocks=sentiments([1, 0, 1]))
    for column in run.aggregates.select(pl.selectors.float() - pl.selectors.ends_with("_residual")):
        wrong = run.aggregates.with_columns(column + pl.Series([0.0, 1e-6, 0.0]))
        assert failing(replace(run, aggregates=wrong)), column.name


@pytest.mark.parametrize("p", [RISKY_CHOSEN, INDEBTED])
def test_a_gift_keeps_the_markets_clear(p):
    economy = olg.BubbleEconomy(p, shocks=HISTORY)
    economy.step()
    economy.household("unproductive", 2).capital += 1e-3
    economy.household("productive", 3).loan += 1e-3
    assert not failing(economy.simulate(3))


def test_a_users_payments_are_borrowed_where_there_was_no_debt():
    run = olg.simulate(RISKY, shocks=HISTORY, government_class=Rescue)
    assert run.aggregates["debt"][0] == 0 < run.aggregates["debt"][1]
    assert not failing(run) and run.settings["own_payments"]


def test_expected_paths_are_the_means_of_runs():
    economy = olg.BubbleEconomy(RISKY_CREDIT, shocks=sentiments([1, 0]))
    path = olg.expected_path(economy.simulate())
    ends = pl.concat(economy.branch(seed=s).simulate(2).aggregates.tail(1) for s in range(300))
    for name in ("output", "debt", "labour_tax", "credit", "extraordinary_payments", "investment"):
        assert abs(path[name][2] - ends[name].mean()) < 4 * ends[name].std() / 300**0.5, name


def test_a_run_names_the_years_whose_errors_are_high(tmp_path):
    economy = olg.BubbleEconomy(RISKY_CREDIT)
    assert "high_euler_errors" not in economy.simulate(20).settings
    economy.force(tfp_innovation=0.7)
    with pytest.warns(olg.ModelWarning, match="above 0.1% of its consumption in period 20,"):
        economy.simulate(2).save(tmp_path / "run")
    run = olg.resume(tmp_path / "run", 30)
    assert run.settings == economy.simulate(30).settings
    periods = [period for period, _ in run.settings["high_euler_errors"]]
    assert periods == list(range(20, periods[-1] + 1)) and 21 < periods[-1] < 45
    assert any(f"in periods 20 to {periods[-1]}," in text for text in run.warnings)
    note = testing.equilibrium_report(run).filter(condition="true Euler errors")["note"].item()
    assert note.endswith(f"in periods 20 to {periods[-1]}")


def test_errors_that_cannot_be_measured_are_named_too(monkeypatch, tmp_path):
    economy = olg.BubbleEconomy(RISKY_CREDIT)
    economy.simulate(1)
    gaps = errors.euler_gaps
    monkeypatch.setattr(errors, "euler_gaps", lambda *a, **k: np.nan * gaps(*a, **k))
    monkeypatch.setattr(errors, "THIN", np.inf)
    economy.simulate(1).save(tmp_path / "run")
    run = olg.load_run(tmp_path / "run")
    assert run.settings["high_euler_errors"] == [[1, None]]
    assert "undefined in period 1," in run.warnings[-1]


def test_loans_dearer_than_capital_end_the_run_and_keep_its_years():
    economy = olg.BubbleEconomy(INDEBTED, shocks=sentiments([1] * 4))
    economy.simulate(2)
    for age in (3, 4, 5):
        gift = 0.9 * economy.household("unproductive", age).capital
        economy.household("unproductive", age).capital -= gift
        economy.household("productive", age).capital += gift
    with pytest.raises(olg.EquilibriumError, match="productive would then lend") as caught:
        economy.simulate()
    assert caught.value.run.periods == caught.value.period == 2


def test_an_instrument_that_comes_out_impossible_is_named():
    p = RISKY.replace(balanced_by="public_spending", bailout=0.5)
    with pytest.raises(olg.FiscalError, match="public_spending would have to be -"):
        olg.simulate(p, shocks=sentiments([1, 0, 0, 0]))


def test_json_and_csv_say_that_plans_are_means(cli, tmp_path):
    mark = "mean_over_simulated_futures"
    for kind in ("rational", "extended-path"):
        olg.simulate(RISKY_CREDIT.replace(expectations=kind), 3).save(tmp_path / kind)
        life = json.loads(cli("inspect", kind, "--age", 2, "--json").stdout)
        marked = {name for name, rows in life.items() if mark in rows[0]}
        assert marked == ({"plan", "surprises"} if kind == "rational" else set())
    cli("inspect", "rational", "--no-figures", "--out", "whole")
    assert pl.read_csv(tmp_path / "whole" / "expected_path.csv")[mark].all()
    changes = RISKY.changes_from(olg.Parameters())
    words = [word for name, value in changes.items() for word in ("--set", f"{name}={value}")]
    shown = cli("irf", "--shock", "burst", *words, "--json", "--no-figures", "--out", "irf").stdout
    assert all(json.loads(shown)[mark]) and pl.read_csv(tmp_path / "irf" / "irf.csv")[mark].all()


def test_a_guess_may_leave_the_unproductive_no_claims_beside_a_debt():
    economy = olg.BubbleEconomy(RISKY_CREDIT.replace(bubble_on_credit=0))
    guess, solver = steady_start(economy.parameters), economy._expectations.solver(0)
    guess.left["unproductive"] = 0
    later, _ = solver.follow(guess, np.array([True]), np.zeros(1))
    assert np.isfinite(later.states).all()


def test_histories_in_which_a_run_would_stop_are_cut_there_and_counted(monkeypatch):
    economy = olg.BubbleEconomy(RISKY_CREDIT, shocks=sentiments([1]))
    run, solver = economy.simulate(), economy._expectations.solver(0)
    monkeypatch.setattr(years, "loans_too_dear", lambda left: left["log_tfp"] > 0.02)
    innovations = np.array([[0, 0, 0.03, 0], [0, 0, 0, 0]])
    histories = solver.simulate(steady_start(RISKY_CREDIT), innovations == 0, innovations, 1e-7)
    assert histories.as_lived(solver.e).lasted.tolist() == [2, 4]
    with pytest.warns(olg.ModelWarning, match=r"In \d+ of 200 simulated futures loans come to pay"):
        olg.expected_path(run)
