"""What is known when a year starts, what solving it gives, and what it leaves to the next."""

import math
from typing import Any, NamedTuple

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics import bubble, margin, markets
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.kernels.layout import PRODUCTIVE
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

# What a household carries from one year to the next. The loan is on its bubble.
HOLDINGS = ("capital", "bubble", "loan")
ASSETS = len(HOLDINGS)


class Shocks(NamedTuple):
    tfp_innovation: float
    log_tfp: float
    optimistic: bool
    bubble_return: float | None = None  # if it is given, in place of what was offered


class NextYear(NamedTuple):
    """What is known of next year when the bubble is priced."""

    parameters: Parameters
    population: Population
    bubble_ceiling: float  # in goods, and infinite if there is none


class Carryover(NamedTuple):
    """What a finished year leaves to the next, beside the households' holdings."""

    log_tfp: float
    optimistic: bool | None  # unknown before period 0
    saver_return: float  # R̃, as expected or agreed
    offered_return: float  # Q°, what the bubble pays if investors are optimistic
    # The capital that a claim of the unproductive became. None for loans at the agreed R̃.
    capital_per_claim: float | None
    foreign_capital: float
    debt: float = 0.0  # the government's, which pays R̃
    pessimistic_return: float = 0.0  # what it pays if they are not
    foreign_loans: float = 0.0  # on the bubble, which pay R̃ too
    capital_per_call: float = 0.0  # σ if a surprise will bring a margin call
    expected_return: float = math.nan  # Q̄, the mean of the bubble's two returns

    @classmethod
    def after(
        cls, p: Parameters, prices: Prices, following: NextYear, *, log_tfp: float, regime: int,
        supply: float, debt: float, next_interest: float,
    ) -> "Carryover":  # fmt: skip
        """Where the bubble's `supply` is a fair bet on R̃."""
        (ahead, people, ceiling), expected = following, prices.saver_return
        chance = ahead.chance_of_optimism(prices.optimistic)
        grown = bubble.supply(ahead, expected, supply, people.creators, people.economy_growth)
        worst = bubble.pessimistic_return(ahead, expected, chance, bubble.room(ceiling, grown))
        return cls(
            log_tfp=log_tfp,
            optimistic=prices.optimistic,
            saver_return=expected,
            offered_return=bubble.offered_return(expected, chance, worst),
            capital_per_claim=p.investment_efficiency if regime == 1 else None,
            foreign_capital=p.foreign_capital,
            debt=debt,
            pessimistic_return=worst,
            foreign_loans=markets.foreign_loans(p, bubble.credit(p, supply)),
            capital_per_call=margin.capital_per_call(p, ahead, regime, next_interest, expected),
            expected_return=expected,
        )


class YearStart(NamedTuple):
    period: int
    shocks: Shocks
    holdings: Array  # (ASSETS, 2, S): claims, bubbles and loans, by kind and this year's age
    carryover: Carryover
    payments: Array | None = None  # (2, S): what a user's government pays each household
    tentative: bool = False  # it has yet to be asked, and may still save the insolvent


class SolvedYear(NamedTuple):
    """A year's prices, the advice that goes with them, and the quantities it should add up to."""

    prices: Prices
    population: Population
    # Each household's advice, by kind and then age.
    consumption: list[float]
    hours: list[float]
    saving: list[float]  # in units of consumption
    regime: int
    bubble_supply: float  # B′: old and new bubbles at this year's price
    capital: float
    capital_services: float
    capital_per_labour: float  # of those services
    next_capital: float  # what firms will want next year
    carryover: Carryover
    evaluations: int = 0  # of the solver's equations
    beliefs: Any = None  # only the expectations read these, to start the next solution from
    warnings: tuple[tuple[str, str], ...] = ()
    portfolios: Array | None = None  # (2, 2, S): claims and outright bubbles, if they are chosen
    crash_premium: float = 0.0
    credit: float = 0.0  # the part of the supply that is to be held with loans
    margin_call: float = 0.0
    chosen_loans: Array | None = None  # (S,), where the productive choose their credit
    euler_error: float = 0.0  # the largest true one, if it was measured and is high

    def purchases(self, saving: Array, equally: bool) -> Array:
        """Return what households with that `saving`, (2, S), buy of the bubble outright."""
        left, weights = self.carryover, self.population.saver_weights
        lent = markets.lent(left.debt, self.credit, left.foreign_loans)
        on_offer = self.bubble_supply - self.credit
        return bubble.purchases(on_offer, lent, saving, weights, self.regime, equally)

    def loans(self, saving: Array) -> Array:
        """Return what the productive among them buy on credit, (S,)."""
        if self.chosen_loans is not None:
            return self.chosen_loans
        weights, years = self.population.saver_weights[PRODUCTIVE], self.population.working_years
        return bubble.loans(self.credit, saving[PRODUCTIVE], weights, years)
