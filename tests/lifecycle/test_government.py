"""Taxes, debt, bail-outs and unfunded reforms, against references, closed forms and each other."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle.economics.accounts import FISCAL_COLUMNS
from olgagents.lifecycle.economics.budget import FISCAL_LINES
from olgagents.lifecycle.expectations.stationary import StationarySearch
from olgagents.lifecycle.policy import INSTRUMENTS
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import GOVERNED, SMALL, THIRD_REGIME, matching_run, sentiments

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
# From a separate implementation of the same equations.
REFERENCE = json.loads(Path(__file__).with_name("government_paths.json").read_text())
CROWDED = olg.Parameters(**REFERENCE["debt_fills_the_market"]["parameters"])
SHOCKS = {"tfp_innovation": [0.01, -0.02, 0, 0.01, 0, 0], "optimistic": [1, 1, 0, 0, 1, 1]}


def by(instrument, p=GOVERNED):
    return p.replace(**{"labour_tax": 0.1, instrument: 0, "balanced_by": instrument})


def statuses(run):
    return set(testing.equilibrium_report(run)["status"])


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    case = REFERENCE[name]
    run = matching_run(case, horizon=case["horizon"])
    assert statuses(run) == {"holds"}


@pytest.mark.parametrize("capital_tax", [0, 0.4])
def test_auerbach_and_kotlikoffs_two_periods(capital_tax):
    p = olg.Parameters(
        **dict.fromkeys(("working_years", "retired_years", "risk_aversion"), 1),
        **dict.fromkeys(("depreciation", "population_growth", "technology_growth"), 0),
        investment_efficiency=1,
        bubble_creation=0,
        discount_factor=0.8,
        capital_share=0.3,
        labour_tax=0.2,
        capital_tax=capital_tax,
        balanced_by="public_spending",
    )
    steady = olg.steady_state(p)
    assert (steady.capital / steady.labour) ** 0.7 == pytest.approx(
        0.8 * 0.7 * 0.8 / 1.8, rel=1e-12
    )


def test_a_wage_tax_that_is_handed_back_is_a_pension():
    p = SMALL.replace(pension_tax=0)
    retirees = olg.BubbleEconomy(p).population.retirees
    taxed = olg.simulate(p, shocks=SHOCKS, labour_tax=0.05)
    pension = olg.simulate(p, shocks=SHOCKS, pension_tax=0.05 * retirees)
    for name in ("consumption", "capital", "bubble"):
        np.testing.assert_allclose(taxed.agents[name], pension.agents[name], rtol=0, atol=1e-10)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("older", [{}, {"leisure_weight": 1, "allow_borrowing": False}])
def test_without_shocks_a_transition_ends_at_the_new_steady_state(instrument, older):
    economy = olg.BubbleEconomy(by(instrument).replace(**older))
    change = {"public_debt": 0.03, "capital_tax": 0.25, "population_growth": 0.04}
    economy.reform(2, borrow_for=3, **change)
    for _ in range(220):
        economy.force(tfp_innovation=0, bubble_return=economy.prices.saver_return)
        economy.step()
    steady, last = olg.steady_state(economy.parameters), economy.past.row(-1, named=True)
    for name in ("capital", "bubble", "saver_return", "labour", *FISCAL_COLUMNS):
        assert last[name] == pytest.approx(getattr(steady, name), abs=1e-9)
    lasting = (economy.parameters.growth - steady.saver_return) * steady.debt
    assert steady.primary_deficit == pytest.approx(lasting, rel=1e-10)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_productive_hold_debt_in_the_third_regime(instrument):
    p = olg.Parameters(**THIRD_REGIME, optimism_persistence=0.99, foreign_capital=0.3)
    p = by(instrument, p.replace(public_debt=0.3, capital_tax=0.2, bailout=0.5, pension_tax=0.01))
    run = olg.simulate(p, shocks=sentiments([1, 1, 0]))
    years = run.aggregates
    assert set(years["regime"]) == {3} and (years["unproductive_capital"] < years["debt"]).all()
    assert statuses(run) == {"holds"}


def test_debt_needs_claims_that_bear_the_risk_of_capital():
    p = olg.Parameters(**THIRD_REGIME, optimism_persistence=0.99, public_debt=0.3)
    economy = olg.BubbleEconomy(by("labour_tax", p))
    for age in range(1, p.ages):
        economy.household("productive", age).capital = -1e-3
    with pytest.raises(olg.InsolvencyError, match="productive households' claims sum to -"):
        economy.step()


@pytest.fixture(scope="module")
def run():
    return olg.simulate(GOVERNED, shocks=SHOCKS)


@pytest.mark.parametrize("line", [*FISCAL_LINES, "transfer", "bubble_tax"])
def test_a_millionth_in_any_line_is_caught(run, line):
    wrong = pl.col(line) + 1e-6 * (pl.int_range(pl.len()) == 31)
    with pytest.raises(AssertionError, match="budgets: fails in period 2"):
        testing.check_equilibrium(replace(run, agents=run.agents.with_columns(wrong)))


@pytest.mark.parametrize("column", FISCAL_COLUMNS)
@pytest.mark.parametrize("period", [0, 5])
def test_a_millionth_in_the_public_accounts_is_caught_without_the_panel(run, column, period):
    wrong = pl.col(column) + 1e-6 * (pl.col("period") == period)
    damaged = replace(run, aggregates=run.aggregates.with_columns(wrong), agents=None)
    with pytest.raises(AssertionError, match="public debt: fails"):
        testing.check_equilibrium(damaged)


def test_the_governments_accounts_are_sums_over_the_households():
    economy = olg.BubbleEconomy(GOVERNED.replace(foreign_capital=0), shocks=SHOCKS)
    economy.simulate(3)
    government, lines = economy.government, economy.government.budget()
    amounts = dict(zip(lines["item"], lines["amount"], strict=True))

    def total(name):
        return sum(one.weight * getattr(one, name) for one in economy.agents)

    for tax in ("labour_tax", "capital_tax", "consumption_tax"):
        assert amounts[tax] == pytest.approx(-total(tax), rel=1e-12) and amounts[tax]
    assert amounts["extraordinary_payments"] == pytest.approx(0.3 * total("bubble_loss"), rel=1e-12)
    assert total("bailout") == pytest.approx(amounts["extraordinary_payments"], rel=1e-12)
    income, spending = lines.group_by("side").agg(pl.col("amount").sum())["amount"]
    assert income == pytest.approx(spending, abs=1e-11)
    assert (government.debt, government.primary_deficit) == economy.past.select(
        "debt", "primary_deficit"
    ).row(-1)
    assert len(economy.agents) == 2 * GOVERNED.ages


def test_a_budget_shows_the_taxes_that_are_in_use(run):
    budget = olg.inspect_household(run, "unproductive", 3, period=2).budget()
    amounts = dict(zip(budget["item"], budget["amount"], strict=True))
    assert amounts["consumption_tax"] == pytest.approx(-0.05 * amounts["consumption"])
    assert amounts["bailout"] > 0 and "extra_transfer" not in amounts
    income, spending = budget.group_by("side").agg(pl.col("amount").sum())["amount"]
    assert income == pytest.approx(spending, rel=1e-13)


def test_an_economy_without_a_government_shows_none():
    run, steady = olg.simulate(SMALL, shocks=SHOCKS), olg.steady_state(SMALL)
    items = olg.inspect_household(run, "productive", 2).budget()["item"]
    assert not {*FISCAL_LINES} & {*items, *run.agents.columns, *olg.bubble_ledger(run).columns}
    assert "debt" not in repr(steady) and steady.debt == 0 == run.aggregates["debt"].abs().max()
    assert "government" not in olg.plots.figures(run)
    assert "public debt" not in testing.equilibrium_report(run)["condition"]
    with pytest.raises(olg.InputError, match="no year with a government"):
        olg.plots.government(run)


def test_an_unfunded_reform_holds_the_instrument_and_then_lets_it_go():
    steady = olg.steady_state(GOVERNED).labour_tax
    for changes, held in (({"capital_tax": 0.1}, steady), ({"labour_tax": -0.02}, -0.02)):
        transition = olg.reform(GOVERNED, changes, at=2, notice=1, borrow_for=3)
        rates = transition.reformed.aggregates["labour_tax"]
        assert rates[2:5].to_list() == [held] * 3 and held not in (rates[1], rates[5])
        debt = [run.aggregates["debt"][4] for run in (transition.reformed, transition.unreformed)]
        assert debt[0] > debt[1]
        assert transition.description.endswith("unfunded for 3 years")
        assert statuses(transition.reformed) == {"holds"}


def test_a_scenario_file_may_borrow(tmp_path):
    path = tmp_path / "cut.toml"
    path.write_text(
        'model = "us"\n[parameters]\nbalanced_by = "labour_tax"\npublic_spending = 0.05\n'
        "[[reforms]]\nat = 1\nlabour_tax = 0.01\nborrow_for = 2\n"
    )
    years = olg.simulate(path, 4).aggregates
    assert years["labour_tax"][1:3].to_list() == [0.01] * 2 and years["debt"][2] > 0.05


@pytest.mark.parametrize("own", [None, Cautious])
@pytest.mark.parametrize("first", [SMALL.replace(leisure_weight=1), GOVERNED])
def test_a_run_resumes_to_the_bit_in_the_midst_of_borrowing(tmp_path, first, own):
    economy = olg.BubbleEconomy(first, seed=3, household_class=own)
    economy.simulate(2)
    economy = olg.BubbleEconomy.from_run(economy.to_run(), own)
    economy.reform(1, balanced_by="consumption_tax", labour_tax=0.05, borrow_for=3)
    saved = olg.load_run(economy.simulate(2).save(tmp_path))
    twin = olg.BubbleEconomy.from_run(saved, own)
    assert twin.government.budget().equals(economy.government.budget())
    assert twin.prices == economy.prices
    run, resumed = economy.simulate(4), twin.simulate(4)
    assert run.aggregates.equals(resumed.aggregates) and run.agents.equals(resumed.agents)
    assert statuses(run) <= {"holds", "recorded"}


def test_one_who_spends_its_resources_keeps_nothing_under_a_consumption_tax():
    class Spender(olg.Household):
        def choose_consumption(self, advice):
            return self.resources if self.age == 2 else advice

    run = olg.simulate(GOVERNED, shocks=SHOCKS, household_class=Spender, allow_borrowing=False)
    assert run.agents.filter(age=2)["wealth"].abs().max() == 0
    assert statuses(run) == {"holds", "recorded"}


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_the_instrument_that_is_solved_for_cannot_be_set(instrument):
    with pytest.raises(olg.InputError, match=f"{instrument} balances the government's budget"):
        olg.Parameters(balanced_by=instrument, **{instrument: 0.1})
    with pytest.raises(olg.InputError, match="borrow_for"):
        olg.BubbleEconomy(by(instrument)).reform(**{instrument: 0.1})


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"public_debt": 3}, olg.NoSteadyStateError, "public_debt = 3 is too large"),
        ({"public_debt": 3, "bubble_creation": 0}, olg.NoSteadyStateError, "is too large"),
        ({"public_debt": 0.2}, olg.FiscalError, "After the reform: No stable path .* zigzags"),
        ({"labour_tax": -0.2}, olg.NoSteadyStateError, "public_spending would have to be -"),
        ({"labour_tax": 0.995}, olg.InputError, r"pension_tax \+ labour_tax must be below 1"),
        ({"borrow_for": -1}, olg.InputError, "borrow_for"),
        ({"borrow_for": 1.5}, olg.InputError, "borrow_for"),
        ({"borrow_for": 99}, olg.InputError, "half the horizon"),
        ({"borrow_for": 2, "public_spending": 1}, olg.InputError, "public_spending should be less"),
        ({"balanced_by": "luck"}, olg.InputError, "balanced_by should be"),
    ],
)
def test_a_refused_reform_loses_nothing(changes, error, words):
    economy, twin = (olg.BubbleEconomy(CROWDED, shocks=sentiments([1] * 4)) for _ in range(2))
    economy.simulate(2)
    with pytest.raises(error, match=words):
        economy.reform(**changes)
    assert economy.simulate().aggregates.equals(twin.simulate().aggregates)


@pytest.mark.parametrize("debt", [0.18, 0.22])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_large_debt_zigzags_only_with_spending_or_the_consumption_tax(instrument, debt):
    p = CROWDED.replace(public_debt=debt, balanced_by=instrument, **{instrument: 0})
    assert olg.steady_state(p).regime == 2
    shocks = {"tfp_innovation": [0.001], "bubble_return": [olg.steady_state(p).saver_return]}
    if instrument in ("public_transfers", "labour_tax"):
        assert statuses(olg.simulate(p, shocks=shocks)) == {"holds", "recorded"}
    else:
        with pytest.raises(olg.FiscalError, match="zigzags"):
            olg.simulate(p, shocks=shocks)


def test_a_solved_path_that_zigzags_is_refused(monkeypatch):
    monkeypatch.setattr(
        "olgagents.lifecycle.expectations.extended_path.method.explodes", lambda *_: False
    )
    p = CROWDED.replace(public_debt=0.177)
    shocks = {"tfp_innovation": [1e-4], "bubble_return": [olg.steady_state(p).saver_return]}
    with pytest.raises(olg.FiscalError, match=r"zigzags from period .* in swings that grow"):
        olg.simulate(p, shocks=shocks)


def test_an_impossible_instrument_names_its_year_and_keeps_those_before():
    economy = olg.BubbleEconomy(CROWDED.replace(debt_adjustment=1), shocks=sentiments([1] * 4))
    economy.simulate(2)
    economy.reform(3, labour_tax=0.01, public_debt=0)
    with pytest.raises(olg.FiscalError, match=r"in period 5.* public_spending would") as caught:
        economy.simulate()
    assert caught.value.period == caught.value.run.periods == economy.period == 2


def test_a_path_that_continuation_misses_is_found(monkeypatch):
    p = olg.Parameters(
        discount_factor=1.01,
        risk_aversion=1.73,
        capital_share=0.39,
        depreciation=0.04,
        productive_share=0.32,
        investment_efficiency=0.82,
        bubble_creation=0.19,
        allow_borrowing=False,
        labour_tax=0.21,
        capital_tax=0.32,
        public_debt=0.4,
        debt_adjustment=0.09,
        balanced_by="public_spending",
        bailout=1,
    )
    assert statuses(olg.simulate(p, shocks=sentiments([0]), horizon=100)) == {"holds"}
    monkeypatch.setattr("olgagents.lifecycle.expectations.extended_path.solver.INERTIAS", ())
    with pytest.raises(olg.EquilibriumError):
        olg.simulate(p, shocks=sentiments([0]), horizon=100)


@pytest.mark.parametrize(
    ("instrument", "changes", "error", "words"),
    [
        (
            "labour_tax",
            {"debt_adjustment": 1, "leisure_weight": 2},
            olg.FiscalError,
            "in period 4.* labour_tax would have to pass",
        ),
        (
            "public_spending",
            {"bubble_creation": 0.1, "debt_adjustment": 0.05},
            olg.FiscalError,
            "already zigzags",
        ),
        (
            "labour_tax",
            {"bubble_creation": 0.1, "debt_adjustment": 0.05, "public_debt": 0.13},
            olg.BubbleOutgrewError,
            "debt leaves it too little room",
        ),
    ],
)
def test_a_bailout_that_cannot_be_paid_for_says_why(instrument, changes, error, words):
    p = by(instrument, CROWDED).replace(bailout=1, **changes)
    with pytest.raises(error, match=words) as caught:
        olg.simulate(p, shocks=sentiments([1, 1, 1, 1, 0]), horizon=60)
    assert caught.value.run.periods == 4


def test_a_poll_tax_that_cannot_be_paid_is_named():
    with pytest.raises(olg.InsolvencyError, match="cannot pay the poll tax"):
        olg.simulate("baseline", shocks=sentiments([0]), bailout=0.6)
    with pytest.raises(olg.NoSteadyStateError, match="poll tax"):
        olg.steady_state("baseline", public_spending=0.05)


def test_a_steady_state_is_found_though_no_tax_would_do_at_the_lowest_premium():
    p = olg.Parameters(
        discount_factor=0.98,
        risk_aversion=1.36,
        capital_share=0.4,
        depreciation=0.05,
        productive_share=0.05,
        investment_efficiency=0.61,
        bubble_creation=0.15,
        allow_borrowing=False,
        public_spending=0.16,
        public_transfers=0.02,
        capital_tax=0.09,
        consumption_tax=0.01,
        public_debt=0.84,
        debt_adjustment=0.07,
        balanced_by="labour_tax",
    )
    steady = olg.steady_state(p)
    assert steady.regime == 2 and steady.wealth > steady.debt > 0
    goods = steady.consumption + steady.investment + steady.government_purchases
    assert goods == pytest.approx(steady.output, rel=1e-10)
    with pytest.raises(ArithmeticError):
        StationarySearch(p).at(steady.saver_return, 0.0)
