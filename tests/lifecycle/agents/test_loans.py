"""A household's loan is part of its state, its budget and the panel."""

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents import BubbleEconomy, Household, InputError, testing
from tests.lifecycle.agents.governments import Rescue
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import GOVERNED, ON_CREDIT, sentiments

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
SHOCKS = sentiments([1, 0, 1, 1, 0, 1])


def economy_of(periods, p=ON_CREDIT, **options):
    economy = BubbleEconomy(p, shocks=SHOCKS, horizon=50, **options)
    economy.simulate(periods)
    return economy


def assert_same(first, second):
    assert first.aggregates.equals(second.aggregates) and first.state == second.state
    assert first.agents is second.agents or first.agents.equals(second.agents)


def test_productive_workers_borrow_in_proportion_to_their_saving():
    economy = economy_of(2)
    borrowers = [h for h in economy.agents if h.loan]
    assert {(h.kind, h.working) for h in borrowers} == {("productive", True)}
    assert np.ptp([h.loan / h.wealth for h in borrowers]) < 1e-12
    assert all(h.bubble == h.loan and h.wealth == pytest.approx(h.capital) for h in borrowers)
    assert "loan=" in repr(borrowers[0]) and "loan_repayment" in borrowers[0]._repr_html_()


def test_a_budget_has_the_old_loan_and_the_new_one():
    economy = economy_of(2)
    household = economy.household("productive", 4)
    budget = household.budget()
    lines = dict(zip(budget["item"], budget["amount"], strict=True))
    owed = economy.past["saver_return"][0] * household.loan_in / ON_CREDIT.survival[2]
    assert lines["loan_repayment"] == household.loan_repayment == pytest.approx(-owed) and owed
    assert lines["loan_taken"] == pytest.approx(1.08 * household.loan)
    income, spending = budget.group_by("side").agg(pl.col("amount").sum())["amount"]
    assert income == pytest.approx(spending, rel=1e-13)
    assert "loan_taken" not in economy.household("unproductive", 4).budget()["item"]


def test_a_loan_can_be_forgiven_between_years():
    economy = economy_of(1)
    household, usual = economy.household("productive", 3), economy.branch().simulate(1)
    wealth, loan = household.wealth, household.loan
    household.loan = 0.0
    assert household.wealth == pytest.approx(wealth + loan)
    run = economy.simulate(1)
    assert household.consumption > usual.agents.filter(period=1, age=4)["consumption"][0]
    assert "loan of the productive household born in period -2" in run.settings["interventions"][0]
    assert set(testing.equilibrium_report(run)["status"]) == {"holds", "recorded"}


@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [("unproductive", 0.1, "Only productive"), ("productive", np.nan, "The loan of .* finite")],
)
def test_an_impossible_loan_is_refused(kind, value, message):
    economy = economy_of(1)
    economy.household(kind, 2).loan = value
    with pytest.raises(InputError, match=message):
        economy.step()


def test_a_loan_cannot_be_changed_within_the_year():
    class Cheat(Household):
        def choose_consumption(self, advice):
            self.loan *= self.model.period < 1
            return advice

    economy = economy_of(1, household_class=Cheat)
    before = [h.loan for h in economy.agents]
    with pytest.raises(
        InputError, match=r"Cheat.choose_consumption changed loan of the productive"
    ):
        economy.step()
    assert [h.loan for h in economy.agents] == before


def test_a_year_that_fails_puts_the_loans_back(monkeypatch):
    economy, untouched = economy_of(2), economy_of(2)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("olgagents.lifecycle.economy.check_markets", lambda row: 1 / 0)
        economy.step()
    for name in ("loan", "loan_in", "resources"):
        assert economy.agents.get(name) == untouched.agents.get(name)
    assert_same(economy.simulate(), untouched.simulate())


@pytest.mark.parametrize("record_agents", [True, False])
@pytest.mark.parametrize("own", [{}, {"household_class": Cautious, "government_class": Rescue}])
def test_a_saved_run_resumes_to_the_bit(tmp_path, own, record_agents):
    economy = economy_of(2, record_agents=record_agents, **own)
    economy.to_run().save(tmp_path)
    assert (
        olg.inspect_household(olg.load_run(tmp_path), "productive", 3)
        .budget()
        .equals(economy.household("productive", 3).budget())
    )
    assert_same(olg.resume(tmp_path, 4, **own), economy.simulate())


def test_credit_can_come_to_a_resumed_run(tmp_path):
    economy = economy_of(2, GOVERNED)
    resumed = BubbleEconomy.from_run(olg.load_run(economy.to_run().save(tmp_path)))
    for one in (economy, resumed):
        one.reform(1, bubble_on_credit=0.4, capital_productivity=0.8)
    assert_same(run := resumed.simulate(), economy.simulate())
    assert run.agents.filter(pl.col("loan") > 0)["period"].min() == 3
    assert set(testing.equilibrium_report(run)["status"]) == {"holds"}


@pytest.mark.parametrize("on_class", [True, False])
def test_without_credit_a_households_own_loan_is_its_own_affair(on_class):
    class Borrower(Household):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.loan = self.loan_in = 1.0

        def step(self):
            self.loan += 1

    if on_class:
        Borrower.loan = 1.0
    economy = economy_of(2, GOVERNED, household_class=Borrower)
    run = economy.branch().simulate(1)
    assert run.agents.filter(period=2, age=4)["loan"].to_list() == [4, 4]
    np.testing.assert_allclose(
        run.agents["wealth"], economy_of(3, GOVERNED).to_run().agents["wealth"]
    )
    testing.check_equilibrium(run)
    with pytest.raises(InputError, match=r"cannot declare 'loan(_in)?': a run with credit"):
        economy.reform(bubble_on_credit=0.1)
    with pytest.raises(InputError, match="a run with credit has that column"):
        economy_of(0, household_class=Borrower)
