"""Plain households as arrays, for futures in which nobody will look at one.

They settle their budgets by the methods of `Household` itself, so the results are the agents' to
the bit, and the markets are checked as ever. It saves copying and calling each agent.
"""

from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.agents.cohorts import Cohorts
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.economics.budget import Prices, consumption_price
from olgagents.lifecycle.kernels.layout import PRODUCTIVE
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.year import ASSETS, SolvedYear


class _Everyone:
    """One household whose every amount is an array, (2, S)."""

    collect_income: Any = Household.collect_income
    repay_loan: Any = Household._repay_loan
    settle_budget: Any = Household.settle_budget
    buy_bubble: Any = Household.buy_bubble
    buy_on_credit: Any = Household._buy_on_credit

    def __init__(self, accounts: Array) -> None:
        self.consumption, self.hours, self.capital_in, self.bubble_in = accounts[:4]
        self._bubble_loan_in = accounts[4]
        self.hold(accounts[-ASSETS:])
        self.resources = np.zeros(self.hours.shape)

    def hold(self, holdings: Array) -> None:
        self.capital, self.bubble, self._bubble_loan = holdings

    def accounts(self) -> Array:
        carried_in = self.capital_in, self.bubble_in, self._bubble_loan_in
        carried_out = self.capital, self.bubble, self._bubble_loan
        return np.array([self.consumption, self.hours, *carried_in, *carried_out])


class CohortArrays(Cohorts):
    """Takes the place of some `cohorts`, whose agents leave the model."""

    untouched = True

    def __init__(self, cohorts: Cohorts, model: Any, closed: Array) -> None:
        super().__init__(model, cohorts.population.ages)
        cohorts.open_year(0, closed)  # it refuses what a user may not have done to them
        self.has_credit, self._everyone = cohorts.has_credit, _Everyone(cohorts.accounts())
        self.period, self.prices, self.population = (
            cohorts.period, cohorts.prices, cohorts.population,
        )  # fmt: skip
        self._remove_all()

    def open_year(self, seed: int, closed: Array) -> Array:
        held = self.accounts()[-ASSETS:].ravel()
        self._opening = np.concatenate((held[-1:], held[:-1])).reshape(ASSETS, 2, -1)
        return self._opening

    def grow_older(self) -> None:
        self.period += 1
        self._everyone.hold(self._opening)

    def undo_year(
        self, period: int, prices: Prices, population: Population, accounts: Array,
        payments: Array | None,
    ) -> None:  # fmt: skip
        self.period, self.prices, self.population = period, prices, population
        self._everyone = _Everyone(accounts)

    def collect_income(self, year: SolvedYear) -> None:
        prices, people = self.prices, self.population = year.prices, year.population
        groups = [
            prices.terms(kind, working) for kind in (True, False) for working in (True, False)
        ]
        sizes = [people.working_years, self._ages - people.working_years] * 2
        terms = np.array(groups).T.repeat(sizes, axis=1).reshape(-1, 2, self._ages)
        offer = terms, people.earnings, people.survived
        self._everyone.collect_income(offer, _by_kind(year.hours))
        if self.has_credit:
            self._everyone.repay_loan(self._cost_of_loans())

    def settle_budgets(self, year: SolvedYear) -> Array:
        everyone, spend_all = self._everyone, _by_kind(year.saving) == 0
        consumption = np.where(spend_all, everyone.resources, _by_kind(year.consumption))
        growth = year.population.technology_growth / consumption_price(year.prices)
        saving: Array = everyone.settle_budget(consumption, False, growth)
        return saving

    def _buy_bubble(self, bought: Array) -> None:
        self._everyone.buy_bubble(bought)

    def _buy_on_credit(self, loans: Array) -> None:
        by_kind = np.zeros((2, self._ages))
        by_kind[PRODUCTIVE] = loans
        self._everyone.buy_on_credit(by_kind)

    def accounts(self) -> Array:
        return self._everyone.accounts()


def _by_kind(amounts: list[float]) -> Array:
    return np.array(amounts).reshape(2, -1)
