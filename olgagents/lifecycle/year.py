"""What is known when a year starts, what solving it gives, and what it leaves to the next."""

from typing import Any, NamedTuple

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.bubble import offered_return
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population


class Shocks(NamedTuple):
    tfp_innovation: float
    log_tfp: float
    optimistic: bool
    bubble_return: float | None = None  # if it is given, in place of what was offered


class Carryover(NamedTuple):
    """What a finished year leaves to the next, beside the households' holdings."""

    log_tfp: float
    optimistic: bool | None  # unknown before period 0
    saver_return: float  # R̃, as expected or agreed
    offered_return: float  # Q°, what the bubble pays if investors are optimistic
    # What the unproductive's claims pay, as a share of R. None for loans at the agreed R̃.
    capital_per_claim: float | None
    foreign_capital: float
    debt: float = 0.0  # the government's, which pays R̃

    @classmethod
    def after(
        cls, p: Parameters, prices: Prices, log_tfp: float, regime: int, chance: float, debt: float
    ) -> "Carryover":
        """Where the bubble is a fair bet on R̃. `chance` is that of optimism next year."""
        return cls(
            log_tfp=log_tfp,
            optimistic=prices.optimistic,
            saver_return=prices.saver_return,
            offered_return=offered_return(prices.saver_return, chance),
            capital_per_claim=p.investment_efficiency if regime == 1 else None,
            foreign_capital=p.foreign_capital,
            debt=debt,
        )


class YearStart(NamedTuple):
    period: int
    shocks: Shocks
    holdings: Array  # (2, 2, S): claims and bubbles, by kind and this year's age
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
    capital_per_labour: float
    next_capital: float  # what firms will want next year
    carryover: Carryover
    evaluations: int = 0  # of the solver's equations
    beliefs: Any = None  # only the expectations read these, to start the next solution from
    warnings: tuple[tuple[str, str], ...] = ()
    portfolios: Array | None = None  # (2, 2, S): claims and bubbles, where households choose them
    crash_premium: float = 0.0
