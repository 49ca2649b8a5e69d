"""The government: it collects the households' taxes, pays them, and carries the debt."""

from __future__ import annotations

import random
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.text.display import WholeFrame
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.agents.totals import Totals
from olgagents.lifecycle.economics.government import Bases, Budget, budget, primary_deficit
from olgagents.lifecycle.year import Carryover, SolvedYear

TAXES = Budget._fields[:4]


class PublicAccounts(NamedTuple):
    """A year's, in goods per person."""

    lines: Budget = Budget()
    debt_repaid: float = 0.0  # R̃₋·D
    debt_sold: float = 0.0  # G·D′
    debt: float = 0.0  # D′


def _read_only(name: str) -> Any:
    def refuse(self: Government, value: object) -> None:
        raise InputError(
            f"{type(self).__name__} cannot set {name}, which follows from the budget. Pay through "
            "transfer(), or call self.model.reform(...) in step()."
        )

    return refuse


class Government:
    """The government of a `BubbleEconomy`. Amounts are per person, divided by technology.

    Its taxes, spending and debt follow the economy's parameters. A subclass may override
    `transfer` and `step`, and is given as `government_class`. Households do not foresee what those
    will do. The numbers that it declares, as in `crashes = 0`, are recorded among the aggregates
    and saved with a run. It is not one of `model.agents`, which are the households.

    Attributes
    ----------
    model : BubbleEconomy
        Its economy.
    debt : float
        What it carries out of the last finished year, in the units of `bubble`.
    primary_deficit : float
        That year's outlays but for interest, less its taxes.
    rng, random
        NumPy's and Python's generators, whose draws repeat with the run's seed.
    """

    def __init__(self, model: Any) -> None:
        self.model = model
        self.accounts = PublicAccounts()

    debt = property(lambda self: self.accounts.debt, _read_only("debt"))
    primary_deficit = property(
        lambda self: primary_deficit(self.accounts.lines), _read_only("primary_deficit")
    )

    @property
    def rng(self) -> np.random.Generator:
        return self.model.rng  # type: ignore[no-any-return]

    @property
    def random(self) -> random.Random:
        return self.model.random  # type: ignore[no-any-return]

    def transfer(self, household: Household) -> float:
        """Return what it pays a household this year, per person. That is borrowed.

        It is asked once a year for each household, when the shocks are known. `model.prices` and
        the household's income are this year's, as they would be without any such payments. A
        negative amount is a levy.
        """
        return 0.0

    def step(self) -> None:
        """Act at the year's end: `model.past` has the year, and `model.reform` may be called."""

    def budget(self) -> pl.DataFrame:
        """Return the last year's budget: `side` (income or spending), `item` and `amount`.

        The two sides have the same sum. The pension has an account of its own, and is left out.
        """
        lines, repaid, sold, _ = self.accounts
        amounts = lines._asdict() | {"debt_sold": sold, "debt_repaid": repaid}
        income = (*TAXES, "debt_sold")
        rows = [("income", name, amounts.pop(name) + 0.0) for name in income]
        rows += [("spending", name, amount + 0.0) for name, amount in amounts.items()]
        return WholeFrame(rows, ["side", "item", "amount"], orient="row")

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(debt={self.debt:.4g}, "
            f"primary_deficit={self.primary_deficit:.4g})"
        )


def public_accounts(
    opening: Carryover, year: SolvedYear, totals: Totals, paid: float
) -> PublicAccounts:
    """Add up what the households were taxed and paid. `paid` is by a user's government."""
    prices, people, (productive, unproductive) = year.prices, year.population, totals.claims_in
    bases = Bases(
        wages=prices.wage * totals.labour,
        consumption=sum(totals.consumption),
        capital_tax=prices.productive_capital_tax * productive
        + prices.unproductive_capital_tax * unproductive
        + prices.tax_on_capital * opening.foreign_capital,
        bubble_tax=prices.bubble_tax * (prices.bubble_sales * people.creators),
    )
    lines = budget(prices, bases, prices.bailout * sum(totals.bubbles_in) + paid)
    debt, growth = year.carryover.debt, people.economy_growth
    return PublicAccounts(lines, prices.loan_rate * opening.debt, growth * debt, debt)
